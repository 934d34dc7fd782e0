"""What is left to plan, and what the methods make of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.planners.couriers.problem.numbering import (
    DROPOFFS,
    PICKUPS,
    RELOAD,
    delivery_of,
    dropoff_of,
    pickup_of,
)
from planner.planners.couriers.problem.rules import OPEN, Floats, Rules, Shifts, Stops, Window
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve import schedules
from planner.planners.couriers.solve.schedules import TOLERANCE, Schedule
from planner.planners.couriers.solve.timing import Violation
from planner.planners.couriers.solve.travel import FAR, Lines, Travel

Tours = list[list[int]]  # each courier's stops and reloads
Flags = NDArray[np.bool_]


class Outcome(NamedTuple):
    """What a method found. `bound` is on the deliveries in `tours`; `optimal` is of the whole objective."""

    tours: Tours
    bound: int | None = None
    optimal: bool = False
    totals: tuple[tuple[str, int], ...] = ()


class Progress(NamedTuple):
    """By courier: what a re-plan finds done. The limits in `Rules.vehicles` are what is left of them."""

    depot: Ints  # where it reloads
    departed: Ints  # when it set out, if it is busy
    free: Ints  # when its last stop or break ended: with no more to do, it went home then
    parked: Ints  # the place of its last stop, or -1
    collected: Floats  # what it carries to its next reload or its end, by kind of size
    unload_by: Ints  # when the first of their rides is over

    @classmethod
    def none(cls, shifts: Shifts, kinds: int) -> "Progress":
        count = len(shifts.at)
        nowhere, collected = np.full(count, -1), np.zeros((count, kinds))
        starts = (shifts.starts.copy(), shifts.starts.copy())
        return cls(shifts.at.copy(), *starts, nowhere, collected, np.full(count, OPEN))


@dataclass(frozen=True, eq=False)
class ProblemData:
    """In a re-plan each shift starts where and when its courier is next free."""

    travel: Travel
    stops: Stops
    shifts: Shifts
    rules: Rules
    progress: Progress
    wanted: Flags  # the deliveries that may still be picked up, or loaded
    carrier: Ints  # who has each on board already, or -1: only its drop-off is left
    busy: Flags  # the couriers who have set out, and so count as used
    first: Tours  # feasible tours that hold all that is on board
    fewest: bool = False
    balance: bool = False
    usual: Ints | None = None  # each delivery's courier in the plan to start from, or -1

    @cached_property
    def from_depot(self) -> Flags:
        return self.stops.place[PICKUPS] < 0

    @cached_property
    def to_depot(self) -> Flags:
        return self.stops.place[DROPOFFS] < 0

    @cached_property
    def rides(self) -> Ints:
        """The least time from each pickup to its drop-off, for the fastest courier; 0 with one stop."""
        starts, ends = self.stops.place[PICKUPS], self.stops.place[DROPOFFS]
        found, paired = np.zeros(len(starts), np.int64), np.flatnonzero((starts >= 0) & (ends >= 0))
        if isinstance(self.travel, Lines):
            found[paired] = self.travel.pairs(starts[paired], ends[paired])
        elif len(paired):
            order = paired[np.argsort(starts[paired], kind="stable")]
            for rows in np.split(order, np.flatnonzero(np.diff(starts[order])) + 1):
                found[rows] = self.travel.least(starts[rows[0]], ends[rows])
        fastest = self.rules.vehicles.speed.max(initial=1)
        return found if fastest == 1 else np.where(found < FAR, found / fastest, FAR).astype(np.int64)

    @cached_property
    def windows(self) -> tuple[Ints, Ints]:
        """The span of each stop's windows, narrowed by what the other stop of its delivery allows."""
        opens, closes = self.stops.opens.copy(), self.stops.closes.copy()
        between = np.where(self.carrier < 0, self.stops.service[PICKUPS] + self.rides, 0)
        if len(self.busy):
            opens = np.maximum(opens, self.shifts.starts.min())
        later = np.maximum(opens[DROPOFFS], opens[PICKUPS] + between)
        opens[DROPOFFS] = np.where(self.carrier < 0, later, opens[DROPOFFS])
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
        rules, numbers = self.rules, dict[object, int]()
        rows = np.arange(len(self.busy))
        special = np.where(self.busy | np.isin(rows, () if self.usual is None else self.usual), rows, -1)
        allowed = (rules.requests.skilled & rules.requests.permitted).T
        traits = [
            (tuple(rest[:4] for rest in rests), may.tobytes())
            for rests, may in zip(rules.breaks, allowed, strict=True)
        ]
        others = [numbers.setdefault(each, len(numbers)) for each in traits]
        columns: list[Any] = [*self.shifts, special, *rules.vehicles, rules.loads.capacity, others]
        return np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()

    @cached_property
    def stop_rows(self) -> list[tuple[int, int, int, tuple[Window, ...], bool, int, int]]:
        """Each stop's place, set-up, service and windows, whether it is alone, its `ready` and its ride."""
        stops, free = self.stops, self.carrier < 0
        whole = zip(stops.opens.tolist(), stops.closes.tolist(), strict=True)
        windows: list[tuple[Window, ...]] = [(each,) for each in whole]
        for stop, several in self.rules.windows.items():
            [(first, last)] = windows[stop]
            windows[stop] = tuple((max(first, opens), min(last, closes)) for opens, closes in several)
        columns = (
            self.from_depot | self.to_depot,
            np.where(self.from_depot & free, stops.opens[PICKUPS], -FAR),
            np.where(free, self.rules.requests.max_ride, OPEN),
        )
        plain = (each.tolist() for each in (stops.place, self.rules.setup, stops.service))
        return list(zip(*plain, windows, *(each.repeat(2).tolist() for each in columns), strict=True))

    def stops_of(self, delivery: int) -> list[int]:
        """Those that a tour makes for it."""
        picked = self.from_depot[delivery] or self.carrier[delivery] >= 0
        return [pickup_of(delivery)] * (not picked) + [dropoff_of(delivery)] * (not self.to_depot[delivery])

    def place_of(self, courier: int, stop: int) -> int:
        """Of a stop, a reload or the way home."""
        if stop >= 0:
            return int(self.stops.place[stop])
        return int(self.progress.depot[courier] if stop == RELOAD else self.shifts.home[courier])

    def served(self, tours: Tours) -> Ints:
        return np.unique(
            np.array([delivery_of(stop) for tour in tours for stop in tour if stop >= 0], np.int64)
        )

    def schedule(self, courier: int, tour: list[int], best: bool = True) -> Schedule | Violation:
        return schedules.schedule(self, courier, tour, best)

    def feasible(self, courier: int, tour: list[int]) -> bool:
        return isinstance(self.schedule(courier, tour, best=False), Schedule)

    def repaired(self, courier: int, tour: list[int]) -> list[int]:
        """The tour without the deliveries that break it. Times that a method only estimated can do that."""
        while isinstance(broken := self.schedule(courier, tour, best=False), Violation):
            free = [at for at, stop in enumerate(tour) if stop >= 0 and self.carrier[delivery_of(stop)] < 0]
            if not free:
                return self.first[courier]
            culprit = delivery_of(tour[max((at for at in free if at <= broken.position), default=free[0])])
            tour = [stop for stop in tour if delivery_of(stop) != culprit]
            while tour[-1:] == [RELOAD] and self.progress.unload_by[courier] == OPEN:
                tour.pop()
        return tour

    def objective(self, tours: Tours) -> tuple[float, ...]:
        """Of feasible tours: the missed by priority, couriers, the longest day, cost, and all the days."""
        requests, missed = self.rules.requests, np.ones(len(self.wanted), bool)
        missed[self.served(tours)] = False
        found = [self.schedule(courier, tour) for courier, tour in enumerate(tours)]
        driven = [each for each in found if isinstance(each, Schedule) and each.visits]
        days = [each.finishes - each.departs for each in driven]
        cost = sum(each.cost for each in driven) + np.nansum(requests.prize[missed])
        lost = np.bincount(requests.level, requests.weight * missed)[::-1].tolist()
        return (
            *lost,
            len(driven) * self.fewest,
            max(days, default=0) * self.balance,
            round(cost, 9),
            sum(days),
        )
