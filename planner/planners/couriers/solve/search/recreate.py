"""The second half of a move: put the removed deliveries back one by one, each where it costs least."""

import numpy as np

from planner.kit.kernel import Index, inlined, outlined
from planner.kit.random import below, uniform
from planner.planners.couriers.problem.numbering import RELOAD
from planner.planners.couriers.solve.search.insertion import ANY, cheapest
from planner.planners.couriers.solve.search.records import (
    ABSENT,
    DROPPED,
    IN_HAND,
    PLAIN,
    RELOAD_AFTER,
    RELOAD_BEFORE,
    Search,
)
from planner.planners.couriers.solve.search.route import compact, put, touch, update, used

PLACED, TOO_COSTLY, INFEASIBLE = range(3)
TOUCHED, NEARBY, EVERY, OWN, IDLE = range(5)  # the routes that a delivery is offered to

_ORDERS = 11  # in which the removed go back
_PLAIN_ODDS = 4  # one move in this many weighs driving alone
_EVERY_TOUR_ODDS = 8  # one absent delivery in this many is offered to routes that did not change too
_LONGEST_REACH = 4
_LENIENT = 0.05  # the share of moves that try what seems to make a day too long
_HOPEFUL = 0.5  # the share of moves that take a delivery for more than its prize, as others may then follow
_MOST_HOPE = 20.0
_RETRIES = 3
_FIRST = 1e12  # sorts before any other key


@inlined
def _sort(search: Search) -> None:
    """By one of several rules, each blurred by chance. What is on board leads, and often high priorities."""
    removed, counters, flags = search.removed, search.counters[0], search.flags[0]
    rule, ranked = below(counters, _ORDERS - 3 * flags.pairs), flags.levels > 1 and below(counters, 2)
    for at in range(counters.removed):
        number, was = removed[at].delivery, removed[at].was
        delivery, key = search.deliveries[number], uniform(counters)
        first, last = search.stops[delivery.first], search.stops[delivery.last]
        if rule < 3 and not flags.windowed:
            key -= abs(first.size) / search.params[0].size if rule else 0.0
        elif rule == 0:
            key += last.closes
        elif rule == 1:
            key -= first.opens
        elif rule == 2:
            key += first.closes - first.opens
        elif rule == 3:
            key = -key * search.prize[number]
        elif rule == 4 or rule == 5:
            key += (was == ABSENT) * (2 * rule - 9)
        elif rule == 8:
            key -= abs(first.size) / search.params[0].size
        elif rule > 8:
            key -= delivery.remoteness
        key -= _FIRST * (delivery.carried * flags.levels + ranked * delivery.level)
        while at and removed[at - 1].key > key:
            removed[at] = removed[at - 1]
            at -= 1
        removed[at].delivery, removed[at].was, removed[at].key = number, was, key


@inlined
def _candidates(search: Search, number: int, own: int, scope: int) -> tuple[Index, Index]:
    """Where the rows of these routes begin and end in `search.among`."""
    counters, among, stamps = search.counters[0], search.among, search.stamps
    first = count = len(search.touched)
    if scope == EVERY:
        return 0, count
    if scope in (OWN, IDLE):
        among[first] = own if scope == OWN else search.idle[below(counters, counters.idle)]
        return first, first + 1
    stamp = counters.stamp = counters.stamp + 1
    for row in search.touched[: counters.touched]:
        stamps[row], among[count], count = stamp, row, count + 1
    if scope == NEARBY:
        for other in search.neighbours[number, : search.params[0].nearby]:
            row = search.where[other]
            new = (row >= 0) & (stamps[row] != stamp)  # with no branch, which is hard to predict
            stamps[row], among[count], count = stamp, row, count + new
        for row in search.idle[: counters.idle]:
            among[count], count = row, count + (stamps[row] != stamp)
    return first, count


@outlined
def place(
    search: Search, number: int, own: int, scope: int, least: float, opening: float, retries: int
) -> float:
    """Give a delivery its cheapest place below `least`, and say what that added. Infinite if it has none."""
    counters, choice, delivery = search.counters[0], search.choices[0], search.deliveries[number]
    counters.banned = 0
    while counters.banned <= retries:
        choice.cost, choice.row = least, -1
        first, last = _candidates(search, number, own, scope)
        cheapest(search, number, search.among[first:last], opening)
        if choice.row < 0:
            if scope == IDLE or (scope == NEARBY and least == np.inf):
                scope = EVERY
                continue
            break
        row, route = choice.row, search.draft.routes[choice.row]
        touch(search, row)
        before, was_used = route.value, used(route)
        if choice.reload == RELOAD_AFTER:
            put(search, row, choice.second, RELOAD)
        put(search, row, choice.second, delivery.last)
        if choice.reload == RELOAD_BEFORE or delivery.first != delivery.last:
            put(search, row, choice.first, RELOAD if choice.reload else delivery.first)
        if update(search, row) == 0:
            search.where[number] = row
            counters.spare -= 1 - was_used
            return route.value - before
        if choice.reload != PLAIN:
            search.draft.visits[row, choice.second + choice.reload].stop = DROPPED
        compact(search, row)
        if update(search, row):
            return np.nan
        counters.banned += 1
        search.choices[counters.banned] = choice
    return np.inf


@outlined
def recreate(search: Search, allowance: float) -> int:
    """Gives up once the value added and the prizes lost pass `allowance`, unless it may yet serve more."""
    counters, params, flags = search.counters[0], search.params[0], search.flags[0]
    _sort(search)
    holding = params.hold > 0 and below(counters, _PLAIN_ODDS) > 0
    counters.reach = 1 + below(counters, _LONGEST_REACH) if holding else ANY
    counters.hold = params.hold * uniform(counters) * holding
    counters.lenient = flags.small or uniform(counters) < _LENIENT
    hope = _MOST_HOPE ** (uniform(counters) ** 2 * (uniform(counters) < _HOPEFUL))
    opening, forced = 1.0 * (below(counters, 4) > 0), counters.idle > 0 and uniform(counters) < params.opening
    bounded = search.durations.metric and not flags.small
    for entry in search.removed[: counters.removed]:
        bounded &= entry.was != ABSENT or search.deliveries[entry.delivery].optional
    for entry in search.removed[: counters.removed]:
        number, prize = entry.delivery, search.prize[entry.delivery]
        delivery = search.deliveries[number]
        if search.where[number] != IN_HAND:
            continue
        scope, least = (
            NEARBY if params.nearby else EVERY,
            allowance if bounded and allowance < prize else np.inf,
        )
        if delivery.carried:
            scope = OWN
        elif forced:
            scope, forced = IDLE, False
        elif delivery.optional:
            least = min(least, hope * prize * params.cost_weight + params.tolerance)
        if scope != IDLE and entry.was == ABSENT and below(counters, _EVERY_TOUR_ODDS) and not flags.small:
            scope = TOUCHED  # what was absent can seldom fit a route that has not changed
        added = place(search, number, entry.was, scope, least, opening, _RETRIES)
        if added != added or (added == np.inf and delivery.carried):
            return INFEASIBLE
        if added == np.inf:
            search.where[number] = ABSENT
        allowance -= prize if added == np.inf else added * bounded
        if allowance < 0 and (bounded or added == np.inf) and not flags.small:
            return TOO_COSTLY
    return PLACED
