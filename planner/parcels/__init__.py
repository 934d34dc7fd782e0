"""Parcels across cities, on services that run every day."""

from planner.core.protocol import Kind
from planner.parcels.options import Options

KINDS = (
    Kind(
        name="parcels",
        summary="Give every order the itinerary of least cost * days ** rate. Exact.",
        package=__name__,
        options=Options,
        reads=("cities", "commodities", "services", "orders", "hubs", "bans"),
        needs=("services", "orders"),
        items="orders",
        objective="total score",
        measure="score",
        distributed=True,
    ),
)
