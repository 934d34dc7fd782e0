"""Run the search for many orders, and give it more space where it asks for that."""

from typing import NamedTuple

import numpy as np

from planner.core.errors import PlannerError
from planner.kit.heap import ITEM
from planner.planners.parcels.problem import NEVER, Floats, Ints, Problem
from planner.planners.parcels.solve import bounds
from planner.planners.parcels.solve.arcs import NO_CAP, Records, Timetable
from planner.planners.parcels.solve.bounds import Bounds
from planner.planners.parcels.solve.dated import searching
from planner.planners.parcels.solve.dated.labels import LABEL, SEARCH, Ground, Workspace
from planner.planners.parcels.solve.dated.loads import Loads
from planner.planners.parcels.solve.dated.searching import NO_LABELS, NO_SPACE, QUERY, Found, Task
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.pieces import Piece
from planner.planners.parcels.solve.search import NONE

_LABELS = 4096  # at first, like the legs that are written at once
_LEGS = 1 << 15
_REMEMBERED = 5_000_000  # states' bounds, at 80 bytes each
_TASK = Task(0, 0)


class Router(NamedTuple):
    """What all the pieces share."""

    table: Timetable
    queries: Records  # by order of the problem
    max_legs: int
    rate: float  # that the bounds suit
    task: Task
    loads: Loads
    known: dict[tuple[int, int], Bounds] | None  # by target and group, where orders are searched again


class Answer(NamedTuple):
    itineraries: Itineraries
    earliest: Ints  # by order of the piece, like the rest
    reach: Floats
    made: Ints
    loads: Loads


def router(problem: Problem, table: Timetable, task: Task = _TASK, remember: bool = False) -> Router:
    orders = problem.orders
    queries = np.zeros(len(orders.source), QUERY)
    queries["scale"], queries["rate"], queries["kg"] = 1, problem.rates, orders.weight
    queries["source"], queries["placed"], queries["due"] = orders.source, orders.placed, orders.due
    most, rate = min(problem.options.max_legs or NO_CAP, NO_CAP), float(queries["rate"].mean())
    return Router(table, queries, most, rate, task, Loads.empty(), {} if remember else None)


def search(shared: Router, job: tuple[Piece, Ints | None, Ints | None]) -> Answer:
    """The job is a piece, and for a listing the most itineraries and labels of each of its orders."""
    (piece, keep, labels), table, loads = job, shared.table, shared.loads
    assert table.runs
    queries = shared.queries[piece.order]
    queries["ceiling"] = piece.queries.ceiling
    if keep is not None and labels is not None:
        queries["keep"], queries["labels"] = keep, labels
    work = _workspace(table, max(_LABELS, queries["labels"].max()))
    by_order = np.full(len(queries), NEVER), np.zeros(len(queries)), np.zeros(len(queries), np.int64)
    found, parts = _found(by_order, _LEGS), []
    for at, end in piece.spans():
        target, group = int(piece.target[at]), int(piece.group[at])
        city = target if target < len(table.arrival) else int((table.arrival == target).argmax())
        task = shared.task._replace(target=target, transfer=int(table.runs.transfer[city]))
        ground = Ground(
            table.graph,
            table.runs,
            table.arrival,
            shared.max_legs,
            table.allowed[group],
            _bounds(shared, target, group),
            loads,
        )
        while at < end:
            at, status = searching.route(ground._replace(loads=loads), task, queries, (at, end), work, found)
            if status == NO_LABELS:
                if len(work.labels) > ITEM:
                    raise PlannerError(
                        f"One order has over {ITEM:,} itineraries worth comparing. Set --max-legs."
                    )
                work = _workspace(table, 4 * len(work.labels))
            elif status == NO_SPACE:
                parts.append(_itineraries(piece, found))
                found = _found(by_order, len(found.rides) * (1 if found.written[0] else 2))
                loads = loads.with_space(len(found.rides)) if task.book else loads
    return Answer(Itineraries.joined([*parts, _itineraries(piece, found)]), *by_order, loads)


def _bounds(shared: Router, target: int, group: int) -> Bounds:
    table, known = shared.table, shared.known
    if known and (target, group) in known:
        return known[target, group]
    found = bounds.new_bounds(table.graph)
    bounds.compute(table.graph, table.allowed[group], target, shared.rate, found)
    if known is not None and len(known) * len(found.legs) < _REMEMBERED:
        known[target, group] = found._replace(least=np.empty((0, 0)), heap=np.empty(0, np.int64))
    return found


def _workspace(table: Timetable, labels: int) -> Workspace:
    newest = np.full(len(table.graph.stage), NONE)
    arcs = np.empty(np.diff(table.graph.first_out).max() + 1, np.int64)
    return Workspace(np.empty(labels, LABEL), np.empty(labels, np.int64), newest, arcs, np.zeros(1, SEARCH))


def _found(by_order: tuple[Ints, Floats, Ints], legs: int) -> Found:
    order, count, rides = np.empty((3, legs), np.int32)
    return Found(*by_order, order, count, rides, np.empty(legs, np.int64), np.zeros(2, np.int64))


def _itineraries(piece: Piece, found: Found) -> Itineraries:
    count, legs = found.written
    rides, order = found.rides[:legs], piece.order[found.order[:count]]
    return Itineraries(
        order, found.legs[:count].copy(), rides >> 1, rides & 1 == 1, found.departs[:legs].copy()
    )
