"""Compiles the solvers and downloads Neo4j side by side, so that test workers do not each do it."""

from planner.cli.progress import Console
from planner.graph.server import jars
from planner.operations.warmup import compiling
from planner.planners.parcels.solve import capacity, warm_dated
from planner.planners.streets import solve

if __name__ == "__main__":
    progress = Console()
    with compiling(progress):
        jars.ensure(progress)
        warm_dated()
        capacity.warm()
        solve.warm_search(days=False)
