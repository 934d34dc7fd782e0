"""How stations, pipes, capsules and their schedule lie in the graph."""

from planner.core.layout import POSITION, Edges, End, Layout, Nodes, Property, Value

NETWORK: tuple[Layout, ...] = (
    Nodes("stations", "Station", "station", (Property("name", Value.TEXT, optional=True), POSITION)),
    Edges(
        "pipes",
        "PIPE",
        End("from", "stations"),
        End("to", "stations"),
        (Property("length", Value.INTEGER, minimum=1),),
        key="pipe",
    ),
    Nodes(
        "capsules",
        "Capsule",
        "capsule",
        (Property("ready", Value.INTEGER, default=0), Property("order", Value.TEXT, optional=True)),
        {"FROM": End("from", "stations"), "TO": End("to", "stations")},
    ),
)

PLAN: tuple[Layout, ...] = (
    Edges(
        "schedule",
        "SCHEDULES",
        None,
        End("capsule", "capsules"),
        (
            Property("starts", Value.INTEGER, minimum=None),
            Property("ends", Value.INTEGER, minimum=None),
            Property("departs", Value.MOMENT),
            Property("arrives", Value.MOMENT),
        ),
    ),
    # Paths are too long to store, so the plan keeps what they add up to. A relationship cannot end at a
    # pipe, so this one ends at the pipe's first station.
    Edges(
        "uses",
        "USES",
        None,
        End("from", "stations"),
        (
            Property("to", Value.TEXT),
            Property("length", Value.INTEGER),
            Property("forward", Value.INTEGER),
            Property("backward", Value.INTEGER),
        ),
    ),
)
