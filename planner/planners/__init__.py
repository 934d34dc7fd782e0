"""The five planners. Each has the rooms that `planner.core.protocol` specifies."""
