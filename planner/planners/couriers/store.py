"""How places, deliveries, couriers and their tours lie in the graph."""

from planner.core.layout import POSITION, Edges, End, Layout, Nodes, Property, Value

_NAME = Property("name", Value.TEXT, optional=True)
_ROADS = Property("roads", Value.TEXTS, optional=True)  # the ids of the roads driven, in order

PLACES = Nodes("places", "Place", "place", (_NAME, POSITION))

NETWORK: tuple[Layout, ...] = (
    PLACES,
    Edges(
        "travel_times",
        "TRAVEL",
        End("from", "places"),
        End("to", "places"),
        (Property("seconds", Value.INTEGER),),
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
            Property("latest", Value.MOMENT),
            Property("size", Value.FLOAT, default=1.0),
            Property("pickup_seconds", Value.INTEGER, default=0),
            Property("dropoff_seconds", Value.INTEGER, default=0),
            Property("order", Value.TEXT, optional=True),
        ),
        {"FROM": End("from", "places"), "TO": End("to", "places")},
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
        ),
        {"AT": End("at", "places", optional=True)},
    ),
    Nodes("breaks", "Break", "break"),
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
    Nodes("added_couriers", "Courier", "courier", (Property("capacity", Value.FLOAT),), via="ADDS"),
    Nodes(
        "tours",
        "Tour",
        "courier",
        (
            Property("deliveries", Value.INTEGER),
            Property("driving_seconds", Value.INTEGER),
            Property("back", Value.MOMENT, optional=True),  # these two tell of the way home
            _ROADS,
            Property(
                "departs", Value.MOMENT, optional=True
            ),  # a plan of an earlier release has none of these
            Property("km", Value.FLOAT, optional=True),
            Property("waiting_seconds", Value.INTEGER, optional=True),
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
