"""What stands behind the names that `planner` offers to Python programs."""
