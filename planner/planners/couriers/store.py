"""How places, deliveries, couriers and their tours lie in the graph."""

from functools import partial

from planner.core.layout import POSITION, Edges, End, Layout, Nodes, Property, Value, rules

_NAME = Property("name", Value.TEXT, optional=True)
_ROADS = Property("roads", Value.TEXTS, optional=True)  # the ids of the roads driven, in order

FLEETS = 1  # the edition that brought a fleet's rules
_rules = partial(rules, FLEETS)


PLACES = Nodes(
    "places",
    "Place",
    "place",
    (_NAME, POSITION, *_rules(Value.WINDOWS, "windows"), *_rules(Value.INTEGER, "setup_seconds")),
)

NETWORK: tuple[Layout, ...] = (
    PLACES,
    Edges(
        "travel_times",
        "TRAVEL",
        End("from", "places"),
        End("to", "places"),
        (Property("seconds", Value.INTEGER), *_rules(Value.FLOAT, "km")),
        key="pair",
    ),
    Nodes(
        "deliveries",
        "Delivery",
        "delivery",
        (
            Property("ready", Value.MOMENT, optional=True),
            Property("pickup_by", Value.MOMENT, optional=True),
            Property("earliest", Value.MOMENT, optional=True),
            Property("latest", Value.MOMENT, optional=True),
            Property("size", Value.FLOAT, default=1.0),
            Property("pickup_seconds", Value.INTEGER, default=0),
            Property("dropoff_seconds", Value.INTEGER, default=0),
            Property("order", Value.TEXT, optional=True),
            *_rules(Value.WINDOWS, "windows", "pickup_windows"),
            *_rules(Value.FLOAT, "collect", "prize"),
            *_rules(Value.FLOAT, "priority", minimum=None),
            *_rules(Value.TEXTS, "skills"),
            *_rules(Value.TEXT, "courier"),  # not a relationship, since van-1 has no node
            *_rules(Value.INTEGER, "max_ride_seconds", "pickup_setup_seconds", "dropoff_setup_seconds"),
        ),
        {"FROM": End("from", "places", optional=True), "TO": End("to", "places", optional=True)},
        families=_rules(Value.FLOAT, "size_", "collect_"),
    ),
    Nodes(
        "couriers",
        "Courier",
        "courier",
        (
            _NAME,
            Property("starts", Value.MOMENT, optional=True),
            Property("ends", Value.MOMENT, optional=True),
            Property("capacity", Value.FLOAT, optional=True),
            Property("returns", Value.FLAG, default=False),
            *_rules(Value.TEXTS, "skills"),
            *_rules(Value.FLOAT, "fixed_cost", "cost_per_km", "cost_per_hour", "cost_per_driving_hour"),
            *_rules(Value.FLOAT, "max_hours", "max_driving_hours", "max_km"),
            *_rules(Value.INTEGER, "max_stops", "reloads", "reload_seconds", "count"),
            *_rules(Value.FLOAT, "speed_factor", minimum=0.01),
        ),
        {"AT": End("at", "places", optional=True), "ENDS_AT": End("ends_at", "places", optional=True)},
        families=_rules(Value.FLOAT, "capacity_"),
    ),
    Nodes(
        "breaks",
        "Break",
        "break",
        (
            Property("courier", Value.TEXT, optional=True),
            Property("earliest", Value.MOMENT),
            Property("latest", Value.MOMENT),
            Property("seconds", Value.INTEGER),
            Property("always", Value.FLAG, default=False),
        ),
    ),
)

_VISIT = (
    Property("seq", Value.INTEGER),  # a tour's stops, reloads and breaks are numbered together
    Property("departs", Value.MOMENT),  # from the stop before
    Property("arrives", Value.MOMENT),
    Property("starts", Value.MOMENT),
    Property("on_board", Value.FLOAT),  # after the stop
    Property("loads", Value.FLOATS, optional=True),  # the same of each named size, in the order of `Loads`
    _ROADS,
)

PLAN: tuple[Layout, ...] = (
    Nodes(
        "added_couriers",
        "Courier",
        "courier",
        (Property("capacity", Value.FLOAT, optional=True),),
        {"OF": End("of", "couriers", optional=True)},  # the row with a `count` that it is one of
        via="ADDS",
    ),
    Nodes(
        "tours",
        "Tour",
        "courier",
        (
            Property("deliveries", Value.INTEGER),
            Property("driving_seconds", Value.INTEGER),
            Property("back", Value.MOMENT, optional=True),  # these two tell of the way home
            _ROADS,
            # A plan of an earlier release has none of these.
            Property("departs", Value.MOMENT, optional=True),
            Property("km", Value.FLOAT, optional=True),
            Property("waiting_seconds", Value.INTEGER, optional=True, minimum=None),
            Property("cost", Value.FLOAT, optional=True),
        ),
        {"FOR": End("courier", "couriers", fallback="added_couriers")},
    ),
    Edges(
        "stops",
        "STOP",
        End("courier", "tours"),
        End("delivery", "deliveries"),
        (
            *_VISIT,
            Property("action", Value.TEXT),
            Property("late", Value.FLAG, optional=True),  # only what a re-plan finds on board may be
        ),
    ),
    Edges("reloads", "RELOAD", End("courier", "tours"), End("place", "places"), _VISIT),
    Edges(
        "taken_breaks",
        "BREAK",
        End("courier", "tours"),
        End("break", "breaks"),
        (
            Property("seq", Value.INTEGER),
            Property("starts", Value.MOMENT),
            Property("seconds", Value.INTEGER),
        ),
    ),
)
