"""A day's rules as arrays. Times are seconds since the midnight that opens the network's day."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.planners.couriers.problem.travel_network import Ints

OPEN = 1 << 29  # the close of a window that has none, and a limit that does not bind

Floats = NDArray[np.float64]
Window = tuple[int, int]


class Stops(NamedTuple):
    """Two for each delivery, as `numbering` says.

    A place of -1 is a stop that the delivery does not have. Such a pickup's `opens` is when the delivery is
    ready at the depot; else such a stop has no window and takes no time. `opens` and `closes` span a stop's
    windows within its place's opening hours, and `opens` is the later if none is left. A drop-off's `size` is
    negative.
    """

    place: Ints
    opens: Ints
    closes: Ints
    service: Ints
    size: Floats


class Shifts(NamedTuple):
    """By courier. A place of -1 is none: the courier starts at the first stop, or ends at the last."""

    at: Ints
    home: Ints
    starts: Ints
    ends: Ints
    capacity: Floats


class Loads(NamedTuple):
    """A column for each kind of size. The first is the plain one of `Stops` and `Shifts`, named ""."""

    names: tuple[str, ...]
    size: Floats  # by delivery
    collect: Floats  # by delivery: taken on at the drop-off
    capacity: Floats  # by courier; infinite if it has no limit


class Requests(NamedTuple):
    """By delivery. One of a higher `level` outweighs any number of lower ones. In a level, weights add."""

    level: Ints  # from 0
    weight: Ints  # 1, unless a file's own objective adds priorities up; 0 with a prize
    prize: Floats  # NaN unless it is optional
    max_ride: Ints
    group: Ints  # its row in `skilled` and `permitted`
    skilled: NDArray[np.bool_]  # by group and courier: has all the skills
    permitted: NDArray[np.bool_]  # by group and courier: is the delivery's own courier, or it names none


class Vehicles(NamedTuple):
    """By courier. With no cost column at all, a minute of driving costs 1."""

    fixed_cost: Floats
    cost_per_metre: Floats
    cost_per_second: Floats  # from setting out to finishing
    cost_per_driving_second: Floats
    max_seconds: Ints
    max_driving_seconds: Ints
    max_metres: Floats  # infinite if there is no limit
    max_stops: Ints  # pickups and drop-offs
    reloads: Ints  # 0 for a courier with no `at`
    reload_seconds: Ints
    speed: Floats  # a drive takes its time over this, rounded up


class Break(NamedTuple):
    """A tour needs none if it sets out at or after `earliest`, or is over by `latest`, unless `always`."""

    earliest: int
    latest: int
    seconds: int
    always: bool = False
    row: int = 0  # in the table of breaks


class Rules(NamedTuple):
    """All that goes beyond one size and one window at each end. Windows are in order, and apart."""

    windows: Mapping[int, tuple[Window, ...]]  # by stop, for those with more than one
    hours: Mapping[int, tuple[Window, ...]]  # by place, for those with opening hours: they bind reloads too
    setup: Ints  # by stop: the time before it, unless the stop before was at the same place
    place_setup: Ints  # by place: the same for a reload
    loads: Loads
    requests: Requests
    vehicles: Vehicles
    breaks: Sequence[tuple[Break, ...]]  # by courier, in order of `earliest`, then `latest`
    used: frozenset[
        str
    ]  # as users know them, such as `skills` or `deliveries with no from`; empty on a plain day


def plain(stops: Stops, shifts: Shifts, places: int) -> Rules:
    """The rules of a day that has none."""
    deliveries, couriers = len(stops.place) // 2, len(shifts.at)
    zeros, unlimited = np.zeros(couriers), np.full(couriers, OPEN)
    everyone = np.ones((1, couriers), bool)
    level = np.zeros(deliveries, np.int64)
    return Rules(
        {},
        {},
        np.zeros(len(stops.place), np.int64),
        np.zeros(places, np.int64),
        Loads(("",), stops.size[::2, None], np.zeros((deliveries, 1)), shifts.capacity[:, None]),
        Requests(level, level + 1, np.full(deliveries, np.nan), level + OPEN, level, everyone, everyone),
        Vehicles(
            zeros,
            zeros,
            zeros,
            zeros + 1 / 60,
            unlimited,
            unlimited,
            zeros + np.inf,
            unlimited,
            0 * unlimited,
            0 * unlimited,
            zeros + 1,
        ),
        ((),) * couriers,
        frozenset(),
    )
