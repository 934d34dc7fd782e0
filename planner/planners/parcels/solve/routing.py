"""Route many orders: those to one destination share their bounds, and destinations are solved apart."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.core.errors import PlannerError
from planner.core.run import Run, Stop
from planner.kit.heap import ITEM
from planner.kit.parallel import spread
from planner.planners.parcels.problem import Floats, Ints, Problem
from planner.planners.parcels.solve import bounds, search
from planner.planners.parcels.solve.arcs import Timetable
from planner.planners.parcels.solve.itineraries import Itineraries

_PIECE = 8192  # orders, or their worth in other work: a few hundredths of a second
_BOUNDING = 200  # a destination's bounds take as long as so many orders
_LABELS = 4096  # at first; a search that needs more starts again with more
_ARCS_A_LABEL = 16  # a label takes as long as so many arcs take in a destination's bounds


class Piece(NamedTuple):
    order: Ints
    target: Ints
    group: Ints
    queries: search.Queries

    def spans(self) -> Iterator[tuple[int, int]]:
        """The runs of orders that have one destination and one group."""
        changes = np.flatnonzero((np.diff(self.target) != 0) | (np.diff(self.group) != 0)) + 1
        return pairwise([0, *changes.tolist(), len(self.order)])


class Routed(NamedTuple):
    itineraries: Itineraries  # in the orders' order
    stranded: Ints  # the orders that have none, or none below their ceiling
    stopped: Ints  # those that were not tried


def route(
    problem: Problem, table: Timetable, orders: Ints, run: Run, stop: Stop, ceilings: Floats | None = None
) -> Routed:
    """`ceilings`, by order of the problem, are scores per kg, in seconds, that are not worth exceeding."""
    moves = problem.orders.source[orders] != problem.orders.target[orders]
    parts = pieces(problem, table, orders[moves], ceilings)
    answers = spread(_route_piece, table, parts, run, stop)
    done = [(part.order, answer) for part, answer in zip(parts, answers, strict=True) if answer]
    order = np.concatenate([orders[~moves], *(order for order, _ in done)])
    count = np.concatenate([np.zeros((~moves).sum(), np.int32), *(found.legs for _, found in done)])
    rides = np.concatenate([np.empty(0, np.int32), *(found.rides for _, found in done)])
    found = Itineraries.riding(problem, order[count >= 0], count[count >= 0], rides)
    left = [part.order for part, answer in zip(parts, answers, strict=True) if not answer]
    return Routed(
        found.take(np.argsort(found.order)),
        np.sort(order[count < 0]),
        np.sort(np.concatenate([orders[:0], *left])),
    )


def pieces(problem: Problem, table: Timetable, orders: Ints, ceilings: Floats | None) -> list[Piece]:
    """The cuts depend on the orders alone, so that any number of workers gives the same plan."""
    if not len(orders):
        return []
    target, group = table.arrival[problem.orders.target[orders]], table.group[problem.orders.category[orders]]
    both = target * len(table.allowed) + group
    rank = np.argsort(both.astype(np.min_scalar_type(both.max())), kind="stable")
    orders, target, group = orders[rank], target[rank], group[rank]
    queries = search.Queries(
        problem.orders.source[orders].astype(np.int64),
        problem.orders.placed[orders],
        problem.rates[orders],
        np.full(len(orders), np.inf) if ceilings is None else ceilings[orders],
    )
    starts = np.flatnonzero((np.arange(len(orders)) - np.searchsorted(target, target)) % _PIECE == 0)
    effort = starts + _BOUNDING * np.arange(len(starts))
    cuts = starts[np.diff(effort // _PIECE, prepend=-1) > 0]
    return [
        Piece(orders[a:b], target[a:b], group[a:b], search.Queries._make(column[a:b] for column in queries))
        for a, b in pairwise([*cuts, len(orders)])
    ]


def _route_piece(table: Timetable, piece: Piece) -> search.Found:
    """Bounds that ignore bans hold for everyone. A group gets its own once it has searched for as long."""
    graph, anything = table.graph, table.anything
    shared, own, work = (
        bounds.new_bounds(graph),
        bounds.new_bounds(graph),
        search.new_workspace(graph, _LABELS),
    )
    found = search.Found(np.empty(len(piece.order), np.int32), np.empty(len(graph.stage) + _PIECE, np.int32))
    rides, bounded, rate = [], -1, float(piece.queries.rate.mean())
    for at, end in piece.spans():
        target, allowed = int(piece.target[at]), table.allowed[piece.group[at]]
        if target != bounded:
            bounds.compute(graph, anything, target, rate, shared)
        bounded, using, tight = target, shared, np.array_equal(allowed, anything)
        while at < end:
            budget = 1 << 62 if tight else len(graph.leaving) // _ARCS_A_LABEL
            at, written, full = search.route(
                graph, allowed, using, target, piece.queries, (at, end), budget, work, found
            )
            rides.append(found.rides[:written].copy())
            if at < end and not tight:
                bounds.compute(graph, allowed, target, rate, own)
                using, tight = own, True
            elif full:
                if len(work.labels) > ITEM:
                    raise PlannerError(
                        f"One order has over {ITEM:,} itineraries worth comparing. Set --max-legs."
                    )
                work = search.new_workspace(graph, 4 * len(work.labels))
    return search.Found(found.legs, np.concatenate(rides))
