"""How cities, services, orders and their itineraries lie in the graph."""

from planner.core.layout import POSITION, Edges, End, Layout, Nodes, Property, Value

NETWORK: tuple[Layout, ...] = (
    Nodes(
        "cities",
        "City",
        "city",
        (Property("name", Value.TEXT, optional=True), Property("big", Value.FLAG, optional=True), POSITION),
    ),
    Nodes(
        "commodities",
        "Commodity",
        "commodity",
        (
            Property("category", Value.TEXT),
            Property("unit_weight_kg", Value.FLOAT),
            Property("unit_price", Value.FLOAT, optional=True),
        ),
    ),
    Edges(
        "services",
        "SERVICE",
        End("from", "cities"),
        End("to", "cities"),
        (
            Property("mode", Value.TEXT),
            Property("departs", Value.CLOCK),
            Property("seconds", Value.DURATION, "duration"),
            Property("cost_per_kg", Value.FLOAT),
        ),
        key="service",
    ),
    Nodes(
        "orders",
        "Order",
        "order",
        (
            Property("placed", Value.MOMENT),
            Property("weight_kg", Value.FLOAT),
            Property("urgent", Value.FLAG, default=False),
            Property("category", Value.TEXT, optional=True),
            Property("amount", Value.FLOAT, optional=True),
        ),
        {
            "FROM": End("from", "cities"),
            "TO": End("to", "cities"),
            "OF": End("commodity", "commodities", optional=True),
        },
    ),
    Nodes(
        "hubs",
        "Hub",
        "city",
        (
            Property("build_cost", Value.FLOAT, optional=True),
            Property("capacity_kg", Value.FLOAT, optional=True),
            Property("refuses", Value.TEXTS, optional=True),
            Property("open", Value.FLAG, default=False),
        ),
        {"IN": End("city", "cities")},
    ),
    Nodes("bans", "Ban", "ban", (Property("mode", Value.TEXT), Property("category", Value.TEXT))),
)

PLAN: tuple[Layout, ...] = (
    Nodes(
        "shipments",
        "Shipment",
        "order",
        (Property("cost", Value.FLOAT), Property("arrives", Value.MOMENT), Property("score", Value.FLOAT)),
        {"FOR": End("order", "orders")},
    ),
    Edges(
        "legs",
        "LEG",
        End("order", "shipments"),
        End("to", "cities"),
        (
            Property("seq", Value.INTEGER),
            Property("from", Value.TEXT),
            Property("service", Value.TEXT),
            Property("mode", Value.TEXT),
            Property("departs", Value.MOMENT),
            Property("arrives", Value.MOMENT),
            Property("cost", Value.FLOAT),
            Property("gathered", Value.FLAG, default=False),
        ),
    ),
)
