"""Set aside what nobody could make, run the method on the rest, and time its tours exactly."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module

import numpy as np

from planner.core.errors import InputError
from planner.core.result import Result
from planner.core.run import Run, Stop
from planner.kit import nearest, warmup
from planner.planners.couriers import store
from planner.planners.couriers.options import Options
from planner.planners.couriers.problem import Problem, build
from planner.planners.couriers.problem.numbering import DROPOFFS
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve import bounds, insertions, reach, replan, results, start, travel
from planner.planners.couriers.solve.data import Outcome, ProblemData, Tours
from planner.planners.couriers.solve.search import method as search
from planner.roads import contraction
from planner.roads import store as road_store

_LONGEST = {"search": 10.0, "exact": 60.0}  # seconds, where the user sets no limit
_FINISHING = 5e-5  # seconds for each delivery, to time the tours and make the tables
_MOST_RETRIED = 200
_TRIPS = {"from": ["a", "b", "a"], "to": ["b", "a", "b"]}


def warm() -> None:
    _solve_sample()


def warm_for(problem: Problem, run: Run) -> None:
    """What a small day on straight lines does without."""
    if problem.network.links is not None or problem.network.roads is not None:
        with run.progress.task("Preparing the search for paths (its first run compiles it)"):
            _warm_paths()
    if 2 * len(problem.deliveries) + len(problem.couriers) > nearest.FEW:
        for part in ("spatial", "optimize"):
            import_module(f"scipy.{part}")


@cache
def _warm_paths() -> None:
    contraction.warm()
    _solve_sample(travel_times={"pair": ["1", "2", "3"], **_TRIPS, "seconds": 60})


def _solve_sample(**links: Mapping[str, object]) -> None:
    network = warmup.network(
        (*road_store.NETWORK, *store.NETWORK),
        places={"place": ["a", "b"], "x": [0.0, 100.0], "y": 0.0},
        deliveries={"delivery": ["1", "2", "3"], **_TRIPS, "latest": np.datetime64(warmup.DAY) + 1},
        couriers={"courier": ["1", "2"], "at": "a"},
        **links,
    )
    _solve(build(network, Options(), {}), warmup.run(iterations=2))


def solve(problem: Problem, run: Run) -> Result:
    warm_for(problem, run)
    return _solve(problem, run)


def _solve(problem: Problem, run: Run) -> Result:
    method, count = problem.options.method, len(problem.deliveries)
    enough = min(0.15 + count**2 / 400, 0.3 + count / 20) if method == "search" else np.inf
    stop = run.stop(min(enough, max(_LONGEST.get(method, 120.0), count / 1000)))
    stop.seconds -= min(stop.seconds / 4, _FINISHING * count)
    for note in problem.network.notes:
        run.progress.note(note)
    for warning in problem.network.warnings:
        run.progress.warn(warning)
    _refuse_unknown_rules(problem)
    data, past = replan.remainder(problem, travel.build(problem.network))
    survey = reach.survey(data)
    data.wanted[~survey.possible] = False
    if problem.start:
        data = start.from_plan(data, problem.start, problem.replan is not None)
    bound = bounds.most(data)
    if data.wanted.any() or (data.carrier >= 0).any():
        outcome = _plan(method, data, run, stop, bound)
    else:
        outcome = Outcome(data.first, optimal=True)
    tours = [data.repaired(courier, tour) for courier, tour in enumerate(outcome.tours)]
    optimal = outcome.optimal and tours == outcome.tours
    if method in ("search", "exact"):
        tours = _with_missed_insertions(
            data,
            tours,
            Stop(np.inf if run.iterations is not None else 0.2 + stop.seconds / 20, None, run.interrupt),
        )
    tours = _with_idle_couriers(data, tours, survey)
    bound = min(bound, bound if outcome.bound is None else outcome.bound)
    return results.result(
        problem,
        data,
        past,
        outcome._replace(
            tours=tours, bound=bound, optimal=optimal, totals=outcome.totals + _moved(data, tours)
        ),
        lambda left: reach.reasons(data, survey, left, problem.couriers["courier"].tolist(), tours),
    )


def _moved(data: ProblemData, tours: Tours) -> tuple[tuple[str, int], ...]:
    if data.usual is None:
        return ()
    others = (~np.isin(data.usual[data.served([tour])], (-1, courier)) for courier, tour in enumerate(tours))
    return (("with_another_courier", sum(int(each.sum()) for each in others)),)


def _refuse_unknown_rules(problem: Problem) -> None:
    method, rules = problem.options.method, set(problem.rules.used)
    rules |= {"--balance"} if problem.options.balance else set()
    rules |= {"--start-from"} if problem.start else set()
    if method != "exact" and (problem.stops.closes[DROPOFFS] >= OPEN).any():
        rules.add("deliveries with no latest")
    if method != "search" and rules:
        raise InputError(
            f"--method {method} cannot model {', '.join(sorted(rules))}. Plan with --method search."
        )


def _plan(method: str, data: ProblemData, run: Run, stop: Stop, bound: int) -> Outcome:
    if method == "search":
        return search.plan(data, run, stop, bound)
    # These two import OR-Tools, which takes a while.
    if method == "exact":
        from planner.planners.couriers.solve.exact import method as exact

        return exact.plan(data, run, stop, bound)
    from planner.planners.couriers.solve.paper import method as paper

    return paper.plan(data, method, run, stop)


def _with_idle_couriers(data: ProblemData, tours: Tours, survey: reach.Reach) -> Tours:
    """A method that fixes times, or is cut short, may leave out what a courier with no tour could make."""
    left = survey.alone >= 0
    left[data.served(tours)] = False
    spent = set()
    for courier, tour in enumerate(tours):
        if not tour and not data.busy[courier] and data.alike[courier] not in spent:
            tours[courier] = reach.tour_for_idle(data, courier, np.flatnonzero(left))
            left[data.served([tours[courier]])] = False
            if not tours[courier]:
                spent.add(data.alike[courier])
    return tours


def _with_missed_insertions(data: ProblemData, tours: Tours, stop: Stop) -> Tours:
    """In traffic the search only estimates its times, and so may have missed a tight fit."""
    if not data.travel.varies:
        return tours
    served = data.served(tours)
    for delivery in np.setdiff1d(np.flatnonzero(data.wanted), served)[:_MOST_RETRIED].tolist():
        if not stop() and (insertion := insertions.best(data, tours, delivery)):
            tours[insertion.courier] = insertion.tour
    return tours
