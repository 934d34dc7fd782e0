"""Ruin and recreate under simulated annealing, on all cores."""
