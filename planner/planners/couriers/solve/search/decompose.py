"""Cuts a solution into parts that share no courier and no delivery, for threads to work on apart."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit import nearest
from planner.planners.couriers.problem.numbering import PICKUPS
from planner.planners.couriers.problem.rules import Floats
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.search.model import Model, filled, in_use
from planner.planners.couriers.solve.search.records import ABSENT, ELSEWHERE, Int32s, Solution

_WITH_NEIGHBOUR, _ANYWHERE = 0.9, 0.02  # the shares of absent deliveries that go to such a part
_NEIGHBOURS, _NEARBY = 12, 8  # deliveries and couriers to choose among
_TIME_WEIGHT = 0.3  # cuts run through space more often than through the day


class Part(NamedTuple):
    rows: Ints  # its couriers' rows in the whole solution
    where: Int32s  # as in `Search`
    mine: Int32s
    spare: int  # how many more couriers it may use
    seed: int


class Decomposer:
    """Each cut is along other lines, so no two routes stay apart for long."""

    def __init__(self, model: Model, random: np.random.Generator) -> None:
        self.model, self.random = model, random
        pickups, routes, sites = model.neighbourhood.points[PICKUPS], model.routes, model.routes["site"]
        self.bases = pickups[random.integers(len(pickups), size=len(routes))]
        if model.flags["pairs"]:
            self.bases[sites >= 0, :3] = model.durations.space[sites[sites >= 0], :3]
            hours = np.clip([routes["starts"], routes["ends"]], pickups[:, 3].min(), pickups[:, 3].max())
            self.bases[:, 3] = hours.mean(axis=0)
        self.bases += random.random(self.bases.shape)
        self.nearby = nearest.nearest(self.bases, pickups, _NEARBY)

    def cut(self, solution: Solution, count: int, limit: int, idle: int) -> list[Part]:
        """Each part gets up to `idle` idle couriers of a kind. All together may use no more than `limit`."""
        where, busy = self.model.where(solution), in_use(solution)
        part_of = self._deal(solution, busy, count, idle)
        owner = part_of[self._hosts(where)] if count > 1 else np.zeros(len(where), np.int64)
        owner[owner < 0] = self.random.integers(count, size=(owner < 0).sum())
        spare = part_of[
            self.random.permutation(np.flatnonzero(~busy & (part_of >= 0)))[: max(0, limit - busy.sum())]
        ]
        parts = []
        for number in range(count):
            rows, mine = np.flatnonzero(part_of == number), np.flatnonzero(owner == number).astype(np.int32)
            if len(mine) and len(rows):
                local = np.full(len(where), ELSEWHERE, np.int32)
                local[mine] = np.where(where[mine] == ABSENT, ABSENT, np.searchsorted(rows, where[mine]))
                parts.append(
                    Part(rows, local, mine, int((spare == number).sum()), int(self.random.integers(1 << 62)))
                )
        return parts

    def _deal(self, solution: Solution, busy: NDArray[np.bool_], count: int, most: int) -> Ints:
        """Each courier's part, or -1. Idle ones of a kind go round the parts, the rest by where they are."""
        idle, part_of = np.flatnonzero(~busy), np.full(len(busy), -1)
        kinds = solution.routes["kind"][idle]
        first = np.searchsorted(kinds, kinds)
        rank, alone = np.arange(len(idle)) - first, np.searchsorted(kinds, kinds, "right") - first == 1
        dealt = ~alone & (rank < most * count)
        part_of[idle[dealt]] = (np.arange(dealt.sum()) + self.random.integers(count)) % count
        placed = np.append(np.flatnonzero(busy), idle[alone])
        centres = self._centres(solution) if count > 1 else self.bases
        for number, rows in enumerate(self._groups(placed, centres, solution.routes["count"] + 2.0, count)):
            part_of[rows] = number
        return part_of

    def _centres(self, solution: Solution) -> Floats:
        held, centres = filled(solution), self.bases.copy()
        counts = held.sum(axis=1)
        if (active := counts > 0).any():
            sums = np.add.reduceat(
                self.model.neighbourhood.points[solution.stops[held]], (counts.cumsum() - counts)[active]
            )
            centres[active] = sums / counts[active, None]
        return centres

    def _groups(self, rows: Ints, centres: Floats, weights: Floats, count: int) -> list[Ints]:
        """Halve along a random direction, again and again, into groups with about as many stops."""
        if count == 1 or len(rows) < 2:
            return [rows]
        rows = rows[np.argsort(centres[rows] @ (self.random.normal(size=4) * (1, 1, 1, _TIME_WEIGHT)))]
        half, total = count // 2, weights[rows].cumsum()
        at = np.searchsorted(total, total[-1] * half / count).clip(1, len(rows) - 1)
        return self._groups(rows[:at], centres, weights, half) + self._groups(
            rows[at:], centres, weights, count - half
        )

    def _hosts(self, where: Int32s) -> Ints:
        """Each delivery's courier. An absent one goes with a neighbour's, one that starts nearby, or any."""
        hosts, absent = where.astype(np.int64), np.flatnonzero(where == ABSENT)

        def pick(choices: NDArray[np.integer]) -> NDArray[np.integer]:
            return choices[absent, self.random.integers(choices.shape[1], size=len(absent))]

        neighbours = where[pick(self.model.neighbourhood.neighbours[:, :_NEIGHBOURS])]
        draws = self.random.random(len(absent))
        hosts[absent] = np.where((neighbours >= 0) & (draws < _WITH_NEIGHBOUR), neighbours, pick(self.nearby))
        anywhere = absent[draws > 1 - _ANYWHERE]
        hosts[anywhere] = self.random.integers(len(self.bases), size=len(anywhere))
        return hosts


def joined(solution: Solution, parts: list[Part], pieces: list[Solution]) -> Solution:
    """A copy of `solution` in which each part's couriers have the routes of its piece."""
    whole = Solution(solution.stops.copy(), solution.routes.copy())
    for part, piece in zip(parts, pieces, strict=True):
        whole.stops[part.rows], whole.routes[part.rows] = piece
    return whole
