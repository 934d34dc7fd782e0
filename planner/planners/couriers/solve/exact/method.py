"""Start from the search's plan, then prove or improve it: deliveries, then couriers, then driving."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from planner.core.run import Run, Stop
from planner.kit import cpsat
from planner.planners.couriers.solve import plain
from planner.planners.couriers.solve.data import Outcome, ProblemData, Tours
from planner.planners.couriers.solve.exact import timed
from planner.planners.couriers.solve.exact.model import Model
from planner.planners.couriers.solve.search import method as search

MOST_DELIVERIES = 300
_WORK = 1e-3  # CP-SAT's deterministic seconds for each of --iterations


def plan(data: ProblemData, run: Run, stop: Stop, bound: int) -> Outcome:
    count = int((data.wanted | (data.carrier >= 0)).sum())
    network = timed.network(data)
    if network is None and count > MOST_DELIVERIES:
        run.progress.warn(
            f"--method exact takes up to {MOST_DELIVERIES} such deliveries. This is the search's plan."
        )
        return search.plan(data, run, stop, bound)
    seconds = (
        math.inf if stop.iterations is not None and stop.seconds == math.inf else stop.seconds_left() / 4
    )
    tours = search.plan(data, run, Stop(seconds, min(40 * count**2, 150_000), run.interrupt), bound).tours
    if stop():
        return Outcome(tours)
    if network:
        with run.progress.task("Proving"):
            return timed.plan(data, network, tours, run, stop)
    proof = _Proof(Model(data), tours, run, stop)
    model = proof.model
    with run.progress.task("Proving"):
        least = proof.minimise(0, lambda: -sum(model.served.values()), -bound)
        stages = [(1, model.couriers)] * data.fewest + [(2, model.driving)]
        proved = least == plain.score(data, proof.tours)[0]
        for stage, objective in stages:
            proved = proved and proof.minimise(stage, objective, 0) == plain.score(data, proof.tours)[stage]
    return Outcome(proof.tours, -least, proved)


class _Proof:
    def __init__(self, model: Model, tours: Tours, run: Run, stop: Stop) -> None:
        self.model, self.tours, self.run, self.stop = model, tours, run, stop
        self.work = math.inf if stop.iterations is None else stop.iterations * _WORK
        self.charged: set[tuple[object, ...]] = set()

    def minimise(self, stage: int, objective: Callable[[], Any], least: int) -> int:
        """Improves `tours` in this part of their score, holds later stages to it, and gives a bound on it."""
        model, data = self.model, self.model.data
        while least < plain.score(data, self.tours)[stage] and self.work > 0 and not self.stop():
            model.sat.minimize(objective())
            model.hint(self.tours)
            solved = self._solve()
            if not solved.found:
                break
            least = max(least, math.ceil(solved.solver.best_objective_bound - 1e-6))
            found = model.tours(solved.solver)
            sound = [data.repaired(courier, tour) for courier, tour in enumerate(found)]
            self.tours = min(self.tours, sound, key=partial(plain.score, data))
            if not self._correct(found, stage) or not solved.optimal:
                break
        model.sat.add(objective() <= plain.score(data, self.tours)[stage])
        return least

    def _correct(self, tours: Tours, stage: int) -> bool:
        """Tell the model where these tours differ at the true times, and say whether they do."""
        model, data, changed = self.model, self.model.data, False
        for courier, tour in enumerate(tours):
            arcs, visits = model.path(courier, tour), plain.visits(data, courier, tour)
            if (first_violation := plain.first_violation(data, courier, visits)) >= 0:
                model.forbid(arcs[: first_violation + 1])
                changed = True
            # When a drive begins, and so how long it takes, depends only on the stops before it.
            for at, visit in enumerate(
                visits[: first_violation if first_violation >= 0 else None] * (stage == 2)
            ):
                extra, begun = visit.arrives - visit.departs - model.seconds[arcs[at]], tuple(arcs[: at + 1])
                if extra and begun not in self.charged:
                    self.charged.add(begun)
                    model.surcharge(list(begun), extra)
                    changed = True
        return changed

    def _solve(self) -> cpsat.Solved:
        solved = cpsat.solve(
            self.model.sat,
            self.run.interrupt.is_set,
            effort=self.work,
            seconds=self.stop.seconds_left(),
            seed=self.run.seed,
            workers=self.run.workers if self.stop.iterations is None else 1,
        )
        self.work -= max(solved.solver.deterministic_time, _WORK)
        return solved
