"""The search for hubs from start to end: list options, choose, bound, share out room, and route."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from planner.core.progress import Progress
from planner.core.run import Run, Stop
from planner.planners.parcels.hubs.problem import most_hubs
from planner.planners.parcels.hubs.solve.choosing import Search
from planner.planners.parcels.hubs.solve.relaxation import ROUNDS, relax
from planner.planners.parcels.hubs.solve.results import Chosen
from planner.planners.parcels.problem import Problem
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.gathering.evaluator import SWEEPS, Ledger
from planner.planners.parcels.solve.gathering.filling import fill
from planner.planners.parcels.solve.gathering.pool import Pool, Taken
from planner.planners.parcels.solve.gathering.repricing import Lanes
from planner.planners.parcels.solve.gathering.sharing import cost, proved
from planner.planners.parcels.solve.gathering.survey import survey
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.routing import route

_SECONDS = 75  # for choosing, where no limit is given. The search ends sooner once it stops gaining.
_LISTING = 0.6  # its share of that time, at most
_DOUBT = 0.002  # the share of the total score that listings which were cut short may hide


class Clocks(NamedTuple):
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


def choose(problem: Problem, plain: Itineraries, lanes: Lanes, run: Run, clocks: Clocks) -> Chosen:
    assert problem.hubs
    floor, most = problem.hubs.discount * plain.scores_by_order(problem), most_hubs(problem)
    pool = survey(problem, lanes.service, plain, plain, floor, run, clocks.listing)
    with (
        run.progress.task("Choosing hubs", ROUNDS) as advance,
        ThreadPoolExecutor(min(2, run.workers)) as both,
    ):
        searching = both.submit(_search, pool, lanes, run, clocks)
        relaxing = both.submit(relax, pool, lanes, most, clocks.bounding, advance)
        search, relaxed = searching.result(), relaxing.result()
        # Hubs that pay only together show in the relaxation.
        likely = np.argsort(-relaxed.opened, kind="stable")[:most]
        if search.attempt(likely[(relaxed.opened * search.ledger.hubs.candidate)[likely] > 0.4]):
            search.descend()
    ledger, bound = search.ledger, max(relaxed.bound, floor.sum())
    taken = _paying(search, clocks.routing)
    if ledger.pool is pool:
        taken, bound = proved(ledger, taken, bound, most, clocks.bounding)
    while True:
        found = _settled(ledger, taken, run, clocks.routing)
        losing = np.flatnonzero(
            ledger.opened & ~ledger.hubs.built & (found.discounts(problem) <= ledger.hubs.build_cost)
        )
        for hub in losing:
            ledger.toggle(hub)
        if not found.gathered[np.isin(problem.services.tail[found.service], losing)].any():
            return Chosen(ledger.opened, ledger.services(), found, bound)
        taken = fill(ledger)


def _search(pool: Pool, lanes: Lanes, run: Run, clocks: Clocks) -> Search:
    """A deep discount gives orders more options than fit. A shortlist of hubs has far fewer to list."""
    problem, base = pool.problem, pool.columns.base
    search = Search(Ledger(pool, lanes), most_hubs(problem), run.seed, clocks.searching, clocks.bounding)
    search.descend()
    ledger, hubs = search.ledger, search.ledger.hubs
    shortlist = ledger.opened.copy()
    shortlist[search.contenders()] = True
    if (
        pool.reach.sum() >= (1 - _DOUBT) * base.sum()
        or shortlist.sum() > hubs.candidate.sum() / 2
        or search.stopped()
    ):
        return search
    narrow = replace(problem, hubs=hubs._replace(candidate=shortlist))
    services = lanes.service[shortlist[problem.services.tail[lanes.service]]]
    known = pool.itineraries(fill(ledger))
    quiet = replace(run, progress=Progress())
    search.ledger = ledger.over(
        survey(narrow, services, pool.plain, known, hubs.discount * base, quiet, clocks.bounding)
    )
    search.descend()
    return search


def _paying(search: Search, stop: Stop) -> Taken:
    """Whole orders cannot fill a hub as its prices suppose, so one that pays by less than that may not."""
    ledger = search.ledger
    ledger.reprice_all(1 if stop() else SWEEPS)
    taken = fill(ledger)
    for hub in search.closable() if ledger.pool.scarce else ():
        before = cost(ledger, taken)
        if ledger.hubs.build_cost[hub] and search.measure(hub) < before - ledger.total and not stop():
            ledger.toggle(hub)
            if cost(ledger, without := fill(ledger)) <= before:
                taken = without
            else:
                ledger.toggle(hub)
    return taken


def _settled(ledger: Ledger, taken: Taken, run: Run, stop: Stop) -> Itineraries:
    """Search again for just those orders that could do better than their listed options."""
    pool, problem = ledger.pool, ledger.pool.problem
    found = pool.itineraries(taken)
    scores = found.scores_by_order(problem)
    doubtful = np.flatnonzero(pool.reach < scores * (1 - 1e-12))
    if not len(doubtful):
        return found
    ceilings = problem.ceilings(scores * (1 - 1e-11))
    better = route(problem, timetable(problem, ledger.services()), doubtful, run, stop, ceilings).itineraries
    if not (wished := found.updated(better)).overfills(problem):
        return wished
    wider = ledger.over(pool.extended(better))
    again = fill(wider)
    return wider.pool.itineraries(again) if wider.pool.score(again) < scores.sum() else found
