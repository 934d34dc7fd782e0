"""Give every order the itinerary of least score."""

from dataclasses import replace

import numpy as np

from planner.core.result import Result
from planner.core.run import Run, Stop
from planner.parcels import results
from planner.parcels.arcs import timetable
from planner.parcels.check import check
from planner.parcels.problem import Problem
from planner.parcels.routing import route


def warm() -> None:
    from planner import memory, registry
    from planner.examples.parcels import starter
    from planner.parcels.options import Options

    solve(memory.problem(registry.kind("parcels"), memory.network([starter()]), Options(max_legs=2)), Run())


def solve(problem: Problem, run: Run) -> Result:
    stop = replace(run, iterations=None).stop()
    first = _solve(problem, run, stop)
    return results.with_rates(problem, first, lambda other: _solve(other, run, stop), check, run)


def _solve(problem: Problem, run: Run, stop: Stop) -> Result:
    everything = np.arange(len(problem.orders.source))
    return results.result(problem, route(problem, timetable(problem, problem.lanes), everything, run, stop))
