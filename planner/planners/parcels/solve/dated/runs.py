"""The services as the search rides them.

Trips that go on from a stop in just the same way, only at other times, make one line. A parcel takes the
line's next departure, so the graph needs one arc for them all.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.kit.kernel import Record, inlined
from planner.planners.parcels.problem import Flags, Ints, Problem
from planner.planners.parcels.problem.schedule import NONE, NOON
from planner.planners.parcels.solve.dated import calendars
from planner.planners.parcels.solve.dated.calendars import EVERY_DAY, NO_DATE, Calendars, offset, running

# `anchor` is the local time whose offset holds for the departure. `lane` is the rule of a gathered ride.
# A listing tries the later runs of a `scarce` service, as an earlier one may turn out to have no room.
SERVICE = np.dtype(
    [(name, "f8") for name in ("price", "minimum", "capacity")]
    + [(name, "i8") for name in ("departs", "anchor", "arrives", "seconds")]
    + [(name, "i4") for name in ("head", "onward", "calendar", "zone", "end_zone", "rule", "lane")]
    + [(name, "?") for name in ("picks_up", "drops_off", "scarce")],
    align=True,
)

_FIRST_BIT = np.array([(bits & -bits).bit_length() - 1 if bits else 0 for bits in range(EVERY_DAY + 1)])


class Runs(NamedTuple):
    services: NDArray[Any]
    calendars: Calendars
    next_in_line: Ints  # by service, or NONE
    transfer: Ints  # by city
    zone: Ints  # by state
    discount: float
    has_trips: bool


class Arcs(NamedTuple):
    """By service, what the graph may say of it, whatever the date."""

    needed: Flags
    departs: Ints  # its time of day, above the weekdays on which it may leave as bits; or NONE
    seconds: Ints  # the least, with any transfer that must follow


@inlined
def departure(runs: Runs, service: Record, date: int) -> int:
    midnight = date * DAY
    return midnight + service.departs - offset(runs.calendars, service.zone, midnight + service.anchor)


@inlined
def arrival(runs: Runs, service: Record, date: int, departs: int) -> int:
    if service.end_zone == NONE:
        return departs + service.seconds
    local = date * DAY + service.arrives
    return max(departs, local - offset(runs.calendars, service.end_zone, local))


@inlined
def local_time(runs: Runs, state: int, instant: int) -> tuple[int, bool]:
    """Also returns whether the clocks stay as they are for the week after."""
    if not len(runs.zone):
        return instant, True
    east = offset(runs.calendars, runs.zone[state], instant - DAY)
    steady = True
    for day in range(1, 10, 4):
        steady &= east == offset(runs.calendars, runs.zone[state], instant + day * DAY)
    return instant + east, steady


@inlined
def least_wait(departs: int, clock: int, weekday: int) -> int:
    """For an arc's `departs`. Its week is repeated, so that a shift turns it to begin on any day."""
    wait = (departs >> 7) - clock
    missed = np.int64(wait < 0)
    weeks = np.uint64((departs & EVERY_DAY) * 0x4081) >> np.uint64(weekday + missed)
    return (departs != NONE) * (wait + (missed + _FIRST_BIT[weeks & np.uint64(EVERY_DAY)]) * DAY)


@inlined
def next_date(runs: Runs, number: int, ready: int) -> int:
    """Of its first run that leaves at `ready` or later, or NO_DATE."""
    service = runs.services[number]
    west = 0 if service.zone == NONE else runs.calendars.least_offset[service.zone]
    date = running(runs.calendars, service.calendar, -((service.departs - west - ready) // DAY))
    while date < NO_DATE and departure(runs, service, date) < ready:
        date = running(runs.calendars, service.calendar, date + 1)
    return date


def build(problem: Problem, lane_rules: Ints) -> tuple[Runs, Arcs]:
    """`lane_rules` is NONE for a service that nothing is gathered onto."""
    schedule, given, clocks = problem.schedule, problem.services, problem.clocks
    assert schedule
    services = np.empty(len(given.tail), SERVICE)
    dates, services["calendar"] = calendars.build(problem)
    services["price"], services["head"], services["seconds"] = given.price, given.head, given.seconds
    services["rule"], services["lane"] = given.mode, lane_rules
    for name in ("minimum", "capacity", "departs", "arrives", "onward", "picks_up", "drops_off"):
        services[name] = getattr(schedule, name)
    services["scarce"] = np.isfinite(schedule.capacity)
    services["anchor"] = np.where(schedule.from_noon, NOON, schedule.departs)
    services["zone"] = schedule.zone if clocks.zoned else NONE
    services["end_zone"] = np.where(schedule.by_arrival, clocks.zone[given.head], NONE)

    next_in_line, leads = _lines(problem, services)
    seconds = given.seconds + np.where(schedule.onward == NONE, schedule.transfer[given.head], 0)
    if schedule.by_arrival.any():
        most = dates.offsets[:, :, 0].max(axis=1)[clocks.zone[given.head]]
        least = schedule.arrives - most - (schedule.departs - dates.least_offset[schedule.zone])
        seconds += np.where(schedule.by_arrival, least.clip(0) - given.seconds, 0)
    timed = (next_in_line == NONE) & (schedule.zone == clocks.zone[given.tail])
    week, later = calendars.any_week(dates)[services["calendar"]], schedule.departs // DAY % 7
    arcs = Arcs(
        leads & ((given.tail != given.head) | (schedule.onward != NONE)),
        np.where(timed, given.departs << 7 | (week << later | week >> 7 - later) & EVERY_DAY, NONE),
        seconds,
    )
    discount = float(problem.hubs.discount) if problem.hubs else 1.0
    zone = clocks.zone if problem.big is None else np.append(clocks.zone, clocks.zone[~problem.big])
    zone = np.array(zone if clocks.zoned else (), np.int64)
    return Runs(services, dates, next_in_line, schedule.transfer, zone, discount, schedule.has_trips), arcs


def _lines(problem: Problem, services: NDArray[Any]) -> tuple[Ints, Flags]:
    """Each service's next in its line, and whether it is the first. Trips are compared from their ends."""
    schedule, count = problem.schedule, len(services)
    assert schedule
    if not schedule.has_trips:
        return np.full(count, NONE), np.ones(count, bool)
    onward = schedule.onward
    # A local time moves when the clocks change, so that two such trips are not alike on every date.
    unique = np.isfinite(schedule.capacity) | (services["lane"] != NONE)
    unique |= problem.clocks.zoned & ~schedule.from_noon
    alike = ("head", "seconds", "price", "minimum", "rule", "zone", "picks_up", "drops_off")
    keys = pd.DataFrame({name: services[name] for name in alike}).assign(
        tail=problem.services.tail,
        unique=np.where(unique, np.arange(count), NONE),
        gap=np.where(onward == NONE, NONE, schedule.departs[onward] - schedule.departs),
    )
    kind = keys.groupby(list(keys)).ngroup().to_numpy()
    before, line = np.full(count, NONE), np.zeros(count + 1, np.int64)
    before[onward[onward != NONE]] = np.flatnonzero(onward != NONE)
    rows, lines = np.flatnonzero(onward == NONE), 1
    while len(rows):
        distinct, number = np.unique(line[onward[rows]] * count + kind[rows], return_inverse=True)
        line[rows], lines = lines + number, lines + len(distinct)
        rows = before[rows][before[rows] != NONE]
    members = pd.Series(np.arange(count)).groupby(line[:-1])
    return np.array(members.shift(-1, fill_value=NONE)), members.cumcount().to_numpy() == 0
