"""Local times and instants, both in seconds since the network's day began.

Where cities have time zones, instants count from that day's midnight in UTC. Elsewhere the two are the same.
"""

from dataclasses import dataclass
from datetime import date, tzinfo
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.times import DAY, to_moments
from planner.loaders.cells.calendars import ZONE, zone_name
from planner.loaders.faults import quoted
from planner.loaders.tables import clock

Ints = NDArray[np.integer]


@dataclass(frozen=True)
class Clocks:
    day: date
    names: tuple[str, ...]
    zones: tuple[tzinfo, ...]
    zone: Ints  # by city, its place in those

    @classmethod
    def of(cls, by_city: pd.Series, day: date, others: tuple[str, ...] = ()) -> Self:
        """A city with no zone takes the commonest."""
        given = by_city.dropna()
        names = tuple(dict.fromkeys([*given.value_counts().index, *others]))
        for name in names:
            if zone_name(name) is None:
                raise InputError(f"The timezone {quoted(name)} is not {ZONE}.")
        zones = tuple(clock.zone(zone_name(name) or name) for name in names)
        return cls(day, names, zones, pd.Index(names, dtype=object).get_indexer(by_city).clip(0))

    @property
    def zoned(self) -> bool:
        return bool(self.zones)

    def offsets(self, instants: Ints, zone: Ints) -> Ints:
        """Seconds east of UTC."""
        found = np.zeros(len(instants), np.int64)
        for number in np.unique(zone) if self.zoned else ():
            rows = zone == number
            distinct, back = np.unique(instants[rows], return_inverse=True)
            utc = pd.DatetimeIndex(to_moments(distinct, self.day))
            local = utc.tz_localize("UTC").tz_convert(self.zones[number]).tz_localize(None)
            found[rows] = (local.as_unit("s").asi8 - utc.asi8)[back]
        return found

    def instants(self, local: Ints, zone: Ints, fold: NDArray[np.bool_] | bool = False) -> Ints:
        """A time that the clocks skip is as much later. One that they repeat is the first, unless `fold`."""
        if not self.zoned:
            return local
        days = local // DAY * DAY
        before, after = self.offsets(days - DAY, zone), self.offsets(days + 2 * DAY, zone)
        near = np.flatnonzero(before != after)
        first, second = (
            self.offsets((local - each)[near], zone[near]) == each[near] for each in (before, after)
        )
        changed = near[second & (~first | np.broadcast_to(fold, len(local))[near])]
        before[changed] = after[changed]
        return local - before

    def local(self, instants: Ints, city: Ints) -> Ints:
        return instants + self.offsets(instants, self.zone[city]) if self.zoned else instants

    def columns(self, name: str, instants: Ints, city: Ints) -> dict[str, NDArray[np.generic]]:
        """As a plan stores them: the local moments, and their offsets where there are zones."""
        local = self.local(instants, city)
        offsets = {f"{name}_offset": local - instants} if self.zoned else {}
        return {name: to_moments(local, self.day), **offsets}

    def shown(self, instants: Ints, city: Ints) -> pd.Series:
        """For people: as the cities' clocks show them."""
        return with_offsets(pd.DataFrame(self.columns("at", instants, city)), "at", " ")

    def spelt(self, instants: Ints, city: Ints) -> list[str]:
        moments = self.shown(instants, city)
        return list(moments if self.zoned else moments.dt.strftime("%Y-%m-%d %H:%M:%S"))


def with_offsets(table: pd.DataFrame, name: str, between: str = "T") -> pd.Series:
    """A plan's moments as they are, or where they have offsets as texts, like 2026-03-29T08:00:00+02:00."""
    offsets = table.get(f"{name}_offset")
    if offsets is None or offsets.isna().all():
        return table[name]
    spelt = {
        each: f"{'-' if each < 0 else '+'}{abs(each) // 3600:02}:{abs(each) // 60 % 60:02}"
        for each in offsets.dropna().unique()
    }
    moments = pd.Series(np.datetime_as_string(table[name].to_numpy("datetime64[s]")), table.index, "str")
    return moments.str.replace("T", between) + offsets.map(spelt).fillna("").astype("str")
