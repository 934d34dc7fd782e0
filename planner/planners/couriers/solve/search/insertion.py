"""The cheapest way into a tour. Each pair of positions is tested in constant time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import Record, inlined, kernel
from planner.kit.random import quick_below
from planner.planners.couriers.solve.search.durations import DurationMatrix, drive
from planner.planners.couriers.solve.search.solution import Records, Solution, used

NONE = 1 << 60

# What a thread counts as it searches. `effort` is about the number of positions tried.
COUNTERS = np.dtype(
    {
        "names": ["random", "effort", "spare_couriers", "absent", "saved", "removed"],
        "formats": [np.uint64, *[np.int64] * 5],
        "itemsize": 128,  # so that no two threads share a cache line
    }
)
Counters = Record

BLINKS = 1024
ANY = 1 << 30


class InsertionParams(NamedTuple):
    """What an insertion weighs besides driving. Room that is held for long is lost to other deliveries."""

    opening: int  # the cost of one more courier
    blink: int  # each better position is overlooked this many times in BLINKS
    reach: int  # the most visits between a pickup and the first gap that its drop-off could take
    hold: float  # the cost of each second for which other visits keep it on board, if it fills the courier


@inlined
def _first_gap(tour: Records, count: int, leaves: int) -> int:
    """The first visit after which a courier could still be elsewhere at `leaves`. `latest` never falls."""
    low, span = 0, count + 1
    while span > 1:
        half = span >> 1
        low += half * (tour[low + half].latest < leaves)
        span -= half
    return low


@inlined
def _in_tour(
    durations: DurationMatrix,
    tour: Records,
    count: int,
    capacity: float,
    ends: int,
    pair: Records,
    least: int,
    insertion: InsertionParams,
    counters: Counters,
) -> tuple[int, int, int]:
    """The cost, if below `least`, and the visits that the pickup and the drop-off would follow.

    The visits between the two are pushed later one at a time; those beyond need only their `latest`.
    """
    pickup, dropoff = pair[0], pair[1]
    closes, first, second = min(dropoff.closes, ends), -1, -1
    room, hold = capacity - pickup.size, insertion.hold * pickup.size / capacity
    low = _first_gap(tour, count, pickup.opens + pickup.service)
    if low + insertion.reach < count and tour[low + insertion.reach + 1].latest < dropoff.opens:
        low = _first_gap(tour, count, np.int64(dropoff.opens)) - insertion.reach
    for at in range(low, count + 1):
        before = tour[at]
        if before.leaves > pickup.closes:
            break
        counters.effort += 1
        if before.load > room or before.leaves + pickup.service > tour[at + 1].latest:
            continue
        added = drive(durations, before.site, pickup.site, before.leaves)
        time = max(before.leaves + added, pickup.opens)
        if time > pickup.closes:
            continue
        time, site = time + pickup.service, pickup.site
        for to in range(at, count + 1):
            after = tour[to + 1]
            if time > after.latest:
                break
            counters.effort += 1
            added -= after.leg
            if max(time, dropoff.opens) + dropoff.service <= after.latest:
                there = drive(durations, site, dropoff.site, time)
                starts = max(time + there, dropoff.opens)
                if starts <= closes and starts + dropoff.service <= after.latest and added + there < least:
                    onward = drive(durations, dropoff.site, after.site, starts + dropoff.service)
                    fits = starts + dropoff.service + onward <= after.latest
                    if (
                        fits
                        and added + there + onward < least
                        and quick_below(counters, BLINKS) >= insertion.blink
                    ):
                        least, first, second = added + there + onward, at, to
            if to == count or after.load > room or after.opens + after.service > closes:
                break
            leg = drive(durations, site, after.site, time) if to == at else np.int64(after.leg)
            time, site, added = max(time + leg, after.opens), after.site, added + leg
            added += int(hold * (after.leaves - tour[to].leaves))
            if time > after.latest or added >= least:
                break
            time += after.service
    return least, first, second


@kernel
def cheapest(
    durations: DurationMatrix,
    solution: Solution,
    pair: Records,
    among: NDArray[np.int32],
    insertion: InsertionParams,
    counters: Counters,
) -> tuple[int, int, int, int]:
    """The cost, courier and positions for a delivery's two stops; the courier is -1 if none has room."""
    least, chosen, first, second, idle = NONE, -1, -1, -1, -1
    counters.effort += 4 + len(among) // 4
    for courier in among:
        route = solution.routes[courier]
        if (
            route.starts > pair[0].closes
            or route.ends < pair[1].opens
            or route.count + 4 > solution.visits.shape[1]
        ):
            continue
        extra = 0
        if not used(route):
            if route.alike == idle or counters.spare_couriers <= 0:
                continue
            idle, extra = route.alike, insertion.opening
        tour = solution.visits[courier]
        cost, at, to = _in_tour(
            durations, tour, route.count, route.capacity, route.ends, pair, least - extra, insertion, counters
        )
        if at >= 0:
            least, chosen, first, second = cost + extra, courier, at, to
    return least, chosen, first, second
