"""Lower bounds on the cost of a plan, and on its number of depots."""
