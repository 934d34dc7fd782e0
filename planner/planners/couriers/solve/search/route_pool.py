"""A hash table of the tours that a search passes, even in moves that it rejects."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined
from planner.planners.couriers.solve.search.numbering import delivery_of
from planner.planners.couriers.solve.search.solution import Records, Solution

LONGEST = 40  # stops
ENTRY = np.dtype([("key", np.int64), ("net", np.float32), ("driving", np.int32)], align=True)


class RoutePool(NamedTuple):
    """An entry's `net` is its driving less its deliveries' `worth`. Of two that collide, the lower stays."""

    entries: Records
    rows: NDArray[np.int32]  # each entry's kind of courier, its number of stops, and the stops
    worth: NDArray[np.float64]
    keys: NDArray[np.int64]  # a random number for each delivery


def new_pool(deliveries: int, worth: float, size: int) -> RoutePool:
    """`size` is a power of two, or 0 to keep nothing."""
    entries, keys = np.zeros(size, ENTRY), np.random.default_rng(0).integers(1 << 62, size=deliveries)
    entries["net"] = np.inf
    return RoutePool(entries, np.zeros((size, LONGEST + 2), np.int32), np.full(deliveries, worth), keys)


@inlined
def remember(route_pool: RoutePool, solution: Solution, courier: int) -> None:
    """The tour must be feasible. Of those with the same deliveries, the one that drives least stays."""
    tour, route = solution.visits[courier], solution.routes[courier]
    if not len(route_pool.entries) or not 0 < route.count <= LONGEST or route.driving >= 1 << 31:
        return
    key, worth = route.alike * 0x2545F4914F6CDD1D, 0.0
    for at in range(1, route.count + 1):
        key += route_pool.keys[delivery_of(tour[at].stop)]
        worth += route_pool.worth[delivery_of(tour[at].stop)]
    slot, net = (key >> 8) & (len(route_pool.entries) - 1), route.driving - worth / 2
    entry = route_pool.entries[slot]
    if route.driving < entry.driving if entry.key == key else net < entry.net:
        entry.key, entry.net, entry.driving = key, net, route.driving
        route_pool.rows[slot, 0], route_pool.rows[slot, 1] = route.alike, route.count
        for at in range(1, route.count + 1):
            route_pool.rows[slot, at + 1] = tour[at].stop
