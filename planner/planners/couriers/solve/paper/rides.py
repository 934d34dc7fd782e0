"""A ride is one delivery, or two that share, with its drop-offs at fixed times."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from planner.planners.couriers.problem.numbering import (
    DROPOFFS,
    delivery_of,
    dropoff_of,
    is_dropoff,
    is_pickup,
    pickup_of,
)
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import ProblemData
from planner.planners.couriers.solve.schedules import TOLERANCE
from planner.planners.couriers.solve.travel import FAR

_COPIES = 6
_PARTNERS = 3  # pairs kept for each delivery
_TRIED = 12  # partners tried for each delivery


class Ride(NamedTuple):
    stops: tuple[int, ...]
    origin: int
    begins: int  # the latest that its first stop may start
    destination: int
    last: int  # when its last stop starts
    free: int
    driving: int
    load: float

    @property
    def deliveries(self) -> frozenset[int]:
        return frozenset(delivery_of(stop) for stop in self.stops)


def kinds(data: ProblemData) -> list[Ints]:
    """The couriers in groups that differ only in where and when they start, the first to finish first."""
    shifts = data.shifts
    ends = np.where(shifts.home < 0, np.minimum(shifts.ends, data.stops.closes[DROPOFFS].max()), shifts.ends)
    kind = np.unique(np.column_stack([ends, shifts.capacity, shifts.home]), axis=0, return_inverse=True)[
        1
    ].ravel()
    return [np.flatnonzero(kind == each) for each in range(kind.max() + 1)]


class Maker:
    def __init__(self, data: ProblemData) -> None:
        self.data = data
        self.place, self.opens, self.closes, self.service, self.size = (each.tolist() for each in data.stops)
        self.room = data.shifts.capacity.max() * TOLERANCE + 1e-12

    def ride(self, stops: Sequence[int], fixed: dict[int, int]) -> Ride | None:
        """The stops in this order, each drop-off at the time `fixed` for its delivery; None if too tight."""
        place, service, seconds = self.place, self.service, self.data.travel.seconds
        time = last = fixed[delivery_of(stops[-1])]
        driving = 0
        for after, stop in zip(stops[:0:-1], stops[-2::-1], strict=True):
            drive = seconds(place[stop], place[after], time)
            # In traffic the drive takes another time when it begins earlier. Arriving early is no harm.
            while (
                self.data.travel.varies
                and (longer := seconds(place[stop], place[after], time - drive)) > drive
            ):
                drive = longer
            time, driving = time - drive - service[stop], driving + drive
            opens, closes = (
                (fixed[delivery_of(stop)],) * 2 if is_dropoff(stop) else (self.opens[stop], self.closes[stop])
            )
            if time < opens:
                return None
            time = min(time, closes)
        load = sum(self.size[stop] for stop in stops if is_pickup(stop))
        if load > self.room:
            return None
        return Ride(
            tuple(stops),
            place[stops[0]],
            time,
            place[stops[-1]],
            last,
            last + service[stops[-1]],
            driving,
            load,
        )

    def singles(self, times: Iterable[tuple[int, int]]) -> list[Ride]:
        """A ride for each delivery and time of drop-off that allows one."""
        rides = (
            self.ride((pickup_of(delivery), dropoff_of(delivery)), {delivery: time})
            for delivery, time in times
        )
        return [ride for ride in rides if ride]

    def at_latest(self) -> list[tuple[int, int]]:
        return [(each, self.closes[dropoff_of(each)]) for each in np.flatnonzero(self.data.wanted).tolist()]

    def copies(self) -> list[tuple[int, int]]:
        """A few times across each window, on the day's own grid if it has one, such as whole minutes."""
        wanted = np.flatnonzero(self.data.wanted)
        opens, closes = (each[dropoff_of(wanted)] for each in self.data.windows)
        grid = max(1, int(np.gcd.reduce(closes - opens)))
        steps = np.rint(np.outer((closes - opens) // grid, np.linspace(0, 1, _COPIES))).astype(np.int64)
        times = closes[:, None] - steps * grid
        return list(
            dict.fromkeys(zip(np.repeat(wanted, _COPIES).tolist(), times.ravel().tolist(), strict=True))
        )

    def pairs(self, singles: list[Ride]) -> list[Ride]:
        """For each delivery, the few partners that add least to its time."""
        fixed = {delivery_of(ride.stops[0]): ride.last for ride in singles}
        singles = sorted(singles, key=lambda ride: ride.last)
        origin, destination, last, driving = np.array(
            [(each.origin, each.destination, each.last, each.driving) for each in singles]
        ).T
        found = []
        for at, ride in enumerate(singles):
            others = np.arange(at + 1, min(len(singles), at + 2_000))
            onward = self.data.travel.row(ride.destination, destination[others], ride.free)
            others = others[(ride.free + onward <= last[others]) & (onward < FAR)]
            apart = self.data.travel.row(ride.origin, origin[others], ride.begins)
            others = others[np.argsort(apart + last[others] - driving[others] / 2, kind="stable")[:_TRIED]]
            first = ride.stops[0]
            orders = chain.from_iterable(
                [(first, second, first + 1, second + 1), (second, first, first + 1, second + 1)]
                for second in (singles[other].stops[0] for other in others)
            )
            shared = [pair for stops in orders if (pair := self.ride(stops, fixed))]
            found += sorted(shared, key=lambda pair: pair.free - pair.begins)[:_PARTNERS]
        return found
