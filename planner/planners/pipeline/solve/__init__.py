"""Build a schedule in waves, bound it, then close the gap from both sides: by search and by CP-SAT."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from planner.core.result import Result
from planner.core.run import Run
from planner.planners.pipeline.problem import Problem, cycles, paths
from planner.planners.pipeline.problem.track import Ints, lay
from planner.planners.pipeline.solve import bounds, conflicts, reservations, waves
from planner.planners.pipeline.solve.construct import Builder, Recipe
from planner.planners.pipeline.solve.exact import Prover
from planner.planners.pipeline.solve.outcome import outcome
from planner.planners.pipeline.solve.search import Search

DEFAULT_SECONDS = 5.0
_MOVES = 100  # of the search, in an iteration
_MOST_SPANS = 8_000_000  # the search packs a count of spans and a step into one integer


@cache
def warm() -> None:
    track = lay(2, np.array([0]), np.array([1]), np.array([1]))
    origin, destination, ready = np.array([0, 1]), np.array([1, 0]), np.array([0, 0])
    traffic = conflicts.traffic(track, paths.find(track, origin, destination)[0], ready)
    starts = Builder(track, traffic, origin, destination).quick()
    waves.in_file(track, traffic.paths, ready, waves.Waves(origin, origin))
    reservations.first_fit(track, traffic.paths, ready, origin, 9, bool)
    bounds.lower_bound(track, traffic, bool)
    conflicts.settle(traffic, starts, origin, bool)
    cycles.route(track, origin, destination)
    Search(traffic, starts, np.random.default_rng(0)).run(1, 1, bool)


def solve(problem: Problem, run: Run) -> Result:
    warm()
    steps, starts = problem.paths.steps, problem.ready.copy()
    moving, bound = np.flatnonzero(steps), int((starts + steps).max(initial=0))
    on_these_paths, tied = bound, problem.ties.tied.any()
    if len(moving):
        with run.progress.task("Scheduling", 1) as advance:
            solver = _Solver(problem, moving, bound, run, advance)
            if tied:
                bound = solver.bound = max(bound, bounds.for_any_paths(problem, solver.until(0.15)))
            starts[moving], on_these_paths = solver.solve(), solver.bound
    if tied:
        return outcome(problem, starts, bound, {"bound_on_these_paths": on_these_paths})
    return outcome(problem, starts, on_these_paths, {})


class _Solver:
    """The best schedule so far of the capsules that move, and the bound for the paths that they take."""

    def __init__(
        self, problem: Problem, moving: Ints, bound: int, run: Run, advance: Callable[[float], None]
    ) -> None:
        self.run, self.stop, self.advance = run, run.stop(DEFAULT_SECONDS), advance
        self.iterations, self.shown, self.rng = 0, 0.0, np.random.default_rng(run.seed)
        self.track, self.last_step = problem.track, problem.last_step
        self.ends = [problem.capsules[end].to_numpy()[moving] for end in ("origin", "destination")]
        self.traffic = conflicts.traffic(
            self.track, paths.select(problem.paths, moving), problem.ready[moving]
        )
        self.builder = Builder(self.track, self.traffic, *self.ends)
        self.starts, self.end, self.bound = self.traffic.ready, conflicts.NEVER, bound
        self._offer(self.builder.quick())

    def solve(self) -> Ints:
        self.bound = max(self.bound, bounds.lower_bound(self.track, self.traffic, self.until(0.25)))
        self._climb()
        if self.end <= self.last_step and len(self.traffic.low) < _MOST_SPANS:
            self._close_gap()
        self._hasten()
        return self.starts

    def until(self, share: float) -> Callable[[], bool]:
        """A rule that stops at Ctrl-C, or when this share of the time limit has gone."""
        spare = 0 if math.isinf(self.stop.seconds) else (1 - share) * self.stop.seconds
        return lambda: self.run.interrupt.is_set() or self.stop.seconds_left() <= spare

    def _offer(self, starts: Ints | None) -> bool:
        """Keep a schedule unless it ends later than the best."""
        if starts is None or (end := int((starts + self.traffic.paths.steps).max())) > self.end:
            return False
        self.starts, self.end = starts, end
        return True

    def _goes_on(self, share: float) -> bool:
        spent = self.stop.spent(self.iterations)
        self.advance(spent - self.shown)
        self.shown = spent
        return self.end > self.bound and spent < share and not self.until(share)()

    def _climb(self) -> None:
        """Try the usual recipes, then vary the best until that stops paying."""
        recipe, openings, stopped = Recipe(True), list(self.builder.openings()), self.until(0.95)
        failures, large = 0, self.traffic.work > 5_000
        while openings or (np.ptp(self.traffic.ready) and failures < 150):
            if not self._goes_on(0.9 if openings or large else 0.4):
                break
            before, tries = self.end, openings[: self.run.workers]
            del openings[: self.run.workers]
            tries = tries or [self.builder.vary(recipe, self.rng) for _ in range(self.run.workers)]
            with ThreadPoolExecutor(len(tries)) as pool:
                built = list(pool.map(lambda each: self.builder.build(each, self.end, stopped), tries))
            for each, starts in zip(tries, built, strict=True):
                recipe = each if self._offer(starts) else recipe
            failures = failures + len(tries) if self.end == before else 0
            self.iterations += 1 + len(self.starts) // 1000

    def _close_gap(self) -> None:
        """Rounds of a fixed effort, after each of which the workers share the best, so that a run repeats."""
        traffic, workers = self.traffic, self.run.workers
        if self.end == self.bound or (traffic.work > 30_000 and self.end < 1.001 * self.bound):
            return  # Moves are too slow here to be worth the wait.
        share = 0.95 if traffic.work < 3_000 else 0.9
        stopped, prover = self.until(share), Prover(self.track, traffic, self.run.seed)
        searches = [Search(traffic, self.starts, rng) for rng in self.rng.spawn(workers)]
        with ThreadPoolExecutor(workers) as pool:
            stalled = 0
            while self._goes_on(1) and not stopped():
                before, effort = self.end, min(0.4, 0.02 * 1.3 ** min(stalled, 20))  # about seconds
                moves = max(_MOVES, int(effort * 2e8 / traffic.work))
                if self.run.iterations is not None:
                    moves = min(moves, _MOVES * (self.run.iterations - self.iterations))
                proving = stalled > 0 and (stalled % 2 or len(self.starts) < 200)
                busy = searches[: max(1, workers - 1)] if proving else searches
                trouble = np.sum([search.trouble for search in searches], axis=0)
                jobs = [pool.submit(search.run, moves, self.bound, stopped) for search in busy]
                if proving:
                    jobs.append(pool.submit(prover.run, trouble, self.bound, self.end, effort / 2, stopped))
                for job in jobs:
                    job.result()
                for starts in (prover.starts, *(search.best for search in busy)):
                    self._offer(starts)
                for search in searches:
                    if search.end > self.end:
                        search.adopt(self.starts)
                self.bound = max(self.bound, prover.bound)
                self.iterations += math.ceil(moves / _MOVES)
                stalled = stalled + 1 if self.end == before else 0

    def _hasten(self) -> None:
        """The last arrival is settled; now let no capsule wait without a reason."""
        stopped, work = self.until(0.98), self.traffic.work * len(self.starts)
        for _ in range(min(20, conflicts.AFFORDABLE // work)):
            before = self.starts
            self._offer(conflicts.settle(self.traffic, before, np.argsort(before, kind="stable"), stopped))
            if np.array_equal(before, self.starts):
                break
