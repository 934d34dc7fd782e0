"""Lower bounds from one stretch of pipe, which lets in one capsule a step and must empty to turn round."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from planner.kit.heap import pop, push
from planner.kit.kernel import kernel
from planner.planners.pipeline.problem import Problem, cycles
from planner.planners.pipeline.problem.paths import Flags, Paths, pieces
from planner.planners.pipeline.problem.track import Ints, Track
from planner.planners.pipeline.solve import conflicts
from planner.planners.pipeline.solve.conflicts import NEVER, ConflictIndex

_GRID = 1024  # the most stations of a corridor between which every stretch is counted
_EFFORT = 3_000_000  # capsules looked at, over all stretches
_OVERHEAD = 100  # of a stretch, in capsules
_FEWEST_STRETCHES = 40
_GUIDE_SPANS = 1_500_000  # spans projected, over all guides
_GUIDES = (3, 40)  # at least and at most
_EITHER_WAY = 2  # beside 0 for backward and 1 for forward
_BOTH_WAYS = 0b11  # a bit for each


class Corridor(NamedTuple):
    """The capsules that share one unbroken piece, `low` to `high` steps along, of some path."""

    low: Ints
    high: Ints
    forward: Flags
    head: Ints  # the first step at which it can reach that piece
    tail: Ints  # the steps that it has left after it


def lower_bound(track: Track, index: ConflictIndex, stopped: Callable[[], bool]) -> int:
    busiest = int(_passing(index.paths, track.mark).max())
    bound = int(max((index.ready + index.paths.steps).max(), index.ready.min() + busiest - 1))
    guides = list(_guides(track, index))
    for guide in guides:
        if stopped():
            break
        corridor = _project(index, guide)
        if len(corridor.low):
            bound = max(bound, _best_stretch(corridor, _EFFORT // len(guides), stopped))
    return bound


def for_any_paths(problem: Problem, stopped: Callable[[], bool]) -> int:
    """Where capsules have several shortest paths: from what they cannot avoid, and from stations' prices."""
    track, ties, moving = problem.track, problem.ties, problem.paths.steps > 0
    capsule, since, until = ties.certain[:, moving[ties.certain[0]]]
    # The pieces of one capsule share no point, so each may count as a capsule of its own.
    certain = conflicts.build_index(
        track, pieces(problem.paths, capsule, since, until), problem.ready[capsule]
    )
    origin, destination = (problem.capsules[end].to_numpy()[moving] for end in ("origin", "destination"))
    taken = cycles.crowding(track, origin, destination, ties.price, stopped)
    return max(int(certain.ready.min()) + taken - 1, lower_bound(track, certain, stopped))


def _passing(paths: Paths, points: Ints) -> Ints:
    return np.searchsorted(np.sort(paths.low), points, "right") - np.searchsorted(np.sort(paths.high), points)


def _guides(track: Track, index: ConflictIndex) -> Iterator[Ints]:
    """Paths worth looking along, as rows of low, high, sign and offset: the whole axis of a line, or else
    those of the capsules that pass the busiest stations and pipes, go farthest, or are ready last."""
    paths = index.paths
    if track.is_line:
        yield np.array([[0, track.mark[-1], 1, 0]])
        return
    most = int(np.clip(_GUIDE_SPANS // len(paths.low), *_GUIDES))
    far = np.bincount(paths.capsule, paths.high - paths.low + 1)
    chosen: list[int] = []
    for points, length in ((track.mark, 0), (track.mark - 1, track.length)):
        count = _passing(paths, points)
        for point in points[np.argsort(-(count + 2 * length) * (count > 0))[: most // 3]]:
            passing = paths.capsule[(paths.low <= point) & (point <= paths.high)]
            chosen.extend(passing[np.argsort(-far[passing])[:1]])
    chosen.extend(np.argsort(-(index.ready + paths.steps))[: most // 3])
    for capsule in dict.fromkeys(chosen):
        spans = slice(paths.first[capsule], paths.first[capsule + 1])
        yield np.column_stack([column[spans] for column in paths[3:]])


def _project(index: ConflictIndex, guide: Ints) -> Corridor:
    """A capsule whose shared points are all in one piece goes along it one way or the other."""
    paths, capsules = index.paths, len(index.ready)
    low, high, enters = np.full(capsules, NEVER), np.full(capsules, -NEVER), np.full(capsules, NEVER)
    points, entry = np.zeros((2, capsules), np.int64)
    for since, until, sign, offset in guide:
        spans = np.flatnonzero((paths.low <= until) & (paths.high >= since))
        owner = paths.capsule[spans]
        left, right = np.maximum(paths.low[spans], since), np.minimum(paths.high[spans], until)
        np.add.at(points, owner, right - left + 1)
        for point in (left, right):
            along, passes = 2 * offset + sign * point, 2 * paths.offset[spans] + paths.sign[spans] * point
            np.minimum.at(low, owner, along)
            np.maximum.at(high, owner, along)
            np.minimum.at(enters, owner, passes)
            first = passes == enters[owner]
            entry[owner[first]] = along[first]
    forward = entry == low
    kept = points == high - low + 1
    low, high, enters = low[kept] // 2, high[kept] // 2, enters[kept] // 2
    return Corridor(
        low, high, forward[kept], index.ready[kept] + enters, paths.steps[kept] - enters - (high - low)
    )


def _best_stretch(corridor: Corridor, effort: int, stopped: Callable[[], bool]) -> int:
    """Climb from the stretches that look best by their count alone, then from a spread of others."""
    places = np.unique([corridor.low, corridor.high])
    known: dict[tuple[int, int], int] = {}
    most = max(_FEWEST_STRETCHES, effort // (len(corridor.low) + _OVERHEAD))

    def value(ends: tuple[int, int]) -> int:
        if (
            ends not in known
            and 0 <= ends[0] <= ends[1] < len(places)
            and len(known) < most
            and not stopped()
        ):
            known[ends] = _stretch(corridor, places[ends[0]], places[ends[1]])
        return known.get(ends, 0)

    spread = np.sort(np.random.default_rng(0).integers(len(places), size=(min(most, len(places) ** 2), 2)))
    promising = _by_count(corridor, places)
    for ends in [*sorted(promising, key=value, reverse=True), *map(tuple, spread.tolist())]:
        stride = len(places) // 8 + 1
        while stride and len(known) < most:
            moves = ((0, 0), (1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1))
            better = max(((ends[0] + a * stride, ends[1] + b * stride) for a, b in moves), key=value)
            ends, stride = better, stride // 2 if better == ends else stride
    return max(known.values(), default=0)


def _by_count(corridor: Corridor, places: Ints) -> list[tuple[int, int]]:
    """The best stretch if heads and tails are ignored, and the busiest point."""
    grid = np.unique(np.linspace(0, len(places) - 1, _GRID).round().astype(int))
    at = places[grid]
    since, until = np.searchsorted(at, corridor.low), np.searchsorted(at, corridor.high, "right") - 1
    covering = np.zeros((2, len(at), len(at)), np.int32)
    np.add.at(covering, (corridor.forward.astype(int), since, until), 1)
    covering = covering.cumsum(1)[:, :, ::-1].cumsum(2)[:, :, ::-1]
    steps = np.triu(covering.sum(0) + (covering > 0).sum(0) * (at - at[:, None]))
    low, high = np.unravel_index(steps.argmax(), steps.shape)
    busiest = grid[steps.diagonal().argmax()]
    return [(int(grid[low]), int(grid[high])), (int(busiest), int(busiest))]


def _stretch(corridor: Corridor, low: int, high: int) -> int:
    """The capsules that cover a stretch enter it a step apart, and `width` more when the direction turns."""
    covers = np.flatnonzero((corridor.low <= low) & (corridor.high >= high))
    if not len(covers):
        return 0
    forward, before, beyond = (
        corridor.forward[covers],
        low - corridor.low[covers],
        corridor.high[covers] - high,
    )
    head = corridor.head[covers] + np.where(forward, before, beyond)
    tail = corridor.tail[covers] + np.where(forward, beyond, before)
    order = np.argsort(head)
    return _queue(head[order], tail[order], forward[order], high - low, np.empty_like(head))


@kernel
def _queue(head: Ints, tail: Ints, forward: Flags, width: int, heap: Ints) -> int:
    """The best of three bounds on capsules sorted by head."""
    count = len(head)
    bound = _longest_tail_first(head, tail, forward, np.int64(_EITHER_WAY), np.int64(0), heap)[0]
    ways, shortest = 0, NEVER
    for at in range(count - 1, -1, -1):
        ways, shortest = ways | 1 << forward[at], min(shortest, tail[at])
        bound = max(bound, head[at] + count - at - 1 + shortest + (width if ways == _BOTH_WAYS else 0))
    if ways == _BOTH_WAYS and width:
        # The direction turns once, one way or the other, or else at least twice.
        least = head[0] + count - 1 + 2 * width + shortest
        for way in range(2):
            first, entered = _longest_tail_first(head, tail, forward, way, np.int64(0), heap)
            least = min(
                least, max(first, _longest_tail_first(head, tail, forward, 1 - way, entered + width, heap)[0])
            )
        bound = max(bound, least)
    return bound + width


@kernel
def _longest_tail_first(
    head: Ints, tail: Ints, forward: Flags, way: int, step: int, heap: Ints
) -> tuple[int, int]:
    """Jackson's rule, exact for one entry a step from `step` on, among those that go `way`.

    Returns the least last entry plus tail, and the step after the last entry.
    """
    waiting, bound = np.int64(0), 0
    for at in range(len(head) + 1):
        if at < len(head) and way != _EITHER_WAY and forward[at] != way:
            continue
        while waiting and (at == len(head) or step < head[at]):
            bound, step, waiting = max(bound, step - pop(heap, waiting)), step + 1, waiting - 1
        if at < len(head):
            step = max(step, head[at])
            push(heap, waiting, -tail[at])
            waiting += 1
    return bound, step
