"""Rounds of moves under simulated annealing, which keep the best tours that they pass."""

import numpy as np
from numpy.typing import NDArray

from planner.kit import cooling
from planner.kit.kernel import inlined, kernel
from planner.kit.random import open_uniform
from planner.planners.couriers.solve.search.durations import DurationMatrix
from planner.planners.couriers.solve.search.insertion import InsertionParams, cheapest
from planner.planners.couriers.solve.search.moves import (
    INFEASIBLE,
    PLACED,
    RuinRecreateParams,
    Workspace,
    recreate,
    ruin,
)
from planner.planners.couriers.solve.search.numbering import delivery_of, is_pickup, pickup_of
from planner.planners.couriers.solve.search.route_pool import RoutePool, remember
from planner.planners.couriers.solve.search.solution import (
    ABSENT,
    Solution,
    insert,
    remove_released,
    update,
    used,
)

_MOVE_EFFORT = 20  # what any move costs, in positions tried


@inlined
def _copy(source: Solution, target: Solution, courier: int) -> None:
    target.routes[courier] = source.routes[courier]
    for at in range(source.routes[courier].count + 2):
        target.visits[courier, at] = source.visits[courier, at]


@inlined
def _swap(work: Workspace, delivery: int, slot: int) -> None:
    other = work.mine[slot]
    work.mine[work.slot[delivery]], work.slot[other] = other, work.slot[delivery]
    work.mine[slot], work.slot[delivery] = delivery, slot


@inlined
def _accept(solution: Solution, work: Workspace) -> None:
    counters = work.counters[0]
    for courier in work.saved[: counters.saved]:
        solution.routes[courier].saved, solution.routes[courier].dirty = 0, 1
    for entry in work.removed[: counters.removed]:
        change = int(work.where[entry.delivery] == ABSENT) - int(entry.was == ABSENT)
        if change:
            _swap(work, entry.delivery, counters.absent - (change < 0))
            counters.absent += change


@inlined
def _overloaded(solution: Solution, courier: int) -> bool:
    """Insertions respect capacity, but the drop-off of something on board moves without that test."""
    route = solution.routes[courier]
    if route.busy:
        for visit in solution.visits[courier, 1 : route.count + 1]:
            if visit.load > route.capacity and is_pickup(visit.stop):
                return True
    return False


@kernel
def anneal(
    durations: DurationMatrix,
    solution: Solution,
    undo: Solution,
    best: Solution,
    work: Workspace,
    route_pool: RoutePool,
    params: RuinRecreateParams,
    fewest: bool,
    moves: int,
    effort: int,
) -> int:
    """Try up to `moves` moves, or until `effort` is spent, and say how many. `best` starts as `solution`."""
    counters = work.counters[0]
    driving, record = 0, (counters.absent, -counters.spare_couriers * fewest, 0)
    for courier in work.everyone:
        remember(route_pool, solution, courier)
    for move in range(moves):
        if counters.effort >= effort:
            return move
        counters.saved = counters.removed = 0
        counters.effort += _MOVE_EFFORT
        spare = counters.spare_couriers
        feasible = ruin(durations, solution, undo, work, params)
        allowance = cooling.allowance(params.temperature, open_uniform(counters))
        for entry in work.removed[: counters.removed]:
            allowance += work.prize[entry.delivery] * (entry.was == ABSENT)
        freed = 0
        for courier in work.saved[: counters.saved]:
            freed += undo.routes[courier].driving - solution.routes[courier].driving
        outcome = (
            recreate(durations, solution, undo, work, params, allowance + freed) if feasible else INFEASIBLE
        )
        feasible = outcome == PLACED

        added = gained = 0
        for courier in work.saved[: counters.saved]:
            added += solution.routes[courier].driving - undo.routes[courier].driving
            feasible = feasible and not _overloaded(solution, courier)
            if outcome != INFEASIBLE:
                remember(route_pool, solution, courier)
        for entry in work.removed[: counters.removed]:
            absent = work.where[entry.delivery] < 0
            allowance -= work.prize[entry.delivery] * absent
            gained += int(entry.was == ABSENT) - int(absent)
            work.prize[entry.delivery] += params.growth * (entry.was == ABSENT)
        if not feasible or (gained <= 0 and added > allowance):
            for courier in work.saved[: counters.saved]:
                _copy(undo, solution, courier)
            for entry in work.removed[: counters.removed]:
                work.where[entry.delivery] = entry.was
            counters.spare_couriers = spare
            continue
        _accept(solution, work)
        driving += added
        score = (counters.absent, -counters.spare_couriers * fewest, driving)
        if score < record:
            record = score
            for courier in work.everyone:
                if solution.routes[courier].dirty:
                    solution.routes[courier].dirty = 0
                    _copy(solution, best, courier)
    return moves


@kernel
def fill(
    durations: DurationMatrix, solution: Solution, work: Workspace, insertion: InsertionParams, effort: int
) -> None:
    """Give each absent delivery in turn its cheapest place, if it has one."""
    counters = work.counters[0]
    for delivery in work.mine[: counters.absent]:
        if counters.effort >= effort:
            return
        pair = work.stops[pickup_of(delivery) : pickup_of(delivery + 1)]
        _, courier, first, second = cheapest(durations, solution, pair, work.everyone, insertion, counters)
        if courier < 0:
            continue
        idle = 1 - used(solution.routes[courier])
        insert(solution, work.stops, courier, np.int64(delivery), first, second)
        if update(durations, solution, courier):
            remove_released(solution, work.where, courier)
            update(durations, solution, courier)
        else:
            work.where[delivery] = courier
            counters.spare_couriers -= idle


@kernel
def make_feasible(
    durations: DurationMatrix, solution: Solution, carried: NDArray[np.bool_], where: NDArray[np.int32]
) -> None:
    """Time every tour, without what `where` disowns and whatever else makes it late."""
    for courier in range(len(solution.routes)):
        while True:
            remove_released(solution, where, courier)
            at = min(update(durations, solution, courier), solution.routes[courier].count)
            while at > 0 and carried[delivery_of(solution.visits[courier, at].stop)]:
                at -= 1
            if at == 0:
                break
            where[delivery_of(solution.visits[courier, at].stop)] = ABSENT
