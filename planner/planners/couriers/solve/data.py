"""What is left to plan, and the exact timing of a tour: the last word on whatever a method proposes."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.planners.couriers.problem.numbering import DROPOFFS, PICKUPS, delivery_of, is_dropoff, is_pickup
from planner.planners.couriers.problem.rules import Shifts, Stops
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.travel import Lines, Travel

Tours = list[list[int]]  # each courier's stops

TOLERANCE = 1 + 1e-10  # sizes such as 0.1 and 0.2 must fit a capacity of 0.3


class Visit(NamedTuple):
    """A stop of -1 is the way home."""

    stop: int
    departs: int
    arrives: int
    starts: int
    load: float


class Outcome(NamedTuple):
    """What a method found. `bound` is on the deliveries in `tours`; `optimal` is of the whole objective."""

    tours: Tours
    bound: int | None = None
    optimal: bool = False
    totals: tuple[tuple[str, int], ...] = ()


@dataclass(frozen=True, eq=False)
class ProblemData:
    """In a re-plan each shift starts where and when its courier is next free."""

    travel: Travel
    stops: Stops
    shifts: Shifts
    wanted: NDArray[np.bool_]  # the deliveries that may still be picked up
    carrier: Ints  # who has each on board already, or -1: only its drop-off is left
    busy: NDArray[np.bool_]  # the couriers who count as used already
    first: Tours  # sound tours that hold all that is on board
    fewest: bool

    @cached_property
    def rides(self) -> Ints:
        """The least time from each pickup to its drop-off."""
        starts, ends = self.stops.place[PICKUPS], self.stops.place[DROPOFFS]
        if isinstance(self.travel, Lines):
            return self.travel.pairs(starts, ends)
        order = np.argsort(starts, kind="stable")
        found = np.zeros(len(starts), np.int64)
        for rows in np.split(order, np.flatnonzero(np.diff(starts[order])) + 1):
            found[rows] = self.travel.least(starts[rows[0]], ends[rows])
        return found

    @cached_property
    def windows(self) -> tuple[Ints, Ints]:
        """Each stop's window, narrowed by what the other stop of its delivery allows."""
        opens, closes = self.stops.opens.copy(), self.stops.closes.copy()
        between = np.where(self.carrier < 0, self.stops.service[PICKUPS] + self.rides, 0)
        if len(self.busy):
            opens = np.maximum(opens, self.shifts.starts.min())
        opens[DROPOFFS] = np.where(
            self.carrier < 0, np.maximum(opens[DROPOFFS], opens[PICKUPS] + between), opens[DROPOFFS]
        )
        closes[PICKUPS] = np.minimum(closes[PICKUPS], closes[DROPOFFS] - between)
        return opens, closes

    @property
    def solo(self) -> bool:
        """Whether no two deliveries can ever be on board together, and no courier has begun."""
        least = self.stops.size[PICKUPS][self.wanted].min(initial=np.inf)
        return bool(2 * least > self.shifts.capacity.max() * TOLERANCE + 1e-12 and not self.busy.any())

    @cached_property
    def alike(self) -> Ints:
        """Couriers with the same number can stand in for each other."""
        special = np.where(self.busy, np.arange(len(self.busy)), -1)
        return np.unique(np.column_stack([*self.shifts, special]), axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def _rows(self) -> list[tuple[int, int, int, int, float]]:
        return list(zip(*(column.tolist() for column in self.stops), strict=True))

    def shifted(self, shifts: Shifts) -> "ProblemData":
        """The same day with shifts that end at other times. What was worked out for this one still holds."""
        other = replace(self, shifts=shifts)
        vars(other).update(rides=self.rides, windows=self.windows, alike=self.alike, _rows=self._rows)
        return other

    def visits(self, courier: int, tour: list[int]) -> list[Visit]:
        """The tour with every stop as early as can be, whether or not it keeps the rules."""
        place, time, home = (
            int(each[courier]) for each in (self.shifts.at, self.shifts.starts, self.shifts.home)
        )
        load = -sum(self._rows[stop][4] for stop in tour)
        visits = []
        for stop in tour:
            there, opens, _, service, size = self._rows[stop]
            arrives = time + self.travel.seconds(place, there, time)
            load += size
            visits.append(Visit(stop, time, arrives, max(arrives, opens), load))
            place, time = there, max(arrives, opens) + service
        if home >= 0 and (tour or self.busy[courier]):
            back = time + self.travel.seconds(place, home, time)
            visits.append(Visit(-1, time, back, back, 0.0))
        return visits

    def first_violation(self, courier: int, visits: list[Visit]) -> int:
        """The position of the first visit that breaks a rule, or -1."""
        ends, room = int(self.shifts.ends[courier]), float(self.shifts.capacity[courier]) * TOLERANCE + 1e-12
        for at, visit in enumerate(visits):
            if visit.starts > ends or (visit.stop >= 0 and visit.starts > self._rows[visit.stop][2]):
                return at
            if visit.load > room and is_pickup(visit.stop):
                return at
        return -1

    def driving(self, courier: int, tour: list[int]) -> int | None:
        """None if the tour breaks a rule."""
        visits = self.visits(courier, tour)
        return (
            None
            if self.first_violation(courier, visits) >= 0
            else sum(each.arrives - each.departs for each in visits)
        )

    def repaired(self, courier: int, tour: list[int]) -> list[int]:
        """The tour without the deliveries that break it. Times that a method only estimated can do that."""
        while (at := self.first_violation(courier, self.visits(courier, tour))) >= 0:
            free = [delivery_of(stop) for stop in tour[: at + 1] if self.carrier[delivery_of(stop)] < 0]
            if not free:
                return self.first[courier]
            tour = [stop for stop in tour if delivery_of(stop) != free[-1]]
        return tour

    def score(self, tours: Tours) -> tuple[int, int, int]:
        """Of sound tours. Lower is better."""
        used = sum(bool(tour) or bool(busy) for tour, busy in zip(tours, self.busy, strict=True))
        driving = sum(self.driving(courier, tour) or 0 for courier, tour in enumerate(tours))
        return -sum(is_dropoff(stop) for tour in tours for stop in tour), used * self.fewest, driving
