"""What the commands and the Python API do, for any planner. Nothing here parses arguments or prints."""
