"""The optimum of a small day, by CP-SAT or, where times are coarse, by an integer flow."""
