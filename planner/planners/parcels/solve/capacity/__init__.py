"""Share out the room on departures: the most orders, and then the least total.

It is a flow of many commodities over time, solved by column generation. Prices on departures come from the
options found so far, and the exact search finds each order's best under those prices, which also gives a
bound. Whole orders are then packed.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from planner.core.run import Run, Stop
from planner.kit import warmup
from planner.planners.parcels import solve
from planner.planners.parcels.options import Options
from planner.planners.parcels.problem import Problem, build
from planner.planners.parcels.solve.arcs import Timetable, timetable
from planner.planners.parcels.solve.capacity import annealing, exact, generation, prices, rounding
from planner.planners.parcels.solve.capacity.flow import Flow
from planner.planners.parcels.solve.capacity.generator import Generator
from planner.planners.parcels.solve.capacity.pool import values
from planner.planners.parcels.solve.dated.loads import Loads
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.results import Proof
from planner.planners.parcels.solve.routing import Routed, route

_SECONDS = 90  # where no limit is given. It ends sooner once its steps are done.
_SMALL_SECONDS = 25
_SMALL = 3000  # orders
_RESERVE = 0.05  # of the time, to serve whoever fits into the last gaps
_PRICING = 0.45  # its share of the time, at most


@cache
def warm() -> None:
    network = solve.sample()
    tables = {**network.tables, "services": network["services"].assign(capacity_kg=20.0)}
    problem, run = build(replace(network, tables=tables), Options(), {}), warmup.run()
    table = timetable(problem)
    wanted = route(problem, table, np.arange(len(network["orders"])), run, run.stop()).itineraries
    flow = Flow(Generator(problem, table, run, 1), wanted, run.stop())
    prices.ascent(flow.pool, flow.chosen, flow.pool.limits, flow.prices, None, 1.0, run.stop())
    annealing.anneal(
        flow.pool, flow.chosen, flow.prices, flow.orders, 0, annealing.Cooling(1, 1), run.stop(), 0
    )


def share(problem: Problem, table: Timetable, alone: Routed, run: Run, stop: Stop) -> tuple[Routed, Proof]:
    """`alone` has what each order would take if it were the only one.

    The bound is for plans that have as many orders on time, and the same late ones.
    """
    best, seconds = alone.itineraries, stop.seconds_left()
    with run.progress.task("Preparing the solver for capacities (its first run compiles it)"):
        warm()
    punctual = best.arrives(problem) <= problem.orders.due[best.order]
    found = best.take(np.flatnonzero(punctual & (best.count > 0)))
    if seconds == math.inf and run.iterations is None:
        seconds = _SMALL_SECONDS if len(found.order) <= _SMALL else _SECONDS
    generator = Generator(problem, table, run, best.leg_costs(problem).sum() / len(best.order))
    loads, bound, most = Loads.empty(len(best.service)), 0.0, True
    if len(found.order):
        with run.progress.task("Sharing out the departures"):
            flow = Flow(generator, found, Stop((1 - _RESERVE) * seconds, None, run.interrupt))
            _solve(flow, run, Stop(_PRICING * seconds, None, run.interrupt))
        found, loads, bound, most = flow.itineraries(), flow.loads(), flow.bound, flow.serves_most
    left = np.setdiff1d(best.order[best.count > 0], found.order)
    if problem.options.allow_late and len(left):
        later = generator.book(left, loads, late=True)[0]
        found, left = Itineraries.joined([found, later]), np.setdiff1d(left, later.order)
        bound, most = bound + values(problem, later).sum(), False
    found = Itineraries.staying(best.order[best.count == 0]).updated(found)
    routed = alone._replace(itineraries=found, crowded_out=best.take(np.searchsorted(best.order, left)))
    return routed, Proof(bound, most, problem.options.prefer == "fastest")


def _solve(flow: Flow, run: Run, pricing: Stop) -> None:
    flow.book()
    generation.generate(flow, None, pricing)
    if len(flow.orders) <= _SMALL:
        exact.solve(flow, run)
    elif not flow.stop():
        generation.widen(flow)
        rounding.dive(flow)
        flow.use_leftovers()
        if flow.unserved:
            generation.bound(flow)
        rounding.improve(flow, run)
    flow.use_leftovers()
