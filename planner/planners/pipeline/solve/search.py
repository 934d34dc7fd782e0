"""Guided ejection search: ask for a sooner end, and let the capsules that no longer fit push others out."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planner.kit.kernel import kernel
from planner.planners.pipeline.problem.track import Ints
from planner.planners.pipeline.solve.conflicts import (
    BATCH,
    UNPLACED,
    Blocks,
    ConflictIndex,
    blocks,
    cheapest,
    forbid,
)

# The share of moves that shift a capsule which has a start, to open other gaps.
_PERTURBATIONS = (0.0, 0.1, 0.3, 0.6)
_QUICK = 500  # a success within so many moves lengthens the stride
_PATIENCE, _PATIENCE_A_CAPSULE = 2_000, 2  # moves without a gain before the first restart
_OVERHEAD = 10  # of a batch, in moves


class PartialSchedule(NamedTuple):
    """A schedule without conflicts, but for the capsules in `waiting`, which have no start."""

    starts: Ints
    waiting: Ints
    weight: Ints  # rises each time that a capsule finds no free start, so the awkward ones get their way


class Search:
    """One worker's search, which goes on where it left off. `best` is always a whole schedule."""

    def __init__(self, index: ConflictIndex, starts: Ints, rng: np.random.Generator) -> None:
        self._index, self._found, self._rng = index, blocks(index), rng
        self._stride, self._patience = 1, _PATIENCE + _PATIENCE_A_CAPSULE * len(starts)
        self.failures = np.zeros_like(starts)  # how often each capsule found no free start
        self.adopt(starts)

    def adopt(self, starts: Ints) -> None:
        self.best, self.end = starts, int((starts + self._index.paths.steps).max())
        self._partial = PartialSchedule(starts.copy(), np.empty_like(starts), np.ones_like(starts))
        self._perturbation, self._stalled = float(self._rng.choice(_PERTURBATIONS)), 0

    def run(self, moves: int, bound: int, stopped: Callable[[], bool]) -> None:
        """The stride, by which it tries to beat its best, doubles on success and shrinks on failure."""
        while moves > 0 and self.end > bound and not stopped():
            deadline, batch = max(bound, self.end - self._stride), min(moves, 1 + BATCH // self._index.work)
            batch = batch if self._stride == 1 else min(batch, _QUICK)
            seed, partial = int(self._rng.integers(2**31)), self._partial
            self.failures -= partial.weight
            left, made = _insert_and_eject(
                self._index, partial, self._found, deadline, batch, seed, self._perturbation
            )
            self.failures += partial.weight
            moves, self._stalled = moves - made - _OVERHEAD, self._stalled + made
            if not left:
                self.best = partial.starts.copy()
                self.end = int((self.best + self._index.paths.steps).max())
                self._stride = (
                    max(1, min(2 * self._stride, self.end - bound)) if self._stalled < _QUICK else 1
                )
                self._stalled = 0
            elif self._stride > 1 and self._stalled >= _QUICK:
                self._stride = max(1, self._stride // 4)
                self._partial.starts[:], self._stalled = self.best, 0
            elif self._stalled > self._patience:
                self._patience += self._patience // 4
                self.adopt(self.best)


@kernel
def _insert_and_eject(
    index: ConflictIndex,
    partial: PartialSchedule,
    found: Blocks,
    deadline: int,
    moves: int,
    seed: int,
    perturbation: float,
) -> tuple[int, int]:
    """Try to end every capsule by `deadline`. Returns how many still wait, and the moves made."""
    np.random.seed(seed)
    starts, waiting, weight = partial
    steps, left = index.paths.steps, 0
    for capsule in range(len(starts)):
        if starts[capsule] == UNPLACED or starts[capsule] + steps[capsule] > deadline:
            starts[capsule], waiting[left] = UNPLACED, capsule
            left += 1
    for move in range(moves):
        if not left:
            return 0, move
        if np.random.random() < perturbation:
            capsule = int(np.random.random() * len(starts))
            if starts[capsule] == UNPLACED:
                continue
            starts[capsule] = UNPLACED
        else:
            at = int(np.random.random() * left)
            left -= 1
            capsule, waiting[at] = waiting[at], waiting[left]
        earliest, latest = index.ready[capsule], deadline - steps[capsule]
        count = forbid(index, starts, capsule, earliest, latest, found)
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
