"""What the search aims at as its time passes: deliveries, then couriers, then the longest day, then cost."""

from collections.abc import Callable
from functools import partial

import numpy as np

from planner.core.run import Stop
from planner.kit import threads
from planner.planners.couriers.solve.search import phases
from planner.planners.couriers.solve.search.annealer import ParallelAnnealer
from planner.planners.couriers.solve.search.model import in_use
from planner.planners.couriers.solve.search.phases import Phase, Weights
from planner.planners.couriers.solve.search.recombine import Partition
from planner.planners.couriers.solve.search.records import Records, Solution
from planner.planners.couriers.solve.search.route_pool import new_pool

# The shares of the budget by which each aim ends. Serving ends sooner where other aims come before cost.
_SERVING, _LAST_SHRINK, _SHORTENING = (0.96, 0.5), 0.85, 0.97
_BALANCING = 0.6  # the share of the time left that the longest day gets
_RESUMED = 0.3  # the temperature at which serving goes on after other aims
_MOST_CYCLES, _MOST_POOLS = 12, 8
SHRINKING = 0.35  # the share of the time left that a try to save one more courier may take
RECOMBINED = 300  # the most deliveries whose routes are recombined
_LONG_ROUTE = 12  # deliveries. Longer routes, met in different plans, seldom fit together
CYCLE = (1.5, 150_000)  # the least seconds, or moves, from one recombination to the next
POOL_SIZE = 1 << 16  # routes for each thread


class Schedule:
    def __init__(
        self, annealer: ParallelAnnealer, bound: int, stop: Stop, step: Callable[[Records], float]
    ) -> None:
        """`step` runs a round, and gives the share of the budget that is then spent."""
        self.annealer, self.model, self.stop, self.step = annealer, annealer.model, stop, step
        self.phases = phases.PAIRS if self.model.flags["pairs"] else phases.SINGLES
        self.levels, self.lost = int(self.model.flags["levels"]), len(self.model.deliveries) - bound
        self.spent, self.cap = 0.0, Weights().cap

    def served(self) -> bool:
        """Whether no plan could serve more."""
        lost = max(0, self.lost - int(self.model.requests["optional"].sum())) * (self.levels == 1)
        return sum(self.annealer.score[: self.levels]) <= lost

    def weights(self, ties: bool = False) -> Weights:
        return phases.weights(self.model, self.annealer.best, ties)._replace(cap=self.cap)

    def run(self) -> None:
        flags, annealer = self.model.flags, self.annealer
        self.improve(self.phases.serve, _SERVING[bool(flags["fewest"] or flags["balance"])], self.served)
        if flags["fewest"]:
            self.shrink(_LAST_SHRINK - 0.3 * flags["balance"])
        if flags["balance"]:
            self.balance()
        if self.served():
            self.improve(self.phases.shorten, _SHORTENING)
        elif flags["fewest"] or flags["balance"]:
            self.improve(self.phases.serve._replace(start=_RESUMED), _SHORTENING)
        annealer.params = phases.params(self.model, self.phases.polish, self.weights(ties=True))
        annealer.adopt(annealer.checked(annealer.best))
        self.anneal(self.phases.polish, partial(self.weights, ties=True), [annealer.best], 1)

    def anneal(
        self,
        phase: Phase,
        weigh: Callable[[], Weights],
        starts: list[Solution],
        until: float,
        reached: Callable[[], bool] = bool,
    ) -> None:
        model, annealer, began, value = self.model, self.annealer, self.spent, weigh()
        least = phase.prize * value.scale + model.routes["fixed"].max() * value.cost_weight
        prizes = model.prizes(least, value.cost_weight)
        annealer.restart(starts, prizes)
        while self.spent < until and not reached():
            for chain in annealer.chains:
                # Prizes fall back only once they have brought every delivery in again.
                if (
                    phase.memory < 1
                    and model.score(chain.solution)[: self.levels] <= annealer.score[: self.levels]
                ):
                    chain.prize += (prizes - chain.prize) * (1 - phase.memory)
            value = weigh() if value.excess_weight else value
            self.spent = self.step(phases.params(model, phase, value, (self.spent - began) / (until - began)))

    def improve(self, phase: Phase, until: float, reached: Callable[[], bool] = bool) -> None:
        """Anneal. On a small day, do so several times, each from a new choice of the routes met so far."""
        annealer, model, stop = self.annealer, self.model, self.stop
        budget = stop.seconds / CYCLE[0] if stop.iterations is None else stop.iterations / CYCLE[1]
        cycles = int(min(_MOST_CYCLES, budget * (until - self.spent)))
        # With single stops, annealing makes better use of the time that the linear programmes take.
        suited = model.flags["pairs"] and len(model.deliveries) <= RECOMBINED and not model.data.busy.any()
        served = len(model.deliveries) - model.missing(annealer.best)
        if cycles < 2 or not suited or served > _LONG_ROUTE * in_use(annealer.best).sum() or reached():
            self.anneal(phase, self.weights, [annealer.best], until, reached)
            return
        worth = model.by_last_stop(
            np.full(len(model.deliveries), annealer.best.routes["value"].sum() / len(model.deliveries))
        )
        annealer.pools = [new_pool(worth, POOL_SIZE) for _ in range(min(_MOST_POOLS, annealer.workers))]
        self.anneal(phase, self.weights, [annealer.best], self.spent + (until - self.spent) / cycles, reached)
        for left in range(cycles - 1, 0, -1):
            if self.spent >= until or reached():
                break
            partition = Partition(model, annealer.pools, annealer.best, annealer.limit, self.weights().scale)
            dives = threads.each(
                partial(partition.dive, stop=stop), annealer.random.spawn(len(annealer.pools))
            )
            starts = [annealer.checked(model.unchecked(tours)) for tours in dives]
            for solution in starts:
                annealer.offer(solution)
            cooler = phase._replace(start=phase.start * 0.6)
            self.anneal(cooler, self.weights, starts, self.spent + (until - self.spent) / left, reached)
        annealer.pools = []

    def shrink(self, until: float) -> None:
        """Empty the shortest route, and search until as many are served without it. Then the next."""
        annealer, model, aims = self.annealer, self.model, self.levels + 1
        goal, review, nearest = annealer.score[:aims], 0.0, 0

        def settled() -> bool:
            """Won, or still far from it after a quarter of the try."""
            nonlocal nearest
            nearest = min(nearest, *(model.missing(chain.solution) for chain in annealer.chains))
            far = nearest - model.missing(annealer.best) > 2 + len(model.deliveries) // 200
            return annealer.score[:aims] < goal or (self.spent > review and far)

        while self.spent < until and (fewer := self._without_one(annealer.best)):
            goal, share, nearest = annealer.score[:aims], (1 - self.spent) * SHRINKING, len(model.deliveries)
            annealer.limit, review = int(goal[-1]) - 1, self.spent + share / 4
            annealer.offer(fewer)
            self.anneal(self.phases.shrink, self.weights, [fewer], self.spent + share, settled)
            if annealer.score[:aims] == goal:
                break
        annealer.limit = int(in_use(annealer.best).sum())

    def _without_one(self, solution: Solution) -> Solution | None:
        counts = solution.routes["count"]
        free = np.flatnonzero((counts > 0) & ~solution.routes["busy"])
        if not len(free):
            return None
        fewer = solution._replace(routes=solution.routes.copy())
        row = free[counts[free].argmin()]
        fewer.routes[row] = self.model.routes[row]
        return fewer

    def balance(self) -> None:
        """Whatever it costs, press the longest days towards a target just below the best. Then hold that."""
        annealer, drive = self.annealer, self.model.typical_drive

        def weigh() -> Weights:
            target = int(annealer.best.routes["duration"].max() - 2 * drive)
            return Weights(drive, 0.0, 0.5, 0.5, 1 / drive, target, timed=True)

        until = self.spent + _BALANCING * (_SHORTENING - self.spent)
        self.anneal(self.phases.shorten._replace(prize=100.0), weigh, [annealer.best], until)
        self.cap = int(annealer.best.routes["duration"].max()) if self.served() else self.cap
