"""Parcels across cities, on scheduled services."""

from planner.core.protocol import Kind
from planner.planners.parcels.options import HubOptions, Options

_READS = ("cities", "commodities", "services", "orders", "hubs", "bans", "exceptions")

KINDS = (
    Kind(
        name="parcels",
        summary="Give every order the itinerary with the best balance of cost and time.",
        package=__name__,
        options=Options,
        reads=_READS,
        needs=("services", "orders"),
        items="orders",
        objective="total score",
        measure="score",
        distributed=True,
        warms_by_problem=True,
        explains_alone=True,
    ),
    Kind(
        name="hubs",
        summary="Choose hubs that gather parcels onto discounted services, and route every order.",
        package=f"{__name__}.hubs",
        options=HubOptions,
        reads=_READS,
        needs=("services", "orders"),
        items="orders",
        objective="total score and build costs",
        measure="score",
        distributed=True,
    ),
)
