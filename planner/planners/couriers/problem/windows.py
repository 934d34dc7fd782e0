"""When each stop may start: within its own times, its windows and its place's opening hours."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import pandas as pd

from planner.core.layout import DATED
from planner.core.times import DAY
from planner.planners.couriers.problem.rules import Stops, Window

Windows = tuple[Window, ...]


def of_cell(ends: Sequence[int], day: date, days: Iterable[int] = (0,)) -> Windows:
    """In order and apart. Times of day hold on each of `days`, counted from the network's."""
    pairs = [
        (opens, closes + DAY * (closes < opens)) for opens, closes in zip(ends[::2], ends[1::2], strict=True)
    ]
    shifts = [(date(1970, 1, 1) - day).days * DAY] if ends[0] >= DATED else [each * DAY for each in days]
    merged: list[Window] = []
    for opens, closes in sorted((opens + by, closes + by) for by in shifts for opens, closes in pairs):
        if merged and opens <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(closes, merged[-1][1])
        elif opens <= closes:
            merged.append((opens, closes))
    return tuple(merged)


def of_column(cells: pd.Series, day: date, days: Sequence[int] = (0,)) -> dict[int, Windows]:
    """By row, for those that have any."""
    given = {row: tuple(ends) for row, ends in enumerate(cells.tolist()) if ends}
    distinct = {ends: of_cell(ends, day, days) for ends in set(given.values())}
    return {row: distinct[ends] for row, ends in given.items()}


def common(first: Windows, second: Windows) -> Windows:
    both = ((max(a, c), min(b, d)) for a, b in first for c, d in second)
    return tuple((opens, closes) for opens, closes in both if opens <= closes)


def narrow(
    stops: Stops, own: Iterable[tuple[int, Windows]], hours: Mapping[int, Windows]
) -> dict[int, Windows]:
    """Narrows `stops` in place, and returns the windows of those that are left with more than one."""
    places = enumerate(stops.place.tolist()) if hours else ()
    left: dict[int, Windows] = {}
    for stop, given in (*own, *((stop, hours[place]) for stop, place in places if place in hours)):
        left[stop] = common(left.get(stop, ((int(stops.opens[stop]), int(stops.closes[stop])),)), given)
    for stop, found in left.items():
        if found:
            stops.opens[stop], stops.closes[stop] = found[0][0], found[-1][1]
        else:
            stops.closes[stop] = stops.opens[stop] - 1
    return {stop: found for stop, found in left.items() if len(found) > 1}
