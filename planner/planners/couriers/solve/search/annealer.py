"""The state of a search: one or more annealing chains, which advance a round at a time on all threads."""

from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from planner.core.run import Run
from planner.kit import threads
from planner.planners.couriers.solve.data import Tours
from planner.planners.couriers.solve.search.anneal import anneal, fill
from planner.planners.couriers.solve.search.decompose import Decomposer, Part, joined
from planner.planners.couriers.solve.search.insertion import InsertionParams
from planner.planners.couriers.solve.search.model import Model, copied, in_use, widened
from planner.planners.couriers.solve.search.moves import RuinRecreateParams
from planner.planners.couriers.solve.search.route_pool import RoutePool, new_pool
from planner.planners.couriers.solve.search.solution import Solution

EFFORT = 2_000_000  # of a part in a round: about as many positions tried, in some hundredths of a second
LARGEST_PART = 100  # couriers
SMALLEST_PART = (12, 150)  # couriers and deliveries


@dataclass
class Chain:
    solution: Solution
    prize: NDArray[np.float64]
    route_pool: RoutePool


class ParallelAnnealer:
    """A large solution is one chain, cut into parts. Threads left idle run chains of their own."""

    def __init__(self, model: Model, tours: Tours, run: Run) -> None:
        self.model, self.workers = model, run.workers
        self.random = np.random.default_rng(run.seed)
        self.best = model.solution(tours)
        self.decomposer = Decomposer(model, self.best, self.random)
        self.limit = len(tours)  # the most couriers that may be in use
        self.moves = 0
        self.chains: list[Chain] = []
        self.route_pools: list[RoutePool] = []  # with these, each thread has a whole chain and one of them

    def parts(self, couriers: int) -> int:
        most = min(couriers // SMALLEST_PART[0], len(self.model.deliveries) // SMALLEST_PART[1])
        return (
            1
            if self.route_pools
            else max(1, min(most, -(-couriers // (LARGEST_PART * self.workers)) * self.workers))
        )

    def restart(self, starts: list[Solution], prize: float) -> None:
        count = max(1, self.workers // self.parts(int(in_use(starts[0]).sum())))
        route_pools = self.route_pools or [new_pool(0, 0.0, 0)] * count
        self.chains = [
            Chain(solution, np.full(len(self.model.deliveries), prize), each)
            for solution, each in zip(cycle(starts), route_pools)
        ]

    def adopt(self, solution: Solution) -> None:
        """Go on from this solution, as the best so far."""
        self.best = solution
        for chain in self.chains:
            chain.solution = solution
        self.limit = max(self.limit, int(in_use(solution).sum()))

    def fill(self, count: int, insertion: InsertionParams, effort: int) -> None:
        """Add to the best plan whatever fits, in `count` parts."""
        prize = np.zeros(len(self.model.deliveries))
        while True:
            solution = widened(self.best)
            parts = self.decomposer.cut(solution, count, prize, len(solution.routes))
            threads.each(
                lambda part: fill(self.model.durations, part.solution, part.work, insertion, effort),
                parts,
                self.workers,
            )
            self.best = joined(solution, parts, [part.solution for part in parts])
            if widened(self.best) is self.best:
                return

    def step(self, params: RuinRecreateParams, moves: int, effort: int) -> None:
        """One round, of at most `moves` moves in all."""
        cuts = []
        for chain in self.chains:
            chain.solution = widened(chain.solution)
            count = self.parts(int(in_use(chain.solution).sum()))
            cuts.append(self.decomposer.cut(chain.solution, count, chain.prize, self.limit))
        share = -(-moves // sum(map(len, cuts)))

        def improve(part: Part, route_pool: RoutePool) -> tuple[Solution, int]:
            undo, best, fewest = copied(part.solution), copied(part.solution), self.model.data.fewest
            return best, anneal(
                self.model.durations,
                part.solution,
                undo,
                best,
                part.work,
                route_pool,
                params,
                fewest,
                share,
                effort,
            )

        jobs = [
            partial(improve, part, chain.route_pool)
            for chain, parts in zip(self.chains, cuts, strict=True)
            for part in parts
        ]
        answers = iter(threads.together(jobs, self.workers))
        for chain, parts in zip(self.chains, cuts, strict=True):
            pieces, made = zip(*(next(answers) for _ in parts), strict=True)
            self.moves += sum(made)
            self.best = min(self.best, joined(chain.solution, parts, list(pieces)), key=self.model.score)
            chain.solution = joined(chain.solution, parts, [part.solution for part in parts])
