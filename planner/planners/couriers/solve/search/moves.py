"""One move: take strings of stops out of neighbouring tours, then put deliveries back one by one.

The ruin follows Christiaens and Vanden Berghe's slack induction by string removals.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined, kernel
from planner.planners.couriers.solve.search.durations import Field
from planner.planners.couriers.solve.search.insertion import (
    ABSENTEES,
    ANY,
    EFFORT,
    POOLED,
    SAVED,
    SPARE_COURIERS,
    Tally,
    Taste,
    below,
    cheapest,
    uniform,
)
from planner.planners.couriers.solve.search.solution import ABSENT, Fleet, Records, put, retime, sweep, used

MOST_POOLED = 96
PLACED, HOPELESS, BROKEN = range(3)
POOL = np.dtype([("delivery", np.int32), ("was", np.int32), ("key", np.float64)], align=True)

Small = NDArray[np.int32]


class Work(NamedTuple):
    """What one thread needs to improve some couriers' tours. No other thread writes to any of it."""

    stops: Records
    neighbours: Small
    followers: Small
    carried: NDArray[np.bool_]  # on board from the start
    prize: NDArray[np.float64]  # what leaving each delivery out costs, in seconds of driving
    where: Small  # each delivery's courier, ABSENT or ELSEWHERE
    mine: Small  # the deliveries that are not ELSEWHERE, the absent ones first
    slot: Small  # where each delivery is in `mine`
    everyone: Small
    saved: Small  # the couriers whose tours this move has changed
    pool: Records  # the deliveries that this move tries to place
    tally: Tally


class Mood(NamedTuple):
    """How a burst of moves behaves."""

    temperature: float
    growth: float  # what an absent delivery's prize gains each time that it finds no room
    tours: int  # a move ruins up to this many,
    string: int  # each by up to this many stops,
    guests: int  # and tries up to this many absent deliveries
    followers: int  # and as many for each gap that it opens
    hold: float  # as in `Taste`
    focus: float  # the share of moves that start at an absent delivery
    blink: int
    skip: int  # a move passes over up to this many in a hundred of the neighbours


@kernel
def save(fleet: Fleet, undo: Fleet, work: Work, courier: int) -> None:
    crew = fleet.crew[courier]
    if not crew.saved:
        undo.crew[courier] = crew
        for at in range(crew.count + 2):
            undo.calls[courier, at] = fleet.calls[courier, at]
        crew.saved = 1
        work.saved[work.tally[SAVED]] = courier
        work.tally[SAVED] += 1
        work.tally[EFFORT] += crew.count


@inlined
def _pool(work: Work, delivery: int) -> None:
    """A pooled delivery is nowhere, so that nothing pools it twice."""
    if work.tally[POOLED] < MOST_POOLED:
        entry = work.pool[work.tally[POOLED]]
        entry.delivery, entry.was = delivery, work.where[delivery]
        work.where[delivery] = -3
        work.tally[POOLED] += 1


@inlined
def _cut(fleet: Fleet, work: Work, courier: int, delivery: int, longest: int, guests: int) -> None:
    """Pool a string of stops by this delivery, at times sparing its middle, and guests for the gap."""
    tour, count, tally = fleet.calls[courier], fleet.crew[courier].count, work.tally
    stop, at = 2 * delivery + max(below(tally, 2), work.carried[delivery]), 1
    while tour[at].stop != stop:
        at += 1
    length = 1 + below(tally, min(longest, count))
    spared = below(tally, min(longest, count - length) + 1) if length > 1 and below(tally, 4) == 0 else 0
    start = max(1, min(at - below(tally, length + spared), count + 1 - length - spared))
    gap = 1 + below(tally, length - 1)
    for step in range(length):
        taken = tour[start + step + spared * (step >= gap)].stop >> 1
        if work.where[taken] == courier:
            _pool(work, taken)
    for side in range(2 * (tally[ABSENTEES] > 2)):
        left = (guests + 1 - side) // 2
        for follower in work.followers[tour[max(1, start - 1 + side * (1 + below(tally, length)))].stop]:
            if left == 0:
                break
            if work.where[follower] == ABSENT and below(tally, 2):
                left -= 1
                _pool(work, np.int64(follower))


@kernel
def ruin(field: Field, fleet: Fleet, undo: Fleet, work: Work, mood: Mood) -> bool:
    """False if a tour is late without what was taken out."""
    tally, sound = work.tally, True
    absent = tally[ABSENTEES]
    seed = work.mine[below(tally, absent if absent and uniform(tally) < mood.focus else len(work.mine))]
    tours, longest, guests = 1 + below(tally, mood.tours), 1 + below(tally, mood.string), mood.guests
    skip = below(tally, mood.skip)
    for delivery in work.neighbours[seed]:
        courier = work.where[delivery]
        if courier == ABSENT and guests:
            guests -= 1
            _pool(work, delivery)
        elif courier >= 0 and tours and not fleet.crew[courier].saved:
            if tally[SAVED] and below(tally, 100) < skip:
                continue
            tours -= 1
            save(fleet, undo, work, courier)
            _cut(fleet, work, courier, delivery, longest, mood.followers)
            sweep(fleet, work.where, courier)
            sound &= retime(field, fleet, courier) == 0
            tally[SPARE_COURIERS] += 1 - used(fleet.crew[courier])
        if not tours and not (guests and absent):
            break
    for _ in range(min(guests, absent, 2)):
        delivery = work.mine[below(tally, absent)]
        if work.where[delivery] == ABSENT:
            _pool(work, delivery)
    return sound


@inlined
def _shuffle(work: Work) -> None:
    """Sort the pool by one of several rules, each blurred by chance. What is on board comes first."""
    pool, rule = work.pool, below(work.tally, 8)
    for at in range(work.tally[POOLED]):
        delivery, was = pool[at].delivery, pool[at].was
        pickup, dropoff = work.stops[2 * delivery], work.stops[2 * delivery + 1]
        key = uniform(work.tally)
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
            key -= 1e12
        while at and pool[at - 1].key > key:
            pool[at] = pool[at - 1]
            at -= 1
        pool[at].delivery, pool[at].was, pool[at].key = delivery, was, key


@kernel
def _drop(field: Field, fleet: Fleet, work: Work, courier: int, delivery: int) -> bool:
    """Put back the drop-off of something on board, at the first position that works from a random one on."""
    count = fleet.crew[courier].count
    start = below(work.tally, count + 1)
    for step in range(count + 1):
        work.where[delivery] = courier
        put(fleet, work.stops, courier, delivery, -1, (start + step) % (count + 1))
        if retime(field, fleet, courier) == 0:
            return True
        work.where[delivery] = ABSENT
        sweep(fleet, work.where, courier)
    return False


@kernel
def recreate(field: Field, fleet: Fleet, undo: Fleet, work: Work, mood: Mood, allowance: float) -> int:
    """Place the pool. Gives up once a tour breaks, or the prizes lost pass `allowance`."""
    tally = work.tally
    _shuffle(work)
    thrifty = mood.hold > 0 and below(tally, 4) > 0
    taste = Taste(
        0, mood.blink, 1 + below(tally, 4) if thrifty else ANY, mood.hold * uniform(tally) * thrifty
    )
    for entry in work.pool[: tally[POOLED]]:
        delivery = np.int64(entry.delivery)
        if work.carried[delivery]:
            if not _drop(field, fleet, work, np.int64(entry.was), delivery):
                return BROKEN
            continue
        # What was absent before can seldom fit a tour that has not changed.
        among = work.saved[: tally[SAVED]] if entry.was == ABSENT and below(tally, 8) else work.everyone
        pair = work.stops[2 * delivery : 2 * delivery + 2]
        _, courier, first, second = cheapest(field, fleet, pair, among, taste, tally)
        work.where[delivery] = courier
        if courier < 0:
            allowance -= work.prize[delivery]
            if allowance < 0:
                return HOPELESS
            continue
        save(fleet, undo, work, courier)
        tally[SPARE_COURIERS] -= 1 - used(fleet.crew[courier])
        put(fleet, work.stops, courier, delivery, first, second)
        if retime(field, fleet, courier):
            return BROKEN
    return PLACED
