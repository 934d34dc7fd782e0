"""Build a schedule in waves, bound it, then close the gap from both sides: by search and by CP-SAT."""

import math
from collections.abc import Callable
from functools import cache, partial
from importlib import import_module

import numpy as np

from planner.core.result import Result
from planner.core.run import Run
from planner.kit import threads
from planner.planners.pipeline.problem import Problem, cycles, paths
from planner.planners.pipeline.problem.track import Ints, lay
from planner.planners.pipeline.solve import bounds, conflicts, reservations, waves
from planner.planners.pipeline.solve.construct import Builder, WaveParams
from planner.planners.pipeline.solve.outcome import outcome
from planner.planners.pipeline.solve.search import Search

DEFAULT_SECONDS = 5.0
_MOVES = 100  # of the search, in an iteration
_MOST_SPANS = 8_000_000  # the search packs a count of spans and a step into one integer
# The share of the budget by which each stage ends.
_UNTIL_ANY_PATHS, _UNTIL_BOUND = 0.15, 0.25
_UNTIL_LAST_VARIATION = 0.4  # where the search does better with the rest
_UNTIL_LAST_BUILD, _UNTIL_BUILT = 0.9, 0.95
_UNTIL_SEARCHED, _UNTIL_SEARCHED_LARGE = 0.95, 0.9  # a large schedule takes longer to shift left
_UNTIL_SHIFTED = 0.98
# Sizes, in pairs of spans compared to place one capsule.
_SMALL_WORK, _LARGE_WORK, _HUGE_WORK = 3_000, 5_000, 30_000
_WORK_A_SECOND = 2e8
_CLOSE_ENOUGH = 1.001  # times the bound, for a huge problem
_MOST_FAILURES = 150  # variations of the waves in a row that gain nothing
_CAPSULES_AN_ITERATION = 1000  # of construction
_FIRST_EFFORT, _MOST_EFFORT, _EFFORT_GROWTH, _MOST_GROWTHS = 0.02, 0.4, 1.3, 20
_FEW_CAPSULES = 200  # with fewer, CP-SAT joins every stalled round and not every other
_MOST_SHIFTS = 20


@cache
def warm() -> None:
    import_module(f"{__name__}.exact")  # OR-Tools loads before the clock starts

    track = lay(2, np.array([0]), np.array([1]), np.array([1]))
    origin, destination, ready = np.array([0, 1]), np.array([1, 0]), np.array([0, 0])
    index = conflicts.build_index(track, paths.find(track, origin, destination)[0], ready)
    starts = Builder(track, index, origin, destination).quick()
    waves.in_sequence(track, index.paths, ready, waves.Waves(origin, origin))
    reservations.first_fit(track, index.paths, ready, origin, 9, bool)
    bounds.lower_bound(track, index, bool)
    conflicts.first_fit(index, starts, origin, bool)
    cycles.route(track, origin, destination)
    Search(index, starts, np.random.default_rng(0)).run(1, 1, bool)


def solve(problem: Problem, run: Run) -> Result:
    warm()
    steps, starts = problem.paths.steps, problem.ready.copy()
    moving, bound = np.flatnonzero(steps), int((starts + steps).max(initial=0))
    on_these_paths, tied = bound, problem.ties.tied.any()
    if len(moving):
        with run.progress.task("Scheduling", 1) as advance:
            solver = _Solver(problem, moving, bound, run, advance)
            if tied:
                bound = solver.bound = max(
                    bound, bounds.for_any_paths(problem, solver.until(_UNTIL_ANY_PATHS))
                )
            starts[moving], on_these_paths = solver.solve(), solver.bound
    if tied:
        return outcome(problem, starts, bound, {"bound_on_these_paths": on_these_paths})
    return outcome(problem, starts, on_these_paths, {})


def _effort(stalled: int) -> float:
    """About the seconds of a round that follows so many without a gain."""
    return min(_MOST_EFFORT, _FIRST_EFFORT * _EFFORT_GROWTH ** min(stalled, _MOST_GROWTHS))


class _Solver:
    """The best schedule so far of the capsules that move, and the bound for the paths that they take."""

    def __init__(
        self, problem: Problem, moving: Ints, bound: int, run: Run, advance: Callable[[float], None]
    ) -> None:
        self.run, self.stop, self.advance = run, run.stop(DEFAULT_SECONDS), advance
        self.iterations, self.shown, self.rng = 0, 0.0, np.random.default_rng(run.seed)
        self.track, self.last_step = problem.track, problem.last_step
        self.ends = [problem.capsules[end].to_numpy()[moving] for end in ("origin", "destination")]
        self.index = conflicts.build_index(
            self.track, paths.select(problem.paths, moving), problem.ready[moving]
        )
        self.builder = Builder(self.track, self.index, *self.ends)
        self.starts, self.end, self.bound = self.index.ready, conflicts.NEVER, bound
        self._offer(self.builder.quick())

    def solve(self) -> Ints:
        self.bound = max(self.bound, bounds.lower_bound(self.track, self.index, self.until(_UNTIL_BOUND)))
        self._construct()
        if self.end <= self.last_step and len(self.index.low) < _MOST_SPANS:
            self._close_gap()
        self._shift_left()
        return self.starts

    def until(self, share: float) -> Callable[[], bool]:
        """A rule that stops at Ctrl-C, or when this share of the time limit has gone."""
        spare = 0 if math.isinf(self.stop.seconds) else (1 - share) * self.stop.seconds
        return lambda: self.run.interrupt.is_set() or self.stop.seconds_left() <= spare

    def _offer(self, starts: Ints | None) -> bool:
        """Keep a schedule unless it ends later than the best."""
        if starts is None or (end := int((starts + self.index.paths.steps).max())) > self.end:
            return False
        self.starts, self.end = starts, end
        return True

    def _goes_on(self, share: float) -> bool:
        spent = self.stop.spent(self.iterations)
        self.advance(spent - self.shown)
        self.shown = spent
        return self.end > self.bound and spent < share and not self.until(share)()

    def _construct(self) -> None:
        """Try the usual waves, then vary the best until that stops paying."""
        params, initial_params, stopped = (
            WaveParams(True),
            list(self.builder.initial_params()),
            self.until(_UNTIL_BUILT),
        )
        failures, large = 0, self.index.work > _LARGE_WORK
        while initial_params or (np.ptp(self.index.ready) and failures < _MOST_FAILURES):
            if not self._goes_on(_UNTIL_LAST_BUILD if initial_params or large else _UNTIL_LAST_VARIATION):
                break
            before, tries = self.end, initial_params[: self.run.workers]
            del initial_params[: self.run.workers]
            tries = tries or [self.builder.vary(params, self.rng) for _ in range(self.run.workers)]
            built = threads.each(partial(self.builder.build, deadline=self.end, stopped=stopped), tries)
            for each, starts in zip(tries, built, strict=True):
                params = each if self._offer(starts) else params
            failures = failures + len(tries) if self.end == before else 0
            self.iterations += 1 + len(self.starts) // _CAPSULES_AN_ITERATION

    def _close_gap(self) -> None:
        """Rounds of a fixed effort, after each of which the workers share the best, so that a run repeats."""
        index, workers = self.index, self.run.workers
        if self.end == self.bound or (index.work > _HUGE_WORK and self.end < _CLOSE_ENOUGH * self.bound):
            return  # Moves are too slow here to be worth the wait.
        # `explain` uses this package too, and should not wait for OR-Tools to load.
        from planner.planners.pipeline.solve.exact import SubsetSolver

        share = _UNTIL_SEARCHED if index.work < _SMALL_WORK else _UNTIL_SEARCHED_LARGE
        stopped, exact = self.until(share), SubsetSolver(self.track, index, self.run.seed)
        searches = [Search(index, self.starts, rng) for rng in self.rng.spawn(workers)]
        stalled = 0
        while self._goes_on(1) and not stopped():
            before, effort = self.end, _effort(stalled)
            moves = max(_MOVES, int(effort * _WORK_A_SECOND / index.work))
            if self.run.iterations is not None:
                moves = min(moves, _MOVES * (self.run.iterations - self.iterations))
            proving = stalled > 0 and (stalled % 2 or len(self.starts) < _FEW_CAPSULES)
            busy = searches[: max(1, workers - 1)] if proving else searches
            failures = np.sum([search.failures for search in searches], axis=0)
            jobs = [partial(search.run, moves, self.bound, stopped) for search in busy]
            if proving:
                jobs.append(partial(exact.run, failures, self.bound, self.end, effort / 2, stopped))
            threads.together(jobs, workers)
            for starts in (exact.starts, *(search.best for search in busy)):
                self._offer(starts)
            for search in searches:
                if search.end > self.end:
                    search.adopt(self.starts)
            self.bound = max(self.bound, exact.bound)
            self.iterations += math.ceil(moves / _MOVES)
            stalled = stalled + 1 if self.end == before else 0

    def _shift_left(self) -> None:
        """The last arrival is settled; now let no capsule wait without a reason."""
        stopped, work = self.until(_UNTIL_SHIFTED), self.index.work * len(self.starts)
        for _ in range(min(_MOST_SHIFTS, conflicts.MOST_WORK // work)):
            before = self.starts
            self._offer(conflicts.first_fit(self.index, before, np.argsort(before, kind="stable"), stopped))
            if np.array_equal(before, self.starts):
                break
