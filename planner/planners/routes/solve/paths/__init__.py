"""Time-dependent shortest paths between two junctions."""
