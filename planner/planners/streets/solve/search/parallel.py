"""The workers of a search. They meet only between rounds, so that a count of steps gives one plan."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from planner.core.progress import Advance
from planner.core.run import Run, Stop
from planner.planners.streets.solve.model import Model
from planner.planners.streets.solve.search.annealer import BURST, Chain
from planner.planners.streets.solve.search.state import State

Job = TypeVar("Job")


class Team:
    """`goal` is a cost that no plan can beat, at which the search may end."""

    def __init__(self, model: Model, run: Run, stop: Stop, advance: Advance, goal: float) -> None:
        self.model, self.stop, self.goal = model, stop, goal
        self.random = np.random.default_rng(run.seed)
        self.chains = [Chain(model, int(seed)) for seed in self.random.integers(1 << 62, size=run.workers)]
        self._advance, self._shown = advance, 0.0

    def each(self, work: Callable[[Chain, Job], object], jobs: Sequence[Job]) -> list[Chain]:
        """One job for each of as many workers. Returns them, the best first."""
        chains = self.chains[: len(jobs)]
        with ThreadPoolExecutor(len(chains)) as pool:
            list(pool.map(work, chains, jobs))
        steps = max(chain.steps for chain in chains)
        for chain in self.chains:
            chain.steps = steps
        return sorted(chains, key=Chain.score)

    def spent(self, chain: Chain | None = None) -> float:
        """The share of the budget that is gone, which is all of it once the search is to end."""
        steps = (chain or self.chains[0]).steps
        return 1.0 if self.stop(steps) else self.stop.spent(steps)

    def proved(self, chain: Chain) -> bool:
        totals = chain.best.totals[0]
        return not totals["unserved"] and totals["cost"] <= self.goal and chain.score()[1] <= self.goal

    def cool(
        self, chain: Chain, hot: float, cold: float, until: float = 1.0, steps: float = math.inf
    ) -> None:
        """Anneal from one heat to another, until a share of the budget is gone or for so many steps."""
        began, first = self.spent(chain), chain.steps
        while (spent := self.spent(chain)) < until and chain.steps - first < steps and not self.proved(chain):
            done = max((spent - began) / (until - began), (chain.steps - first) / steps)
            left = (self.stop.iterations or math.inf) - chain.steps
            chain.burst(hot * (cold / hot) ** done, int(min(BURST, left)), 0.3 if done < 0.9 else 0.8)
            self.report(chain, spent)

    def report(self, chain: Chain, spent: float) -> None:
        if chain is self.chains[0] and spent > self._shown + 0.01:
            self._advance(spent - self._shown)
            self._shown = spent

    def finish(self, plan: State) -> State:
        """The plan with every street that still fits, so that no street is skipped without a cause."""
        chain = self.chains[0]
        while plan.totals["unserved"][0]:
            chain.adopt(plan)
            chain.fill(np.argsort(self.model.streets["kg"], kind="stable"))
            if chain.best.totals["unserved"][0] == plan.totals["unserved"][0]:
                break
            plan = chain.best
        return plan
