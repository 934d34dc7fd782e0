"""How appointments and their journeys lie in the graph."""

from planner.core.layout import Edges, End, Layout, Nodes, Property, Value

NETWORK: tuple[Layout, ...] = (
    Nodes(
        "appointments",
        "Appointment",
        "appointment",
        (
            Property("arrive_by", Value.MOMENT, optional=True),
            Property("depart_at", Value.MOMENT, optional=True),
            Property("journey", Value.TEXT, optional=True),
            Property("stay_seconds", Value.DURATION, "stay", default=0),
        ),
        {"FROM": End("from", "junctions"), "TO": End("to", "junctions")},
    ),
)

_TIMES = (Property("departs", Value.MOMENT), Property("arrives", Value.MOMENT))

PLAN: tuple[Layout, ...] = (
    Nodes(
        "journeys",
        "Journey",
        "journey",
        (
            *_TIMES,
            Property("length_m", Value.FLOAT, optional=True),
            Property("toll", Value.FLOAT),
            Property("method", Value.TEXT),  # exact, local search, or stopped early
        ),
    ),
    # A visit's times are those of the leg that leads to it, which is the journey's next `drives` drives.
    Edges(
        "visits",
        "VISITS",
        End("journey", "journeys"),
        End("to", "junctions"),
        (
            Property("seq", Value.INTEGER),
            Property("appointment", Value.TEXT),
            Property("drives", Value.INTEGER),
            *_TIMES,
        ),
    ),
    Edges(
        "drives",
        "DRIVES",
        End("journey", "journeys"),
        End("to", "junctions"),
        (
            Property("seq", Value.INTEGER),
            Property("from", Value.TEXT),
            Property("road", Value.TEXT),
            *_TIMES,
        ),
    ),
)
