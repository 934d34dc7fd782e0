"""Schedules in waves, where a wave is capsules that go the same way, and each wave follows the last."""

from typing import NamedTuple

import numpy as np

from planner.kit.kernel import kernel
from planner.planners.pipeline.problem.paths import Paths
from planner.planners.pipeline.problem.track import Ints, Track
from planner.planners.pipeline.solve.conflicts import NEVER, UNPLACED


class Waves(NamedTuple):
    wave: Ints  # each capsule's
    order: Ints  # by wave


def on_line(track: Track, paths: Paths, ready: Ints, waves: Waves) -> Ints:
    """First fit on a line in n log n, however long it is. Each path is one span.

    Within a wave, the order must be by who has the farthest destination.
    """
    starts = np.empty(len(ready), np.int64)
    passed = np.full(len(track.mark), -1)  # the last step at which a capsule was at each station
    for wave in np.split(waves.order, np.flatnonzero(np.diff(waves.wave[waves.order])) + 1):
        sign, offset = paths.sign[wave[0]], paths.offset[wave]
        low, high = (
            np.searchsorted(track.mark, paths.low[wave]),
            np.searchsorted(track.mark, paths.high[wave]),
        )
        along = sign * track.mark // 2
        # On diagonal d a capsule passes each station at step d + along.
        lowest = np.maximum(ready[wave] + offset, _highest(passed - along, low, high) + 1)
        # Even if no two shared a diagonal, first fit would use only these.
        count = np.arange(len(wave))
        diagonals = np.maximum.accumulate(np.sort(lowest) - count) + count
        enters, leaves = (low, high) if sign > 0 else (-high, -low)
        chosen = np.searchsorted(diagonals, lowest)
        _pack(chosen, enters, leaves, np.full(2 << len(wave).bit_length(), NEVER))
        chosen = diagonals[chosen]
        starts[wave] = chosen - offset
        passed = np.maximum(passed, _spread(chosen, low, high, len(passed)) + along)
    return starts


def _highest(values: Ints, low: Ints, high: Ints) -> Ints:
    """The greatest of values[low..high], from two overlapping runs whose length is a power of two."""
    found, level = np.empty(len(low), np.int64), np.log2(high - low + 1).astype(int)
    for power in range(level.max() + 1):
        here, width = level == power, 1 << power
        found[here] = np.maximum(values[low[here]], values[high[here] - width + 1])
        values = np.maximum(values[:-width], values[width:])
    return found


def _spread(values: Ints, low: Ints, high: Ints, size: int) -> Ints:
    """The reverse of `_highest`: at each place, the greatest value whose low..high covers it."""
    found, level = np.full(size, UNPLACED), np.log2(high - low + 1).astype(int)
    for power in range(level.max(), -1, -1):
        here, width = level == power, 1 << power
        found[width:] = np.maximum(found[width:], found[:-width])
        np.maximum.at(found, low[here], values[here])
        np.maximum.at(found, high[here] - width + 1, values[here])
    return found


@kernel
def _pack(diagonal: Ints, enters: Ints, leaves: Ints, tree: Ints) -> None:
    """Raise each capsule's `diagonal` to the first that has room for it.

    `leaves` never rises, so a diagonal has room if its last capsule enters beyond where this one leaves. The
    binary tree `tree` holds the farthest such entry of each run of diagonals.
    """
    size = len(tree) // 2
    for capsule in range(len(diagonal)):
        node = size + diagonal[capsule]
        while tree[node] <= leaves[capsule]:
            while node % 2:
                node //= 2
            node += 1
        while node < size:
            node = 2 * node + (tree[2 * node] <= leaves[capsule])
        diagonal[capsule], tree[node] = node - size, enters[capsule]
        while node > 1:
            node //= 2
            tree[node] = max(tree[2 * node], tree[2 * node + 1])


def in_sequence(track: Track, paths: Paths, ready: Ints, waves: Waves) -> Ints:
    """A quick schedule for any network, which fills no gaps."""
    first, last = np.searchsorted(track.mark, paths.low), np.searchsorted(track.mark, paths.high, "right")
    starts = ready.copy()
    _follow(paths, starts, waves.order, track.mark // 2, first, last, np.full(len(track.mark), -1))
    return starts


@kernel
def _follow(
    paths: Paths, starts: Ints, order: Ints, place: Ints, first: Ints, last: Ints, passed: Ints
) -> None:
    """Each capsule passes every station after all before it, and so cannot meet one in a pipe either."""
    for capsule in order:
        start = starts[capsule]
        for span in range(paths.first[capsule], paths.first[capsule + 1]):
            for slot in range(first[span], last[span]):
                start = max(start, passed[slot] + 1 - paths.offset[span] - paths.sign[span] * place[slot])
        for span in range(paths.first[capsule], paths.first[capsule + 1]):
            for slot in range(first[span], last[span]):
                passed[slot] = start + paths.offset[span] + paths.sign[span] * place[slot]
        starts[capsule] = start
