"""Windows and breaks. Each function is monotone in time, so the earliest way to a visit is the best."""

import math

import numpy as np

from planner.kit.kernel import Index, Record, inlined, inner
from planner.planners.couriers.solve.search.durations import DurationMatrix, arc
from planner.planners.couriers.solve.search.records import Records, Search
from planner.planners.couriers.solve.travel import FAR, ROUNDING

NEVER = 1 << 40


@inlined
def drive(
    durations: DurationMatrix, speed: float, start: int, end: int, leaves: int, inward: bool
) -> tuple[Index, float]:
    seconds, metres = arc(durations, start, end, leaves, inward)
    if speed != 1:
        seconds = min(FAR, math.ceil(seconds / speed - ROUNDING))
    return seconds, metres


@inlined
def measure(search: Search, route: Record, before: Record, visit: Record, leaves: int) -> None:
    visit.drive, visit.metres = drive(search.durations, route.speed, before.site, visit.site, leaves, False)
    visit.leg = visit.drive
    if search.flags[0].setups and visit.row >= 0 and visit.place != before.place:
        visit.leg += search.setups[visit.row]


@inlined
def window(search: Search, visit: Record, ready: int) -> tuple[Index, Index]:
    """The first of the visit's windows that has not closed by `ready`. It opens NEVER if there is none."""
    opens, closes = np.int64(visit.opens), np.int64(visit.closes)
    if search.flags[0].windows and visit.row >= 0:
        ready = max(ready, opens)
        for at in range(search.first_window[visit.row], search.first_window[visit.row + 1]):
            if search.windows[at, 1] >= ready:
                opens, closes = max(opens, search.windows[at, 0]), min(closes, search.windows[at, 1])
                break
    return (opens if max(ready, opens) <= closes else NEVER), closes


@inlined
def last_start(search: Search, visit: Record, by: int) -> Index:
    """The latest moment up to `by` that is in one of the visit's windows, or before them all."""
    by = min(by, visit.closes)
    if search.flags[0].windows and visit.row >= 0:
        for at in range(search.first_window[visit.row + 1] - 1, search.first_window[visit.row] - 1, -1):
            if search.windows[at, 0] <= by:
                return min(by, search.windows[at, 1])
    return by


@inlined
def pause(rest: Record, free: int, arrives: int, setup: int) -> tuple[Index, Index, Index]:
    """Take a break in a leg, as `timing.Timer` does. Gives when it ends, the arrival, and the set-up left."""
    starts = max(free, rest.earliest)
    if starts > arrives and arrives + setup <= rest.latest:
        starts, setup = max(starts, arrives + setup), 0
    if starts > rest.latest:
        return NEVER, NEVER, 0
    return starts + rest.seconds, max(arrives, starts) + rest.seconds, setup


@inner
def advance(search: Search, route: Record, visit: Record, ways: np.ndarray) -> None:
    """Row 0 of `ways` has the earliest end of the visit before, by the breaks taken: make it this one's.

    Row 1 has the leg of each of those breaks, as digits. Row 2 has this leg, and the bits of a digit.
    """
    for taken in range(route.breaks, -1, -1):
        free, ways[0, taken] = ways[0, taken], NEVER
        arrives, setup, legs = free + visit.drive, np.int64(visit.leg - visit.drive), ways[1, taken]
        for count in range(taken, route.breaks + 1):
            if free >= NEVER:
                break
            leaves = max(arrives + setup, window(search, visit, arrives + setup)[0]) + visit.service
            if leaves < ways[0, count]:
                ways[0, count], ways[1, count] = leaves, legs
            if count < route.breaks:
                free, arrives, setup = pause(search.rests[route.first_break + count], free, arrives, setup)
                legs += ways[2, 0] << min(62, ways[2, 1] * count)


@inlined
def excused(search: Search, route: Record, taken: int) -> Index:
    """The latest finish for a route that takes no more breaks than these."""
    return NEVER - 1 if taken == route.breaks else search.rests[route.first_break + taken].excused


@inlined
def update_labels(search: Search, route: Record, tour: Records, labels: Records) -> Index:
    """Gives the first visit that no way of taking the breaks reaches in time, or 0."""
    ways, rests, end = search.ways, search.rests[route.first_break :], route.count + 1
    departs = np.int64(tour[0].leaves)
    for taken in range(route.breaks + 1):
        ways[0, taken] = labels[0, taken].leaves = departs
        if taken < route.breaks:  # setting out after its `earliest` is as good as taking a break
            departs = NEVER if route.busy or rests[taken].always else max(departs, rests[taken].earliest)
    for at in range(1, end + 1):
        advance(search, route, tour[at], ways)
        reached = False
        for taken in range(route.breaks + 1):
            labels[at, taken].leaves = ways[0, taken]
            reached |= ways[0, taken] <= (excused(search, route, taken) if at == end else NEVER - 1)
        if not reached:
            return at
    for taken in range(route.breaks + 1):
        labels[end, taken].latest = min(tour[end].closes, excused(search, route, taken))
    for at in range(end - 1, 0, -1):
        visit, leg = tour[at], tour[at + 1].leg
        for taken in range(route.breaks + 1):
            labels[at, taken].latest = -NEVER
        for after in range(route.breaks + 1):
            ready, free = labels[at + 1, after].latest, NEVER
            for taken in range(after, -1, -1):
                starts = last_start(search, visit, min(free, ready - leg) - visit.service)
                labels[at, taken].latest = max(labels[at, taken].latest, starts)
                if taken == 0 or rests[taken - 1].earliest + rests[taken - 1].seconds > ready:
                    break
                rest = rests[taken - 1]
                ready, free = ready - rest.seconds, min(free - rest.seconds, rest.latest)
    return 0
