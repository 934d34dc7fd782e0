"""What the search aims at as its time passes: deliveries, then couriers, then driving."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from planner.core.run import Stop
from planner.kit import cooling, threads
from planner.planners.couriers.solve.search.anneal import make_feasible
from planner.planners.couriers.solve.search.annealer import ParallelAnnealer
from planner.planners.couriers.solve.search.model import copied, in_use
from planner.planners.couriers.solve.search.moves import RuinRecreateParams
from planner.planners.couriers.solve.search.recombine import Partition
from planner.planners.couriers.solve.search.route_pool import new_pool
from planner.planners.couriers.solve.search.solution import ABSENT, Solution


class Phase(NamedTuple):
    """As `RuinRecreateParams`. Temperatures and prizes are multiples of one delivery's driving."""

    start: float
    end: float
    prize: float
    growth: float = 0.0
    memory: float = 1.0  # the share of what a prize has grown that lasts into the next round
    tours: int = 3
    string: int = 5
    unassigned: int = 8
    followers: int = 4
    hold: float = 0.0
    focus: float = 0.0
    blink: int = 10
    skip: int = 30

    def params(self, scale: float, done: float) -> RuinRecreateParams:
        temperature = scale * cooling.temperature(self.start, self.end, done)
        return RuinRecreateParams(
            temperature,
            self.growth * scale,
            self.tours,
            self.string,
            self.unassigned,
            self.followers,
            self.hold,
            self.focus,
            self.blink,
            self.skip,
        )


SERVE = Phase(start=0.7, end=0.06, prize=3.0, unassigned=5, hold=1.0)
SHRINK = Phase(start=0.1, end=0.1, prize=2.0, growth=0.01, tours=4, string=10, focus=0.5)
SHORTEN = Phase(
    start=0.4, end=0.05, prize=2.0, growth=0.003, memory=0.7, tours=4, string=10, focus=0.2, skip=90
)
REPAIR = SHORTEN._replace(start=0.2)
POLISH = Phase(start=0.03, end=0.003, prize=1000.0)

# The shares of the budget by which each aim ends. Serving ends sooner where couriers are to be saved.
_SERVING, _LAST_SHRINK, _SHORTENING = (0.96, 0.6), 0.85, 0.97
_MOST_CYCLES, _MOST_POOLS = 12, 8
SHRINKING = 0.35  # the share of the time left that a try to save one more courier may take
RECOMBINED = 300  # the most deliveries whose tours are recombined
CYCLE = (1.5, 150_000)  # the least seconds, or moves, from one recombination to the next
POOL_SIZE = 1 << 16  # tours for each thread


class Schedule:
    def __init__(
        self, annealer: ParallelAnnealer, bound: int, stop: Stop, step: Callable[[RuinRecreateParams], float]
    ) -> None:
        """`step` runs a round, and gives the share of the budget that is then spent."""
        self.annealer, self.bound, self.stop, self.step = annealer, bound, stop, step
        self.spent = 0.0

    @property
    def served(self) -> int:
        return -self.annealer.model.score(self.annealer.best)[0]

    @property
    def scale(self) -> float:
        return max(1.0, self.annealer.model.score(self.annealer.best)[2] / max(1, self.served))

    def run(self) -> None:
        fewest = self.annealer.model.data.fewest
        self.improve(SERVE, SERVE._replace(start=0.5), _SERVING[fewest], lambda: self.served >= self.bound)
        if fewest:
            self.shrink()
        if self.served >= self.bound:
            self.improve(SHORTEN, REPAIR, _SHORTENING)
        self.anneal(POLISH, [self.annealer.best], 1)

    def anneal(
        self, phase: Phase, starts: list[Solution], until: float, reached: Callable[[], bool] = bool
    ) -> None:
        scale, began = self.scale, self.spent
        self.annealer.restart(starts, phase.prize * scale)
        while self.spent < until and not reached():
            for chain in self.annealer.chains:
                # Prizes fall back only once they have brought every delivery in again.
                if phase.memory < 1 and -self.annealer.model.score(chain.solution)[0] >= self.served:
                    chain.prize += (phase.prize * scale - chain.prize) * (1 - phase.memory)
            self.spent = self.step(phase.params(scale, (self.spent - began) / (until - began)))

    def improve(self, first: Phase, later: Phase, until: float, reached: Callable[[], bool] = bool) -> None:
        """Anneal. On a small day, do so several times, each from a new choice of the tours met so far."""
        annealer, model, stop = self.annealer, self.annealer.model, self.stop
        budget = stop.seconds / CYCLE[0] if stop.iterations is None else stop.iterations / CYCLE[1]
        cycles = int(min(_MOST_CYCLES, budget * (until - self.spent)))
        if cycles < 2 or len(model.deliveries) > RECOMBINED or model.data.busy.any() or reached():
            self.anneal(first, [annealer.best], until, reached)
            return
        annealer.route_pools = [
            new_pool(len(model.deliveries), self.scale, POOL_SIZE)
            for _ in range(min(_MOST_POOLS, annealer.workers))
        ]
        self.anneal(first, [annealer.best], self.spent + (until - self.spent) / cycles, reached)
        for left in range(cycles - 1, 0, -1):
            if self.spent >= until or reached():
                break
            dive = partial(
                Partition(model, annealer.route_pools, annealer.best, annealer.limit).dive, stop=stop
            )
            starts = [
                model.solution(tours)
                for tours in threads.each(dive, annealer.random.spawn(len(annealer.route_pools)))
            ]
            annealer.best = min(annealer.best, *starts, key=model.score)
            self.anneal(later, starts, self.spent + (until - self.spent) / left, reached)
        annealer.route_pools = []

    def shrink(self) -> None:
        """Empty the shortest tour, and search until as many are served without it. Then the next."""
        annealer, score = self.annealer, self.annealer.model.score
        goal, review, nearest = (0, 0), 0.0, 0

        def settled() -> bool:
            """Won, or still far from it after a quarter of the try."""
            nonlocal nearest
            nearest = min(nearest, *(score(chain.solution)[0] for chain in annealer.chains))
            return score(annealer.best)[:2] < goal or (
                self.spent > review and nearest - goal[0] > 2 + self.served // 200
            )

        while self.spent < _LAST_SHRINK and (fewer := self._without_one(annealer.best)):
            goal, share, nearest = score(annealer.best)[:2], (1 - self.spent) * SHRINKING, 0
            annealer.limit, review = goal[1] - 1, self.spent + share / 4
            self.anneal(SHRINK, [fewer], self.spent + share, settled)
            if score(annealer.best)[:2] == goal:
                break
        annealer.limit = int(in_use(annealer.best).sum())

    def _without_one(self, solution: Solution) -> Solution | None:
        model, counts = self.annealer.model, solution.routes["count"]
        free = np.flatnonzero((counts > 0) & (solution.routes["busy"] == 0))
        if not len(free) or in_use(solution).sum() < 2:
            return None
        fewer, where = copied(solution), model.where(solution)
        where[where == free[counts[free].argmin()]] = ABSENT
        make_feasible(model.durations, fewer, model.carried, where)
        return fewer
