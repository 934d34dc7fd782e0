"""Changing one route of the draft. After `update`, each visit knows its earliest end and its latest start."""

import numpy as np

from planner.kit.kernel import Index, Record, inlined, outlined
from planner.planners.couriers.problem.numbering import RELOAD
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve.search.loads import update_profile, update_totals
from planner.planners.couriers.solve.search.numbering import delivery_of
from planner.planners.couriers.solve.search.records import END, UNKNOWN, WHOLE_ROUTE, Records, Routes, Search
from planner.planners.couriers.solve.search.shortest_day import shortest_day
from planner.planners.couriers.solve.search.windows import last_start, measure, update_labels, window
from planner.planners.couriers.solve.travel import FAR


@inlined
def used(route: Record) -> int:
    return int(route.count > 0 or route.busy)


@inlined
def touch(search: Search, row: int) -> None:
    """Before any change to a route, so that the move can be undone."""
    route, counters = search.draft.routes[row], search.counters[0]
    if not route.touched:
        route.touched, search.touched[counters.touched] = True, row
        counters.touched += 1


@outlined
def copy(search: Search, row: int, keep: bool) -> None:
    """From the draft to the current routes, or else back."""
    source: Routes = search.draft if keep else search.current
    target: Routes = search.current if keep else search.draft
    target.routes[row] = source.routes[row]
    route, flags = source.routes[row], search.flags[0]
    for at in range(route.count + 2):
        target.visits[row, at] = source.visits[row, at]
    for at in range(route.count + 1 if flags.profile else 1):
        for kind in range(source.loads.shape[2]):
            target.loads[row, at, kind] = source.loads[row, at, kind]
    for at in range(route.count + 2 if route.breaks else 0):
        for taken in range(route.breaks + 1):
            target.labels[row, at, taken] = source.labels[row, at, taken]
    for at in range(route.count + 2 if search.params[0].timed else 0):
        target.spans[row, at] = source.spans[row, at]


@inlined
def write(search: Search, route: Record, tour: Records, at: int, stop: int) -> None:
    tour[at] = search.stops[route.reload_row if stop == RELOAD else stop]
    tour[at].closes = min(tour[at].closes, route.ends)


@outlined
def put(search: Search, row: int, after: int, stop: int) -> None:
    tour, route = search.draft.visits[row], search.draft.routes[row]
    tour[after + 1].drive = UNKNOWN
    for at in range(route.count + 1, after, -1):
        tour[at + 1] = tour[at]
    write(search, route, tour, after + 1, stop)
    route.count += 1


@outlined
def assign(search: Search, row: int, stops: np.ndarray) -> None:
    """Make these the route's stops."""
    tour, route = search.draft.visits[row], search.draft.routes[row]
    route.count = len(stops)
    for at in range(len(stops)):
        write(search, route, tour, at + 1, stops[at])
    for visit, site in ((tour[0], route.site), (tour[len(stops) + 1], route.home)):
        visit.stop = visit.row = END
        visit.site, visit.place, visit.drive, visit.service, visit.size = site, route.parked, UNKNOWN, 0, 0.0
        visit.opens, visit.closes = -FAR, route.ends if route.home >= 0 else FAR - 1
    tour[0].leaves, tour[0].load = route.starts, 0.0


@outlined
def compact(search: Search, row: int) -> None:
    """Take out the stops of deliveries that are no longer this route's, and reloads that serve nothing."""
    tour, route = search.draft.visits[row], search.draft.routes[row]
    kept = reloads = 0
    for at in range(1, route.count + 1):
        stop = tour[at].stop
        if stop >= 0:
            stays = search.where[delivery_of(stop)] == row
        else:
            stays = (
                stop == RELOAD
                and reloads < route.max_reloads
                and (tour[kept].stop >= 0 if kept else route.busy)
            )
            reloads += stays
        if stays:
            kept += 1
            tour[kept] = tour[at]
        else:
            tour[at + 1].drive = UNKNOWN
    if tour[kept].stop == RELOAD and route.unload_by == OPEN:
        kept, tour[route.count + 1].drive = kept - 1, UNKNOWN
    tour[kept + 1] = tour[route.count + 1]
    route.count = kept


@inlined
def _update_trips(search: Search, route: Record, tour: Records) -> Index:
    """A trip leaves when all that it takes is ready. One that has left takes just what it has on board."""
    ready, on_board, loaded, route.reloads = -FAR, 0, 0, 0
    for at in range(route.count, 0, -1):
        visit = tour[at]
        if visit.stop == RELOAD:
            if on_board:
                return WHOLE_ROUTE
            visit.opens = max(search.stops[visit.row].opens, ready - visit.service)
            ready, loaded, route.reloads = -FAR, 0, route.reloads + 1
            continue
        delivery = search.deliveries[delivery_of(visit.stop)]
        if delivery.from_depot:
            ready = max(ready, delivery.ready)
            on_board, loaded = (at, loaded) if delivery.carried else (on_board, at)
    tour[0].leaves = max(route.starts, ready)
    return loaded if route.busy else 0


@inlined
def _update_times(
    search: Search, route: Record, tour: Records, traffic: bool, several: bool, pairs: bool
) -> Index:
    """Taking a stop out can make a route late too, where the way by that stop was the quicker one."""
    time: Index = np.int64(tour[0].leaves)
    end, late = max(0, route.count) + 1, 0
    driving = work = peak = 0
    load = most = metres = 0.0
    if not used(route):
        tour[1].drive = tour[1].leg = tour[1].metres = 0
    for at in range(1, end + 1):
        visit = tour[at]
        if visit.drive == UNKNOWN or (traffic and used(route)):
            measure(search, route, tour[at - 1], visit, time)
        time = max(time + visit.leg, window(search, visit, time + visit.leg)[0] if several else visit.opens)
        if time > visit.closes and not late:
            late = at
        time, load = min(time + visit.service, FAR), load + visit.size
        driving, work, metres = driving + visit.drive, work + visit.leg + visit.service, metres + visit.metres
        visit.leaves, visit.load = time, load
        if pairs and visit.size > 0 and (load > most or not peak):
            most, peak = load, at
    route.driving, route.work, route.metres, route.base = driving, work, metres, -load
    latest = tour[end].latest = tour[end].closes
    for at in range(end - 1, 0, -1):
        visit = tour[at]
        by = latest - tour[at + 1].leg - visit.service
        latest = visit.latest = max(last_start(search, visit, by) if several else min(visit.closes, by), -FAR)
    if late or search.flags[0].profile:
        return late
    if peak and most - load > route.capacity:
        return peak
    return WHOLE_ROUTE if -load > route.capacity and not route.busy else 0


@inlined
def excess_cost(params: Record, duration: int) -> float:
    """What steers the search towards a shorter longest day."""
    return params.excess_weight * max(0, duration - params.target) ** 2


@inlined
def is_changed(delivery: Record, route: Record) -> bool:
    return delivery.usual >= 0 and delivery.usual != route.courier


@outlined
def _changed(search: Search, route: Record, tour: Records) -> int:
    """How many of its deliveries are usually another courier's."""
    count = 0
    for visit in tour[1 : route.count + 1]:
        if visit.stop >= 0:
            delivery = search.deliveries[delivery_of(visit.stop)]
            count += visit.stop == delivery.last and is_changed(delivery, route)
    return count


@outlined
def update(search: Search, row: int) -> Index:
    """Bring a route up to date. Gives a visit at which it breaks a rule, WHOLE_ROUTE, or else 0.

    Its `value` is its cost with a little of its driving and hours, which guide the search where costs tie.
    """
    draft, flags, params = search.draft, search.flags[0], search.params[0]
    tour, route = draft.visits[row], draft.routes[row]
    search.counters[0].effort += 2 + route.count // 2
    broken = _update_trips(search, route, tour) if flags.trips else 0
    traffic = len(search.durations.sampled) > 0
    # The constants let the compiler make a lean copy of the loops for each of the common days.
    if traffic or flags.windows:
        broken = _update_times(search, route, tour, traffic, flags.windows, flags.pairs) or broken
    elif flags.pairs:
        broken = _update_times(search, route, tour, False, False, True) or broken
    else:
        broken = _update_times(search, route, tour, False, False, False) or broken
    if not broken and flags.profile:
        broken = update_profile(search, route, tour, draft.loads[row])
    elif not broken and draft.loads.shape[2] > 1:
        broken = update_totals(search, route, tour, draft.loads[row])
    if not broken and route.breaks:
        broken = update_labels(search, route, tour, draft.labels[row]) * used(route)
    route.duration = route.finishes = 0
    if not broken and params.timed and not shortest_day(search, route, tour, draft.spans[row]):
        broken = WHOLE_ROUTE * used(route)
    if not used(route):
        route.cost = route.value = route.duration = route.finishes = 0
        return 0
    route.cost = route.fixed + route.per_metre * route.metres + route.per_drive * route.driving
    route.cost += route.per_second * route.duration
    if flags.change_cost:
        route.cost += flags.change_cost * _changed(search, route, tour)
    route.value = params.cost_weight * route.cost + params.per_drive * route.driving
    route.value += params.per_second * route.duration + excess_cost(params, route.duration)
    route.value += params.squeeze * np.sqrt(route.count)
    within = route.metres <= route.max_metres and route.driving <= route.max_driving
    within &= (
        route.duration <= min(route.max_seconds, params.cap)
        and route.count - route.reloads <= route.max_stops
    )
    return broken or (0 if within else WHOLE_ROUTE)
