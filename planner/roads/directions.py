"""A run of roads as a driver follows it: one stretch for each street, and the turn onto it."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planner.roads.network import Roads

# Up to so many degrees.
_TURNS = ((20, "Straight on along"), (50, "Bear {} into"), (140, "Turn {} into"), (181, "Sharp {} into"))


class Stretch(NamedTuple):
    rows: slice  # of the arcs
    turn: str
    street: str
    towards: str
    metres: float
    start: tuple[float, float] | None  # lon and lat


def stretches(
    roads: Roads, arcs: np.ndarray, kinds: Sequence[object], shares: np.ndarray | None = None
) -> Iterator[Stretch]:
    """A stretch ends where the street's name or the arcs' `kinds` change, and at each real turn."""
    table = roads.arcs.iloc[arcs]
    streets = table["name"].fillna(table["road"]).tolist()
    lengths = table["length_m"].to_numpy(float) * (1 if shares is None else shares)
    turns = [
        "Start on",
        *(_turn(roads, *pair) for pair in zip(arcs[:-1].tolist(), arcs[1:].tolist(), strict=True)),
    ]
    ahead = ("Straight on along", "Go on along")
    firsts = [
        at
        for at in range(len(arcs))
        if not at or (streets[at], kinds[at]) != (streets[at - 1], kinds[at - 1]) or turns[at] not in ahead
    ]
    for first, end in zip(firsts, [*firsts[1:], len(arcs)], strict=False):
        x, y = roads.points[roads.graph.tail[arcs[first]]].tolist()
        towards, start = (
            str(roads.labels[roads.graph.head[arcs[end - 1]]]),
            (x, y) if roads.geographic and x == x else None,
        )
        yield Stretch(
            slice(first, end), turns[first], streets[first], towards, float(lengths[first:end].sum()), start
        )


def _turn(roads: Roads, before: int, after: int) -> str:
    if roads.twin[before] == after:
        return "Turn round on"
    into, onto = (list(dict.fromkeys(roads.line([arc]))) for arc in (before, after))
    if len(into) < 2 or len(onto) < 2:
        return "Go on along"
    change = _bearing(onto[0], onto[1], roads.geographic) - _bearing(into[-2], into[-1], roads.geographic)
    degrees = math.degrees(math.remainder(change, math.tau))
    return next(words for most, words in _TURNS if abs(degrees) < most).format(
        "left" if degrees > 0 else "right"
    )


def _bearing(start: tuple[float, float], end: tuple[float, float], geographic: bool) -> float:
    """Anticlockwise from east."""
    east = end[0] - start[0]
    if geographic:
        east = math.remainder(east, 360) * math.cos(math.radians(start[1]))
    return math.atan2(end[1] - start[1], east)
