"""Cuts a solution into parts that share no courier and no delivery, for threads to work on apart."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from planner.planners.couriers.problem.numbering import PICKUPS
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.search.insertion import COUNTERS
from planner.planners.couriers.solve.search.model import Model, copied, filled, in_use
from planner.planners.couriers.solve.search.moves import MOST_REMOVED, REMOVAL, Workspace
from planner.planners.couriers.solve.search.solution import ABSENT, ELSEWHERE, Solution

_WITH_NEIGHBOUR, _ANYWHERE = 0.9, 0.02  # the shares of absent deliveries that go to such a part
_NEIGHBOURS, _NEARBY = 12, 8  # deliveries and couriers to choose among
_TIME_WEIGHT = 0.3  # cuts run through space more often than through the day


class Part(NamedTuple):
    rows: Ints  # its couriers' rows in the whole solution
    solution: Solution
    work: Workspace


class Decomposer:
    """Each cut is along other lines, so no two tours stay apart for long."""

    def __init__(self, model: Model, solution: Solution, random: np.random.Generator) -> None:
        self.model, self.random = model, random
        pickups, route, sites = (
            model.neighbourhood.points[PICKUPS],
            solution.routes,
            solution.visits["site"][:, 0],
        )
        self.bases = pickups[random.integers(len(pickups), size=len(route))]
        self.bases[sites >= 0, :3] = model.durations.space[sites[sites >= 0], :3]
        hours = np.clip([route["starts"], route["ends"]], pickups[:, 3].min(), pickups[:, 3].max())
        self.bases[:, 3] = hours.mean(axis=0)
        self.bases += random.random(self.bases.shape)
        self.nearby = KDTree(self.bases).query(pickups, list(range(1, min(_NEARBY, len(route)) + 1)))[1]

    def cut(self, solution: Solution, count: int, prize: NDArray[np.float64], limit: int) -> list[Part]:
        """No more than `limit` couriers may be in use, in all the parts together."""
        where = self.model.where(solution)
        groups, owner = [np.arange(len(solution.routes))], np.zeros(len(where), np.int64)
        if count > 1:
            groups = self._groups(groups[0], self._centres(solution), solution.routes["count"] + 2.0, count)
            part_of = np.zeros(len(solution.routes), np.int64)
            for number, rows in enumerate(groups):
                part_of[rows] = number
            owner = part_of[self._hosts(where)]
        busy = in_use(solution)
        spare = self.random.permutation(np.flatnonzero(~busy))[: max(0, limit - busy.sum())]
        parts = []
        for number, rows in enumerate(groups):
            mine = np.flatnonzero(owner == number)
            if len(mine) and len(rows):
                work = self._work(rows, mine, where, prize, int(np.isin(rows, spare).sum()))
                parts.append(Part(rows, copied(solution, rows), work))
        return parts

    def _centres(self, solution: Solution) -> NDArray[np.float64]:
        counts, centres = solution.routes["count"], self.bases.copy()
        active = counts > 0
        if active.any():
            points = self.model.neighbourhood.points[solution.visits["stop"][filled(solution)]]
            centres[active] = (
                np.add.reduceat(points, (counts.cumsum() - counts)[active]) / counts[active, None]
            )
        return centres

    def _groups(
        self, rows: Ints, centres: NDArray[np.float64], weights: NDArray[np.float64], count: int
    ) -> list[Ints]:
        """Halve along a random direction, again and again, into groups with about as many stops."""
        if count == 1 or len(rows) < 2:
            return [np.sort(rows)]
        rows = rows[np.argsort(centres[rows] @ (self.random.normal(size=4) * (1, 1, 1, _TIME_WEIGHT)))]
        half, total = count // 2, weights[rows].cumsum()
        at = np.searchsorted(total, total[-1] * half / count).clip(1, len(rows) - 1)
        return self._groups(rows[:at], centres, weights, half) + self._groups(
            rows[at:], centres, weights, count - half
        )

    def _hosts(self, where: NDArray[np.int32]) -> Ints:
        """Each delivery's courier. An absent one goes with a neighbour's, one that starts nearby, or any."""
        hosts, absent = where.astype(np.int64), np.flatnonzero(where == ABSENT)

        def pick(choices: NDArray[np.integer]) -> NDArray[np.integer]:
            return choices[absent, self.random.integers(choices.shape[1], size=len(absent))]

        neighbours, draws = (
            where[pick(self.model.neighbourhood.neighbours[:, :_NEIGHBOURS])],
            self.random.random(len(absent)),
        )
        hosts[absent] = np.where((neighbours >= 0) & (draws < _WITH_NEIGHBOUR), neighbours, pick(self.nearby))
        hosts[absent[draws > 1 - _ANYWHERE]] = self.random.integers(
            len(self.bases), size=(draws > 1 - _ANYWHERE).sum()
        )
        return hosts

    def _work(
        self, rows: Ints, mine: Ints, where: NDArray[np.int32], prize: NDArray[np.float64], spare: int
    ) -> Workspace:
        model, absent = self.model, where[mine] == ABSENT
        local, slot = np.full(len(where), ELSEWHERE, np.int32), np.zeros(len(where), np.int32)
        local[mine] = np.where(absent, ABSENT, np.searchsorted(rows, where[mine]))
        # A first plan takes them in this order: the shortest rides first, more or less.
        rides = (model.data.rides[model.deliveries[mine[absent]]] + 1) * self.random.uniform(
            1, 1.5, absent.sum()
        )
        ordered = np.append(mine[absent][np.argsort(rides)], mine[~absent]).astype(np.int32)
        slot[ordered] = np.arange(len(mine))
        counters = np.zeros(1, COUNTERS)
        counters[0] = self.random.integers(1 << 62), 0, spare, absent.sum(), 0, 0
        everyone, pool = np.arange(len(rows), dtype=np.int32), np.zeros(MOST_REMOVED, REMOVAL)
        shared = (
            model.stops,
            model.neighbourhood.neighbours,
            model.neighbourhood.followers,
            model.carried,
            prize,
        )
        return Workspace(*shared, local, ordered, slot, everyone, everyone.copy(), pool, counters)


def joined(solution: Solution, parts: list[Part], pieces: list[Solution]) -> Solution:
    """A copy of `solution` in which each part's couriers have the tours of its piece."""
    whole = copied(solution)
    for part, piece in zip(parts, pieces, strict=True):
        whole.visits.view(np.int64)[part.rows], whole.routes[part.rows] = (
            piece.visits.view(np.int64),
            piece.routes,
        )
    return whole
