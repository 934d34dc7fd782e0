"""Plan the streets: measure the drives, bound the cost, search, and spell out the best plan found."""

import math
import time
from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.result import Result
from planner.core.run import Run, Stop
from planner.planners.streets.problem import Problem
from planner.planners.streets.solve import drives, legs, model, reach, reasons, sample
from planner.planners.streets.solve.bounds import cost, cover
from planner.planners.streets.solve.search import ants, compact, stages
from planner.planners.streets.solve.search.days import anneal as day_search
from planner.planners.streets.solve.search.parallel import ParallelSearch
from planner.planners.streets.solve.search.plans import Plan
from planner.planners.streets.solve.search.trips import anneal as trip_search

_STREETS_A_SECOND, _MOST_SECONDS = 20, 60.0  # the search's time where no limit is given
_BOUND_SHARE = 0.06  # of that time
_GRACE = 0.05  # seconds, so that a small problem has a bound under any limit


def warm() -> None:
    """The kernels that every plan needs."""
    legs.build(sample.problem(), 1)


def warm_for(problem: Problem, run: Run) -> None:
    with run.progress.task("Preparing the search (its first run compiles it)"):
        _compile(problem.needs_days, _method(problem))


def warm_search(days: bool) -> None:
    """That of whole days, or else that of trips."""
    _compile(days, stages.search)


def solve(problem: Problem, run: Run) -> Result:
    method = _method(problem)
    for warning in problem.warnings:
        run.progress.warn(warning)
    warm_for(problem, run)
    return _solve(problem, run, method)


def _method(problem: Problem) -> Callable[..., Plan]:
    if problem.options.method == "ants" and problem.needs_days:
        raise InputError(
            "--method ants knows no facilities, vehicles table, deadlines, priorities or --cost-per-hour. "
            "Leave it out, and the search will plan them."
        )
    return ants.search if problem.options.method == "ants" else stages.search


@cache
def _compile(days: bool, method: Callable[..., Plan]) -> None:
    _solve(sample.problem(days), Run(iterations=1, workers=1), method)


def _solve(problem: Problem, run: Run, method: Callable[..., Plan]) -> Result:
    stop = run.stop(default_seconds=min(_MOST_SECONDS, max(1.0, len(problem.streets) / _STREETS_A_SECOND)))
    with run.progress.task("Measuring the drives"):
        between = legs.build(problem, run.workers)
        within = reach.build(problem, between)
        # Iterations are the search's alone, so they do not end the cover.
        least = cover.least_depots(within, lambda: run.interrupt.is_set() or stop.seconds_left() <= 0)
    tasks = within.tasks[within.usable]
    reachable = within.tasks["street"][reach.complete(within.tasks, within.timely.any(axis=1))].nunique()

    def lower_bound(streets: pd.Series) -> float:
        served = np.isin(problem.streets.index, streets)
        depots = least.least if served.sum() == reachable else 1
        return cost.lower_bound(problem, between, within, served, depots, _allowance(stop))

    lowest, trips, drawn = lower_bound(tasks["street"]), [], np.zeros_like(problem.stock)
    if len(tasks):
        arrays = model.build(problem, between, within)
        tie_breaks = arrays.rules["unit"][0] * model.TIE_BREAKS
        with run.progress.task("Searching", 1) as advance:
            engine = (day_search if problem.needs_days else trip_search).ENGINE
            goal = lowest * (1 + 1e-9) / problem.options.repeats + tie_breaks
            parallel = ParallelSearch(arrays, engine, run, stop, advance, goal)
            compacting = problem.compact_share > 0 and method is stages.search
            parallel.share = 1 - compact.SHARE * compacting
            plan = parallel.finish(method(parallel, within.able[within.usable], least.sites))
            if compacting:
                plan = parallel.finish(compact.tidy(parallel, plan, problem.compact_share))
        trips, drawn = engine.trips(arrays, plan), plan.drawn
    served = tasks["street"].iloc[[task for trip in trips for task, _ in trip.passes]]
    everything = served.nunique() == tasks["street"].nunique()
    lowest = lowest if everything else lower_bound(served)

    tables = drives.tables(problem, between, tasks, trips)
    skipped = reasons.Reasons(problem, between, within, drawn).table(
        np.setdiff1d(problem.streets.index, served)
    )
    totals = _totals(problem, tables) | {"least_depots": len(least.sites)}
    if least.least < len(least.sites):
        totals["least_depots_bound"] = least.least
    objective = totals["build_cost"] + totals["vehicle_cost"] + totals["running_cost"]
    optimal = everything and objective <= lowest * (1 + 1e-9)
    return Result(
        objective, objective if optimal else lowest, optimal, served.nunique(), tables, skipped, totals
    )


def _allowance(stop: Stop) -> Callable[[], float]:
    """The seconds that the bound may still take. With a count of iterations, they must change nothing."""
    ends = time.monotonic() + (
        math.inf if stop.iterations is not None else _BOUND_SHARE * stop.seconds + _GRACE
    )
    return lambda: min(ends - time.monotonic(), stop.seconds_left() + _GRACE)


def _totals(problem: Problem, tables: dict[str, pd.DataFrame]) -> dict[str, float]:
    opened, trips = tables["opened"].merge(problem.depots, on="depot"), tables["trips"]
    passing, served = (tables["drives"][tables["drives"]["service"].isna() == each] for each in (True, False))
    meeting = served.melt("trip", ["from", "to"]).groupby("value")["trip"].nunique()
    vehicles = trips.drop_duplicates("vehicle")[["depot", "model"]]
    fleet = problem.fleet.assign(depot=problem.depots["depot"].to_numpy()[problem.fleet["site"]])
    prices = fleet.set_index("model" if problem.has_vehicles else "depot")["cost"]
    return {
        "depots": len(opened),
        "vehicles": int(opened["vehicles"].sum()),
        "trips": served["trip"].nunique(),
        "served_kg": float(trips["kg"].sum()),
        "length_m": float(trips["length_m"].sum()),
        "passing_m": float(problem.lengths[problem.arcs_of(passing)].sum()),
        "build_cost": float(opened["build_cost"].sum()),
        "vehicle_cost": float(prices.reindex(vehicles[prices.index.name]).sum()),
        "running_cost": float(problem.options.repeats * trips["cost"].sum()),
        "overlap": float((meeting > 1).mean()) if len(meeting) else 0.0,
    }
