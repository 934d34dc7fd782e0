"""The starts that other capsules forbid a capsule, and the best of those that are left.

The cost follows the number of capsules, whatever the length of the pipes.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from planner.kit.heap import ITEM, ITEM_BITS, pop, push
from planner.kit.kernel import kernel
from planner.planners.pipeline.problem.paths import Paths
from planner.planners.pipeline.problem.track import Ints, Track

UNPLACED = -(1 << 60)  # so early that such a capsule forbids nothing
NEVER = 1 << 60
BATCH = 2_000_000  # pairs of spans compared between two looks at the clock
MOST_WORK = 200_000_000  # the same, for a pass over all capsules
_OVERHEAD = 100  # the same, for placing a capsule that meets no other
_DENSE, _DENSE_A_BLOCK = 256, 16  # up to so many starts, a tally of each is quicker than sorting the blocks


class ConflictIndex(NamedTuple):
    """The spans again, sorted by chain. Span s of `paths` shares its chain with begin[s] to end[s] - 1."""

    paths: Paths
    ready: Ints
    work: int  # about how many pairs of spans it takes to place one capsule
    begin: Ints
    end: Ints
    capsule: Ints
    low: Ints
    high: Ints
    sign: Ints
    offset: Ints


class Blocks(NamedTuple):
    """A workspace: capsule by[i] forbids the starts from since[i] to until[i]."""

    since: Ints
    until: Ints
    by: Ints
    change: Ints
    at: Ints
    heap: Ints
    ones: Ints


def build_index(track: Track, paths: Paths, ready: Ints) -> ConflictIndex:
    chain = track.top[np.searchsorted(track.mark, paths.low)]
    order = np.argsort(chain, kind="stable")
    begin, end = (np.searchsorted(chain[order], chain, side) for side in ("left", "right"))
    work = _OVERHEAD + int((end - begin).sum()) // len(ready)
    return ConflictIndex(paths, ready, work, begin, end, *(column[order] for column in paths[2:]))


def blocks(index: ConflictIndex) -> Blocks:
    most = int(np.bincount(index.paths.capsule, index.end - index.begin).max()) + 1
    sizes = (most, most, most, _DENSE_A_BLOCK * most + _DENSE + 2, 2 * most + 2, 2 * most, len(index.ready))
    return Blocks(*(np.ones(size, np.int64) for size in sizes))


@kernel
def forbid(
    index: ConflictIndex, starts: Ints, capsule: int, earliest: int, latest: int, found: Blocks
) -> int:
    """Fill `found` with what blocks an unplaced capsule's starts from `earliest` to `latest`, and count it.

    Two spans meet at a shared point x if their starts differ by their offsets, plus or minus x where they
    are opposed. So each span forbids one interval.
    """
    paths, count = index.paths, 0
    for own in range(paths.first[capsule], paths.first[capsule + 1]):
        low, high, sign, offset = paths.low[own], paths.high[own], paths.sign[own], paths.offset[own]
        for other in range(np.uint64(index.begin[own]), np.uint64(index.end[own])):
            left, right = max(low, index.low[other]), min(high, index.high[other])
            level = starts[np.uint64(index.capsule[other])] + index.offset[other] - offset
            slope = (index.sign[other] - sign) >> 1
            since = max(earliest, level + min(slope * left, slope * right))
            until = min(latest, level + max(slope * left, slope * right))
            # Written every time and kept only if counted, since a branch here would be mispredicted.
            at = np.uint64(count)
            found.since[at], found.until[at], found.by[at] = since, until, index.capsule[other]
            count += (left <= right) & (since <= until)
    return count


@kernel
def cheapest(found: Blocks, count: int, weight: Ints, earliest: int, latest: int, turn: float) -> int:
    """The start whose blockers weigh least: of several, the first after `turn` of the way through all."""
    dense = latest - earliest + 2 <= _DENSE_A_BLOCK * count + _DENSE
    if dense:
        size = _tally(found, count, weight, earliest, latest)
    else:
        size = _tally_sorted(found, count, weight, earliest, latest)
    pivot = int(turn * size)
    load, least, best = 0, NEVER, 0
    for at in range(size):
        load += found.change[at]
        if 2 * load + (at < pivot) < least:
            least, best = 2 * load + (at < pivot), at
    return earliest + best if dense else found.at[best]


@kernel
def _tally(found: Blocks, count: int, weight: Ints, earliest: int, latest: int) -> int:
    """change[i] is how much more start earliest + i is blocked than the one before."""
    size = latest - earliest + 1
    for at in range(size + 1):
        found.change[at] = 0
    for block in range(count):
        penalty = weight[np.uint64(found.by[block])]
        found.change[np.uint64(found.since[block] - earliest)] += penalty
        found.change[np.uint64(found.until[block] - earliest + 1)] -= penalty
    return size


@kernel
def _tally_sorted(found: Blocks, count: int, weight: Ints, earliest: int, latest: int) -> int:
    """The same for a wide window, at only the starts `at` where something changes."""
    for block in range(count):
        push(found.heap, 2 * block, found.since[block] - earliest << ITEM_BITS | 2 * block)
        push(found.heap, 2 * block + 1, found.until[block] + 1 - earliest << ITEM_BITS | 2 * block + 1)
    size, found.at[0], found.change[0] = 1, earliest, 0
    for left in range(2 * count, 0, -1):
        packed = pop(found.heap, left)
        step, event = earliest + (packed >> ITEM_BITS), packed & ITEM
        if step > latest:
            break
        if step > found.at[size - 1]:
            found.at[size], found.change[size] = step, 0
            size += 1
        found.change[size - 1] += weight[found.by[event // 2]] * (1 - 2 * (event % 2))
    return size


def first_fit(index: ConflictIndex, starts: Ints, order: Ints, stopped: Callable[[], bool]) -> Ints | None:
    """Give each capsule in turn its earliest free start. None if it is stopped while some have no start."""
    starts, found, size = starts.copy(), blocks(index), 1 + BATCH // index.work
    for at in range(0, len(order), size):
        if stopped():
            break
        _first_fit(index, starts, order[at : at + size], found)
    return None if starts.min() == UNPLACED else starts


@kernel
def _first_fit(index: ConflictIndex, starts: Ints, order: Ints, found: Blocks) -> None:
    """A capsule's own start is free, so one that had a start never gets a later one."""
    for capsule in order:
        earliest, latest = index.ready[capsule], starts[capsule]
        starts[capsule] = UNPLACED
        count = forbid(index, starts, capsule, earliest, NEVER if latest == UNPLACED else latest, found)
        latest = earliest
        for block in range(count):
            latest = max(latest, found.until[block] + 1)
        starts[capsule] = cheapest(found, count, found.ones, earliest, latest, 0.0)
