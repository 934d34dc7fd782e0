"""For every order, the itineraries that some choice of discounts could make its best.

On most timetables these are a handful, and all are found. Where they are too many, the orders with the
highest scores get the most room.
"""

from typing import NamedTuple

import numpy as np

from planner.core.run import Run, Stop
from planner.kit.parallel import spread
from planner.planners.parcels.problem import Flags, Floats, Ints, Problem
from planner.planners.parcels.solve import bounds
from planner.planners.parcels.solve.arcs import Timetable, timetable
from planner.planners.parcels.solve.dated import driver
from planner.planners.parcels.solve.dated.searching import Task
from planner.planners.parcels.solve.gathering.listing import Limits, Listed, list_orders
from planner.planners.parcels.solve.gathering.pool import Pool
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.pieces import Piece, pieces
from planner.planners.parcels.solve.search import LABEL, Workspace

_ITINERARIES = 2_500_000  # in all: each takes some 300 bytes by the time that it has been searched
_LABELS = 25  # for each itinerary
_KEEP = 2000  # for one order
_KEEP_ON_TRIPS = 12  # where each change of vehicle on the same road makes another
_LEGS = 1 << 18
_SAMPLE = 24  # one order in so many shows how much of their shares the orders really use
_GROWTH = (1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24)
_EVEN = 0.25  # the part of the itineraries that is shared out evenly, whatever is at stake
_SPARE = 4  # itineraries' worth of labels, which an order needs to reach its first
_RUNS = 5  # of one service, that a parcel may let go by for room at a hub


class _Shared(NamedTuple):
    table: Timetable
    scarce: Flags  # by service, like `seconds`
    seconds: Ints  # with the transfer that follows
    router: driver.Router | None  # where the problem has a schedule


class _Listing(NamedTuple):
    itineraries: Itineraries
    reach: Floats  # by order of the piece, like the rest
    kept: Ints
    made: Ints


class _Job(NamedTuple):
    piece: Piece
    keep: Ints


def survey(
    problem: Problem,
    services: Ints,
    plain: Itineraries,
    known: Itineraries,
    floor: Floats,
    run: Run,
    stop: Stop,
) -> Pool:
    """What gathering onto `services` may do for each order, whose score lies between `floor` and `plain`'s.

    An order whose listing is cut short has its `known` itinerary among its options too.
    """
    base = plain.scores_by_order(problem)
    listed, reach = _list(problem, services, base, floor, run, stop)
    known = known.take(np.flatnonzero((reach < base)[known.order])).gatherable(problem, services)
    return Pool.of(problem, plain, Itineraries.joined([*listed, known]), reach)


def _list(
    problem: Problem, services: Ints, base: Floats, floor: Floats, run: Run, stop: Stop
) -> tuple[list[Itineraries], Floats]:
    assert problem.hubs
    table, worth = timetable(problem, services), problem.worth
    # An itinerary leaves a city twice at most.
    scarce = (problem.hubs.capacity < 2 * problem.orders.weight.sum())[problem.services.tail]
    router = None
    if table.runs:
        table.runs.services["scarce"] = scarce
        router = driver.router(problem, table, Task(0, 0, repeats=_RUNS))
    shared = _Shared(table, scarce, problem.services.seconds + problem.transfer, router)
    orders = np.flatnonzero(floor < base)
    ceilings = problem.ceilings(base)
    keep = _shares(base - floor, 1)
    if table.runs and table.runs.has_trips:
        keep = keep.clip(max=_KEEP_ON_TRIPS)
    elif keep[orders].min(initial=_KEEP) < _KEEP // 10:
        most = _shares(base - floor, _GROWTH[-1])
        trial = [
            _Job(piece, most[piece.order]) for piece in pieces(problem, table, orders[::_SAMPLE], ceilings)
        ]
        keep = _shares(
            base - floor, _growth(base - floor, trial, spread(_list_piece, shared, trial, run, stop))
        )
    jobs = [_Job(piece, keep[piece.order]) for piece in pieces(problem, table, orders, ceilings)]
    reach, found = floor.copy(), []
    for (piece, _), listed in zip(jobs, spread(_list_piece, shared, jobs, run, stop), strict=True):
        if listed:
            whole = listed.reach == piece.queries.ceiling
            reach[piece.order] = np.where(whole, base[piece.order], listed.reach * worth[piece.order])
            found.append(listed.itineraries)
    return found, np.clip(reach, floor, base)


def _shares(stakes: Floats, growth: float) -> Ints:
    """How many itineraries each order may keep."""
    weight = np.sqrt(stakes.clip(0))
    shares = growth * _ITINERARIES * ((1 - _EVEN) * weight / (weight.sum() or 1) + _EVEN / len(stakes))
    return np.minimum(shares, _KEEP).astype(np.int64)


def _labels(keep: Ints) -> Ints:
    return np.where(keep > 0, _LABELS * (keep + _SPARE), 1)


def _growth(stakes: Floats, trial: list[_Job], answers: list[_Listing | None]) -> float:
    """Most orders need less than their share, so the shares grow for as long as the sample fits its room."""
    if any(listed is None for listed in answers):
        return 1
    order = np.concatenate([job.piece.order for job in trial])
    kept, made = np.hstack([(listed.kept, listed.made) for listed in answers if listed])
    room = _ITINERARIES * len(order) / (stakes > 0).sum()

    def fits(growth: float) -> bool:
        keep = _shares(stakes, growth)[order]
        return (
            np.minimum(kept, keep).sum() <= room and np.minimum(made, _labels(keep)).sum() <= _LABELS * room
        )

    return max(filter(fits, _GROWTH), default=1)


def _list_piece(shared: _Shared, job: _Job) -> _Listing:
    (table, scarce, seconds, router), (piece, keep) = shared, job
    if router:
        answer = driver.search(router, (piece, keep, _labels(keep)))
        kept = np.bincount(answer.itineraries.order, minlength=piece.order.max() + 1)[piece.order]
        return _Listing(answer.itineraries, answer.reach, kept, answer.made)
    graph, labels, orders = table.graph, _labels(keep), len(keep)
    bounded, anything, found = -1, table.anything, bounds.new_bounds(graph)
    work = Workspace(np.empty(labels.max(), LABEL), np.empty(labels.max(), np.int64), np.empty(0, np.int64))
    (kept, made), (legs_of, rides) = np.empty((2, orders), np.int64), np.empty((2, _LEGS), np.int32)
    out = Listed(np.empty(orders), kept, made, legs_of, rides, np.empty(_LEGS, np.int64))
    parts = []
    for at, end in piece.spans():
        target, limits = int(piece.target[at]), Limits(table.allowed[piece.group[at]], scarce, labels, keep)
        if target != bounded:
            bounds.compute(graph, anything, target, float(piece.queries.rate.mean()), found)
            bounded = target
        while at < end:
            at, written, legs = list_orders(graph, found, target, piece.queries, limits, (at, end), work, out)
            parts.append((out.legs[:written].copy(), out.rides[:legs].copy(), out.ready[:legs].copy()))
    count, rides, ready = map(np.concatenate, zip(*parts, strict=True))
    listed = Itineraries(
        np.repeat(piece.order, kept), count, rides >> 1, rides & 1 == 1, ready - seconds[rides >> 1]
    )
    return _Listing(listed, out.reach, kept, made)
