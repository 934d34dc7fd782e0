"""Timing a tour that breaks rules: each rule that stops it is eased, by no more than it must be."""

from collections.abc import Iterable
from copy import deepcopy
from dataclasses import replace

import numpy as np

from planner.core.errors import InputError
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import RELOAD, delivery_of, partner_of
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve import relaxed, start
from planner.planners.couriers.solve.data import ProblemData
from planner.planners.couriers.solve.timing import HOME, Violation
from planner.planners.couriers.solve.travel import FAR


class Easing:
    """`data` is a copy of the day, which changes until it admits each tour."""

    def __init__(self, problem: Problem, data: ProblemData) -> None:
        self.problem, self._breaks, self._hours = problem, list(data.rules.breaks), dict(data.rules.hours)
        rules = deepcopy(data.rules)._replace(breaks=self._breaks, hours=self._hours)
        self.data = replace(data, rules=rules, shifts=deepcopy(data.shifts))
        self._late: set[int] = set()  # the stops of the tour in hand whose windows were stretched, and HOME

    def admit(self, courier: int, tour: list[int]) -> None:
        self._late = set()
        if not start.is_paired(self.data, tour):
            self._free_rides(tour)
        while isinstance(broken := self.data.schedule(courier, tour, best=False), Violation):
            self._ease(courier, tour, broken)

    def _ease(self, courier: int, tour: list[int], broken: Violation) -> None:
        rules, stop = self.data.rules, [*tour, HOME][broken.position]
        if broken.rule in ("skills", "courier"):
            rules.requests.skilled[:, courier] = rules.requests.permitted[:, courier] = True
        elif broken.rule.startswith("capacity"):
            rules.loads.capacity[courier] = np.inf
        elif broken.rule in relaxed.LIMITS:
            column, unlimited = relaxed.LIMITS[broken.rule]
            getattr(rules.vehicles, column)[courier] = unlimited
        elif broken.rule == "reloads" and self.data.shifts.at[courier] >= 0:
            rules.vehicles.reloads[courier] = len(tour)
        elif broken.rule == "shift":
            ends = self.data.shifts.ends
            ends[courier] = min(OPEN, ends[courier] + (broken.excess or OPEN))
            self._late.add(HOME)
        elif broken.rule == "window" and stop == RELOAD:
            del self._hours[self.data.place_of(courier, RELOAD)]
        elif broken.rule == "window":
            self._stretch(stop, OPEN if stop in self._late or not broken.excess else int(broken.excess))
            self._late.add(stop)
        elif broken.rule == "max_ride":
            limited = stop >= 0 and self.data.stop_rows[stop][-1] < OPEN
            self._free_rides([stop] if limited else tour)
        elif broken.rule == "break":
            self._make_room_for_breaks(courier, tour)
        else:
            raise InputError(self._untimed(courier, tour, broken))

    def _stretch(self, stop: int, seconds: int) -> None:
        place, setup, service, windows, *rest = self.data.stop_rows[stop]
        usable = [each for each in windows if each[0] <= each[1]] or list(windows) or [(-FAR, OPEN)]
        opens, closes = usable[-1]
        later = (*usable[:-1], (opens, min(OPEN, max(opens, closes + seconds))))
        self.data.stop_rows[stop] = (place, setup, service, later, *rest)  # type: ignore[assignment]

    def _free_rides(self, stops: Iterable[int]) -> None:
        rows = self.data.stop_rows
        for stop in (each for one in stops if one >= 0 for each in (one, partner_of(one))):
            rows[stop] = (*rows[stop][:-1], OPEN)

    def _make_room_for_breaks(self, courier: int, tour: list[int]) -> None:
        """A courier who is late anyway takes the breaks and is later still. Else one is not taken."""
        if self._late:
            for stop in self._late - {HOME}:
                self._stretch(stop, OPEN)
            self.data.shifts.ends[courier] = OPEN if HOME in self._late else self.data.shifts.ends[courier]
            self._late = set()
            return
        due = self._breaks[courier]
        for at in range(len(due)):
            self._breaks[courier] = (*due[:at], *due[at + 1 :])
            found = self.data.schedule(courier, tour, best=False)
            if not isinstance(found, Violation) or found.rule != "break":
                return

    def _untimed(self, courier: int, tour: list[int], broken: Violation) -> str:
        name, stop = self.problem.couriers["courier"].iloc[courier], [*tour, HOME][broken.position]
        if broken.rule == "reloads":
            return f"Nothing was planned. The round of {name} has a reload, and that courier has no `at`."
        where = (
            f"delivery {self.problem.deliveries['delivery'].iloc[delivery_of(stop)]}"
            if stop >= 0
            else "the depot"
        )
        return f"Nothing was planned. The round of {name} cannot be timed: no way leads on to {where}."
