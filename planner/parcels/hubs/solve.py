"""Choose hubs and their lanes, and route every order for that choice."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from planner.core.progress import Advance
from planner.core.result import Result
from planner.core.run import Run, Stop
from planner.parcels import solve as parcels
from planner.parcels.arcs import timetable
from planner.parcels.gathering.filling import fill
from planner.parcels.gathering.ledger import Choice, Ledger, lanes_of
from planner.parcels.gathering.pool import Pool, Taken
from planner.parcels.gathering.repricing import Lanes
from planner.parcels.gathering.sharing import SWEEPS, cost, proved, share_room
from planner.parcels.gathering.survey import survey
from planner.parcels.hubs.check import check
from planner.parcels.hubs.choosing import ROUNDS, Search
from planner.parcels.hubs.problem import most_hubs, options_of
from planner.parcels.hubs.relaxation import relax
from planner.parcels.hubs.results import Chosen, result
from planner.parcels.itineraries import Itineraries
from planner.parcels.options import HubOptions
from planner.parcels.problem import Flags, Problem
from planner.parcels.results import with_rates
from planner.parcels.routing import route

_SECONDS = 80  # for choosing, where no limit is given. The search ends sooner once it stops gaining.
_SURVEY = 0.6  # its share of that time, at most


class _Clocks(NamedTuple):
    listing: Stop
    searching: Stop
    routing: Stop


def warm() -> None:
    problem = parcels.sample("hubs", HubOptions(max_legs=2, capacity_kg=13))
    _plan(problem, Run(), Run().stop(), exact=False)


def solve(problem: Problem, run: Run) -> Result:
    stop = replace(run, iterations=None).stop()
    return with_rates(problem, _plan(problem, run, stop), lambda other: _plan(other, run, stop), check, run)


def _plan(problem: Problem, run: Run, stop: Stop, exact: bool = True) -> Result:
    assert problem.hubs
    began = time.monotonic()
    routed = route(problem, timetable(problem), np.arange(len(problem.orders.source)), run, stop)
    plain = routed.itineraries
    lanes = lanes_of(problem, np.flatnonzero(problem.hubs.candidate[problem.services.tail]))
    if options_of(problem).method == "degree":
        chosen = _given(problem, plain, lanes, _by_degree(problem), run, stop)
    elif stop() or not len(lanes.service) or not most_hubs(problem):
        chosen = _given(problem, plain, lanes, problem.hubs.built, run, stop)
    else:
        chosen = _search(problem, plain, lanes, run, _clocks(run, stop, time.monotonic() - began), exact)
    return result(problem, routed, chosen)


def _clocks(run: Run, stop: Stop, routing_seconds: float) -> _Clocks:
    """A limit keeps back the time to route once more."""
    seconds = run.stop(_SECONDS).seconds
    if run.time_limit is not None:
        seconds = max(stop.seconds_left() - routing_seconds, stop.seconds_left() / 2)
    return _Clocks(
        Stop(_SURVEY * seconds, None, run.interrupt),
        Stop(seconds, run.iterations or None, run.interrupt),
        stop,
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
    return Chosen(
        opened, services, found, plain.scores(problem).sum() * (problem.hubs.discount if possible else 1)
    )


def _search(
    problem: Problem, plain: Itineraries, lanes: Lanes, run: Run, clocks: _Clocks, exact: bool
) -> Chosen:
    assert problem.hubs
    floor, most = problem.hubs.discount * plain.scores_by_order(problem), most_hubs(problem)
    pool = survey(problem, lanes.service, plain, plain, floor, run, clocks.listing)
    with (
        run.progress.task("Choosing hubs", ROUNDS + 1) as advance,
        ThreadPoolExecutor(min(2, run.workers)) as both,
    ):
        searching = both.submit(_descend, pool, lanes, most, run.seed, clocks.searching, advance)
        relaxing = both.submit(relax, pool, lanes, most, clocks.searching)
        search, relaxed = searching.result(), relaxing.result()
        likely = np.argsort(-relaxed.opened, kind="stable")[:most]
        if search.attempt(likely[relaxed.opened[likely] > 0.4]):
            search.descend()
    ledger, bound = search.ledger, max(relaxed.bound, floor.sum())
    taken = _paying(search, clocks.routing)
    if exact:
        taken, bound = proved(ledger, taken, bound, most, clocks.searching)
    while True:
        found = _settled(ledger, taken, run, clocks.routing)
        given = found.discounts(problem)
        idle = np.flatnonzero(ledger.opened & ~ledger.hubs.built & (given <= ledger.hubs.build_cost))
        for hub in idle:
            ledger.toggle(hub)
        if not found.gathered[np.isin(problem.services.tail[found.service], idle)].any():
            return Chosen(ledger.opened, ledger.services(), found, bound)
        taken = fill(ledger)


def _descend(pool: Pool, lanes: Lanes, most: int, seed: int, stop: Stop, advance: Advance) -> Search:
    search = Search(Ledger(pool, lanes), most, seed, stop)
    search.descend(advance)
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
    wider = Ledger(pool.extended(better), ledger.lanes)
    wider.restore(Choice(ledger.opened, ledger.book.picked, wider.book.price.copy()))
    wider.reprice_all(SWEEPS)
    again = fill(wider)
    return wider.pool.itineraries(again) if wider.pool.score(again) < scores.sum() else found
