"""The search for hubs from start to end: list options, choose, bound, share out room, and route."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from planner.core.progress import Progress
from planner.core.run import Run, Stop
from planner.kit import threads
from planner.planners.parcels.hubs.problem import most_hubs
from planner.planners.parcels.hubs.solve.choosing import Search
from planner.planners.parcels.hubs.solve.relaxation import ROUNDS, relax
from planner.planners.parcels.hubs.solve.results import Chosen
from planner.planners.parcels.problem import Problem
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.gathering.evaluator import PRICING_ROUNDS, IncrementalEvaluator
from planner.planners.parcels.solve.gathering.filling import fill
from planner.planners.parcels.solve.gathering.pool import Pool, Taken
from planner.planners.parcels.solve.gathering.repricing import Lanes
from planner.planners.parcels.solve.gathering.sharing import close_gap, cost
from planner.planners.parcels.solve.gathering.survey import survey
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.results import Proof
from planner.planners.parcels.solve.routing import route

_SECONDS = 75  # for choosing, where no limit is given. The search ends sooner once it stops gaining.
_LISTING = 0.6  # its share of that time, at most
_UNLISTED_SHARE = 0.002  # of the total score, which listings that were cut short may hide
_LIKELY = 0.4  # a hub that the relaxation opens further than this is worth a try


class StopRules(NamedTuple):
    listing: Stop
    bounding: Stop
    searching: Stop  # the same time, and the iterations
    routing: Stop

    @classmethod
    def of(cls, run: Run, whole: Stop, routing_seconds: float) -> Self:
        """A limit keeps back the time to route once more."""
        seconds = run.stop(_SECONDS).seconds
        if run.time_limit is not None:
            seconds = max(whole.seconds_left() - routing_seconds, whole.seconds_left() / 2)
        limits = ((_LISTING * seconds, None), (seconds, None), (seconds, run.iterations))
        listing, bounding, searching = (Stop(*limit, run.interrupt) for limit in limits)
        return cls(listing, bounding, searching, whole)


def choose(problem: Problem, plain: Itineraries, lanes: Lanes, run: Run, stops: StopRules) -> Chosen:
    assert problem.hubs
    floor, most = problem.hubs.discount * plain.scores_by_order(problem), most_hubs(problem)
    pool = survey(problem, lanes.service, plain, plain, floor, run, stops.listing)
    with run.progress.task("Choosing hubs", ROUNDS) as advance:
        jobs: list[partial[Any]] = [
            partial(_search, pool, lanes, run, stops),
            partial(relax, pool, lanes, most, stops.bounding, advance),
        ]
        search, relaxed = threads.together(jobs, run.workers)
        # Hubs that pay only together show in the relaxation.
        likely = np.argsort(-relaxed.opened, kind="stable")[:most]
        if search.attempt(likely[(relaxed.opened * search.evaluator.hubs.candidate)[likely] > _LIKELY]):
            search.descend()
    evaluator, bound = search.evaluator, max(relaxed.bound, floor.sum())
    taken = _close_unprofitable(search, stops.routing)
    if evaluator.pool is pool:
        taken, bound = close_gap(evaluator, taken, bound, most, stops.bounding)
    while True:
        found = _rerouted(evaluator, taken, run, stops.routing)
        losing = np.flatnonzero(
            evaluator.opened & ~evaluator.hubs.built & (found.discounts(problem) <= evaluator.hubs.build_cost)
        )
        for hub in losing:
            evaluator.toggle(hub)
        if not found.gathered[np.isin(problem.services.tail[found.service], losing)].any():
            return Chosen(evaluator.opened, evaluator.services(), found, Proof(bound))
        taken = fill(evaluator)


def _search(pool: Pool, lanes: Lanes, run: Run, stops: StopRules) -> Search:
    """A deep discount gives orders more options than fit. A shortlist of hubs has far fewer to list."""
    problem, base = pool.problem, pool.columns.base
    search = Search(
        IncrementalEvaluator(pool, lanes), most_hubs(problem), run.seed, stops.searching, stops.bounding
    )
    search.descend()
    evaluator, hubs = search.evaluator, search.evaluator.hubs
    shortlist = evaluator.opened.copy()
    shortlist[search.contenders()] = True
    if (
        pool.reach.sum() >= (1 - _UNLISTED_SHARE) * base.sum()
        or shortlist.sum() > hubs.candidate.sum() / 2
        or search.stopped()
    ):
        return search
    narrow = replace(problem, hubs=hubs._replace(candidate=shortlist))
    services = lanes.service[shortlist[problem.services.tail[lanes.service]]]
    known = pool.itineraries(fill(evaluator))
    quiet = replace(run, progress=Progress())
    search.evaluator = evaluator.over(
        survey(narrow, services, pool.plain, known, hubs.discount * base, quiet, stops.bounding)
    )
    search.descend()
    return search


def _close_unprofitable(search: Search, stop: Stop) -> Taken:
    """Whole orders cannot fill a hub as its prices suppose, so one that pays by less than that may not."""
    evaluator = search.evaluator
    evaluator.reprice_all(1 if stop() else PRICING_ROUNDS)
    taken = fill(evaluator)
    for hub in search.closable() if evaluator.pool.scarce else ():
        before = cost(evaluator, taken)
        if evaluator.hubs.build_cost[hub] and search.measure(hub) < before - evaluator.total and not stop():
            evaluator.toggle(hub)
            if cost(evaluator, without := fill(evaluator)) <= before:
                taken = without
            else:
                evaluator.toggle(hub)
    return taken


def _rerouted(evaluator: IncrementalEvaluator, taken: Taken, run: Run, stop: Stop) -> Itineraries:
    """Search again for just those orders that could do better than their listed options."""
    pool, problem = evaluator.pool, evaluator.pool.problem
    found = pool.itineraries(taken)
    scores = found.scores_by_order(problem)
    incomplete = np.flatnonzero(pool.reach < scores * (1 - 1e-12))
    if not len(incomplete):
        return found
    ceilings = problem.ceilings(scores * (1 - 1e-11))
    better = route(
        problem, timetable(problem, evaluator.services()), incomplete, run, stop, ceilings
    ).itineraries
    if not (uncapacitated := found.updated(better)).overfills(problem):
        return uncapacitated
    wider = evaluator.over(pool.extended(better))
    again = fill(wider)
    return wider.pool.itineraries(again) if wider.pool.score(again) < scores.sum() else found
