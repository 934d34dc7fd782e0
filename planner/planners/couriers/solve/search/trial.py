"""A closer look at one insertion, for the rules that the scan of a route leaves out.

It retimes only the visits that change, and joins them to what the rest of the route knows. It is exact but
for rides, and for the length of a day with several windows or breaks; `update` has the last word on those.
"""

import numpy as np

from planner.kit.kernel import Index, Record, inlined, outlined
from planner.planners.couriers.problem.numbering import RELOAD
from planner.planners.couriers.solve.search.loads import fits
from planner.planners.couriers.solve.search.records import (
    RELOAD_AFTER,
    RELOAD_BEFORE,
    UNKNOWN,
    Records,
    Search,
)
from planner.planners.couriers.solve.search.route import excess_cost, used, write
from planner.planners.couriers.solve.search.windows import NEVER, advance, measure, window

_DOUBT = 20  # what an insertion that seems to make the day too long costs, in deliveries' worth


@inlined
def _lay_out(
    search: Search,
    route: Record,
    tour: Records,
    delivery: Record,
    origin: int,
    first: int,
    second: int,
    reload: int,
) -> Index:
    """Fill `search.trial` from visit `origin` to the one after the last new stop, and give that position.

    `search.order` has each one's position in the route, or -1.
    """
    trial, order, count = search.trial, search.order, 0
    for at in range(origin, second + 2):
        trial[count], order[count] = tour[at], at
        if count and order[count - 1] < 0:
            trial[count].drive = UNKNOWN
        count += 1
        for stop, comes in (
            (np.int64(delivery.first), at == first and delivery.first != delivery.last),
            (np.int64(RELOAD), at == second and reload == RELOAD_BEFORE),
            (np.int64(delivery.last), at == second),
            (np.int64(RELOAD), at == second and reload == RELOAD_AFTER),
        ):
            if comes:
                write(search, route, trial, count, stop)
                if stop == RELOAD and reload == RELOAD_BEFORE:
                    trial[count].opens = max(trial[count].opens, delivery.ready - trial[count].service)
                order[count], count = -1, count + 1
    return count - 1


@inlined
def _rests_fit(search: Search, route: Record, labels: Records, last: int) -> bool:
    ways, trial = search.ways, search.trial
    for taken in range(route.breaks + 1):
        ways[0, taken] = max(labels[search.order[0], taken].leaves, trial[0].leaves)
    for at in range(1, last + 1):
        advance(search, route, trial[at], ways)
    fitting = False
    for taken in range(route.breaks + 1):
        fitting |= ways[0, taken] - trial[last].service <= labels[search.order[last], taken].latest
    return fitting


@inlined
def _duration(search: Search, route: Record, tour: Records, spans: Records, last: int, ready: int) -> Index:
    """The route's other visits keep their windows, and its breaks their legs."""
    trial, order = search.trial, search.order
    span, after = spans[order[0]], spans[order[last]]
    work = span.work + trial[0].service
    low, high = max(span.low_before, ready - work), span.high_before
    for at in range(1, last + 1):
        visit, work = trial[at], work + trial[at].leg
        if order[at] >= 0:
            span, before = spans[order[at]], spans[order[at] - 1]
            work += span.work - before.work - tour[order[at] - 1].service - tour[order[at]].leg  # its breaks
            opens, closes = (span.low_after, span.high_after) if at == last else (span.low, span.high)
            low, high = max(low, opens + span.work - work), min(high, closes + span.work - work)
        else:
            # Of several windows, the one that the day has to stretch least to reach.
            earliest, least, chosen = np.int64(visit.opens), NEVER, (low, high)
            while True:
                found = window(search, visit, earliest)
                if found[0] >= NEVER:
                    break
                opens, closes = max(low, found[0] - work), min(high, found[1] - work)
                stretch = max(0, max(opens, after.low_after) - min(closes, after.high_after))
                if stretch < least:
                    least, chosen = stretch, (opens, closes)
                earliest = found[1] + 1
            low, high = chosen
        work += visit.service
    work += spans[route.count + 1].work - after.work - trial[last].service
    return work + max(0, low - high) + (route.starts - route.departed if route.busy else 0)


@outlined
def added_value(search: Search, row: int, number: int, first: int, second: int, reload: int) -> float:
    """Of putting a delivery's stops after these visits, but for any fixed cost. Infinite if it fails."""
    draft, flags, params, counters = search.draft, search.flags[0], search.params[0], search.counters[0]
    tour, route, delivery, trial = (
        draft.visits[row],
        draft.routes[row],
        search.deliveries[number],
        search.trial,
    )
    counters.effort += 1
    if flags.profile and not fits(search, route, draft.loads[row], delivery, first, second, reload):
        return np.inf
    for banned in search.choices[1 : counters.banned + 1]:
        if (
            banned.row == row
            and banned.first == first
            and banned.second == second
            and banned.reload == reload
        ):
            return np.inf
    origin = first
    ready: Index = -NEVER
    if flags.trips and delivery.from_depot and reload != RELOAD_BEFORE:
        depot = first
        while tour[depot].stop >= 0:
            depot -= 1
        if route.busy and delivery.carried != (depot == 0):
            return np.inf
        ready = np.int64(delivery.ready)
        if ready > tour[depot].leaves or (params.timed and ready > route.starts):
            origin = depot
    last = _lay_out(search, route, tour, delivery, origin, first, second, reload)
    counters.effort += 3 * last
    time = trial[0].leaves = max(np.int64(trial[0].leaves), ready)
    driving = work = 0
    metres, ride = 0.0, -NEVER
    for at in range(1, last + 1):
        visit = trial[at]
        if search.order[at] >= 0:
            old = tour[search.order[at]]
            driving, metres, work = driving - old.drive, metres - old.metres, work - old.leg - old.service
        if visit.drive == UNKNOWN:
            measure(search, route, trial[at - 1], visit, time)
        time, ride = max(time + visit.leg, window(search, visit, time + visit.leg)[0]), ride + visit.leg
        if time > (visit.latest if at == last else visit.closes) or (
            visit.stop == delivery.last and ride > delivery.max_ride
        ):
            return np.inf
        time, ride = time + visit.service, 0 if visit.stop == delivery.first else ride + visit.service
        driving, metres, work = driving + visit.drive, metres + visit.metres, work + visit.leg + visit.service
    longest = min(route.max_seconds, params.cap)
    if route.metres + metres > route.max_metres or route.driving + driving > route.max_driving:
        return np.inf
    if route.work + work > longest or (
        route.breaks and not _rests_fit(search, route, draft.labels[row], last)
    ):
        return np.inf
    value = (
        params.cost_weight * (route.per_metre * metres + route.per_drive * driving)
        + params.per_drive * driving
    )
    if params.timed:
        duration = _duration(search, route, tour, draft.spans[row], last, ready)
        if duration > longest:
            if not (counters.lenient and (flags.windows or route.breaks or flags.rides or reload)):
                return np.inf
            value += _DOUBT * params.scale
        value += (params.cost_weight * route.per_second + params.per_second) * (duration - route.duration)
        value += excess_cost(params, duration) - excess_cost(params, route.duration) * used(route)
    return value
