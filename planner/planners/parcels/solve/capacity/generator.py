"""The exact search as a source of options: under prices, in the room that is left, or as a listing."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.core.progress import Progress
from planner.core.run import Run, Stop
from planner.core.times import DAY
from planner.kit.parallel import spread
from planner.planners.parcels.problem import Floats, Ints, Problem
from planner.planners.parcels.solve.arcs import Timetable
from planner.planners.parcels.solve.dated import driver
from planner.planners.parcels.solve.dated.loads import Loads
from planner.planners.parcels.solve.dated.searching import Task
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.pieces import pieces

_TIE_BREAK = 1e-9  # the weight of cost beside time, where the fastest is preferred
_RUNS = 8  # of one service, that a listing tries
_LABELS = 40  # for each itinerary that it may keep


class Searched(NamedTuple):
    itineraries: Itineraries
    reach: Floats  # by order of the problem, after a listing
    searched: Ints  # the orders, but for those that there was no time for


class Generator:
    def __init__(self, problem: Problem, table: Timetable, run: Run, usual_cost: float) -> None:
        self.problem, self.run = problem, replace(run, progress=Progress())
        self.router = driver.router(problem, table, remember=True)
        queries = self.router.queries
        if problem.options.prefer == "fastest":
            queries["base"], queries["scale"], queries["rate"] = 1, _TIE_BREAK / (usual_cost or 1), 1
        self.units = DAY ** queries["rate"]  # of a search, in one of value

    def search(self, orders: Ints, loads: Loads, ceilings: Floats, stop: Stop, keep: int = 0) -> Searched:
        """Each order's best below its ceiling; or its `keep` best."""
        parts = pieces(self.problem, self.router.table, orders, ceilings * self.units)
        router = self.router._replace(loads=loads, task=Task(0, 0, repeats=_RUNS if keep else 0))
        most = [np.full(len(part.order), keep) if keep else None for part in parts]
        jobs = [
            (part, each, None if each is None else _LABELS * (each + 20))
            for part, each in zip(parts, most, strict=True)
        ]
        answers = spread(driver.search, router, jobs, self.run, stop)
        reach, found = np.zeros(len(ceilings)), [Itineraries.staying(orders[:0])]
        for part, answer in zip(parts, answers, strict=True):
            if answer:
                reach[part.order] = answer.reach / self.units[part.order]
                found.append(answer.itineraries)
        done = (part.order for part, answer in zip(parts, answers, strict=True) if answer)
        return Searched(Itineraries.joined(found), reach, np.concatenate([orders[:0], *done]))

    def book(
        self, orders: Ints, loads: Loads, late: bool = False, ceiling: float = np.inf
    ) -> tuple[Itineraries, Loads]:
        """One after another, each takes its best in the room that is left; or if `late` its earliest."""
        found, task = [Itineraries.staying(orders[:0])], Task(0, 0, fastest=late, allow_late=late, book=True)
        for part in pieces(self.problem, self.router.table, orders, ceiling * self.units):
            answer = driver.search(self.router._replace(loads=loads, task=task), (part, None, None))
            found.append(answer.itineraries)
            loads = answer.loads
        return Itineraries.joined(found), loads
