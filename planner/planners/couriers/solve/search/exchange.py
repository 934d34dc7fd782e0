"""Changes to the shape of routes that have just been cut: the gaps make room for them."""

from planner.kit.kernel import Index, inlined, outlined
from planner.kit.random import below, uniform
from planner.planners.couriers.problem.numbering import RELOAD
from planner.planners.couriers.solve.search.numbering import delivery_of
from planner.planners.couriers.solve.search.records import ABSENT, IN_HAND, MOST_REMOVED, Search
from planner.planners.couriers.solve.search.route import assign, put, touch, used

_CROSSED = 0.5  # the share of exchanges that join head to head, on a day with no windows
_RELOADING = 0.05  # the share of moves that add a reload at the cut
_TRIP_TRIES = 8
_MOST_BLIND = 3


@inlined
def remove(search: Search, delivery: int) -> None:
    """A removed delivery is nowhere, so that nothing removes it twice."""
    counters = search.counters[0]
    if counters.removed < MOST_REMOVED and search.where[delivery] >= ABSENT:
        entry = search.removed[counters.removed]
        entry.delivery, entry.was, search.where[delivery] = delivery, search.where[delivery], IN_HAND
        counters.removed += 1


@outlined
def _append(search: Search, count: int, row: int, first: int, last: int, step: int) -> Index:
    for at in range(first, last, step):
        stop = search.draft.visits[row, at].stop
        if stop == RELOAD or (stop >= 0 and search.where[delivery_of(stop)] >= 0):
            search.order[count], count = stop, count + 1
    return count


@outlined
def _adopt(search: Search, row: int, first: int, last: int) -> bool:
    """Give the route this stretch of `search.order`, less what is out of order or not its to take."""
    route, counters = search.draft.routes[row], search.counters[0]
    if last - first + 4 > search.draft.visits.shape[1]:
        return False
    counters.spare += used(route)
    assign(search, row, search.order[first:last])
    counters.spare -= used(route)
    counters.stamp += 1
    for stop in search.order[first:last]:
        if stop >= 0 and search.where[delivery_of(stop)] >= 0:
            number = delivery_of(stop)
            delivery = search.deliveries[number]
            if stop == delivery.first:
                search.marks[number] = -counters.stamp
            if search.marks[number] == -counters.stamp and search.allowed[delivery.group, route.courier]:
                search.where[number] = row
            else:
                remove(search, number)
    return counters.removed < MOST_REMOVED


@inlined
def _swap_tails(search: Search, one: int, cut: int, other: int, other_cut: int, crossed: bool) -> bool:
    end, other_end = search.draft.routes[one].count + 1, search.draft.routes[other].count + 1
    count = _append(search, 0, one, 1, cut, 1)
    if crossed:
        middle = _append(search, count, other, other_cut - 1, 0, -1)
        count = _append(
            search, _append(search, middle, one, end - 1, cut - 1, -1), other, other_cut, other_end, 1
        )
    else:
        middle = _append(search, count, other, other_cut, other_end, 1)
        count = _append(search, _append(search, middle, other, 1, other_cut, 1), one, cut, end, 1)
    return _adopt(search, one, 0, middle) and _adopt(search, other, middle, count)


@outlined
def _between_trips(search: Search, row: int) -> tuple[Index, Index, Index]:
    """A route's start, end or a reload, at random; when the courier is there, and must leave by."""
    tour, route = search.draft.visits[row], search.draft.routes[row]
    at, left = 0, below(search.counters[0], route.reloads + 1 + used(route))
    while left and at <= route.count:
        at += 1
        left -= tour[at].stop < 0
    arrives = tour[at - 1].leaves + tour[at].leg if at else route.starts
    return at, arrives, tour[at + 1].latest - tour[at + 1].leg if at < route.count else route.ends


@outlined
def _swap_trips(search: Search, one: int) -> Index:
    """Two couriers swap their later trips. It seldom saves anything, but it moves their spare time."""
    routes = search.draft.routes
    for _ in range(_TRIP_TRIES):
        other = below(search.counters[0], len(routes))
        if other == one or routes[one].busy or routes[other].busy or routes[one].site != routes[other].site:
            continue
        cut, arrives, leaves = _between_trips(search, one)
        other_cut, other_arrives, other_leaves = _between_trips(search, other)
        end, other_end = routes[one].count + 1, routes[other].count + 1
        changes = (cut > 0 or other_cut > 0) and (cut < end - 1 or other_cut < other_end - 1)
        if changes and arrives <= other_leaves and other_arrives <= leaves:
            touch(search, other)
            head = _append(search, 0, one, 1, cut, 1)
            middle = _append(search, head + 1, other, other_cut + 1, other_end, 1)
            other_head = _append(search, middle, other, 1, other_cut, 1)
            count = _append(search, other_head + 1, one, cut + 1, end, 1)
            search.order[head] = search.order[other_head] = RELOAD
            return 1 if _adopt(search, one, 0, middle) and _adopt(search, other, middle, count) else -1
    return 0


@inlined
def _reverse(search: Search, row: int, cut: int, seed: int) -> bool:
    """Turn round the stretch between the cut and another delivery near it."""
    near, tour, end = search.neighbours[seed], search.draft.visits[row], search.draft.routes[row].count + 1
    skip, other = below(search.counters[0], len(near) // 2), 1 + below(search.counters[0], 2) * (end - 1)
    for delivery in near[skip:]:
        if search.where[delivery] == row:
            other = 1
            while delivery_of(tour[other].stop) != delivery:
                other += 1
            other += below(search.counters[0], 2)
            break
    low, high = min(cut, other), max(cut, other)
    count = _append(search, _append(search, 0, row, 1, low, 1), row, high - 1, low - 1, -1)
    return _adopt(search, row, 0, _append(search, count, row, high, end, 1))


@inlined
def reshape(search: Search, seed: int) -> Index:
    """Now and then swap two routes' tails, trips or couriers, reverse a stretch, or add a reload.

    Gives 1 if it did, 0 if not, and -1 if the move has to be given up.
    """
    params, counters, routes, flags = (
        search.params[0],
        search.counters[0],
        search.draft.routes,
        search.flags[0],
    )
    if not counters.touched:
        return 0
    one, cut, draw = search.touched[0], search.cuts[0], uniform(counters)
    if (
        routes[one].max_reloads
        and uniform(counters) < _RELOADING
        and routes[one].count + 5 < search.draft.visits.shape[1]
    ):
        put(search, one, cut - 1, RELOAD)
        return 1
    if routes[one].max_reloads and uniform(counters) < params.trips:
        return _swap_trips(search, one)
    if draw < params.reverse:
        return 1 if _reverse(search, one, cut, seed) else -1
    if draw > params.reverse + params.exchange + params.vehicle:
        return 0
    whole = draw > params.reverse + params.exchange
    if counters.touched > 1 and (not whole or below(counters, 2)):
        other, other_cut = search.touched[1], search.cuts[1]
    else:
        idle = counters.idle and counters.spare + whole > 0 and (not whole or below(counters, 4))
        other = search.idle[below(counters, counters.idle)] if idle else below(counters, len(routes))
        other_cut = 1
        if not (idle or whole):
            return 0
    if (
        one == other
        or routes[one].busy
        or routes[other].busy
        or (whole and routes[one].kind == routes[other].kind)
    ):
        return 0
    touch(search, other)
    crossed = not flags.windowed and not flags.pairs and not whole and uniform(counters) < _CROSSED
    return (
        1 if _swap_tails(search, one, 1 if whole else cut, other, 1 if whole else other_cut, crossed) else -1
    )


@inlined
def insert_blindly(search: Search) -> None:
    """Put a few of the removed anywhere in one route. Some can be reached only by way of each other."""
    counters = search.counters[0]
    row = below(counters, len(search.draft.routes))
    route = search.draft.routes[row]
    if counters.spare + used(route) <= 0 or route.count + 2 * _MOST_BLIND + 4 > search.draft.visits.shape[1]:
        return
    touch(search, row)
    for _ in range(min(counters.removed, 1 + below(counters, _MOST_BLIND))):
        number = search.removed[below(counters, counters.removed)].delivery
        delivery = search.deliveries[number]
        if (
            search.where[number] == IN_HAND
            and not delivery.carried
            and search.allowed[delivery.group, route.courier]
        ):
            counters.spare -= 1 - used(route)
            search.where[number], at = row, below(counters, route.count + 1)
            put(search, row, at, delivery.last)
            if delivery.first != delivery.last:
                put(search, row, below(counters, at + 1), delivery.first)
