"""Start from the search's plan, then prove or improve it: deliveries, then couriers, then driving."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model

from planner.core.run import Run, Stop
from planner.planners.couriers.solve.data import Day, Outcome, Tours
from planner.planners.couriers.solve.exact import timed
from planner.planners.couriers.solve.exact.model import Model
from planner.planners.couriers.solve.search import method as search

MOST_DELIVERIES = 300
_WORK = 1e-3  # CP-SAT's deterministic seconds for each of --iterations


def plan(day: Day, run: Run, stop: Stop, bound: int) -> Outcome:
    count = int((day.wanted | (day.carrier >= 0)).sum())
    network = timed.network(day)
    if network is None and count > MOST_DELIVERIES:
        run.progress.warn(
            f"--method exact takes up to {MOST_DELIVERIES} such deliveries. This is the search's plan."
        )
        return search.plan(day, run, stop, bound)
    seconds = (
        math.inf if stop.iterations is not None and stop.seconds == math.inf else stop.seconds_left() / 4
    )
    tours = search.plan(day, run, Stop(seconds, min(40 * count**2, 150_000), run.interrupt), bound).tours
    if stop():
        return Outcome(tours)
    if network:
        with run.progress.task("Proving"):
            return timed.plan(day, network, tours, run, stop)
    proof = _Proof(Model(day), tours, run, stop)
    model = proof.model
    with run.progress.task("Proving"):
        least = proof.minimise(0, lambda: -sum(model.served.values()), -bound)
        stages = [(1, model.couriers)] * day.fewest + [(2, model.driving)]
        proved = least == day.score(proof.tours)[0]
        for stage, objective in stages:
            proved = proved and proof.minimise(stage, objective, 0) == day.score(proof.tours)[stage]
    return Outcome(proof.tours, -least, proved)


class _Proof:
    def __init__(self, model: Model, tours: Tours, run: Run, stop: Stop) -> None:
        self.model, self.tours, self.run, self.stop = model, tours, run, stop
        self.work = math.inf if stop.iterations is None else stop.iterations * _WORK
        self.charged: set[tuple[object, ...]] = set()

    def minimise(self, stage: int, objective: Callable[[], Any], least: int) -> int:
        """Improves `tours` in this part of their score, holds later stages to it, and gives a bound on it."""
        model, day = self.model, self.model.day
        while least < day.score(self.tours)[stage] and self.work > 0 and not self.stop():
            model.sat.minimize(objective())
            model.hint(self.tours)
            solver, status = self._solve()
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                break
            least = max(least, math.ceil(solver.best_objective_bound - 1e-6))
            found = model.tours(solver)
            sound = [day.mended(courier, tour) for courier, tour in enumerate(found)]
            self.tours = min(self.tours, sound, key=day.score)
            if not self._correct(found, stage) or status != cp_model.OPTIMAL:
                break
        model.sat.add(objective() <= day.score(self.tours)[stage])
        return least

    def _correct(self, tours: Tours, stage: int) -> bool:
        """Tell the model where these tours differ at the true times, and say whether they do."""
        model, day, changed = self.model, self.model.day, False
        for courier, tour in enumerate(tours):
            arcs, visits = model.path(courier, tour), day.visits(courier, tour)
            if (fault := day.fault(courier, visits)) >= 0:
                model.forbid(arcs[: fault + 1])
                changed = True
            # When a drive begins, and so how long it takes, depends only on the stops before it.
            for at, visit in enumerate(visits[: fault if fault >= 0 else None] * (stage == 2)):
                extra, begun = visit.arrives - visit.departs - model.seconds[arcs[at]], tuple(arcs[: at + 1])
                if extra and begun not in self.charged:
                    self.charged.add(begun)
                    model.surcharge(list(begun), extra)
                    changed = True
        return changed

    def _solve(self) -> tuple[cp_model.CpSolver, Any]:
        solver = cp_model.CpSolver()
        settings = solver.parameters
        settings.max_time_in_seconds, settings.max_deterministic_time = self.stop.seconds_left(), self.work
        settings.random_seed, settings.catch_sigint_signal = self.run.seed, False
        settings.num_workers = self.run.workers if self.stop.iterations is None else 1
        settings.linearization_level = 2
        with ThreadPoolExecutor(1) as pool:
            solving = pool.submit(solver.solve, self.model.sat)
            while not wait([solving], 0.05).done:
                if self.run.interrupt.is_set():
                    solver.stop_search()
        self.work -= max(solver.deterministic_time, _WORK)
        return solver, solving.result()
