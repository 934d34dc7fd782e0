"""Depots, the vehicles at each, and the trips on which they serve whole streets."""

from planner.core.protocol import Kind
from planner.planners.streets.options import Options

KINDS = (
    Kind(
        name="streets",
        summary="Choose depots, vehicles and trips that serve every street with a demand, at least cost.",
        package=__name__,
        options=Options,
        reads=("junctions", "roads", "turns", "depots", "demands", "stock", "facilities", "vehicles"),
        needs=("roads",),
        items="roads",
        objective="total cost",
        measure="cost",
        has_drivers=True,
        warms_by_problem=True,
    ),
)
