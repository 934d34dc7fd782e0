"""Choose hubs and their lanes, and route every order for that choice."""

import time
from dataclasses import replace

import numpy as np

from planner.core.result import Result
from planner.core.run import Run, Stop
from planner.kit import warmup
from planner.planners.parcels import solve as parcels
from planner.planners.parcels.hubs.check import check
from planner.planners.parcels.hubs.problem import build, most_hubs, options_of
from planner.planners.parcels.hubs.solve.phases import StopRules, choose
from planner.planners.parcels.hubs.solve.results import Chosen, result
from planner.planners.parcels.options import HubOptions
from planner.planners.parcels.problem import Flags, Problem
from planner.planners.parcels.solve import departures
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.gathering.evaluator import lanes_of
from planner.planners.parcels.solve.gathering.repricing import Lanes
from planner.planners.parcels.solve.gathering.sharing import share_room
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.preference import pinned
from planner.planners.parcels.solve.results import Proof, with_rates
from planner.planners.parcels.solve.routing import route


def warm() -> None:
    options = HubOptions(max_legs=2, stage_legs=(1, 1, 1), capacity_kg=13)
    solve(build(parcels.sample(), options, {}), warmup.run())


def solve(problem: Problem, run: Run) -> Result:
    parcels.warm_for(problem, run)
    stop = replace(run, iterations=None).stop()
    return with_rates(problem, _plan(problem, run, stop), lambda other: _plan(other, run, stop), check, run)


def _plan(problem: Problem, run: Run, stop: Stop) -> Result:
    assert problem.hubs
    began, searched, table = time.monotonic(), problem.as_preferred(), timetable(problem)
    routed = route(searched, table, np.arange(len(problem.orders.source)), run, stop)
    lanes = lanes_of(problem, np.flatnonzero(problem.hubs.candidate[problem.services.tail]))
    by_degree = _by_degree(problem) if options_of(problem).method == "degree" else None
    if not departures.overloaded(problem, plain := routed.itineraries):
        searched = pinned(searched, plain)
        if by_degree is not None:
            chosen = _given(searched, plain, lanes, by_degree, run, stop)
        elif stop() or not len(lanes.service) or not most_hubs(problem):
            chosen = _given(searched, plain, lanes, problem.hubs.built, run, stop)
        else:
            chosen = choose(searched, plain, lanes, run, StopRules.of(run, stop, time.monotonic() - began))
        if not departures.overloaded(problem, chosen.itineraries):
            return result(problem, routed, chosen)
    from planner.planners.parcels.hubs.solve.crowded import choose_crowded

    return result(
        problem, *choose_crowded(problem.as_preferred(), table, routed, lanes, by_degree, run, stop)
    )


def _by_degree(problem: Problem) -> Flags:
    assert problem.hubs
    hubs, services = problem.hubs, problem.services
    degree = np.bincount(np.concatenate([services.tail, services.head]), minlength=problem.cities)
    ranked = np.lexsort((-degree, ~hubs.built, ~hubs.candidate))
    return hubs.candidate & np.isin(np.arange(problem.cities), ranked[: most_hubs(problem)])


def _given(problem: Problem, plain: Itineraries, lanes: Lanes, opened: Flags, run: Run, stop: Stop) -> Chosen:
    """These hubs, with the cheapest service on each lane."""
    assert problem.hubs
    cheapest = lanes.service[lanes.first_offer[:-1]]
    services = np.sort(cheapest[opened[problem.services.tail[cheapest]]])
    given = replace(problem, hubs=problem.hubs._replace(candidate=opened), lanes=services)
    found = plain.gatherable(given, services)
    if len(services):
        ceilings = problem.ceilings(found.scores_by_order(given))
        found = found.updated(
            route(given, timetable(given, services), plain.order, run, stop, ceilings).itineraries
        )
    if found.overfills(given):
        found, _ = share_room(given, found, run, stop)
    possible = len(lanes.service) and most_hubs(problem)
    bound = plain.scores(problem).sum() * (problem.hubs.discount if possible else 1)
    return Chosen(opened, services, found, Proof(bound))
