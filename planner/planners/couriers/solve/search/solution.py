"""Tours as rows of an array. Each call knows how early it can end and how late it may start."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined, kernel
from planner.planners.couriers.solve.search.durations import Field, drive
from planner.planners.couriers.solve.travel import FAR

Records = NDArray[Any]

# `leg` is the drive from the call before, or UNKNOWN. `load` is what is on board on leaving.
CALL = np.dtype(
    [(name, np.int32) for name in ("stop", "site", "opens", "closes", "service", "leg", "leaves", "latest")]
    + [("size", np.float64), ("load", np.float64)],
    align=True,
)
# `saved` marks a tour that the move under way has changed, and `dirty` one that differs from the best.
CREW = np.dtype(
    [(name, np.int32) for name in ("count", "starts", "ends", "alike", "busy", "saved", "dirty")]
    + [("driving", np.int64), ("capacity", np.float64)],
    align=True,
)
UNKNOWN = -1
ABSENT, ELSEWHERE = -1, -2


class Fleet(NamedTuple):
    """A row of `calls` holds the courier's start, then its `count` stops, then its end."""

    calls: Records
    crew: Records


@inlined
def used(courier: Any) -> int:
    return int(courier.count > 0 or courier.busy > 0)


@kernel
def retime(field: Field, fleet: Fleet, courier: int) -> int:
    """Bring a tour's times, loads and driving up to date. Gives the first call that is late, or 0.

    Taking a stop out can make a tour late too, where the way by that stop was the quicker one.
    """
    tour, crew = fleet.calls[courier], fleet.crew[courier]
    time: Any
    time, load, driving, late = np.int64(tour[0].leaves), tour[0].load, 0, 0
    traffic = field.matrix.shape[2] > 1
    for at in range(1, crew.count + 2):
        call = tour[at]
        if call.leg == UNKNOWN or traffic:
            call.leg = drive(field, tour[at - 1].site, call.site, time) * used(crew)
        time = max(time + call.leg, call.opens)
        if time > call.closes and not late:
            late = at
        time = min(time + call.service, FAR)
        load += call.size
        driving += call.leg
        call.leaves, call.load = time, load
    crew.driving = driving
    latest: Any = np.int64(tour[crew.count + 1].closes)
    for at in range(crew.count, 0, -1):
        call = tour[at]
        latest = max(min(call.closes, latest - tour[at + 1].leg - call.service), -FAR)
        call.latest = latest
    return late


@kernel
def put(fleet: Fleet, stops: Records, courier: int, delivery: int, first: int, second: int) -> None:
    """Put the pickup after call `first` and the drop-off after call `second`. A `first` of -1 is on board."""
    tour, crew = fleet.calls[courier], fleet.crew[courier]
    added = 1 + (first >= 0)
    tour[second + 1].leg = tour[first + 1].leg = UNKNOWN
    for at in range(crew.count + 1, second, -1):
        tour[at + added] = tour[at]
    tour[second + added] = stops[2 * delivery + 1]
    tour[second + added].closes = min(tour[second + added].closes, crew.ends)
    if first >= 0:
        for at in range(second, first, -1):
            tour[at + 1] = tour[at]
        tour[first + 1] = stops[2 * delivery]
    crew.count += added


@kernel
def sweep(fleet: Fleet, where: NDArray[np.int32], courier: int) -> None:
    """Take out the stops of the deliveries that are no longer this courier's."""
    tour, crew = fleet.calls[courier], fleet.crew[courier]
    kept = 0
    for at in range(1, crew.count + 1):
        if where[tour[at].stop >> 1] == courier:
            kept += 1
            tour[kept] = tour[at]
        else:
            tour[at + 1].leg = UNKNOWN
    tour[kept + 1] = tour[crew.count + 1]
    crew.count = kept
