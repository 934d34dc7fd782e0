"""Give every order the itinerary of least score."""

from dataclasses import replace
from functools import cache

import numpy as np

from planner.core.network import Network
from planner.core.result import Result
from planner.core.run import Run, Stop
from planner.kit import warmup
from planner.planners.parcels import store
from planner.planners.parcels.check import check
from planner.planners.parcels.options import Options
from planner.planners.parcels.problem import Problem, build
from planner.planners.parcels.solve import departures, results
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.gathering.trimming import trimmed
from planner.planners.parcels.solve.preference import pinned
from planner.planners.parcels.solve.routing import route


def warm() -> None:
    solve(build(sample(), Options(max_legs=2, stage_legs=(1, 1, 1)), {}), warmup.run())


def sample() -> Network:
    """A few orders that take every kernel."""
    return warmup.network(
        store.NETWORK,
        cities={"city": ["a", "b", "c", "d"]},
        services={
            "service": ["1", "2", "3", "4", "5"],
            "from": ["a", "a", "b", "b", "c"],
            "to": ["b", "c", "c", "d", "d"],
            "mode": ["Truck", "Truck", "Truck", "Train", "Plane"],
            "departs": [32_400, 46_800, 45_000, 68_400, 57_600],
            "seconds": [9_000, 16_200, 10_200, 50_400, 14_400],
            "cost_per_kg": [0.2, 0.4, 0.2, 1.0, 2.4],
        },
        orders={
            "order": ["1", "2", "3"],
            "from": ["a", "b", "a"],
            "to": ["d", "d", "c"],
            "placed": np.datetime64(warmup.DAY) + np.array([8, 12, 10], "timedelta64[h]"),
            "weight_kg": [12.0, 0.5, 4.7],
            "urgent": [False, True, False],
        },
    )


def solve(problem: Problem, run: Run) -> Result:
    warm_for(problem, run)
    stop = replace(run, iterations=None).stop()
    first = plan(problem, run, stop)
    return results.with_rates(problem, first, lambda other: plan(other, run, stop), check, run)


def warm_for(problem: Problem, run: Run) -> None:
    """Only a real timetable needs these kernels, and compiling them counts against no time limit."""
    if problem.schedule:
        with run.progress.task("Preparing the solver for timetables (its first run compiles it)"):
            warm_dated()


@cache
def warm_dated() -> None:
    plan(build(sample(), Options(prefer="fastest"), {}), warmup.run(), warmup.run().stop())


def plan(problem: Problem, run: Run, stop: Stop) -> Result:
    """Exact, unless the best itineraries would overfill a hub or a departure."""
    searched, table = problem.as_preferred(), timetable(problem, problem.lanes)
    alone = route(searched, table, np.arange(len(problem.orders.source)), run, stop)
    if not departures.overloaded(problem, alone.itineraries):
        if not alone.itineraries.overfills(problem):
            return results.result(problem, alone)
        from planner.planners.parcels.solve.gathering.sharing import share_room

        found, bound = share_room(pinned(searched, alone.itineraries), alone.itineraries, run, stop)
        if not departures.overloaded(problem, found):
            return results.result(problem, alone._replace(itineraries=found), results.Proof(bound))
    from planner.planners.parcels.solve.capacity import share

    routed, proof = share(searched, table, alone, run, stop)
    return results.result(problem, routed._replace(itineraries=trimmed(searched, routed.itineraries)), proof)
