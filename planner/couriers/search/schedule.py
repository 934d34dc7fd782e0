"""What the search aims at as its time passes: deliveries, then couriers, then driving."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planner.couriers.search.anneal import settle
from planner.couriers.search.model import copied, in_use
from planner.couriers.search.moves import Mood
from planner.couriers.search.tours import ABSENT, Fleet
from planner.couriers.search.walk import Walk


class Phase(NamedTuple):
    """As `Mood`. Temperatures and prizes are multiples of the driving that one delivery takes."""

    hot: float
    cold: float
    prize: float
    growth: float
    tours: int
    string: int
    guests: int
    focus: float
    blink: int = 10

    def mood(self, scale: float, done: float) -> Mood:
        heat = scale * self.hot * (self.cold / self.hot) ** done
        return Mood(
            heat, self.growth * scale, 0, self.tours, self.string, self.guests, self.focus, self.blink
        )


SERVE = Phase(hot=0.5, cold=0.02, prize=3.0, growth=0.0, tours=3, string=6, guests=8, focus=0.0)
SHRINK = Phase(hot=0.1, cold=0.1, prize=2.0, growth=0.01, tours=4, string=10, guests=8, focus=0.5)
SHORTEN = Phase(hot=1.0, cold=0.03, prize=5.0, growth=0.0, tours=4, string=12, guests=8, focus=0.2)
POLISH = Phase(hot=0.03, cold=0.003, prize=1000.0, growth=0.0, tours=3, string=6, guests=8, focus=0.0)
SHRINKING = 0.5  # the share of the time left that goes to saving couriers


class Schedule:
    def __init__(self, walk: Walk, bound: int, step: Callable[[Mood], float]) -> None:
        """`step` runs a round, and gives the share of the budget that is then spent."""
        self.walk, self.bound, self.step = walk, bound, step
        self.spent = 0.0

    @property
    def served(self) -> int:
        return -self.walk.model.score(self.walk.best)[0]

    @property
    def scale(self) -> float:
        return max(1.0, self.walk.model.score(self.walk.best)[2] / max(1, self.served))

    def run(self) -> None:
        fewest = self.walk.model.day.fewest
        self.anneal(SERVE, self.walk.best, 0.5 if fewest else 0.95, lambda: self.served >= self.bound)
        if fewest:
            self.shrink(self.spent + (1 - self.spent) * SHRINKING)
        if self.served >= self.bound:
            self.anneal(SHORTEN, self.walk.best, 0.97, lambda: False)
        self.anneal(POLISH, self.walk.best, 1, lambda: False)

    def anneal(self, phase: Phase, fleet: Fleet, until: float, reached: Callable[[], bool]) -> None:
        scale, began = self.scale, self.spent
        self.walk.restart(fleet, phase.prize * scale)
        while self.spent < until and not reached():
            self.spent = self.step(phase.mood(scale, (self.spent - began) / (until - began)))

    def shrink(self, until: float) -> None:
        """Empty the shortest tour, and search until as many are served without it. Then the next."""
        walk, goal = self.walk, (0, 0)

        def reached() -> bool:
            return walk.model.score(walk.best)[:2] < goal

        while self.spent < until and (fewer := self._without_one(walk.best)):
            goal = walk.model.score(walk.best)[:2]
            walk.limit = goal[1] - 1
            self.anneal(SHRINK, fewer, until, reached)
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
