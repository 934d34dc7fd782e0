"""How cities, services, orders and their itineraries lie in the graph."""

from functools import partial

from planner.core.layout import POSITION, Edges, End, Layout, Nodes, Property, Value, rules

TIMETABLES = 1  # the edition that brought calendars, deadlines, capacities and time zones
_rules = partial(rules, TIMETABLES)


def _offsets(*moments: str) -> tuple[Property, ...]:
    """Where cities have time zones a plan's moments are local, and these are their seconds east of UTC."""
    return tuple(Property(f"{name}_offset", Value.INTEGER, optional=True) for name in moments)


NETWORK: tuple[Layout, ...] = (
    Nodes(
        "cities",
        "City",
        "city",
        (
            Property("name", Value.TEXT, optional=True),
            Property("big", Value.FLAG, optional=True),
            POSITION,
            *_rules(Value.FLOAT, "transfer_minutes"),
            *_rules(Value.TEXT, "timezone"),
        ),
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
            Property("seconds", Value.DURATION, "duration", optional=True),
            Property("cost_per_kg", Value.FLOAT),
            *_rules(Value.INTEGERS, "days"),
            *_rules(Value.DATE, "valid_from", "valid_to"),
            *_rules(Value.CLOCK, "arrives"),
            *_rules(Value.INTEGER, "departs_day", "arrives_day", minimum=-1),
            *_rules(Value.FLOAT, "min_charge", "capacity_kg"),
            *_rules(Value.TEXT, "trip", "calendar_id", "feed_timezone"),
            *_rules(Value.FLAG, "no_pickup", "no_drop_off"),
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
            *_rules(Value.MOMENT, "due"),
            *_rules(Value.FLAG, "placed_fold", "due_fold"),  # the second time that the clocks show it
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
    Nodes(
        "exceptions",
        "Exception",
        "exception",
        (
            Property("date", Value.DATE),
            Property("runs", Value.FLAG),
            *(Property(name, Value.TEXT, optional=True) for name in ("service", "trip", "calendar_id")),
        ),
    ),
)

PLAN: tuple[Layout, ...] = (
    Nodes(
        "shipments",
        "Shipment",
        "order",
        (
            Property("cost", Value.FLOAT),
            Property("arrives", Value.MOMENT),
            Property("score", Value.FLOAT),
            Property("late", Value.FLAG, default=False),
            *_offsets("placed", "arrives"),
        ),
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
            Property("on_board", Value.FLAG, default=False),
            *_offsets("departs", "arrives"),
        ),
    ),
    Nodes(
        "departures",
        "Departure",
        "departure",
        (
            Property("service", Value.TEXT),
            Property("departs", Value.MOMENT),
            Property("parcels", Value.INTEGER),
            Property("kg", Value.FLOAT),
            Property("capacity_kg", Value.FLOAT),
            *_offsets("departs"),
        ),
        {"FROM": End("from", "cities"), "TO": End("to", "cities")},
        via="LOADS",
    ),
)
