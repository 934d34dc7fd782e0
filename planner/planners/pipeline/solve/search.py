"""Guided ejection search: ask for a sooner end, and let the capsules that no longer fit push others out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planner.kit.kernel import kernel
from planner.planners.pipeline.problem.track import Ints
from planner.planners.pipeline.solve.conflicts import (
    BURST,
    UNPLACED,
    Blocks,
    Traffic,
    blocks,
    cheapest,
    forbid,
)

_SHAKES = (
    0.0,
    0.1,
    0.3,
    0.6,
)  # the share of moves that shift a capsule which has a start, to open other gaps
_QUICK = 500  # moves


class Attempt(NamedTuple):
    """A schedule without conflicts, but for the capsules in `waiting`, which have no start."""

    starts: Ints
    waiting: Ints
    weight: Ints  # rises each time that a capsule finds no free start, so the awkward ones get their way


class Search:
    """One worker's search, which goes on where it left off. `best` is always a whole schedule."""

    def __init__(self, traffic: Traffic, starts: Ints, rng: np.random.Generator) -> None:
        self._traffic, self._found, self._rng = traffic, blocks(traffic), rng
        self._stride, self._patience = 1, 2_000 + 2 * len(starts)
        self.trouble = np.zeros_like(starts)  # how often each capsule found no free start
        self.adopt(starts)

    def adopt(self, starts: Ints) -> None:
        self.best, self.end = starts, int((starts + self._traffic.paths.steps).max())
        self._attempt = Attempt(starts.copy(), np.empty_like(starts), np.ones_like(starts))
        self._shake, self._stalled = float(self._rng.choice(_SHAKES)), 0

    def run(self, moves: int, bound: int, stopped: Callable[[], bool]) -> None:
        """The stride, by which it tries to beat its best, doubles on success and shrinks on failure."""
        while moves > 0 and self.end > bound and not stopped():
            deadline, burst = max(bound, self.end - self._stride), min(moves, 1 + BURST // self._traffic.work)
            burst = burst if self._stride == 1 else min(burst, _QUICK)
            seed, attempt = int(self._rng.integers(2**31)), self._attempt
            self.trouble -= attempt.weight
            left, made = _squeeze(self._traffic, attempt, self._found, deadline, burst, seed, self._shake)
            self.trouble += attempt.weight
            moves, self._stalled = moves - made - 10, self._stalled + made
            if not left:
                self.best = attempt.starts.copy()
                self.end = int((self.best + self._traffic.paths.steps).max())
                self._stride = (
                    max(1, min(2 * self._stride, self.end - bound)) if self._stalled < _QUICK else 1
                )
                self._stalled = 0
            elif self._stride > 1 and self._stalled >= _QUICK:
                self._stride = max(1, self._stride // 4)
                self._attempt.starts[:], self._stalled = self.best, 0
            elif self._stalled > self._patience:
                self._patience += self._patience // 4
                self.adopt(self.best)


@kernel
def _squeeze(
    traffic: Traffic, attempt: Attempt, found: Blocks, deadline: int, moves: int, seed: int, shake: float
) -> tuple[int, int]:
    """Try to end every capsule by `deadline`. Returns how many still wait, and the moves made."""
    np.random.seed(seed)
    starts, waiting, weight = attempt
    steps, left = traffic.paths.steps, 0
    for capsule in range(len(starts)):
        if starts[capsule] == UNPLACED or starts[capsule] + steps[capsule] > deadline:
            starts[capsule], waiting[left] = UNPLACED, capsule
            left += 1
    for move in range(moves):
        if not left:
            return 0, move
        if np.random.random() < shake:
            capsule = int(np.random.random() * len(starts))
            if starts[capsule] == UNPLACED:
                continue
            starts[capsule] = UNPLACED
        else:
            at = int(np.random.random() * left)
            left -= 1
            capsule, waiting[at] = waiting[at], waiting[left]
        earliest, latest = traffic.ready[capsule], deadline - steps[capsule]
        count = forbid(traffic, starts, capsule, earliest, latest, found)
        start = cheapest(found, count, weight, earliest, latest, np.random.random())
        before = left
        for block in range(count):
            other = found.by[block]
            if (found.since[block] <= start) & (start <= found.until[block]) and starts[other] != UNPLACED:
                starts[other], waiting[left] = UNPLACED, other
                left += 1
        starts[capsule] = start
        weight[capsule] += left > before
    return left, moves
