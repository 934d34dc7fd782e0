"""The state of a search: one or more annealing chains, which advance a round at a time on all threads."""

from dataclasses import dataclass
from itertools import cycle

import numpy as np

from planner.core.run import Run
from planner.kit import threads
from planner.planners.couriers.problem.rules import Floats
from planner.planners.couriers.solve.data import Tours
from planner.planners.couriers.solve.search import anneal, workspace
from planner.planners.couriers.solve.search.decompose import Decomposer, Part, joined
from planner.planners.couriers.solve.search.model import Model, Score, in_use, resized, widened
from planner.planners.couriers.solve.search.records import Records, Search, Solution
from planner.planners.couriers.solve.search.route_pool import RoutePool, new_pool

EFFORT = 2_000_000  # of a part in a round: about as many positions tried, in some hundredths of a second
LARGEST_PART = 100  # couriers
SMALLEST_PART = (8, 150)  # couriers and deliveries
_MOST_CELLS = 500_000  # of all routes' rows, while they are filled
_IDLE = 3  # couriers of a kind that a part may take on in a round


@dataclass
class Chain:
    solution: Solution
    prize: Floats
    pool: RoutePool


class ParallelAnnealer:
    """A large solution is one chain, cut into parts. Threads left idle run chains of their own."""

    def __init__(self, model: Model, tours: Tours, params: Records, run: Run) -> None:
        self.model, self.workers = model, run.workers
        self.random = np.random.default_rng(run.seed)
        self.decomposer = Decomposer(model, self.random)
        self.params = params  # those of the last round, which say how routes are timed and valued
        self.limit = len(tours)  # the most couriers that may be in use
        self.moves = 0
        self.chains: list[Chain] = []
        self.pools: list[RoutePool] = []  # with these, each thread has a whole chain and one of them
        self._no_pool = new_pool(np.zeros(0), 0)
        self.adopt(self.checked(model.unchecked(tours)))

    def parts(self, couriers: int) -> int:
        most = min(couriers // SMALLEST_PART[0], len(self.model.deliveries) // SMALLEST_PART[1])
        wanted = -(-couriers // (LARGEST_PART * self.workers)) * self.workers
        return 1 if self.pools else max(1, min(most, wanted))

    def checked(self, solution: Solution) -> Solution:
        """With its totals worked out, and without whatever breaks a rule."""
        [part] = self.decomposer.cut(solution, 1, len(solution.routes), 1)
        search = self._search(solution, part, self.model.prizes(0))
        anneal.run(search, 0, 0, 0)
        return joined(solution, [part], [search.best])

    def restart(self, starts: list[Solution], prize: Floats) -> None:
        count = max(1, self.workers // self.parts(int(in_use(starts[0]).sum())))
        pools = self.pools or [self._no_pool] * count
        self.chains = [Chain(solution, prize.copy(), pool) for solution, pool in zip(cycle(starts), pools)]

    def adopt(self, solution: Solution) -> None:
        """Go on from this solution, as the best so far."""
        self.best, self.score = solution, self.model.score(solution)
        for chain in self.chains:
            chain.solution = solution
        self.limit = max(self.limit, int(in_use(solution).sum()))

    def offer(self, solution: Solution) -> Score:
        if (score := self.model.score(solution)) < self.score:
            self.best, self.score = solution, score
        return score

    def fill(self, count: int, order: Floats, reach: int, effort: int, hope: float = 1.0) -> None:
        """Add to the best plan what fits, by `order`, in `count` parts, for up to `hope` times any prize."""
        prize, idle = self.model.prizes(0, hope), max(300, len(order) // 8)
        # A route whose row is full is passed over, and what would have joined it goes far out of its way.
        solution = resized(self.best, min(2 * len(order), _MOST_CELLS // len(self.best.routes)))
        while True:
            parts = self.decomposer.cut(solution, count, len(solution.routes), idle)
            parts = [
                part._replace(mine=part.mine[np.argsort(order[part.mine], kind="stable")]) for part in parts
            ]
            searches = [self._search(solution, part, prize) for part in parts]
            threads.each(lambda search: anneal.run(search, 0, effort, reach), searches, self.workers)
            filled = joined(solution, parts, [search.best for search in searches])
            opened, solution = in_use(filled).sum() - in_use(solution).sum(), widened(filled)
            if solution is filled and opened < idle:
                self.adopt(resized(solution, 0))
                return

    def step(self, params: Records, moves: int, effort: int) -> None:
        """One round, of at most `moves` moves in all."""
        self.params, cuts = params, []
        for chain in self.chains:
            chain.solution = widened(chain.solution)
            count = self.parts(int(in_use(chain.solution).sum()))
            cuts.append(self.decomposer.cut(chain.solution, count, self.limit, _IDLE))
        jobs = [(chain, part) for chain, parts in zip(self.chains, cuts, strict=True) for part in parts]
        share = -(-moves // len(jobs))

        def improve(job: tuple[Chain, Part]) -> tuple[Solution, Solution, int]:
            chain, part = job
            search = self._search(chain.solution, part, chain.prize, chain.pool)
            return search.given, search.best, anneal.run(search, share, effort, 0)

        answers = iter(threads.each(improve, jobs, self.workers))
        for chain, parts in zip(self.chains, cuts, strict=True):
            last, best, made = zip(*(next(answers) for _ in parts), strict=True)
            self.moves += sum(made)
            self.offer(joined(chain.solution, parts, list(best)))
            chain.solution = joined(chain.solution, parts, list(last))

    def _search(self, solution: Solution, part: Part, prize: Floats, pool: RoutePool | None = None) -> Search:
        return workspace.search(self.model, solution, part, prize, self.params, pool or self._no_pool)
