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
