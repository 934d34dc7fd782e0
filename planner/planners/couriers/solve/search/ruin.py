"""The first half of a move: take strings of stops out of neighbouring routes.

It follows Christiaens and Vanden Berghe's slack induction by string removals.
"""

from planner.kit.kernel import Index, inlined, outlined
from planner.kit.random import below, uniform
from planner.planners.couriers.problem.numbering import RELOAD
from planner.planners.couriers.solve.search.exchange import insert_blindly, remove, reshape
from planner.planners.couriers.solve.search.numbering import delivery_of
from planner.planners.couriers.solve.search.records import (
    ABSENT,
    DROPPED,
    IN_HAND,
    WHOLE_ROUTE,
    Search,
)
from planner.planners.couriers.solve.search.route import compact, touch, update, used

_LARGER = 3  # how many times as long the strings of a large move are
_STRAYS = 2  # absent deliveries from anywhere that a move tries
_MOST_EJECTED = 4  # from a route that a change of shape has broken
_BLIND = 0.1  # the share of moves, on a small day, that insert blindly


@inlined
def _remove_string(search: Search, row: int, number: int, longest: int) -> None:
    """Remove a string by this delivery, at times sparing its middle, and add absent ones for the gap."""
    tour, count, counters = search.draft.visits[row], search.draft.routes[row].count, search.counters[0]
    delivery, at = search.deliveries[number], 1
    stop = delivery.first if below(counters, 2) else delivery.last
    while tour[at].stop != stop:
        at += 1
    length = 1 + below(counters, min(longest, count))
    spared = (
        below(counters, min(longest, count - length) + 1)
        if length > 1 and uniform(counters) < search.params[0].split
        else 0
    )
    start = max(1, min(at - below(counters, length + spared), count + 1 - length - spared))
    gap, search.cuts[counters.touched - 1] = 1 + below(counters, length - 1), start
    for side in range(2 * (counters.absent > 2 and search.params[0].followers > 0)):
        left = (search.params[0].followers + 1 - side) // 2
        stop = tour[max(1, start - 1 + side * (1 + below(counters, length)))].stop
        for follower in search.followers[max(0, stop)]:
            if left == 0:
                break
            if search.where[follower] == ABSENT and below(counters, 2):
                left -= 1
                remove(search, follower)
    for step in range(length):
        visit = tour[start + step + spared * (step >= gap)]
        if visit.stop >= 0:
            remove(search, delivery_of(visit.stop))
        elif visit.stop == RELOAD and below(counters, 4) == 0:
            visit.stop = DROPPED


@outlined
def repair(search: Search, row: int, most: int, gone: int) -> bool:
    """Update a route, and eject up to `most` deliveries, IN_HAND or ABSENT, until it keeps the rules."""
    tour, route, counters = search.draft.visits[row], search.draft.routes[row], search.counters[0]
    while True:
        counters.spare += used(route)
        compact(search, row)
        counters.spare -= used(route)
        at = update(search, row)
        if at == 0 or most == 0:
            return at == 0
        at = (
            1 + below(counters, route.count)
            if at == WHOLE_ROUTE
            else min(at, route.count) - below(counters, 2)
        )
        for step in range(route.count + 1):
            if step == route.count:
                return False
            stop = tour[1 + (max(1, at) - 1 - step) % route.count].stop
            if stop >= 0 and not search.deliveries[delivery_of(stop)].carried:
                if gone == IN_HAND:
                    remove(search, delivery_of(stop))
                else:
                    search.where[delivery_of(stop)] = ABSENT
                break
        most -= 1


@inlined
def _seed(search: Search) -> Index:
    counters = search.counters[0]
    focused = counters.absent > 0 and uniform(counters) < search.params[0].focus
    return search.mine[below(counters, counters.absent if focused else len(search.mine))]


@outlined
def ruin(search: Search) -> bool:
    """False if the move has to be given up."""
    counters, params, routes = search.counters[0], search.params[0], search.draft.routes
    absent = counters.absent
    seed, size = _seed(search), _LARGER if uniform(counters) < params.large else 1
    tours, longest = 1 + below(counters, params.tours), size * (1 + below(counters, params.string))
    unassigned = params.unassigned * size * size
    if size > 1:
        tours = min(tours, 1 + below(counters, 2))
    skip = below(counters, params.skip)
    for delivery in search.neighbours[seed]:
        row = search.where[delivery]
        if row == ABSENT and unassigned:
            unassigned -= 1
            remove(search, delivery)
        elif row >= 0 and tours and not routes[row].touched:
            if counters.touched and below(counters, 100) < skip:
                continue
            tours -= 1
            touch(search, row)
            _remove_string(search, row, delivery, longest)
        if not tours and not (unassigned and absent):
            break
    for _ in range(min(unassigned, absent, _STRAYS)):
        remove(search, search.mine[below(counters, absent)])
    reshaped = reshape(search, seed)
    for blind in range(1 + (search.flags[0].small and uniform(counters) < _BLIND)):
        if blind:
            insert_blindly(search)
        for row in search.touched[: counters.touched]:
            if reshaped < 0 or not repair(search, row, _MOST_EJECTED * (1 - blind), IN_HAND):
                return False
    return counters.spare >= 0
