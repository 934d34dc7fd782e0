"""The optimum of a small day, by CP-SAT."""
