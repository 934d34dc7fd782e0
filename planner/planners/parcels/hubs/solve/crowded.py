"""Hubs where orders compete for departures. They are chosen for the flows that fit, which then adapt."""

from dataclasses import replace

import numpy as np

from planner.core.run import Run, Stop
from planner.planners.parcels.hubs.problem import most_hubs
from planner.planners.parcels.hubs.solve.choosing import Search
from planner.planners.parcels.hubs.solve.results import Chosen
from planner.planners.parcels.problem import Flags, Ints, Problem
from planner.planners.parcels.solve import departures
from planner.planners.parcels.solve.arcs import Timetable, timetable
from planner.planners.parcels.solve.capacity import share
from planner.planners.parcels.solve.gathering.evaluator import IncrementalEvaluator
from planner.planners.parcels.solve.gathering.pool import Pool
from planner.planners.parcels.solve.gathering.repricing import Lanes
from planner.planners.parcels.solve.gathering.trimming import trimmed
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.results import Proof
from planner.planners.parcels.solve.routing import Routed, route

_FIRST = 0.45  # the share of a time limit for the flows with no hubs
_CHOOSING = 20  # seconds, at most


def choose_crowded(
    problem: Problem, table: Timetable, alone: Routed, lanes: Lanes, given: Flags | None, run: Run, stop: Stop
) -> tuple[Routed, Chosen]:
    """The plan with no hubs, but for the orders that the choice skips; and the choice."""
    assert problem.hubs
    plain, proof = _fitted(
        problem, table, alone, run, Stop(_FIRST * stop.seconds_left(), None, run.interrupt)
    )
    if given is None:
        opened, services = _choose(problem, plain.itineraries, lanes, run, stop)
    else:
        opened, services = given, _leaving(problem, lanes.service[lanes.first_offer[:-1]], given)
    routed = plain._replace(itineraries=plain.itineraries.gatherable(problem, services))
    plans = [_paying(problem, routed, opened, given is None)]
    if len(services) and problem.options.prefer != "fastest" and not stop() and not len(alone.stopped):
        table = timetable(problem, services)
        again = route(problem, table, np.arange(len(problem.orders.source)), run, stop)
        if not len(again.stopped):
            plans.append(
                _paying(problem, _fitted(problem, table, again, run, stop)[0], opened, given is None)
            )
    routed, opened = min(plans, key=lambda plan: _merit(problem, *plan))
    if not proof.in_days and len(lanes.service) and most_hubs(problem):
        proof = proof._replace(bound=proof.bound * problem.hubs.discount)
    if not np.array_equal(_late(problem, plain.itineraries), _late(problem, routed.itineraries)):
        proof = proof._replace(bound=0.0)
    # The fastest flows may be proved, but not that these hubs are the best for them.
    proof = proof._replace(serves_most=proof.serves_most and not proof.in_days)
    chosen = Chosen(opened, _leaving(problem, services, opened), routed.itineraries, proof, crowded=True)
    return routed._replace(itineraries=plain.itineraries), chosen


def _fitted(problem: Problem, table: Timetable, alone: Routed, run: Run, stop: Stop) -> tuple[Routed, Proof]:
    if departures.overloaded(problem, alone.itineraries):
        return share(problem, table, alone, run, stop)
    return alone, Proof(float(alone.itineraries.scores(problem).sum()), problem.options.prefer != "fastest")


def _choose(problem: Problem, plain: Itineraries, lanes: Lanes, run: Run, stop: Stop) -> tuple[Flags, Ints]:
    options = plain.gatherable(problem, lanes.service)
    pool = Pool.of(problem, plain, options, plain.scores_by_order(problem))
    seconds = min(stop.seconds_left() / 4, _CHOOSING)
    limits = (Stop(seconds, iterations, run.interrupt) for iterations in (run.iterations, None))
    search = Search(IncrementalEvaluator(pool, lanes), most_hubs(problem), run.seed, *limits)
    search.descend()
    return search.evaluator.opened, search.evaluator.services()


def _paying(problem: Problem, routed: Routed, opened: Flags, may_close: bool) -> tuple[Routed, Flags]:
    """Within the hubs' capacities, and without the hubs whose discounts do not pay for building them."""
    hubs, found = problem.hubs, trimmed(problem, routed.itineraries)
    assert hubs
    while (
        may_close and (losing := opened & ~hubs.built & (found.discounts(problem) <= hubs.build_cost)).any()
    ):
        opened = opened & ~losing
        found = replace(found, gathered=found.gathered & opened[problem.services.tail[found.service]])
    return routed._replace(itineraries=found), opened


def _merit(problem: Problem, routed: Routed, opened: Flags) -> tuple[int, int, float]:
    assert problem.hubs
    found = routed.itineraries
    total = found.scores(problem).sum() + problem.hubs.build_cost[opened].sum()
    return len(_late(problem, found)) - len(found.order), -len(found.order), total


def _late(problem: Problem, found: Itineraries) -> Ints:
    return found.order[found.arrives(problem) > problem.orders.due[found.order]]


def _leaving(problem: Problem, services: Ints, opened: Flags) -> Ints:
    return np.sort(services[opened[problem.services.tail[services]]])
