"""Pickups and deliveries with time windows, shared among couriers."""

from planner.core.protocol import Kind
from planner.planners.couriers.options import Options

KINDS = (
    Kind(
        name="couriers",
        summary="Serve the most deliveries within their windows, at the least cost.",
        package=__name__,
        options=Options,
        reads=("places", "travel_times", "deliveries", "couriers", "breaks", "junctions", "roads", "turns"),
        needs=("deliveries",),
        items="deliveries",
        objective="deliveries served",
        measure="dropoff",
        maximise=True,
        editable=True,
        has_drivers=True,
        warms_by_problem=True,
    ),
)
