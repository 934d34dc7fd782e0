"""The cheapest way into a tour. Each pair of positions is tested in constant time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined, kernel
from planner.planners.couriers.solve.search.durations import Field, drive
from planner.planners.couriers.solve.search.solution import Fleet, Records, used

NONE = 1 << 60

# The slots of a search's `tally`.
RANDOM, EFFORT, SPARE_COURIERS, ABSENTEES, SAVED, POOLED = range(6)
Tally = NDArray[np.int64]

ANY = 1 << 30


class Taste(NamedTuple):
    """What an insertion weighs besides driving. Room that is held for long is lost to other deliveries."""

    opening: int  # the cost of one more courier
    blink: int  # each better position is overlooked this many times in 1,024
    reach: int  # the most calls between a pickup and the first gap that its drop-off could take
    hold: float  # the cost of each second for which other calls keep it on board, if it fills the courier


@inlined
def below(tally: Tally, count: int) -> int:
    """A random number from 0 to count - 1: the high bits of Knuth's 64-bit congruential generator."""
    tally[RANDOM] = tally[RANDOM] * 6364136223846793005 + 1442695040888963407
    return ((tally[RANDOM] >> 33) & 0x7FFFFFFF) * count >> 31


@inlined
def uniform(tally: Tally) -> float:
    return (below(tally, 1 << 30) + 0.5) / (1 << 30)


@inlined
def _first_gap(tour: Records, count: int, leaves: int) -> int:
    """The first call after which a courier could still be elsewhere at `leaves`. `latest` never falls."""
    low, span = 0, count + 1
    while span > 1:
        half = span >> 1
        low += half * (tour[low + half].latest < leaves)
        span -= half
    return low


@inlined
def _in_tour(
    field: Field,
    tour: Records,
    count: int,
    capacity: float,
    ends: int,
    pair: Records,
    least: int,
    taste: Taste,
    tally: Tally,
) -> tuple[int, int, int]:
    """The cost, if below `least`, and the calls that the pickup and the drop-off would follow.

    The calls between the two are pushed later one at a time; those beyond need only their `latest`.
    """
    pickup, dropoff = pair[0], pair[1]
    closes, first, second = min(dropoff.closes, ends), -1, -1
    room, hold = capacity - pickup.size, taste.hold * pickup.size / capacity
    low = _first_gap(tour, count, pickup.opens + pickup.service)
    if low + taste.reach < count and tour[low + taste.reach + 1].latest < dropoff.opens:
        low = _first_gap(tour, count, np.int64(dropoff.opens)) - taste.reach
    for at in range(low, count + 1):
        before = tour[at]
        if before.leaves > pickup.closes:
            break
        tally[EFFORT] += 1
        if before.load > room or before.leaves + pickup.service > tour[at + 1].latest:
            continue
        added = drive(field, before.site, pickup.site, before.leaves)
        time = max(before.leaves + added, pickup.opens)
        if time > pickup.closes:
            continue
        time, site = time + pickup.service, pickup.site
        for to in range(at, count + 1):
            after = tour[to + 1]
            if time > after.latest:
                break
            tally[EFFORT] += 1
            added -= after.leg
            if max(time, dropoff.opens) + dropoff.service <= after.latest:
                there = drive(field, site, dropoff.site, time)
                starts = max(time + there, dropoff.opens)
                if starts <= closes and starts + dropoff.service <= after.latest and added + there < least:
                    onward = drive(field, dropoff.site, after.site, starts + dropoff.service)
                    fits = starts + dropoff.service + onward <= after.latest
                    if fits and added + there + onward < least and below(tally, 1024) >= taste.blink:
                        least, first, second = added + there + onward, at, to
            if to == count or after.load > room or after.opens + after.service > closes:
                break
            leg = drive(field, site, after.site, time) if to == at else np.int64(after.leg)
            time, site, added = max(time + leg, after.opens), after.site, added + leg
            added += int(hold * (after.leaves - tour[to].leaves))
            if time > after.latest or added >= least:
                break
            time += after.service
    return least, first, second


@kernel
def cheapest(
    field: Field,
    fleet: Fleet,
    pair: Records,
    among: NDArray[np.int32],
    taste: Taste,
    tally: Tally,
) -> tuple[int, int, int, int]:
    """The cost, courier and positions for a delivery's two stops; the courier is -1 if none has room."""
    least, chosen, first, second, idle = NONE, -1, -1, -1, -1
    tally[EFFORT] += 4 + len(among) // 4
    for courier in among:
        crew = fleet.crew[courier]
        if crew.starts > pair[0].closes or crew.ends < pair[1].opens or crew.count + 4 > fleet.calls.shape[1]:
            continue
        extra = 0
        if not used(crew):
            if crew.alike == idle or tally[SPARE_COURIERS] <= 0:
                continue
            idle, extra = crew.alike, taste.opening
        tour = fleet.calls[courier]
        cost, at, to = _in_tour(
            field, tour, crew.count, crew.capacity, crew.ends, pair, least - extra, taste, tally
        )
        if at >= 0:
            least, chosen, first, second = cost + extra, courier, at, to
    return least, chosen, first, second
