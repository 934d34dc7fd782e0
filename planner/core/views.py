"""What a planner says about a plan, apart from how a terminal, a page or a file shows it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd


class Listing(NamedTuple):
    """A small table under a title."""

    title: str
    rows: pd.DataFrame


# A string is a paragraph of plain text, never markup.
Block = str | Listing


class Feature(NamedTuple):
    """A point, or a line through several, as (lon, lat) or (x, y)."""

    points: Sequence[tuple[float, float]]
    properties: Mapping[str, object]
    metres: bool = False  # the points are (x, y), which no map can place


class About(NamedTuple):
    """An exported column that holds ids of one of the network's tables, whose names the export then adds."""

    column: str
    table: str
    own: bool = True  # whether it adds the user's own columns too
    numbered: bool = False  # whether `van-1` may stand for the row `van`


class Step(NamedTuple):
    """One line of a driver's sheet. Only those with a `number` are work."""

    time: str
    action: str
    title: str  # if empty, the user's own name for it, or `otherwise`
    facts: Mapping[str, str]  # empty ones are left out
    point: tuple[float, float] | None = None  # lon and lat
    about: Sequence[tuple[str, str]] = ()  # the table and id of each row whose own columns are shown
    number: str = ""
    otherwise: str = ""


class DriverSheet(NamedTuple):
    name: str  # of its file
    title: str
    facts: Mapping[str, str]
    sections: Sequence[tuple[str, Sequence[Step]]]
    about: tuple[str, str] | None = None
