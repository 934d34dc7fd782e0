"""Give every order the itinerary of least score."""

from dataclasses import replace

import numpy as np

from planner import memory, registry
from planner.core.result import Result
from planner.core.run import Run, Stop
from planner.examples.parcels import starter
from planner.planners.parcels.check import check
from planner.planners.parcels.options import Options, Rules
from planner.planners.parcels.problem import Problem
from planner.planners.parcels.solve import results
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.routing import route


def warm() -> None:
    solve(sample("parcels", Options(max_legs=2, stage_legs=(1, 1, 1))), Run())


def sample(kind: str, options: Rules) -> Problem:
    """A few orders that take every kernel."""
    return memory.problem(registry.kind(kind), memory.network([starter()]), options)


def solve(problem: Problem, run: Run) -> Result:
    stop = replace(run, iterations=None).stop()
    first = plan(problem, run, stop)
    return results.with_rates(problem, first, lambda other: plan(other, run, stop), check, run)


def plan(problem: Problem, run: Run, stop: Stop) -> Result:
    """Exact, unless the best itineraries would overfill a hub."""
    everything = np.arange(len(problem.orders.source))
    routed = route(problem, timetable(problem, problem.lanes), everything, run, stop)
    if not routed.itineraries.overfills(problem):
        return results.result(problem, routed)
    from planner.planners.parcels.solve.gathering.sharing import share_room

    found, bound = share_room(problem, routed.itineraries, run, stop)
    return results.result(problem, routed._replace(itineraries=found), bound)
