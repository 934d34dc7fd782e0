"""Warns where the clocks of the network's zone change within the times of a load."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from planner.core.progress import Progress
from planner.core.times import DAY
from planner.loaders.cells.parts import Part
from planner.loaders.faults import listed
from planner.loaders.headers.vocabulary import key
from planner.loaders.spec import Cell
from planner.loaders.tables import clock

_OF_PARCELS = {"cities", "commodities", "services", "orders", "hubs", "bans", "exceptions"}
_NAMED = 4
_END = 2**33  # in 2242, past any date that a load may hold


class _Change(NamedTuple):
    """The wall clock on either side of it, in seconds since 1970."""

    before: int
    after: int

    def __str__(self) -> str:
        before, after = map(clock.to_datetime, self)
        return f"from {before:%H:%M} to {after:%H:%M} on {before:%Y-%m-%d}"


def warn(parts: Sequence[Part], day: date, name: str | None, progress: Progress) -> None:
    if name is None or not isinstance(zone := clock.zone(name), ZoneInfo) or _has_own_zones(parts):
        return
    times = np.concatenate([np.zeros(0), *_times(parts, day, name)])
    if not len(times := times[~np.isnan(times)]):
        return
    first, last = int(times.min()), int(times.max())
    changes = [str(each) for each in _changes(zone, first, last) if first < max(each) and min(each) <= last]
    if len(changes) > _NAMED:
        changes[_NAMED:] = [f"{len(changes) - _NAMED:,} more times"]
    if changes:
        progress.warn(
            f"The clocks of {name} change within the times of this load: {listed(changes)}. The network's "
            "wall clock does not, so a plan across a change is out by as much. To avoid that, write the "
            "times with their offsets, and give --timezone a fixed offset."
        )


def _has_own_zones(parts: Sequence[Part]) -> bool:
    """Parcels go by the zones of their cities, where those are given."""
    headers = {key(each) for part in parts if part.table.name == "cities" for each in part.sheet.header or []}
    return "timezone" in headers and all(part.table.name in _OF_PARCELS for part in parts)


def _times(parts: Sequence[Part], day: date, name: str) -> Iterator[np.ndarray]:
    for part in parts:
        for column in part.table.columns:
            if column.name in part.times:
                stamps = part.times[column.name].values
                yield clock.on_wall_clock(stamps.ends if column.cell is Cell.WINDOWS else stamps, day, name)


def _changes(zone: tzinfo, first: int, last: int) -> Iterator[_Change]:
    """No zone changes twice in a day, so the day of each change is found, and then halved to the second."""

    def offset(instant: int) -> int:
        return int((datetime.fromtimestamp(instant, zone).utcoffset() or timedelta()).total_seconds())

    for start in range(max(first - DAY, 0), min(last + DAY, _END), DAY):
        early, late = start, start + DAY
        if offset(early) != offset(late):
            while late - early > 1:
                middle = (early + late) // 2
                early, late = (middle, late) if offset(middle) == offset(early) else (early, middle)
            yield _Change(late + offset(early), late + offset(late))
