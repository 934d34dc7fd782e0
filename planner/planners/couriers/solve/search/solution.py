"""Tours as rows of an array. Each visit knows how early it can end and how late it may start."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined, kernel
from planner.planners.couriers.solve.search.durations import DurationMatrix, drive
from planner.planners.couriers.solve.search.numbering import delivery_of, dropoff_of, pickup_of
from planner.planners.couriers.solve.travel import FAR

Records = NDArray[Any]

# `leg` is the drive from the visit before, or UNKNOWN. `load` is what is on board on leaving.
VISIT = np.dtype(
    [(name, np.int32) for name in ("stop", "site", "opens", "closes", "service", "leg", "leaves", "latest")]
    + [("size", np.float64), ("load", np.float64)],
    align=True,
)
# `saved` marks a tour that the move under way has changed, and `dirty` one that differs from the best.
ROUTE = np.dtype(
    [(name, np.int32) for name in ("count", "starts", "ends", "alike", "busy", "saved", "dirty")]
    + [("driving", np.int64), ("capacity", np.float64)],
    align=True,
)
UNKNOWN = -1
ABSENT, ELSEWHERE = -1, -2


class Solution(NamedTuple):
    """A row of `visits` holds the courier's start, then its `count` stops, then its end."""

    visits: Records
    routes: Records


@inlined
def used(courier: Any) -> int:
    return int(courier.count > 0 or courier.busy > 0)


@kernel
def update(durations: DurationMatrix, solution: Solution, courier: int) -> int:
    """Bring a tour's times, loads and driving up to date. Gives the first visit that is late, or 0.

    Taking a stop out can make a tour late too, where the way by that stop was the quicker one.
    """
    tour, route = solution.visits[courier], solution.routes[courier]
    time: Any
    time, load, driving, late = np.int64(tour[0].leaves), tour[0].load, 0, 0
    traffic = durations.matrix.shape[2] > 1
    for at in range(1, route.count + 2):
        visit = tour[at]
        if visit.leg == UNKNOWN or traffic:
            visit.leg = drive(durations, tour[at - 1].site, visit.site, time) * used(route)
        time = max(time + visit.leg, visit.opens)
        if time > visit.closes and not late:
            late = at
        time = min(time + visit.service, FAR)
        load += visit.size
        driving += visit.leg
        visit.leaves, visit.load = time, load
    route.driving = driving
    latest: Any = np.int64(tour[route.count + 1].closes)
    for at in range(route.count, 0, -1):
        visit = tour[at]
        latest = max(min(visit.closes, latest - tour[at + 1].leg - visit.service), -FAR)
        visit.latest = latest
    return late


@kernel
def insert(solution: Solution, stops: Records, courier: int, delivery: int, first: int, second: int) -> None:
    """The pickup follows visit `first`, which is -1 if it is on board, and the drop-off visit `second`."""
    tour, route = solution.visits[courier], solution.routes[courier]
    added = 1 + (first >= 0)
    tour[second + 1].leg = tour[first + 1].leg = UNKNOWN
    for at in range(route.count + 1, second, -1):
        tour[at + added] = tour[at]
    tour[second + added] = stops[dropoff_of(delivery)]
    tour[second + added].closes = min(tour[second + added].closes, route.ends)
    if first >= 0:
        for at in range(second, first, -1):
            tour[at + 1] = tour[at]
        tour[first + 1] = stops[pickup_of(delivery)]
    route.count += added


@kernel
def remove_released(solution: Solution, where: NDArray[np.int32], courier: int) -> None:
    """Take out the stops of the deliveries that are no longer this courier's."""
    tour, route = solution.visits[courier], solution.routes[courier]
    kept = 0
    for at in range(1, route.count + 1):
        if where[delivery_of(tour[at].stop)] == courier:
            kept += 1
            tour[kept] = tour[at]
        else:
            tour[at + 1].leg = UNKNOWN
    tour[kept + 1] = tour[route.count + 1]
    route.count = kept
