"""Why a street is not served, and the least change that would admit it."""

import math

import numpy as np
import pandas as pd

from planner.core.result import skipped_table
from planner.core.times import spell
from planner.planners.streets.problem import Floats, Problem
from planner.planners.streets.solve import tasks as task_table
from planner.planners.streets.solve.legs import Legs
from planner.planners.streets.solve.paths import FAR
from planner.planners.streets.solve.reach import Flags, Reach


class Reasons:
    """`drawn` is the stock that the plan takes, by depot and good."""

    def __init__(self, problem: Problem, legs: Legs, reach: Reach, drawn: Floats) -> None:
        self._problem, self._legs, self._reach, self._drawn = problem, legs, reach, drawn
        self._serving = task_table.pass_seconds(reach.tasks, legs.driving)
        self._tasks = reach.tasks.groupby("street").indices
        self._kg, self._depots = reach.tasks["kg"].to_numpy(), problem.depots["depot"].to_numpy()
        self._most = problem.depots["max_vehicles"].to_numpy()

    def table(self, streets: np.ndarray) -> pd.DataFrame:
        return skipped_table(self._problem.streets["road"].to_numpy()[streets], map(self._reason, streets))

    def _reason(self, street: int) -> str:
        """Of the street's ways to be served, the one that breaks the fewest rules."""
        tasks, reach, metres = self._tasks[street], self._reach, self._legs.metres[0]
        roads = self._problem.roads
        if roads.flag("closed")[self._problem.streets["arc"].iloc[street]]:
            return "closed: no vehicle may drive it. Open the road, or take away its demand"
        # By task, direction and site. Turns may shut one direction of a street, and leave the other.
        there = metres[reach.sites, reach.starts[tasks][..., None]] < FAR / 2
        back = metres[reach.ends[tasks][..., None], reach.sites] < FAR / 2
        joined = (there & back).any(axis=1)
        ways = [np.arange(1), np.arange(1, 3)] if len(tasks) == 3 else [np.arange(len(tasks))]
        ways = [way for way in ways if joined[way].any(axis=1).all()]
        if not ways:
            stuck = joined.any(axis=1).argmin()
            there, back = there[stuck], back[stuck]
            fault = (
                "no way leads back from it to a depot" if there.any() else "no way leads to it from a depot"
            )
            if there.any() and back.any():
                fault = "no depot has both a way to it and a way back"
            cure = "Add a road, " + "allow a turn, " * roads.has_turns + "or make a one-way road two-way"
            return f"cannot be reached and left: {fault}. {cure}"
        faults = min((self._faults(street, tasks[way], joined[way].any(axis=0)) for way in ways), key=len)
        return ". Also ".join(faults or [self._crowded(street, [tasks[way] for way in ways])])

    def _faults(self, street: int, tasks: np.ndarray, joined: Flags) -> list[str]:
        """The rules that the street breaks even if no other is served."""
        problem, kg, faults = self._problem, self._kg[tasks[0]], []
        if kg > problem.capacity * (1 + 1e-10):
            faults.append(
                f"heavier than a vehicle: {'each side' if len(tasks) == 2 else 'it'} needs {_up(kg)} kg, "
                f"and a trip loads {problem.capacity:.12g}. Raise --capacity-kg to {_up(kg)}"
            )
        needs = problem.needs[street] / len(tasks)
        staffed, stocked = (
            joined & (self._most > 0),
            joined & (needs <= problem.stock * (1 + 1e-10)).all(axis=1),
        )
        if not staffed.any():
            depot = self._depots[(stocked if stocked.any() else joined).argmax()]
            faults.append(
                f"too few vehicles: no depot that reaches it has any. Raise max_vehicles at {depot}"
            )
        sites = staffed if staffed.any() else joined
        if not (sites & stocked).any():
            timely = self._reach.timely[tasks].all(axis=0)
            faults.append(self._shortage(problem.needs[street], timely if timely.any() else sites))
        sites = sites & stocked if (sites & stocked).any() else sites
        if math.isfinite(problem.shift):
            seconds = np.array([np.where(sites, self._round_trips(task), np.inf) for task in tasks])
            slowest = seconds[seconds.min(axis=1).argmax()]
            if slowest.min() > problem.shift:
                traffic = " in the shift's worst traffic" * problem.roads.has_traffic
                depot, least = self._depots[slowest.argmin()], slowest.min()
                faults.append(
                    f"shift too short: the quickest trip that serves it, from {depot}, takes "
                    f"{spell(least)}{traffic}. Raise --shift-hours to {_up(least / 3600)}"
                )
        return faults

    def _round_trips(self, task: int) -> Floats:
        reach, seconds = self._reach, self._legs.seconds[-1]
        out, back = (
            seconds[np.ix_(reach.sites, reach.starts[task])],
            seconds[np.ix_(reach.ends[task], reach.sites)],
        )
        return (self._serving[task] + out + back.T).min(axis=1)

    def _crowded(self, street: int, ways: list[np.ndarray]) -> str:
        """It could be served alone, so other streets have taken the stock or the vehicles."""
        problem = self._problem
        tasks = next(way for way in ways if self._reach.able[way].any(axis=1).all())
        able, needs = self._reach.able[tasks], problem.needs[street]
        stocked = able & (self._drawn + needs <= problem.stock * (1 + 1e-10)).all(axis=1)
        if not stocked.any(axis=1).all():
            return self._shortage(needs, able[stocked.any(axis=1).argmin()])
        site = np.where(stocked.any(axis=0), self._most, np.inf).argmin()
        return (
            "too few vehicles: the depots that could serve it have all theirs out, with no time for it. "
            f"Raise max_vehicles at {self._depots[site]} to {self._most[site] + len(tasks):.0f}"
        )

    def _shortage(self, needs: Floats, sites: Flags) -> str:
        lacking = np.maximum(self._drawn + needs - self._problem.stock, 0)
        site = np.where(sites, lacking.sum(axis=1), np.inf).argmin()
        depot, goods = self._depots[site], zip(lacking[site], self._problem.goods, strict=True)
        more = " and ".join(f"{_up(kg)} kg of {good}" for kg, good in goods if kg > 1e-9)
        return f"too little stock: no depot that could serve it has enough left. Add {more} at {depot}"


def _up(number: float) -> str:
    """Rounded up, so that a user who types it gets enough."""
    return f"{math.ceil(number * 1000 - 1e-8) / 1000:.12g}"
