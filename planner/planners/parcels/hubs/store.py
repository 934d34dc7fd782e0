"""How a plan's hubs and lanes lie in the graph, beside its shipments."""

from planner.core.layout import Edges, End, Layout, Nodes, Property, Value
from planner.planners.parcels import store

PLAN: tuple[Layout, ...] = (
    # A hub that is not in the hubs table belongs to the plan, so that it is no candidate for the next.
    Nodes("added", "Hub", "hub", links={"IN": End("city", "cities")}, via="ADDS"),
    Edges(
        "opened",
        "OPENS",
        None,
        End("city", "hubs", fallback="added"),
        (
            Property("build_cost", Value.FLOAT),
            Property("capacity_kg", Value.FLOAT, optional=True),
            Property("parcels", Value.INTEGER),
            Property("kg", Value.FLOAT),
            Property("discounts", Value.FLOAT),
            Property("saves", Value.FLOAT, minimum=None),
        ),
    ),
    Nodes(
        "lanes",
        "Lane",
        "service",
        (
            Property("mode", Value.TEXT),
            Property("departs", Value.CLOCK),
            Property("cost_per_kg", Value.FLOAT),
            Property("kg", Value.FLOAT),
        ),
        {"AT": End("hub", "hubs", fallback="added"), "TO": End("to", "cities")},
        via="PICKS",
    ),
    *store.PLAN,
)
