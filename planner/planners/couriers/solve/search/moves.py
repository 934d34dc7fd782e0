"""One move: take strings of stops out of neighbouring tours, then put deliveries back one by one.

The ruin follows Christiaens and Vanden Berghe's slack induction by string removals.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined, kernel
from planner.kit.random import open_uniform, quick_below
from planner.planners.couriers.solve.search.durations import DurationMatrix
from planner.planners.couriers.solve.search.insertion import ANY, InsertionParams, cheapest
from planner.planners.couriers.solve.search.numbering import delivery_of, dropoff_of, pickup_of
from planner.planners.couriers.solve.search.solution import (
    ABSENT,
    Records,
    Solution,
    insert,
    remove_released,
    update,
    used,
)

MOST_REMOVED = 96
_IN_HAND = -3  # where a delivery is while a move holds it
_SPLIT_ODDS = 4  # one string in this many spares its middle
_PLAIN_ODDS = 4  # one move in this many weighs driving alone
_EVERY_TOUR_ODDS = 8  # one absent delivery in this many is offered to tours that did not change too
_ORDERS = 8  # in which the removed go back: six by a rule, and two by chance alone
_LONGEST_REACH = 4
_STRAYS = 2  # absent deliveries from anywhere that a move tries
_FIRST = 1e12  # sorts before any other key
PLACED, TOO_COSTLY, INFEASIBLE = range(3)
REMOVAL = np.dtype([("delivery", np.int32), ("was", np.int32), ("key", np.float64)], align=True)

Int32s = NDArray[np.int32]


class Workspace(NamedTuple):
    """What one thread needs to improve some couriers' tours. No other thread writes to any of it."""

    stops: Records
    neighbours: Int32s
    followers: Int32s
    carried: NDArray[np.bool_]  # on board from the start
    prize: NDArray[np.float64]  # what leaving each delivery out costs, in seconds of driving
    where: Int32s  # each delivery's courier, ABSENT or ELSEWHERE
    mine: Int32s  # the deliveries that are not ELSEWHERE, the absent ones first
    slot: Int32s  # where each delivery is in `mine`
    everyone: Int32s
    saved: Int32s  # the couriers whose tours this move has changed
    removed: Records  # the deliveries that this move tries to place
    counters: Records  # one of COUNTERS


class RuinRecreateParams(NamedTuple):
    """How a round of moves behaves."""

    temperature: float
    growth: float  # what an absent delivery's prize gains each time that it finds no room
    tours: int  # a move ruins up to this many,
    string: int  # each by up to this many stops,
    unassigned: int  # and tries up to this many absent deliveries
    followers: int  # and as many for each gap that it opens
    hold: float  # as in `InsertionParams`
    focus: float  # the share of moves that start at an absent delivery
    blink: int
    skip: int  # a move passes over up to this many in a hundred of the neighbours


@kernel
def save(solution: Solution, undo: Solution, work: Workspace, courier: int) -> None:
    route = solution.routes[courier]
    if not route.saved:
        undo.routes[courier] = route
        for at in range(route.count + 2):
            undo.visits[courier, at] = solution.visits[courier, at]
        route.saved = 1
        work.saved[work.counters[0].saved] = courier
        work.counters[0].saved += 1
        work.counters[0].effort += route.count


@inlined
def _remove(work: Workspace, delivery: int) -> None:
    """A removed delivery is nowhere, so that nothing removes it twice."""
    if work.counters[0].removed < MOST_REMOVED:
        entry = work.removed[work.counters[0].removed]
        entry.delivery, entry.was = delivery, work.where[delivery]
        work.where[delivery] = _IN_HAND
        work.counters[0].removed += 1


@inlined
def _remove_string(
    solution: Solution, work: Workspace, courier: int, delivery: int, longest: int, unassigned: int
) -> None:
    """Remove a string by this delivery, at times sparing its middle, and add absent ones for the gap."""
    tour, count, counters = solution.visits[courier], solution.routes[courier].count, work.counters[0]
    stop, at = pickup_of(delivery) + max(quick_below(counters, 2), work.carried[delivery]), 1
    while tour[at].stop != stop:
        at += 1
    length = 1 + quick_below(counters, min(longest, count))
    spared = (
        quick_below(counters, min(longest, count - length) + 1)
        if length > 1 and quick_below(counters, _SPLIT_ODDS) == 0
        else 0
    )
    start = max(1, min(at - quick_below(counters, length + spared), count + 1 - length - spared))
    gap = 1 + quick_below(counters, length - 1)
    for step in range(length):
        taken = delivery_of(tour[start + step + spared * (step >= gap)].stop)
        if work.where[taken] == courier:
            _remove(work, taken)
    for side in range(2 * (counters.absent > 2)):
        left = (unassigned + 1 - side) // 2
        for follower in work.followers[
            tour[max(1, start - 1 + side * (1 + quick_below(counters, length)))].stop
        ]:
            if left == 0:
                break
            if work.where[follower] == ABSENT and quick_below(counters, 2):
                left -= 1
                _remove(work, np.int64(follower))


@kernel
def ruin(
    durations: DurationMatrix, solution: Solution, undo: Solution, work: Workspace, params: RuinRecreateParams
) -> bool:
    """False if a tour is late without what was taken out."""
    counters, feasible = work.counters[0], True
    absent = counters.absent
    seed = work.mine[
        quick_below(counters, absent if absent and open_uniform(counters) < params.focus else len(work.mine))
    ]
    tours, longest, unassigned = (
        1 + quick_below(counters, params.tours),
        1 + quick_below(counters, params.string),
        params.unassigned,
    )
    skip = quick_below(counters, params.skip)
    for delivery in work.neighbours[seed]:
        courier = work.where[delivery]
        if courier == ABSENT and unassigned:
            unassigned -= 1
            _remove(work, delivery)
        elif courier >= 0 and tours and not solution.routes[courier].saved:
            if counters.saved and quick_below(counters, 100) < skip:
                continue
            tours -= 1
            save(solution, undo, work, courier)
            _remove_string(solution, work, courier, delivery, longest, params.followers)
            remove_released(solution, work.where, courier)
            feasible &= update(durations, solution, courier) == 0
            counters.spare_couriers += 1 - used(solution.routes[courier])
        if not tours and not (unassigned and absent):
            break
    for _ in range(min(unassigned, absent, _STRAYS)):
        delivery = work.mine[quick_below(counters, absent)]
        if work.where[delivery] == ABSENT:
            _remove(work, delivery)
    return feasible


@inlined
def _sort(work: Workspace) -> None:
    """Sort the removed by one of several rules, each blurred by chance. What is on board comes first."""
    removed, rule = work.removed, quick_below(work.counters[0], _ORDERS)
    for at in range(work.counters[0].removed):
        delivery, was = removed[at].delivery, removed[at].was
        pickup, dropoff = work.stops[pickup_of(delivery)], work.stops[dropoff_of(delivery)]
        key = open_uniform(work.counters[0])
        if rule == 0:
            key += dropoff.closes
        elif rule == 1:
            key -= pickup.opens
        elif rule == 2:
            key += pickup.closes - pickup.opens
        elif rule == 3:
            key = -key * work.prize[delivery]
        elif rule == 4:
            key -= was == ABSENT
        elif rule == 5:
            key += was == ABSENT
        if work.carried[delivery]:
            key -= _FIRST
        while at and removed[at - 1].key > key:
            removed[at] = removed[at - 1]
            at -= 1
        removed[at].delivery, removed[at].was, removed[at].key = delivery, was, key


@kernel
def _insert_dropoff(
    durations: DurationMatrix, solution: Solution, work: Workspace, courier: int, delivery: int
) -> bool:
    """Put back the drop-off of something on board, at the first position that works from a random one on."""
    count = solution.routes[courier].count
    start = quick_below(work.counters[0], count + 1)
    for step in range(count + 1):
        work.where[delivery] = courier
        insert(solution, work.stops, courier, delivery, -1, (start + step) % (count + 1))
        if update(durations, solution, courier) == 0:
            return True
        work.where[delivery] = ABSENT
        remove_released(solution, work.where, courier)
    return False


@kernel
def recreate(
    durations: DurationMatrix,
    solution: Solution,
    undo: Solution,
    work: Workspace,
    params: RuinRecreateParams,
    allowance: float,
) -> int:
    """Place the removed. Gives up once a tour breaks, or the prizes lost pass `allowance`."""
    counters = work.counters[0]
    _sort(work)
    holding = params.hold > 0 and quick_below(counters, _PLAIN_ODDS) > 0
    insertion = InsertionParams(
        0,
        params.blink,
        1 + quick_below(counters, _LONGEST_REACH) if holding else ANY,
        params.hold * open_uniform(counters) * holding,
    )
    for entry in work.removed[: counters.removed]:
        delivery = np.int64(entry.delivery)
        if work.carried[delivery]:
            if not _insert_dropoff(durations, solution, work, np.int64(entry.was), delivery):
                return INFEASIBLE
            continue
        # What was absent before can seldom fit a tour that has not changed.
        among = (
            work.saved[: counters.saved]
            if entry.was == ABSENT and quick_below(counters, _EVERY_TOUR_ODDS)
            else work.everyone
        )
        pair = work.stops[pickup_of(delivery) : pickup_of(delivery + 1)]
        _, courier, first, second = cheapest(durations, solution, pair, among, insertion, counters)
        work.where[delivery] = courier
        if courier < 0:
            allowance -= work.prize[delivery]
            if allowance < 0:
                return TOO_COSTLY
            continue
        save(solution, undo, work, courier)
        counters.spare_couriers -= 1 - used(solution.routes[courier])
        insert(solution, work.stops, courier, delivery, first, second)
        if update(durations, solution, courier):
            return INFEASIBLE
    return PLACED
