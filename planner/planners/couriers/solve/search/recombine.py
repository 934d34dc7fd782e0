"""Set partitioning: from all the tours in the pools, a cheap set that serves no delivery twice.

Its linear optimum lies close to the best plan even where the search is stuck far from it. Rounding it a tour
at a time leaves a few deliveries out, and the search then finds them room.
"""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from planner.core.run import Stop
from planner.planners.couriers.problem.numbering import delivery_of
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import Tours
from planner.planners.couriers.solve.search.model import Model
from planner.planners.couriers.solve.search.records import Solution
from planner.planners.couriers.solve.search.route_pool import LONGEST, RoutePool

Floats = NDArray[np.float64]

SIFTED = 300  # tours that join the linear programme at a time
PENALTY = 8  # leaving a delivery out costs as much as serving this many


class Relaxed(NamedTuple):
    columns: Ints
    shares: Floats
    prices: Floats  # of each row
    reduced: Floats  # the reduced cost of every tour, or infinity if it is ruled out


class Partition:
    """A row for each delivery, then one for each kind of courier, then one for the whole fleet."""

    def __init__(
        self, model: Model, pools: list[RoutePool], solution: Solution, limit: int, scale: float
    ) -> None:
        self.model, self.count, self.scale = model, len(model.deliveries), scale
        entries = np.concatenate([each.entries for each in pools])
        held = np.flatnonzero(np.isfinite(entries["net"]))
        held = held[np.argsort(entries["value"][held], kind="stable")]
        unique = held[np.unique(entries["key"][held], return_index=True)[1]]
        self.rows, values = (
            np.vstack([each.rows for each in pools])[unique],
            entries["value"][unique].astype(float),
        )
        kinds, self.kind, counts = np.unique(solution.routes["kind"], return_inverse=True, return_counts=True)
        self.own = np.searchsorted(kinds, self.rows[:, 0])
        self.room = np.concatenate([np.ones(self.count), counts, [limit]])
        stops, every = self.rows[:, 2:], np.arange(len(unique))
        last = np.isin(np.arange(2 * self.count + 2), model.requests["last"])  # a reload is at the end, as -2
        column, at = np.nonzero((np.arange(LONGEST) < self.rows[:, 1:2]) & last[stops])
        fleet = np.full(len(every), len(self.room) - 1)
        rows = np.concatenate([delivery_of(stops[column, at]), self.count + self.own, fleet])
        cells = np.ones(len(rows)), (rows, np.concatenate([column, every, every]))
        self.matrix = scipy.sparse.csc_array(cells, (len(self.room), len(every)))
        penalty = model.prizes(PENALTY * max(scale, solution.routes["value"].sum() / self.count))
        self.costs, self.lead = values - penalty @ self.matrix[: self.count], penalty.max() * LONGEST

        self.root = self._relax(entries["net"][unique].astype(float), self.room, 10) if len(unique) else None
        if self.root:
            worth = penalty + self.root.prices[: self.count]
            net = values - worth @ self.matrix[: self.count]
            for pool in pools:
                filled = np.isfinite(pool.entries["net"])
                pool.worth[:] = model.by_last_stop(worth)
                pool.entries["net"][filled] = net[
                    np.searchsorted(entries["key"][unique], pool.entries["key"][filled])
                ]

    def _relax(self, reduced: Floats, room: Floats, rounds: int) -> Relaxed | None:
        """By sifting: solve with the most promising tours, price all the others, and again."""
        ruled_out, chosen = ~np.isfinite(reduced), _least(reduced, 2 * SIFTED)
        for left in range(rounds, 0, -1):
            if not len(chosen):
                return None
            found = scipy.optimize.linprog(
                self.costs[chosen],
                self.matrix[:, chosen],
                room,
                method="highs-ds",
                options={"presolve": False},
            )
            if not found.success:
                return None
            reduced = np.where(ruled_out, np.inf, self.costs - found.ineqlin.marginals @ self.matrix)
            if left == 1 or reduced.min() > -self.scale / 100:
                break
            chosen = np.union1d(
                chosen[found.x > 0],
                np.union1d(chosen[_least(reduced[chosen], SIFTED)], _least(reduced, SIFTED)),
            )
        # The tours in use lead the next round, whatever ties with them.
        reduced[chosen[found.x > 0]] -= self.lead
        return Relaxed(chosen, found.x, found.ineqlin.marginals, reduced)

    def dive(self, random: np.random.Generator, stop: Stop) -> Tours:
        """Fix the tours that the linear optimum all but uses, and one more, until none is left to add."""
        relaxed, room = self.root, self.room.copy()
        tours: Tours = [[] for _ in self.kind]
        free = [np.flatnonzero(self.kind == each).tolist() for each in range(self.kind.max() + 1)]
        while relaxed and relaxed.shares.max() > 1e-6 and not stop():
            likeliest = (relaxed.shares * random.uniform(0.7, 1, len(relaxed.shares))).argmax()
            for column in relaxed.columns[[likeliest, *np.flatnonzero(relaxed.shares > 0.9)]]:
                needs = self.matrix.indices[self.matrix.indptr[column] : self.matrix.indptr[column + 1]]
                if room[needs].all():
                    room[needs] -= 1
                    stops = self.rows[column, 2 : 2 + self.rows[column, 1]]
                    tours[free[self.own[column]].pop(0)] = self.model.in_day(stops).tolist()
            clashes = (room == 0).astype(float) @ self.matrix > 0
            relaxed = self._relax(np.where(clashes, np.inf, relaxed.reduced), room, 3)
        return tours


def _least(values: Floats, count: int) -> Ints:
    rows = np.flatnonzero(np.isfinite(values))
    return np.sort(rows[np.argpartition(values[rows], count)[:count]]) if count < len(rows) else rows
