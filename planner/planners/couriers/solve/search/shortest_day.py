"""The departure that makes a route's day shortest, and the waits that keep its rides short.

This is `timing.Timer` on arrays. Whatever it accepts, that accepts too.
"""

import numpy as np

from planner.kit.kernel import Index, Record, inlined, outlined
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve.search.numbering import delivery_of
from planner.planners.couriers.solve.search.records import Records, Search
from planner.planners.couriers.solve.search.windows import NEVER, advance, excused, pause, window

_MOST_DEPARTURES = 6
_MOST_DELAYS = 12
_MOST_PLACEMENTS = 48  # of breaks, tried where the earliest one makes a ride too long
_LEG_BITS = 15  # a placement is the leg of each break as a digit, and 0 for one that is not taken


@inlined
def _bits(route: Record) -> Index:
    return min(_LEG_BITS, 62 // max(1, route.breaks))


@inlined
def _forward(search: Search, route: Record, tour: Records, departs: int, taken: int, placement: int) -> bool:
    """Fill in `search.spans`, with each visit as early as its floor allows. `taken` breaks are excused."""
    spans, time, work, bits = search.spans, departs, 0, _bits(route)
    spans[0].starts = spans[0].low = departs
    spans[0].work, spans[0].high = 0, departs if route.busy else NEVER
    for at in range(1, route.count + 2):
        visit, span = tour[at], spans[at]
        arrives, setup, low, free = time + visit.drive, np.int64(visit.leg - visit.drive), span.floor, time
        while taken < route.breaks and (placement >> bits * taken) & ((1 << bits) - 1) == at:
            rest = search.rests[route.first_break + taken]
            spans[at - 1].high = min(spans[at - 1].high, rest.latest - work)
            free, arrives, setup = pause(rest, free, arrives, setup)
            low, work, taken = max(low, rest.earliest + rest.seconds + setup), work + rest.seconds, taken + 1
        opens, closes = window(search, visit, max(arrives + setup, span.floor))
        if opens >= NEVER:
            return False
        span.starts, work = max(arrives + setup, span.floor, opens), work + visit.leg
        span.work, span.low, span.high = work, max(low, opens) - work, closes - work
        time, work = span.starts + visit.service, work + visit.service
    if placement >= 0:
        spans[route.count + 1].high = min(spans[route.count + 1].high, excused(search, route, taken) - work)
    return placement < 0 or time <= excused(search, route, taken)


@inlined
def _delays(search: Search, route: Record, tour: Records) -> Index:
    """Raise the floor of whatever begins a ride that is too long. Gives the greatest rise."""
    spans, most = search.spans, 0
    unloaded, loaded = spans[route.count + 1].starts, -NEVER
    for at in range(route.count, -1, -1):
        visit, span, needed = tour[at], spans[at], -NEVER
        if visit.stop < 0:
            needed, loaded, unloaded = loaded, -NEVER, span.starts if at else unloaded
        elif search.deliveries[delivery_of(visit.stop)].max_ride < OPEN:
            delivery = search.deliveries[delivery_of(visit.stop)]
            if delivery.from_depot:
                loaded = max(loaded, span.starts - delivery.max_ride)
            elif delivery.to_depot:
                needed = unloaded - delivery.max_ride
            elif visit.stop == delivery.last:
                search.marks[delivery_of(visit.stop)] = span.starts - delivery.max_ride
            else:
                needed = search.marks[delivery_of(visit.stop)]
        if needed - visit.service > span.starts:
            most, span.floor = max(most, needed - visit.service - span.starts), needed - visit.service
    return NEVER if unloaded > route.unload_by or (route.busy and spans[0].floor > spans[0].starts) else most


@outlined
def _timed(search: Search, route: Record, tour: Records, departs: int, taken: int, placement: int) -> bool:
    """A placement of -1 leaves the breaks out of account."""
    spans, end = search.spans, route.count + 1
    for at in range(end + 1):
        spans[at].floor = -NEVER
    for _ in range(_MOST_DELAYS):
        departs = max(departs, spans[0].floor)
        if not _forward(search, route, tour, departs, route.breaks if placement < 0 else taken, placement):
            return False
        delay = _delays(search, route, tour) if search.flags[0].rides else 0
        if delay == 0 or delay > spans[end].starts - spans[end].work - departs:
            return delay == 0
    return False


@inlined
def _placement(search: Search, route: Record, tour: Records, departs: int, taken: int) -> Index:
    """The one that finishes earliest."""
    ways, found, least = search.ways, 0, NEVER
    for count in range(route.breaks + 1):
        ways[0, count], ways[1, count] = departs if count == taken else NEVER, 0
    for at in range(1, route.count + 2):
        ways[2, 0], ways[2, 1] = at, _bits(route)
        advance(search, route, tour[at], ways)
    for count in range(taken, route.breaks + 1):
        if ways[0, count] < least and ways[0, count] <= excused(search, route, count):
            found, least = ways[1, count], ways[0, count]
    return found


@inlined
def _with_breaks(search: Search, route: Record, tour: Records, departs: int, taken: int) -> bool:
    placement = _placement(search, route, tour, departs, taken) if taken < route.breaks else 0
    legs, bits = route.count + 2, _bits(route)
    others = search.flags[0].rides and taken < route.breaks
    for tried in range(-2, _MOST_PLACEMENTS if others else -1):
        if tried >= 0:  # every placement in turn, as a number in base `legs`
            placement, left = 0, tried
            for count in range(taken, route.breaks):
                placement, left = placement + (left % legs << bits * count), left // legs
            if left:
                break
        works = _timed(search, route, tour, departs, taken, -1 if tried == -1 else placement)
        if works != (tried == -1):
            return works
    return False


@outlined
def shortest_day(search: Search, route: Record, tour: Records, kept: Records) -> bool:
    """Set the route's `duration`, `finishes` and spans. False if no departure keeps the rides short."""
    spans, end, flags = search.spans, route.count + 1, search.flags[0]
    departs: Index = np.int64(tour[0].leaves)
    floor, taken, least = departs, 0, NEVER
    for _ in range(_MOST_DEPARTURES + route.breaks):
        excuse = NEVER
        while taken < route.breaks and not route.busy and not search.rests[route.first_break + taken].always:
            excuse = search.rests[route.first_break + taken].earliest
            if departs < excuse:
                break
            floor, taken, excuse = max(floor, excuse), taken + 1, NEVER
        later = NEVER
        if _with_breaks(search, route, tour, departs, taken):
            high = NEVER
            for at in range(end + 1):
                high = min(high, spans[at].high)
            finishes, work = spans[end].starts, spans[end].work
            departs = max(spans[0].starts, min(high, finishes - work))
            if finishes - departs < least:
                least, route.finishes = finishes - departs, finishes
                spans[0].low = floor
                _keep(spans, kept, end)
            if finishes - departs > work and (flags.windows or taken < route.breaks):
                later = departs + 1
        departs = min(later, excuse)
        if route.busy or departs > tour[1].latest - tour[1].leg:
            break
    route.duration = route.finishes - route.departed if route.busy else least
    return least < NEVER


@inlined
def _keep(spans: Records, kept: Records, end: int) -> None:
    low, high = -NEVER, NEVER
    for at in range(end + 1):
        span = kept[at]
        span.work, span.low, span.high = spans[at].work, spans[at].low, spans[at].high
        low, high = max(low, span.low), min(high, span.high)
        span.low_before, span.high_before = low, high
    low, high = -NEVER, NEVER
    for at in range(end, -1, -1):
        low, high = max(low, kept[at].low), min(high, kept[at].high)
        kept[at].low_after, kept[at].high_after = low, high
