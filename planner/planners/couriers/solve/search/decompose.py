"""Cuts a fleet into parts that share no courier and no delivery, so that threads can work on them apart."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.search.insertion import ABSENTEES, RANDOM, SPARE_COURIERS
from planner.planners.couriers.solve.search.model import Model, copied, filled, in_use
from planner.planners.couriers.solve.search.moves import MOST_POOLED, POOL, Work
from planner.planners.couriers.solve.search.solution import ABSENT, ELSEWHERE, Fleet


class Part(NamedTuple):
    rows: Ints  # its couriers' rows in the whole fleet
    fleet: Fleet
    work: Work


class Cutter:
    """Each cut is along other lines, so no two tours stay apart for long."""

    def __init__(self, model: Model, fleet: Fleet, random: np.random.Generator) -> None:
        self.model, self.random = model, random
        pickups, crew, sites = model.alike.spots[::2], fleet.crew, fleet.calls["site"][:, 0]
        self.posts = pickups[random.integers(len(pickups), size=len(crew))]
        self.posts[sites >= 0, :3] = model.field.space[sites[sites >= 0], :3]
        hours = np.clip([crew["starts"], crew["ends"]], pickups[:, 3].min(), pickups[:, 3].max())
        self.posts[:, 3] = hours.mean(axis=0)
        self.posts += random.random(self.posts.shape)
        self.nearby = KDTree(self.posts).query(pickups, list(range(1, min(8, len(crew)) + 1)))[1]

    def cut(self, fleet: Fleet, count: int, prize: NDArray[np.float64], limit: int) -> list[Part]:
        """No more than `limit` couriers may be in use, in all the parts together."""
        where = self.model.where(fleet)
        groups, owner = [np.arange(len(fleet.crew))], np.zeros(len(where), np.int64)
        if count > 1:
            groups = self._groups(groups[0], self._centres(fleet), fleet.crew["count"] + 2.0, count)
            part_of = np.zeros(len(fleet.crew), np.int64)
            for number, rows in enumerate(groups):
                part_of[rows] = number
            owner = part_of[self._hosts(where)]
        busy = in_use(fleet)
        spare = self.random.permutation(np.flatnonzero(~busy))[: max(0, limit - busy.sum())]
        parts = []
        for number, rows in enumerate(groups):
            mine = np.flatnonzero(owner == number)
            if len(mine) and len(rows):
                work = self._work(rows, mine, where, prize, int(np.isin(rows, spare).sum()))
                parts.append(Part(rows, copied(fleet, rows), work))
        return parts

    def _centres(self, fleet: Fleet) -> NDArray[np.float64]:
        counts, centres = fleet.crew["count"], self.posts.copy()
        active = counts > 0
        if active.any():
            spots = self.model.alike.spots[fleet.calls["stop"][filled(fleet)]]
            centres[active] = (
                np.add.reduceat(spots, (counts.cumsum() - counts)[active]) / counts[active, None]
            )
        return centres

    def _groups(
        self, rows: Ints, centres: NDArray[np.float64], weights: NDArray[np.float64], count: int
    ) -> list[Ints]:
        """Halve along a random direction, again and again, into groups with about as many stops."""
        if count == 1 or len(rows) < 2:
            return [np.sort(rows)]
        rows = rows[np.argsort(centres[rows] @ (self.random.normal(size=4) * (1, 1, 1, 0.3)))]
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

        neighbours, luck = where[pick(self.model.alike.neighbours[:, :12])], self.random.random(len(absent))
        hosts[absent] = np.where((neighbours >= 0) & (luck < 0.9), neighbours, pick(self.nearby))
        hosts[absent[luck > 0.98]] = self.random.integers(len(self.posts), size=(luck > 0.98).sum())
        return hosts

    def _work(
        self, rows: Ints, mine: Ints, where: NDArray[np.int32], prize: NDArray[np.float64], spare: int
    ) -> Work:
        model, absent = self.model, where[mine] == ABSENT
        local, slot = np.full(len(where), ELSEWHERE, np.int32), np.zeros(len(where), np.int32)
        local[mine] = np.where(absent, ABSENT, np.searchsorted(rows, where[mine]))
        # A first plan takes them in this order: the shortest rides first, more or less.
        rides = (model.day.rides[model.deliveries[mine[absent]]] + 1) * self.random.uniform(
            1, 1.5, absent.sum()
        )
        ordered = np.append(mine[absent][np.argsort(rides)], mine[~absent]).astype(np.int32)
        slot[ordered] = np.arange(len(mine))
        tally = np.zeros(16, np.int64)  # wide enough to have a cache line to itself
        tally[[RANDOM, ABSENTEES, SPARE_COURIERS]] = self.random.integers(1 << 62), absent.sum(), spare
        everyone, pool = np.arange(len(rows), dtype=np.int32), np.zeros(MOST_POOLED, POOL)
        shared = (model.stops, model.alike.neighbours, model.alike.followers, model.carried, prize)
        return Work(*shared, local, ordered, slot, everyone, everyone.copy(), pool, tally)


def joined(fleet: Fleet, parts: list[Part], pieces: list[Fleet]) -> Fleet:
    """A copy of `fleet` in which each part's couriers have the tours of its piece."""
    whole = copied(fleet)
    for part, piece in zip(parts, pieces, strict=True):
        whole.calls.view(np.int64)[part.rows], whole.crew[part.rows] = piece.calls.view(np.int64), piece.crew
    return whole
