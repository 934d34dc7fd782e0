"""Bursts of moves under simulated annealing, which keep the best tours that they pass."""

import math

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined, kernel
from planner.planners.couriers.solve.search.durations import Field
from planner.planners.couriers.solve.search.insertion import (
    ABSENTEES,
    EFFORT,
    POOLED,
    SAVED,
    SPARE_COURIERS,
    Taste,
    cheapest,
    uniform,
)
from planner.planners.couriers.solve.search.moves import BROKEN, PLACED, Mood, Work, recreate, ruin
from planner.planners.couriers.solve.search.route_pool import Archive, note
from planner.planners.couriers.solve.search.solution import ABSENT, Fleet, put, retime, sweep, used


@inlined
def _copy(source: Fleet, target: Fleet, courier: int) -> None:
    target.crew[courier] = source.crew[courier]
    for at in range(source.crew[courier].count + 2):
        target.calls[courier, at] = source.calls[courier, at]


@inlined
def _swap(work: Work, delivery: int, slot: int) -> None:
    other = work.mine[slot]
    work.mine[work.slot[delivery]], work.slot[other] = other, work.slot[delivery]
    work.mine[slot], work.slot[delivery] = delivery, slot


@inlined
def _accept(fleet: Fleet, work: Work) -> None:
    tally = work.tally
    for courier in work.saved[: tally[SAVED]]:
        fleet.crew[courier].saved, fleet.crew[courier].dirty = 0, 1
    for entry in work.pool[: tally[POOLED]]:
        change = int(work.where[entry.delivery] == ABSENT) - int(entry.was == ABSENT)
        if change:
            _swap(work, entry.delivery, tally[ABSENTEES] - (change < 0))
            tally[ABSENTEES] += change


@inlined
def _overloaded(fleet: Fleet, courier: int) -> bool:
    """Insertions respect capacity, but the drop-off of something on board moves without that test."""
    crew = fleet.crew[courier]
    if crew.busy:
        for call in fleet.calls[courier, 1 : crew.count + 1]:
            if call.load > crew.capacity and call.stop % 2 == 0:
                return True
    return False


@kernel
def burst(
    field: Field,
    fleet: Fleet,
    undo: Fleet,
    best: Fleet,
    work: Work,
    archive: Archive,
    mood: Mood,
    fewest: bool,
    moves: int,
    effort: int,
) -> int:
    """Try up to `moves` moves, or until `effort` is spent, and say how many. `best` starts as `fleet`."""
    tally = work.tally
    driving, record = 0, (tally[ABSENTEES], -tally[SPARE_COURIERS] * fewest, 0)
    for courier in work.everyone:
        note(archive, fleet, courier)
    for move in range(moves):
        if tally[EFFORT] >= effort:
            return move
        tally[SAVED] = tally[POOLED] = 0
        tally[EFFORT] += 20
        spare = tally[SPARE_COURIERS]
        sound = ruin(field, fleet, undo, work, mood)
        allowance = -mood.temperature * math.log(uniform(tally))
        for entry in work.pool[: tally[POOLED]]:
            allowance += work.prize[entry.delivery] * (entry.was == ABSENT)
        freed = 0
        for courier in work.saved[: tally[SAVED]]:
            freed += undo.crew[courier].driving - fleet.crew[courier].driving
        outcome = recreate(field, fleet, undo, work, mood, allowance + freed) if sound else BROKEN
        sound = outcome == PLACED

        added = gained = 0
        for courier in work.saved[: tally[SAVED]]:
            added += fleet.crew[courier].driving - undo.crew[courier].driving
            sound = sound and not _overloaded(fleet, courier)
            if outcome != BROKEN:
                note(archive, fleet, courier)
        for entry in work.pool[: tally[POOLED]]:
            absent = work.where[entry.delivery] < 0
            allowance -= work.prize[entry.delivery] * absent
            gained += int(entry.was == ABSENT) - int(absent)
            work.prize[entry.delivery] += mood.growth * (entry.was == ABSENT)
        if not sound or (gained <= 0 and added > allowance):
            for courier in work.saved[: tally[SAVED]]:
                _copy(undo, fleet, courier)
            for entry in work.pool[: tally[POOLED]]:
                work.where[entry.delivery] = entry.was
            tally[SPARE_COURIERS] = spare
            continue
        _accept(fleet, work)
        driving += added
        score = (tally[ABSENTEES], -tally[SPARE_COURIERS] * fewest, driving)
        if score < record:
            record = score
            for courier in work.everyone:
                if fleet.crew[courier].dirty:
                    fleet.crew[courier].dirty = 0
                    _copy(fleet, best, courier)
    return moves


@kernel
def fill(field: Field, fleet: Fleet, work: Work, taste: Taste, effort: int) -> None:
    """Give each absent delivery in turn its cheapest place, if it has one."""
    tally = work.tally
    for delivery in work.mine[: tally[ABSENTEES]]:
        if tally[EFFORT] >= effort:
            return
        pair = work.stops[2 * delivery : 2 * delivery + 2]
        _, courier, first, second = cheapest(field, fleet, pair, work.everyone, taste, tally)
        if courier < 0:
            continue
        idle = 1 - used(fleet.crew[courier])
        put(fleet, work.stops, courier, np.int64(delivery), first, second)
        if retime(field, fleet, courier):
            sweep(fleet, work.where, courier)
            retime(field, fleet, courier)
        else:
            work.where[delivery] = courier
            tally[SPARE_COURIERS] -= idle


@kernel
def settle(field: Field, fleet: Fleet, carried: NDArray[np.bool_], where: NDArray[np.int32]) -> None:
    """Time every tour, without what `where` disowns and whatever else makes it late."""
    for courier in range(len(fleet.crew)):
        while True:
            sweep(fleet, where, courier)
            at = min(retime(field, fleet, courier), fleet.crew[courier].count)
            while at > 0 and carried[fleet.calls[courier, at].stop >> 1]:
                at -= 1
            if at == 0:
                break
            where[fleet.calls[courier, at].stop >> 1] = ABSENT
