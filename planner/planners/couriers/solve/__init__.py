"""Set aside what nobody could make, run the method on the rest, and time its tours exactly."""

import numpy as np

from planner.core.result import Result
from planner.core.run import Run, Stop
from planner.kit import warmup
from planner.planners.couriers import store
from planner.planners.couriers.options import Options
from planner.planners.couriers.problem import Problem, build
from planner.planners.couriers.solve import bounds, insertions, reach, replan, results, travel
from planner.planners.couriers.solve.data import Day, Outcome, Tours
from planner.planners.couriers.solve.search import method as search
from planner.roads import store as road_store

_LONGEST = {"search": 10.0, "exact": 60.0}  # seconds, where the user sets no limit
_FINISHING = 5e-5  # seconds for each delivery, to time the tours and make the tables
_MOST_RETRIED = 200


def warm() -> None:
    trips = {"from": ["a", "b", "a"], "to": ["b", "a", "b"]}
    network = warmup.network(
        (*road_store.NETWORK, *store.NETWORK),
        places={"place": ["a", "b"]},
        travel_times={"pair": ["1", "2", "3"], **trips, "seconds": 60},
        deliveries={"delivery": ["1", "2", "3"], **trips, "latest": np.datetime64(warmup.DAY) + 1},
        couriers={"courier": ["1", "2"], "at": "a"},
    )
    solve(build(network, Options(), {}), warmup.run(iterations=2))


def solve(problem: Problem, run: Run) -> Result:
    method = problem.options.method
    enough = 0.3 + len(problem.deliveries) / 20 if method == "search" else np.inf
    stop = run.stop(min(enough, max(_LONGEST.get(method, 120.0), len(problem.deliveries) / 1000)))
    stop.seconds -= min(stop.seconds / 4, _FINISHING * len(problem.deliveries))
    for note in problem.ground.notes:
        run.progress.note(note)
    for warning in problem.ground.warnings:
        run.progress.warn(warning)
    day, past = replan.remainder(problem, travel.build(problem.ground))
    survey = reach.survey(day)
    day.wanted[~survey.possible] = False
    bound = bounds.most(day)
    if day.wanted.any() or (day.carrier >= 0).any():
        outcome = _plan(method, day, run, stop, bound)
    else:
        outcome = Outcome(day.first, optimal=True)
    tours = [day.mended(courier, tour) for courier, tour in enumerate(outcome.tours)]
    optimal = outcome.optimal and tours == outcome.tours
    if method in ("search", "exact"):
        tours = _topped_up(
            day,
            tours,
            Stop(np.inf if run.iterations is not None else 0.2 + stop.seconds / 20, None, run.interrupt),
        )
    bound = min(bound, bound if outcome.bound is None else outcome.bound)
    return results.result(
        problem, day, past, survey, outcome._replace(tours=tours, bound=bound, optimal=optimal)
    )


def _plan(method: str, day: Day, run: Run, stop: Stop, bound: int) -> Outcome:
    if method == "search":
        return search.plan(day, run, stop, bound)
    # These two import OR-Tools, which takes a while.
    if method == "exact":
        from planner.planners.couriers.solve.exact import method as exact

        return exact.plan(day, run, stop, bound)
    from planner.planners.couriers.solve.paper import method as paper

    return paper.plan(day, method, run, stop)


def _topped_up(day: Day, tours: Tours, stop: Stop) -> Tours:
    """In traffic the search only estimates its times, and so may have missed a tight fit."""
    if not day.travel.varies:
        return tours
    served = [each // 2 for tour in tours for each in tour]
    for delivery in np.setdiff1d(np.flatnonzero(day.wanted), served)[:_MOST_RETRIED].tolist():
        if not stop() and (opening := insertions.best(day, tours, delivery)):
            tours[opening.courier] = opening.tour
    return tours
