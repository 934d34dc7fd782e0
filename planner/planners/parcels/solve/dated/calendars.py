"""On which dates a service runs, and at what instants. A date is a count of days from the network's."""

from datetime import datetime, time, timedelta, tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.core.frames import rows_of
from planner.core.times import DAY, to_seconds
from planner.kit.kernel import inlined
from planner.planners.parcels.problem import Flags, Ints, Problem
from planner.planners.parcels.problem.schedule import NOON

NO_DATE = 1 << 28
EVERY_DAY = 0b1111111
_BEFORE, _AFTER = 400, 3660  # the days for which offsets are listed, around the dates in the data


class Calendars(NamedTuple):
    weeks: Ints  # by calendar: its weekdays as bits, with the network's day lowest; its first and last date
    first_exception: Ints
    dates: Ints  # by exception, ascending within a calendar
    runs: Flags
    offsets: Ints  # by zone and day, from noon to noon: the offset before, when it changes, and that after
    first_noon: int
    least_offset: Ints  # by zone


@inlined
def running(calendars: Calendars, calendar: int, date: int) -> int:
    """The first date from this one on which it runs, or NO_DATE."""
    at, end = calendars.first_exception[calendar], calendars.first_exception[calendar + 1]
    above = end
    while at < above:
        middle = (at + above) >> 1
        at, above = (middle + 1, above) if calendars.dates[middle] < date else (at, middle)
    week = calendars.weeks[calendar, 0]
    while True:
        regular = max(date, calendars.weeks[calendar, 1])
        while week and not week >> regular % 7 & 1:
            regular += 1
        if not week or regular > calendars.weeks[calendar, 2]:
            regular = NO_DATE
        if at == end or regular < calendars.dates[at]:
            return regular
        if calendars.runs[at]:
            return calendars.dates[at]
        date, at = calendars.dates[at] + 1, at + 1


@inlined
def offset(calendars: Calendars, zone: int, local: int) -> int:
    if zone < 0:
        return 0
    day = min(max((local - calendars.first_noon) // DAY, 0), calendars.offsets.shape[1] - 1)
    return calendars.offsets[zone, day, 2 if local >= calendars.offsets[zone, day, 1] else 0]


def build(problem: Problem) -> tuple[Calendars, Ints]:
    """Also returns each service's calendar. Services that run on the same dates share one."""
    assert problem.schedule
    services, leader, day = problem.network["services"], problem.schedule.leader, problem.network.day
    given = problem.network["exceptions"]
    by_trip = rows_of(given["trip"], services["trip"])
    named = np.where(given["service"].notna(), problem.rows("services", given["service"]), by_trip)
    shared, names = pd.factorize(services["calendar_id"])
    exceptions = pd.DataFrame(
        {
            "own": np.where(given["service"].notna() | given["trip"].notna(), leader[named], -1),
            "shared": names.get_indexer(given["calendar_id"]),
            "date": to_seconds(given["date"], day) // DAY,
            "runs": given["runs"],
        }
    )
    keys = pd.DataFrame(
        {
            "week": _weeks(services["days"], day.isoweekday())[leader],
            "first": to_seconds(services["valid_from"], day, -NO_DATE * DAY)[leader] // DAY,
            "last": to_seconds(services["valid_to"], day, NO_DATE * DAY)[leader] // DAY,
            "own": np.where(np.isin(leader, exceptions["own"]), leader, -1),
            "shared": shared[leader],
        }
    )
    calendar = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    keys = keys.assign(calendar=calendar).drop_duplicates("calendar")
    dated = _exceptions(keys, exceptions)
    dates = np.concatenate([problem.orders.placed // DAY, keys["first"], dated["date"]])
    first = problem.orders.placed.min() // DAY - _BEFORE
    offsets = _offsets(problem, first, dates.max() + _AFTER)
    calendars = Calendars(
        np.array(keys[["week", "first", "last"]], np.int64, order="C"),
        np.searchsorted(dated["calendar"], np.arange(len(keys) + 1)),
        np.array(dated["date"], np.int64),
        np.array(dated["runs"], bool),
        offsets,
        int(first * DAY + NOON),
        offsets[:, :, 0].min(axis=1),
    )
    return calendars, calendar


def any_week(calendars: Calendars) -> Ints:
    """By calendar, its weekdays and those of its extra runs."""
    week = calendars.weeks[:, 0].copy()
    owner = np.repeat(np.arange(len(week)), np.diff(calendars.first_exception))
    np.bitwise_or.at(week, owner[calendars.runs], 1 << calendars.dates[calendars.runs] % 7)
    return week


def _weeks(days: pd.Series, weekday: int) -> Ints:
    bits: dict[tuple[int, ...] | None, int] = {None: EVERY_DAY}
    given = [each if each is None else tuple(each) for each in days.to_numpy()]
    bits |= {
        each: sum(1 << (day - weekday) % 7 for day in set(each)) for each in set(given) if each is not None
    }
    return np.fromiter(map(bits.__getitem__, given), np.int64, len(given))


def _exceptions(keys: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """One for each calendar and date. The more particular wins, and of two alike the one that cancels."""
    own = given["own"] >= 0
    shared = ~own & (given["shared"] >= 0)
    general = keys.merge(given[~own & ~shared][["date", "runs"]], how="cross")
    ranked = [
        keys.merge(given[own].drop(columns="shared"), on="own"),
        keys.merge(given[shared].drop(columns="own"), on="shared"),
        general[general["date"].between(general["first"], general["last"])],
    ]
    merged = pd.concat([each.sort_values("runs") for each in ranked])
    return merged.drop_duplicates(["calendar", "date"]).sort_values(["calendar", "date"])


def _offsets(problem: Problem, first: int, last: int) -> Ints:
    zones, midnight = problem.clocks.zones, datetime.combine(problem.network.day, time())
    noons = np.arange(first, last + 2 if zones else first + 2) * DAY + NOON
    table = np.zeros((len(zones), len(noons) - 1, 3), np.int64)
    for number, zone in enumerate(zones):
        at_noon = np.array([_offset_at(zone, midnight, noon) for noon in noons.tolist()])
        table[number, :, 0], table[number, :, 2] = at_noon[:-1], at_noon[1:]
        for day in np.flatnonzero(np.diff(at_noon)):
            low, high = noons[day : day + 2].tolist()
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (
                    (middle, high) if _offset_at(zone, midnight, middle) == at_noon[day] else (low, middle)
                )
            table[number, day, 1] = high
    return table


def _offset_at(zone: tzinfo, midnight: datetime, local: int) -> int:
    return round((zone.utcoffset(midnight + timedelta(seconds=local)) or timedelta()).total_seconds())
