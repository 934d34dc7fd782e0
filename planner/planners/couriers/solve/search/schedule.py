"""What the search aims at as its time passes: deliveries, then couriers, then driving."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from planner.core.run import Stop
from planner.planners.couriers.solve.search.anneal import settle
from planner.planners.couriers.solve.search.annealer import Walk
from planner.planners.couriers.solve.search.model import copied, in_use
from planner.planners.couriers.solve.search.moves import Mood
from planner.planners.couriers.solve.search.recombine import Partition
from planner.planners.couriers.solve.search.route_pool import new_archive
from planner.planners.couriers.solve.search.solution import ABSENT, Fleet


class Phase(NamedTuple):
    """As `Mood`. Temperatures and prizes are multiples of the driving that one delivery takes."""

    hot: float
    cold: float
    prize: float
    growth: float = 0.0
    memory: float = 1.0  # the share of what a prize has grown that lasts into the next round
    tours: int = 3
    string: int = 5
    guests: int = 8
    followers: int = 4
    hold: float = 0.0
    focus: float = 0.0
    blink: int = 10
    skip: int = 30

    def mood(self, scale: float, done: float) -> Mood:
        heat = scale * self.hot * (self.cold / self.hot) ** done
        return Mood(
            heat,
            self.growth * scale,
            self.tours,
            self.string,
            self.guests,
            self.followers,
            self.hold,
            self.focus,
            self.blink,
            self.skip,
        )


SERVE = Phase(hot=0.7, cold=0.06, prize=3.0, guests=5, hold=1.0)
SHRINK = Phase(hot=0.1, cold=0.1, prize=2.0, growth=0.01, tours=4, string=10, focus=0.5)
SHORTEN = Phase(
    hot=0.4, cold=0.05, prize=2.0, growth=0.003, memory=0.7, tours=4, string=10, focus=0.2, skip=90
)
REPAIR = SHORTEN._replace(hot=0.2)
POLISH = Phase(hot=0.03, cold=0.003, prize=1000.0)

SHRINKING = 0.35  # the share of the time left that a try to save one more courier may take
RECOMBINED = 300  # the most deliveries whose tours are recombined
CYCLE = (1.5, 150_000)  # the least seconds, or moves, from one recombination to the next
ARCHIVED = 1 << 16  # tours for each thread


class Schedule:
    def __init__(self, walk: Walk, bound: int, stop: Stop, step: Callable[[Mood], float]) -> None:
        """`step` runs a round, and gives the share of the budget that is then spent."""
        self.walk, self.bound, self.stop, self.step = walk, bound, stop, step
        self.spent = 0.0

    @property
    def served(self) -> int:
        return -self.walk.model.score(self.walk.best)[0]

    @property
    def scale(self) -> float:
        return max(1.0, self.walk.model.score(self.walk.best)[2] / max(1, self.served))

    def run(self) -> None:
        fewest = self.walk.model.day.fewest
        self.improve(
            SERVE, SERVE._replace(hot=0.5), 0.6 if fewest else 0.96, lambda: self.served >= self.bound
        )
        if fewest:
            self.shrink()
        if self.served >= self.bound:
            self.improve(SHORTEN, REPAIR, 0.97)
        self.anneal(POLISH, [self.walk.best], 1)

    def anneal(
        self, phase: Phase, starts: list[Fleet], until: float, reached: Callable[[], bool] = bool
    ) -> None:
        scale, began = self.scale, self.spent
        self.walk.restart(starts, phase.prize * scale)
        while self.spent < until and not reached():
            for chain in self.walk.chains:
                # Prizes fall back only once they have brought every delivery in again.
                if phase.memory < 1 and -self.walk.model.score(chain.fleet)[0] >= self.served:
                    chain.prize += (phase.prize * scale - chain.prize) * (1 - phase.memory)
            self.spent = self.step(phase.mood(scale, (self.spent - began) / (until - began)))

    def improve(self, first: Phase, later: Phase, until: float, reached: Callable[[], bool] = bool) -> None:
        """Anneal. On a small day, do so several times, each from a new choice of the tours met so far."""
        walk, model, stop = self.walk, self.walk.model, self.stop
        budget = stop.seconds / CYCLE[0] if stop.iterations is None else stop.iterations / CYCLE[1]
        cycles = int(min(12, budget * (until - self.spent)))
        if cycles < 2 or len(model.deliveries) > RECOMBINED or model.day.busy.any() or reached():
            self.anneal(first, [walk.best], until, reached)
            return
        walk.archives = [
            new_archive(len(model.deliveries), self.scale, ARCHIVED) for _ in range(min(8, walk.workers))
        ]
        self.anneal(first, [walk.best], self.spent + (until - self.spent) / cycles, reached)
        for left in range(cycles - 1, 0, -1):
            if self.spent >= until or reached():
                break
            dive = partial(Partition(model, walk.archives, walk.best, walk.limit).dive, stop=stop)
            starts = [
                model.fleet(tours) for tours in walk.pool.map(dive, walk.random.spawn(len(walk.archives)))
            ]
            walk.best = min(walk.best, *starts, key=model.score)
            self.anneal(later, starts, self.spent + (until - self.spent) / left, reached)
        walk.archives = []

    def shrink(self) -> None:
        """Empty the shortest tour, and search until as many are served without it. Then the next."""
        walk, score = self.walk, self.walk.model.score
        goal, review, nearest = (0, 0), 0.0, 0

        def settled() -> bool:
            """Won, or still far from it after a quarter of the try."""
            nonlocal nearest
            nearest = min(nearest, *(score(chain.fleet)[0] for chain in walk.chains))
            return score(walk.best)[:2] < goal or (
                self.spent > review and nearest - goal[0] > 2 + self.served // 200
            )

        while self.spent < 0.85 and (fewer := self._without_one(walk.best)):
            goal, share, nearest = score(walk.best)[:2], (1 - self.spent) * SHRINKING, 0
            walk.limit, review = goal[1] - 1, self.spent + share / 4
            self.anneal(SHRINK, [fewer], self.spent + share, settled)
            if score(walk.best)[:2] == goal:
                break
        walk.limit = int(in_use(walk.best).sum())

    def _without_one(self, fleet: Fleet) -> Fleet | None:
        model, counts = self.walk.model, fleet.crew["count"]
        free = np.flatnonzero((counts > 0) & (fleet.crew["busy"] == 0))
        if not len(free) or in_use(fleet).sum() < 2:
            return None
        fewer, where = copied(fleet), model.where(fleet)
        where[where == free[counts[free].argmin()]] = ABSENT
        settle(model.field, fewer, model.carried, where)
        return fewer
