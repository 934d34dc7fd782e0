"""What the solvers are built from: compiled kernels, heaps, random numbers, cooling, CP-SAT and threads."""
