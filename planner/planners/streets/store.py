"""How depots, demands, stock and trips lie in the graph."""

from planner.core.layout import Edges, End, Layout, Nodes, Property, Value

_AT = {"AT": End("junction", "junctions")}
_DEPOT = End("depot", "depots", fallback="new_depots")

NETWORK: tuple[Layout, ...] = (
    Nodes(
        "depots",
        "Depot",
        "depot",
        (
            Property("name", Value.TEXT, optional=True),
            Property("build_cost", Value.FLOAT, optional=True),
            Property("vehicle_cost", Value.FLOAT, optional=True),
            Property("max_vehicles", Value.INTEGER, optional=True),
        ),
        _AT,
    ),
    Nodes(
        "demands",
        "Demand",
        "demand_id",
        (
            Property("road", Value.TEXT),
            Property("good", Value.TEXT, optional=True),
            Property("kg", Value.FLOAT),
        ),
    ),
    Nodes(
        "stock",
        "Stock",
        "stock_id",
        (
            Property("good", Value.TEXT),
            Property("kg", Value.FLOAT, optional=True),
            Property("cost_per_kg", Value.FLOAT, default=0.0),
        ),
        {"IN": End("depot", "depots")},
    ),
)

PLAN: tuple[Layout, ...] = (
    Nodes("new_depots", "Depot", "depot", (), _AT, via="ADDS"),
    Edges("opened", "OPENS", None, _DEPOT, (Property("vehicles", Value.INTEGER),)),
    Nodes(
        "trips",
        "Trip",
        "trip",
        (
            Property("vehicle", Value.INTEGER),
            Property("kg", Value.FLOAT),
            Property("length_m", Value.FLOAT),
            Property("seconds", Value.INTEGER),
            Property("cost", Value.FLOAT),
        ),
        {"FROM": _DEPOT},
    ),
    Edges(
        "drives",
        "DRIVES",
        End("trip", "trips"),
        End("to", "junctions"),
        (
            Property("seq", Value.INTEGER),
            Property("from", Value.TEXT),
            Property("road", Value.TEXT),
            Property("forward", Value.FLAG, default=True),  # tells the two ways round a loop apart
            Property("service", Value.TEXT, optional=True),  # once, zigzag or side; none when passing
            Property("served_kg", Value.FLOAT),
            Property("load_kg", Value.FLOAT),
            Property("departs", Value.MOMENT),
            Property("arrives", Value.MOMENT),
        ),
    ),
)
