"""The state of a search: one or more annealing chains, which advance a round at a time on all threads."""

from concurrent.futures import Executor
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from planner.core.run import Run
from planner.planners.couriers.solve.data import Tours
from planner.planners.couriers.solve.search.anneal import burst, fill
from planner.planners.couriers.solve.search.decompose import Cutter, Part, joined
from planner.planners.couriers.solve.search.insertion import Taste
from planner.planners.couriers.solve.search.model import Model, copied, in_use, roomy
from planner.planners.couriers.solve.search.moves import Mood
from planner.planners.couriers.solve.search.route_pool import Archive, new_archive
from planner.planners.couriers.solve.search.solution import Fleet

EFFORT = 2_000_000  # of a part in a round: about as many positions tried, in some hundredths of a second
LARGEST_PART = 100  # couriers
SMALLEST_PART = (12, 150)  # couriers and deliveries


@dataclass
class Chain:
    fleet: Fleet
    prize: NDArray[np.float64]
    archive: Archive


class Walk:
    """A large fleet is one chain, cut into parts. Threads that this leaves idle run chains of their own."""

    def __init__(self, model: Model, tours: Tours, run: Run, pool: Executor) -> None:
        self.model, self.pool, self.workers = model, pool, run.workers
        self.random = np.random.default_rng(run.seed)
        self.best = model.fleet(tours)
        self.cutter = Cutter(model, self.best, self.random)
        self.limit = len(tours)  # the most couriers that may be in use
        self.moves = 0
        self.chains: list[Chain] = []
        self.archives: list[Archive] = []  # with these, each thread has a whole chain and one of them

    def parts(self, couriers: int) -> int:
        most = min(couriers // SMALLEST_PART[0], len(self.model.deliveries) // SMALLEST_PART[1])
        return (
            1
            if self.archives
            else max(1, min(most, -(-couriers // (LARGEST_PART * self.workers)) * self.workers))
        )

    def restart(self, starts: list[Fleet], prize: float) -> None:
        count = max(1, self.workers // self.parts(int(in_use(starts[0]).sum())))
        archives = self.archives or [new_archive(0, 0.0, 0)] * count
        self.chains = [
            Chain(fleet, np.full(len(self.model.deliveries), prize), each)
            for fleet, each in zip(cycle(starts), archives)
        ]

    def adopt(self, fleet: Fleet) -> None:
        """Go on from this fleet, as the best so far."""
        self.best = fleet
        for chain in self.chains:
            chain.fleet = fleet
        self.limit = max(self.limit, int(in_use(fleet).sum()))

    def fill(self, count: int, taste: Taste, effort: int) -> None:
        """Add to the best plan whatever fits, in `count` parts."""
        prize = np.zeros(len(self.model.deliveries))
        while True:
            fleet = roomy(self.best)
            parts = self.cutter.cut(fleet, count, prize, len(fleet.crew))
            list(
                self.pool.map(
                    lambda part: fill(self.model.field, part.fleet, part.work, taste, effort), parts
                )
            )
            self.best = joined(fleet, parts, [part.fleet for part in parts])
            if roomy(self.best) is self.best:
                return

    def step(self, mood: Mood, moves: int, effort: int) -> None:
        """One round, of at most `moves` moves in all."""
        cuts = []
        for chain in self.chains:
            chain.fleet = roomy(chain.fleet)
            count = self.parts(int(in_use(chain.fleet).sum()))
            cuts.append(self.cutter.cut(chain.fleet, count, chain.prize, self.limit))
        share = -(-moves // sum(map(len, cuts)))

        def improve(part: Part, archive: Archive) -> tuple[Fleet, int]:
            undo, best, fewest = copied(part.fleet), copied(part.fleet), self.model.day.fewest
            return best, burst(
                self.model.field, part.fleet, undo, best, part.work, archive, mood, fewest, share, effort
            )

        running = [
            [self.pool.submit(improve, part, chain.archive) for part in parts]
            for chain, parts in zip(self.chains, cuts, strict=True)
        ]
        for chain, parts, futures in zip(self.chains, cuts, running, strict=True):
            pieces, made = zip(*(future.result() for future in futures), strict=True)
            self.moves += sum(made)
            self.best = min(self.best, joined(chain.fleet, parts, list(pieces)), key=self.model.score)
            chain.fleet = joined(chain.fleet, parts, [part.fleet for part in parts])
