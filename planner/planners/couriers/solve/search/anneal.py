"""A round of moves under simulated annealing, which keeps the best routes that it passes."""

import numpy as np

from planner.kit import cooling
from planner.kit.kernel import Index, inlined, kernel, outlined
from planner.kit.pointer import pointer
from planner.kit.random import uniform
from planner.planners.couriers.solve.search.insertion import ANY
from planner.planners.couriers.solve.search.numbering import delivery_of
from planner.planners.couriers.solve.search.records import ABSENT, IN_HAND, MOST_BANNED, Search, Solution
from planner.planners.couriers.solve.search.recreate import EVERY, INFEASIBLE, NEARBY, PLACED, place, recreate
from planner.planners.couriers.solve.search.route import assign, copy, used
from planner.planners.couriers.solve.search.route_pool import remember
from planner.planners.couriers.solve.search.ruin import repair, ruin

_MOVE_EFFORT = 20  # what any move costs, in positions tried
_IDLE_ALIKE = 2  # idle couriers of one kind that a move may draw on


@outlined
def _store(search: Search, target: Solution, row: int) -> None:
    target.routes[row] = search.draft.routes[row]
    for at in range(search.draft.routes[row].count):
        target.stops[row, at] = search.draft.visits[row, at + 1].stop


@outlined
def _list_idle(search: Search) -> None:
    """Routes are in order of their kind."""
    counters, routes, idle = search.counters[0], search.draft.routes, search.idle
    counters.idle = 0
    for row in range(len(routes)):
        enough = (
            counters.idle >= _IDLE_ALIKE
            and routes[idle[counters.idle - _IDLE_ALIKE]].kind == routes[row].kind
        )
        if not used(routes[row]) and not enough:
            idle[counters.idle] = row
            counters.idle += 1


@inlined
def _list_absent(search: Search, delivery: int, absent: bool) -> None:
    """Move a delivery into, or out of, the first part of `mine`."""
    counters, mine, slot = search.counters[0], search.mine, search.slot
    counters.absent += 1 if absent else -1
    other = mine[counters.absent - absent]
    mine[slot[delivery]], slot[other] = other, slot[delivery]
    mine[counters.absent - absent], slot[delivery] = delivery, counters.absent - absent


@outlined
def _settle(search: Search, keep: bool) -> None:
    """End a move: the draft becomes the current routes, or goes back to them."""
    counters, opened = search.counters[0], False
    for row in search.touched[: counters.touched]:
        route = search.draft.routes[row]
        route.touched, route.dirty = False, True
        opened |= used(route) != used(search.current.routes[row])
        copy(search, row, keep)
    for entry in search.removed[: counters.removed]:
        absent = search.where[entry.delivery] < 0 if keep else entry.was == ABSENT
        if absent:
            search.where[entry.delivery] = ABSENT
        if absent != (entry.was == ABSENT):
            _list_absent(search, entry.delivery, absent)
    for row in search.touched[: 0 if keep else counters.touched]:
        for visit in search.draft.visits[row, 1 : search.draft.routes[row].count + 1]:
            if visit.stop >= 0:
                search.where[delivery_of(visit.stop)] = row
    if keep and opened:
        _list_idle(search)
    counters.touched = counters.removed = 0


@inlined
def _missed(search: Search) -> tuple[Index, bool]:
    """The change in what is left out at the highest level that changes; and whether any level gains."""
    missing, top, gains = search.missing[0], -1, False
    for entry in search.removed[: search.counters[0].removed]:
        missing[search.deliveries[entry.delivery].level] = 0
    for entry in search.removed[: search.counters[0].removed]:
        delivery = search.deliveries[entry.delivery]
        missing[delivery.level] += delivery.weight * (
            int(search.where[entry.delivery] < 0) - int(entry.was == ABSENT)
        )
    for entry in search.removed[: search.counters[0].removed]:
        level = search.deliveries[entry.delivery].level
        top, gains = max(top, level) if missing[level] else top, gains or missing[level] < 0
    return (missing[top] if top >= 0 else 0), gains


@inlined
def _standing(search: Search) -> tuple[Index, Index, Index]:
    """The aims before cost: what is left out beyond the best's, the couriers, and the longest day."""
    flags, missed, longest = search.flags[0], 0, 0
    for level in range(flags.levels):
        missed = search.missing[1, level] or missed
    for route in search.draft.routes[: len(search.touched) * flags.balance]:
        longest = max(longest, route.duration)
    return missed, -search.counters[0].spare * flags.fewest, longest


@outlined
def _anneal(search: Search, moves: int, effort: int) -> int:
    counters, params, routes, current = (
        search.counters[0],
        search.params[0],
        search.draft.routes,
        search.current.routes,
    )
    record, cost, duration, finishes = _standing(search), 0.0, 0, 0  # the last three are beyond the best's
    for move in range(moves):
        if counters.effort >= effort:
            return move
        counters.effort += _MOVE_EFFORT
        spare, outcome = counters.spare, INFEASIBLE
        allowance = cooling.allowance(params.temperature, 1 - uniform(counters))
        if ruin(search):
            for entry in search.removed[: counters.removed]:
                allowance += search.prize[entry.delivery] * (entry.was == ABSENT)
            freed = 0.0
            for row in search.touched[: counters.touched]:
                freed += current[row].value - routes[row].value
            outcome = recreate(search, allowance + freed)
        for row in search.touched[: counters.touched * (outcome != INFEASIBLE)]:
            allowance -= routes[row].value - current[row].value
            remember(search.pool, routes[row], search.draft.visits[row])
        for entry in search.removed[: counters.removed]:
            allowance -= search.prize[entry.delivery] * (search.where[entry.delivery] < 0)
            if entry.was == ABSENT and not search.deliveries[entry.delivery].optional:
                search.prize[entry.delivery] += params.growth
        missed, traded = _missed(search) if outcome == PLACED else (1, True)
        if (missed > 0 and traded) or (missed >= 0 and allowance < 0):
            counters.spare = spare
            _settle(search, False)
            continue
        for row in search.touched[: counters.touched]:
            cost, duration = (
                cost + routes[row].cost - current[row].cost,
                duration + routes[row].duration - current[row].duration,
            )
            finishes += routes[row].finishes - current[row].finishes
        for entry in search.removed[: counters.removed]:
            delivery, change = (
                search.deliveries[entry.delivery],
                int(search.where[entry.delivery] < 0) - int(entry.was == ABSENT),
            )
            cost += change * delivery.prize
            search.missing[1, delivery.level] += change * delivery.weight
        _settle(search, True)
        standing = _standing(search)
        cheaper = cost < -params.tolerance or (cost <= params.tolerance and (duration, finishes) < (0, 0))
        if standing < record or (standing == record and cheaper):
            for level in range(search.flags[0].levels):
                search.missing[1, level] = 0
            record, cost, duration, finishes = (0, standing[1], standing[2]), 0.0, 0, 0
            for row in range(len(routes)):
                if routes[row].dirty:
                    routes[row].dirty = current[row].dirty = False
                    _store(search, search.best, row)
    return moves


@outlined
def _fill(search: Search, effort: int) -> None:
    """Give each absent delivery in turn its cheapest place, if it has one that is worth its prize."""
    counters, params = search.counters[0], search.params[0]
    counters.hold, counters.lenient = params.hold, True
    for number in search.mine[: counters.absent]:
        if counters.effort >= effort:
            return
        delivery, search.where[number] = search.deliveries[number], IN_HAND
        least, spare = (
            search.prize[number] + params.tolerance if delivery.optional else np.inf,
            counters.spare,
        )
        scope = NEARBY if params.nearby else EVERY
        added = place(search, number, 0, scope, least, 1.0, MOST_BANNED)
        if not added < least:
            counters.spare, search.where[number] = spare, ABSENT
        _settle(search, added < least)


@kernel
def run(given: Search, moves: int, effort: int, reach: int) -> int:
    """Take the given routes, without whatever breaks them. With a `reach`, fill them; then make some moves.

    Ends after `moves` or when `effort` is spent, and says how many it made.
    """
    search = pointer(given)
    counters, rows = search.counters[0], len(search.touched)
    for row in range(rows):
        assign(search, row, search.given.stops[row, : search.given.routes[row].count])
        repair(search, row, ANY, ABSENT)
        copy(search, row, True)
    for filling in range(1 + (reach > 0)):
        if filling:
            counters.reach = reach
            _fill(search, effort)
        counters.absent = 0
        for at in range(len(search.mine)):
            delivery = search.mine[at]
            search.slot[delivery] = at
            if search.where[delivery] == ABSENT:
                _list_absent(search, delivery, True)
        _list_idle(search)
    for row in range(rows):
        _store(search, search.best, row)
        remember(search.pool, search.draft.routes[row], search.draft.visits[row])
    made = _anneal(search, moves, effort)
    for row in range(rows):
        _store(search, search.given, row)
    return made
