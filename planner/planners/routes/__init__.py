"""Routes on roads with traffic: leave as late as possible, and still arrive on time."""

from planner.core.protocol import Kind
from planner.planners.routes.options import Options

KINDS = (
    Kind(
        name="routes",
        summary="Find the latest second to leave for each appointment, and the route. Exact.",
        package=__name__,
        options=Options,
        reads=("junctions", "roads", "turns", "appointments"),
        needs=("roads",),
        items="appointments",
        objective="travel seconds (or toll)",
        measure="allowed_seconds",
        distributed=True,
        has_drivers=True,
    ),
)
