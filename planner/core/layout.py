"""How a table lies in the graph. `planner.graph` writes, reads and deletes any table from this alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

# Counts the releases that gave names a meaning. A column's `since` is the first edition that knew it.
EDITION = 1
OWN = "_own_"  # in a loaded table, this precedes a column of the user's that must not be taken for ours
IMPLIED = "_implied"  # marks a row that other rows named, in a table whose other rows the user listed
DATED = 365 * 86_400  # an end of a window below this is a time of day, and else seconds since 1970


class Value(Enum):
    """A property's type. Each comment gives its column in pandas, then what Cypher sees."""

    TEXT = auto()  # str
    FLOAT = auto()  # float64
    INTEGER = auto()  # int64, or Int64 if optional
    FLAG = auto()  # bool, or boolean if optional
    MOMENT = auto()  # datetime64[s]; LOCAL DATETIME
    DATE = auto()  # datetime64[s], at midnight; DATE
    CLOCK = auto()  # seconds since midnight, as INTEGER; LOCAL TIME
    DURATION = auto()  # seconds, as INTEGER; DURATION
    POINT = auto()  # four float64 columns, lon, lat, x and y, each after the Property's `column`; POINT
    TEXTS = auto()  # a list in each cell, like those below
    FLOATS = auto()
    INTEGERS = auto()
    CLOCKS = auto()
    WINDOWS = auto()  # open, close, open, close, ... (see DATED); LOCAL DATETIMEs, or else LOCAL TIMEs


@dataclass(frozen=True)
class Property:
    """A column stored under `name`, which is the column's own unless given.

    The graph can be edited, so a read refuses a missing value (unless there is a `default` or it is
    `optional`), a wrong type, an infinite number, and one below `minimum`.
    """

    column: str
    value: Value
    name: str = ""
    optional: bool = False
    default: object = None
    minimum: float | None = 0
    since: int = 0  # on a network of an earlier edition, a property of this name is the user's own

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", self.name or self.column)

    @property
    def columns(self) -> tuple[str, ...]:
        if self.value is Value.POINT:
            return tuple(self.column + axis for axis in ("lon", "lat", "x", "y"))
        return (self.column,)


def rules(since: int, value: Value, *names: str, minimum: float | None = 0) -> tuple[Property, ...]:
    """Optional properties of one type that came with that edition."""
    return tuple(Property(name, value, optional=True, minimum=minimum, since=since) for name in names)


POSITION = Property("", Value.POINT, "position", optional=True, minimum=None)


@dataclass(frozen=True)
class End:
    """A column of ids of the nodes in `table`, or else in `fallback`, which the plan itself adds."""

    column: str
    table: str
    optional: bool = False
    fallback: str | None = None


@dataclass(frozen=True)
class Nodes:
    """A node for each row, with one outgoing relationship for each of `links`, by its type.

    `key` is the column of unique ids, stored as `id`. If it is also a link's column it is not stored in a
    plan, where the link says it. A plan's nodes hang from the Plan by `via`. Each of `families` stands
    for all the properties whose names go on from its own, as `size_kg` does from `size_`.
    """

    table: str
    label: str
    key: str
    properties: tuple[Property, ...] = ()
    links: Mapping[str, End] = field(default_factory=dict)
    via: str = "HAS"
    families: tuple[Property, ...] = ()


@dataclass(frozen=True)
class Edges:
    """A relationship for each row. With no `source` it starts at the Plan.

    `key`, stored as `id`, may repeat: a two-way road is two relationships with one id.
    """

    table: str
    type: str
    source: End | None
    target: End
    properties: tuple[Property, ...] = ()
    key: str | None = None


Layout = Nodes | Edges
