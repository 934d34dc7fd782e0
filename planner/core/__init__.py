"""What every planner shares: the data that flows between the stages, and the protocol."""
