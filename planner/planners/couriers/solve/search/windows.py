"""Windows and breaks. Each function is monotone in time, so the earliest way to a visit is the best."""

import math

import numpy as np

from planner.kit.kernel import Index, Record, inlined, outlined
from planner.planners.couriers.solve.search.durations import worked_out
from planner.planners.couriers.solve.search.records import Records, Search
from planner.planners.couriers.solve.travel import FAR, ROUNDING

NEVER = 1 << 40


@outlined
def _worked_out(search: Search, speed: float, start: int, end: int, leaves: int) -> tuple[Index, float]:
    seconds, metres = worked_out(search.durations, start, end, leaves)
    return (seconds if speed == 1 else min(FAR, math.ceil(seconds / speed - ROUNDING))), metres


@inlined
def tabulated(search: Search, route: Record) -> bool:
    """Whether each of the route's drives is just a cell of the matrix."""
    return len(search.durations.inward) > 0 and route.speed == 1


@inlined
def drive(
    search: Search, route: Record, cells: Records, quick: bool, start: int, end: int, leaves: int, other: int
) -> tuple[Index, float]:
    """Its seconds and metres. If `quick`, `cells` is the matrix's row for one end, `other` the other."""
    if quick:
        return np.int64(cells[other].seconds), np.float64(cells[other].metres)
    return _worked_out(search, route.speed, start, end, leaves)


@inlined
def measure(search: Search, route: Record, before: Record, visit: Record, leaves: int) -> None:
    if tabulated(search, route):
        cell = search.durations.outward[before.site, visit.site]
        visit.drive, visit.metres = cell.seconds, cell.metres
    else:
        visit.drive, visit.metres = _worked_out(search, route.speed, before.site, visit.site, leaves)
    visit.leg = visit.drive
    if search.flags[0].setups and visit.row >= 0 and visit.place != before.place:
        visit.leg += search.setups[visit.row]


@inlined
def window(search: Search, visit: Record, ready: int) -> tuple[Index, Index]:
    """The first of the visit's windows that has not closed by `ready`. It opens NEVER if there is none."""
    opens: Index = np.int64(visit.opens)
    closes: Index = np.int64(visit.closes)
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


@inlined
def advance(search: Search, route: Record, visit: Record, ways: np.ndarray) -> None:
    """Row 0 of `ways` has the earliest end of the visit before, by the breaks taken: make it this one's.

    Row 1 has the leg of each of those breaks, as digits. Row 2 has this leg, and the bits of a digit.
    """
    for taken in range(route.breaks, -1, -1):
        free, ways[0, taken] = ways[0, taken], NEVER
        arrives, setup, legs = free + visit.drive, np.int64(visit.leg - visit.drive), ways[1, taken]
        count = taken
        while free < NEVER:
            leaves = max(arrives + setup, window(search, visit, arrives + setup)[0]) + visit.service
            if count == route.breaks:
                if leaves < ways[0, count]:
                    ways[0, count], ways[1, count] = leaves, legs
                break
            rest = search.rests[route.first_break + count]
            if leaves < ways[0, count] and leaves <= rest.latest:  # else it is too late for the next break
                ways[0, count], ways[1, count] = leaves, legs
            if leaves <= rest.earliest and not rest.always:
                break  # the break can as well be taken after this visit
            free, arrives, setup = pause(rest, free, arrives, setup)
            legs, count = legs + (ways[2, 0] << min(62, ways[2, 1] * count)), count + 1


@inlined
def excused(search: Search, route: Record, taken: int) -> Index:
    """The latest finish for a route that takes no more breaks than these."""
    return NEVER - 1 if taken == route.breaks else search.rests[route.first_break + taken].excused


@outlined
def update_labels(search: Search, route: Record, tour: Records, labels: Records) -> Index:
    """Gives the first visit that no way of taking the breaks reaches in time, or 0."""
    ways, rests, end = search.ways, search.rests[route.first_break :], route.count + 1
    departs: Index = np.int64(tour[0].leaves)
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
            ready, latest, paused, free = -NEVER, -NEVER, 0, NEVER
            if taken < route.breaks and visit.leaves > rests[taken].latest:
                labels[at, taken].latest = -NEVER
                continue
            for after in range(taken, route.breaks + 1):
                if labels[at + 1, after].latest >= ready:
                    latest = max(latest, min(free, labels[at + 1, after].latest - paused - leg))
                if after < route.breaks:
                    rest = rests[after]
                    free, paused = min(free, rest.latest - paused), paused + rest.seconds
                    ready = max(ready, rest.earliest) + rest.seconds
            labels[at, taken].latest = last_start(search, visit, latest - visit.service)
    return 0
