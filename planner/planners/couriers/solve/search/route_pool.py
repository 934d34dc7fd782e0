"""A hash table of the routes that a search passes, even in moves that it rejects."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import Record, outlined

LONGEST = 62  # stops
ENTRY = np.dtype([("key", np.int64), ("net", np.float32), ("value", np.float32)], align=True)
_KIND_KEY = 0x2545F4914F6CDD1D


class RoutePool(NamedTuple):
    """An entry's `net` is its value less its stops' `worth`. Of two that collide, the lower stays."""

    entries: NDArray[Any]
    rows: NDArray[np.int32]  # each entry's kind of courier, its number of stops, and the stops
    worth: NDArray[np.float64]  # by stop
    keys: NDArray[np.uint64]  # a random number for each stop


def new_pool(worth: NDArray[np.float64], size: int) -> RoutePool:
    """`size` is a power of two, or 0 to keep nothing."""
    entries, keys = (
        np.zeros(size, ENTRY),
        np.random.default_rng(0).integers(1 << 63, size=len(worth), dtype=np.uint64),
    )
    entries["net"] = np.inf
    return RoutePool(entries, np.zeros((size, LONGEST + 2), np.int32), worth.copy(), keys)


@outlined
def remember(pool: RoutePool, route: Record, tour: NDArray[Any]) -> None:
    """The route must be feasible. Of those with the same deliveries, the one of least value stays."""
    if not len(pool.entries) or not 0 < route.count <= LONGEST:
        return
    mixed, net = np.uint64(route.kind) * np.uint64(_KIND_KEY), route.value
    for at in range(1, route.count + 1):
        if tour[at].stop >= 0:
            mixed, net = mixed + pool.keys[tour[at].stop], net - pool.worth[tour[at].stop]
    key = np.int64(mixed >> np.uint64(1))
    slot = (key >> 8) & (len(pool.entries) - 1)
    entry = pool.entries[slot]
    if route.value < entry.value if entry.key == key else net < entry.net:
        entry.key, entry.net, entry.value = key, net, route.value
        pool.rows[slot, 0], pool.rows[slot, 1] = route.kind, route.count
        for at in range(1, route.count + 1):
            pool.rows[slot, at + 1] = tour[at].stop
