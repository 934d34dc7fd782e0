"""A hash table of the tours that a search passes, even in moves that it rejects."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined
from planner.planners.couriers.solve.search.solution import Fleet, Records

LONGEST = 40  # stops
ENTRY = np.dtype([("key", np.int64), ("net", np.float32), ("driving", np.int32)], align=True)


class Archive(NamedTuple):
    """An entry's `net` is its driving less its deliveries' `worth`. Of two that collide, the lower stays."""

    entries: Records
    rows: NDArray[np.int32]  # each entry's kind of courier, its number of stops, and the stops
    worth: NDArray[np.float64]
    keys: NDArray[np.int64]  # a random number for each delivery


def new_archive(deliveries: int, worth: float, size: int) -> Archive:
    """`size` is a power of two, or 0 to keep nothing."""
    entries, keys = np.zeros(size, ENTRY), np.random.default_rng(0).integers(1 << 62, size=deliveries)
    entries["net"] = np.inf
    return Archive(entries, np.zeros((size, LONGEST + 2), np.int32), np.full(deliveries, worth), keys)


@inlined
def note(archive: Archive, fleet: Fleet, courier: int) -> None:
    """The tour must be sound. Of those with the same deliveries, the one that drives least stays."""
    tour, crew = fleet.calls[courier], fleet.crew[courier]
    if not len(archive.entries) or not 0 < crew.count <= LONGEST or crew.driving >= 1 << 31:
        return
    key, worth = crew.alike * 0x2545F4914F6CDD1D, 0.0
    for at in range(1, crew.count + 1):
        key += archive.keys[tour[at].stop >> 1]
        worth += archive.worth[tour[at].stop >> 1]
    slot, net = (key >> 8) & (len(archive.entries) - 1), crew.driving - worth / 2
    entry = archive.entries[slot]
    if crew.driving < entry.driving if entry.key == key else net < entry.net:
        entry.key, entry.net, entry.driving = key, net, crew.driving
        archive.rows[slot, 0], archive.rows[slot, 1] = crew.alike, crew.count
        for at in range(1, crew.count + 1):
            archive.rows[slot, at + 1] = tour[at].stop
