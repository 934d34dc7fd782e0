"""Orders in pieces that are solved apart. Those to one destination lie together, and share their bounds."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.planners.parcels.problem import Floats, Ints, Problem
from planner.planners.parcels.solve import search
from planner.planners.parcels.solve.arcs import Timetable

PIECE = 8192  # orders, or their worth in other work: a few hundredths of a second
_BOUNDING = 200  # a destination's bounds take as long as so many orders


class Piece(NamedTuple):
    order: Ints
    target: Ints
    group: Ints
    queries: search.Queries

    def spans(self) -> Iterator[tuple[int, int]]:
        """The runs of orders that have one destination and one group."""
        changes = np.flatnonzero((np.diff(self.target) != 0) | (np.diff(self.group) != 0)) + 1
        return pairwise([0, *changes.tolist(), len(self.order)])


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
    starts = np.flatnonzero((np.arange(len(orders)) - np.searchsorted(target, target)) % PIECE == 0)
    effort = starts + _BOUNDING * np.arange(len(starts))
    cuts = starts[np.diff(effort // PIECE, prepend=-1) > 0]
    return [
        Piece(orders[a:b], target[a:b], group[a:b], search.Queries._make(column[a:b] for column in queries))
        for a, b in pairwise([*cuts, len(orders)])
    ]
