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
            # A position counts while its link leads to the junction that was found for it.
            Property("from_at_", Value.POINT, "from_position", optional=True, minimum=None, since=1),
            Property("from_near", Value.TEXT, optional=True, since=1),
            Property("to_at_", Value.POINT, "to_position", optional=True, minimum=None, since=1),
            Property("to_near", Value.TEXT, optional=True, since=1),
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
            Property("begins", Value.FLOAT, optional=True),  # the shares of a road that is driven in part
            Property("ends", Value.FLOAT, optional=True),
            Property("forward", Value.FLAG, optional=True),  # tells the two ways round a loop apart
        ),
    ),
)
