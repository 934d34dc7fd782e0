"""Share out the room of hubs whose lanes are settled."""

from dataclasses import replace

import numpy as np

from planner.core.run import Run, Stop
from planner.planners.parcels.problem import Problem
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.gathering.evaluator import PRICING_ROUNDS, IncrementalEvaluator, lanes_of
from planner.planners.parcels.solve.gathering.filling import fill
from planner.planners.parcels.solve.gathering.pool import Taken
from planner.planners.parcels.solve.gathering.survey import survey
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.results import GAP
from planner.planners.parcels.solve.routing import route

_SMALL = 5000  # legs in a pool that is worth giving to CP-SAT


def share_room(
    problem: Problem, uncapacitated: Itineraries, run: Run, stop: Stop
) -> tuple[Itineraries, float]:
    """Itineraries that fit, and a bound, from those that would be best if every hub had room."""
    assert problem.hubs and problem.lanes is not None
    given = problem.hubs._replace(built=problem.hubs.candidate, build_cost=np.zeros(problem.cities))
    lanes = problem.lanes
    problem = replace(problem, hubs=given)
    plain = uncapacitated.at_full_price()
    gathered = np.unique(uncapacitated.order[uncapacitated.owner[uncapacitated.gathered]])
    plain = plain.updated(route(problem, timetable(problem), gathered, run, stop).itineraries)
    pool = survey(problem, lanes, plain, uncapacitated, uncapacitated.scores_by_order(problem), run, stop)
    evaluator = IncrementalEvaluator(pool, lanes_of(problem, lanes))
    for hub in np.flatnonzero(given.built):
        evaluator.toggle(hub)
    evaluator.reprice_all(PRICING_ROUNDS)
    priced = evaluator.total - (evaluator.valuation.best - pool.reach).clip(0).sum()
    bound = max(priced, uncapacitated.scores(problem).sum())
    taken, bound = close_gap(evaluator, fill(evaluator), bound, problem.cities, stop)
    return pool.itineraries(taken), bound


def close_gap(
    evaluator: IncrementalEvaluator, taken: Taken, bound: float, most: int, stop: Stop
) -> tuple[Taken, float]:
    """Close the gap with CP-SAT, where the pool is small. The evaluator takes any better choice found."""
    pool, before = evaluator.pool, cost(evaluator, taken)
    if before <= bound * (1 + GAP) or not 0 < len(pool.columns.off) <= _SMALL or stop():
        return taken, bound
    from planner.planners.parcels.solve.gathering import model

    solved = model.solve(evaluator, taken, most, stop)
    if solved is None:
        return taken, bound
    after = pool.score(solved.taken) + evaluator.hubs.build_cost[solved.choice.opened].sum()
    if after < before * (1 - 1e-12) and not pool.itineraries(solved.taken).overfills(pool.problem):
        evaluator.restore(solved.choice)
        taken = solved.taken
    return taken, max(bound, solved.bound)


def cost(evaluator: IncrementalEvaluator, taken: Taken) -> float:
    return evaluator.pool.score(taken) + float(evaluator.hubs.build_cost[evaluator.opened].sum())
