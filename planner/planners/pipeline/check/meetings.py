"""The checker's sweep for capsules that meet, in n log n.

Against time and the track's axis, both in half steps, a span is a segment at 45 degrees. Turned by as much,
those that go up the axis lie flat and those that go down stand upright. Capsules meet where segments touch.
"""

from typing import NamedTuple

import numpy as np

from planner.core.result import Violation
from planner.kit.kernel import kernel
from planner.planners.pipeline.problem import Problem
from planner.planners.pipeline.problem.track import Ints

_MOST = 20


class _Segments(NamedTuple):
    """On diagonal `level`, from `since` to `until` along it. Time is (level + along) / 2."""

    capsule: Ints
    level: Ints
    since: Ints
    until: Ints


def meetings(problem: Problem, capsules: Ints, starts: Ints) -> list[Violation]:
    paths = problem.paths
    start, inside = np.zeros(len(paths.steps), np.int64), np.zeros(len(paths.steps), bool)
    start[capsules], inside[capsules] = starts, paths.steps[capsules] > 0
    level = 2 * (start[paths.capsule] + paths.offset)
    ends = level + 2 * paths.sign * np.array([paths.low, paths.high])
    columns = np.array([paths.capsule, level, ends.min(0), ends.max(0)])
    flat, upright = (_Segments(*columns[:, inside[paths.capsule] & (paths.sign == sign)]) for sign in (1, -1))
    found = {}
    for one, other, quarters in [*_overlaps(flat), *_overlaps(upright), *_crossings(flat, upright)]:
        found[min(one, other), max(one, other)] = divmod(quarters, 4)
    ids = problem.capsules["capsule"]
    return [
        Violation(
            "swap", ids[one], f"swaps places with capsule {ids[other]} between steps {step} and {step + 1}"
        )
        if between
        else Violation("meeting", ids[one], f"meets capsule {ids[other]} at step {step}")
        for (one, other), (step, between) in found.items()
    ]


def _overlaps(segments: _Segments) -> list[tuple[int, int, int]]:
    """If any two on one diagonal overlap, so do two that are neighbours in order."""
    order = np.lexsort((segments.since, segments.level))
    capsule, level, since, until = (column[order] for column in segments)
    found = np.flatnonzero((level[1:] == level[:-1]) & (since[1:] <= until[:-1]))[:_MOST] + 1
    # Two that share the mouth of a pipe, half a step in, shared its station too.
    return [(capsule[at - 1], capsule[at], (level[at] + since[at]) // 4 * 4) for at in found]


def _crossings(flat: _Segments, upright: _Segments) -> list[tuple[int, int, int]]:
    levels, row = np.unique(flat.level, return_inverse=True)
    lowest, beyond = np.searchsorted(levels, upright.since), np.searchsorted(levels, upright.until, "right")
    crossed = np.zeros(len(upright.level), np.int64)
    events = np.argsort(np.concatenate([flat.since, upright.level, flat.until]), kind="stable")
    _sweep(events, row, lowest, beyond, np.zeros(len(levels) + 1, np.int64), crossed)
    found = []
    for at in np.flatnonzero(crossed)[:_MOST]:
        level = upright.level[at]
        hit = (
            (lowest[at] <= row) & (row < beyond[at]) & (flat.since <= level) & (level <= flat.until)
        ).argmax()
        found.append((flat.capsule[hit], upright.capsule[at], flat.level[hit] + level))
    return found


@kernel
def _sweep(events: Ints, row: Ints, lowest: Ints, beyond: Ints, tree: Ints, crossed: Ints) -> None:
    """`tree`, a Fenwick tree, counts by row the flat segments that have begun and not yet ended."""
    flats, uprights = len(row), len(crossed)
    for event in events:
        if flats <= event < flats + uprights:
            for at, sign in ((beyond[event - flats], 1), (lowest[event - flats], -1)):
                while at:
                    crossed[event - flats] += sign * tree[at]
                    at &= at - 1
        else:
            at = row[event if event < flats else event - flats - uprights] + 1
            while at < len(tree):
                tree[at] += 1 if event < flats else -1
                at += at & -at
