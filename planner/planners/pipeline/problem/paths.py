"""Each capsule's shortest path, as a few spans of the track's axis however many stations it passes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.planners.pipeline.problem.track import Ints, Track

Flags = NDArray[np.bool_]


class Paths(NamedTuple):
    """Capsule c covers spans first[c] to first[c + 1] - 1, in that order, and takes steps[c] to do so.

    A span is the points `low` to `high` of one chain. Its capsule passes point x at the half step
    2 * (start + offset) + sign * x.
    """

    first: Ints
    steps: Ints
    capsule: Ints
    low: Ints
    high: Ints
    sign: Ints
    offset: Ints


class Ties(NamedTuple):
    """What holds whichever of its shortest paths each capsule takes."""

    tied: Flags  # whether it has several
    certain: Ints  # as in `cycles.Routes`, like the next
    price: NDArray[np.float64]


def find(track: Track, origin: Ints, destination: Ints) -> tuple[Paths, Ties]:
    """The paths between slots of one part."""
    if track.has_cycles:
        from planner.planners.pipeline.problem import cycles

        turns, certain, price = cycles.route(track, origin, destination)
    else:
        turns, certain, price = _climb(track, origin, destination), np.empty((3, 0), np.int64), np.empty(0)
    capsule, _, left, reached = turns[:, np.lexsort(turns[1::-1])]
    ties = Ties(np.bincount(certain[0], minlength=len(origin)) > 1, certain, price)
    return _spans(track, origin, destination, capsule, left, reached), ties


def select(paths: Paths, kept: Ints) -> Paths:
    """The paths of some capsules, numbered anew."""
    first, capsule, spans = _runs(paths.first[kept], np.diff(paths.first)[kept])
    return Paths(first, paths.steps[kept], capsule, *(column[spans] for column in paths[3:]))


def pieces(paths: Paths, capsule: Ints, since: Ints, until: Ints) -> Paths:
    """Parts of paths, each between two of its capsule's steps and timed as that capsule is, numbered anew."""
    passed = np.concatenate([[0], np.cumsum(paths.high - paths.low + 1)])
    ends = passed[paths.first[capsule]] + 2 * np.array([since, until])
    opening, closing = np.searchsorted(passed, ends, "right") - 1
    first, piece, spans = _runs(opening, closing - opening + 1)
    sign, offset = paths.sign[spans], paths.offset[spans]
    points = np.sort(sign * 2 * (np.array([since[piece], until[piece]]) - offset), axis=0)
    low, high = np.maximum(paths.low[spans], points[0]), np.minimum(paths.high[spans], points[1])
    return Paths(first, paths.steps[capsule], piece, low, high, sign, offset)


def _runs(opening: Ints, counts: Ints) -> tuple[Ints, Ints, Ints]:
    """Runs of spans laid end to end: where each run begins, and each span's run and former number."""
    first = np.concatenate([[0], np.cumsum(counts)])
    run = np.repeat(np.arange(len(counts)), counts)
    return first, run, (opening - first[:-1])[run] + np.arange(first[-1])


def _climb(track: Track, origin: Ints, destination: Ints) -> Ints:
    """In a forest: the end whose chain starts later cannot hold the other below it, so that end climbs.

    Returns where paths change chains: rows of capsule, a key that rises along it, slot left, slot reached.
    """
    turns = [np.empty((4, 0), np.int64)]
    capsule, here, there = np.arange(len(origin)), origin, destination
    while (apart := track.top[here] != track.top[there]).any():
        capsule, here, there = capsule[apart], here[apart], there[apart]
        rising = track.top[here] > track.top[there]
        top = np.maximum(track.top[here], track.top[there])
        above = track.parent[top]
        key = np.where(rising, len(turns), 2 * len(track.top) - len(turns))
        turns.append(np.array([capsule, key, np.where(rising, top, above), np.where(rising, above, top)]))
        here, there = np.where(rising, above, here), np.where(rising, there, above)
    return np.concatenate(turns, axis=1)


def _spans(track: Track, origin: Ints, destination: Ints, capsule: Ints, left: Ints, reached: Ints) -> Paths:
    """Between two turns a path runs along one chain, and takes in the pipe at its top if it turns by that."""
    down, up = track.parent[reached] == left, track.parent[left] == reached
    mouth = track.mark - 2 * track.length + 1
    everyone = np.arange(len(origin))
    opening, closing = np.searchsorted(capsule, everyone), np.searchsorted(capsule, everyone, "right")
    enters = np.insert(np.where(down, mouth[reached], track.mark[reached]), opening, track.mark[origin])
    leaves = np.insert(np.where(up, mouth[left], track.mark[left]), closing, track.mark[destination])
    owner = np.insert(capsule, opening, everyone)
    runs = [owner, np.minimum(enters, leaves), np.maximum(enters, leaves), np.where(leaves < enters, -1, 1)]

    across = np.flatnonzero(~(down | up))
    slot = _closing_pipes(track, left[across], reached[across])
    pipes = [
        capsule[across],
        mouth[slot],
        track.mark[slot] - 1,
        np.where(track.parent[slot] == left[across], 1, -1),
    ]
    owner, low, high, sign = np.insert(np.array(runs), across + capsule[across] + 1, np.array(pipes), axis=1)

    first = np.searchsorted(owner, np.arange(len(origin) + 1))
    passed = np.concatenate([[0], np.cumsum(high - low + 1)])
    entered = passed[:-1] - passed[first[owner]]
    offset = (entered - np.where(sign > 0, low, -high)) // 2
    return Paths(first, np.diff(passed[first]) // 2, owner, low, high, sign, offset)


def _closing_pipes(track: Track, one: Ints, other: Ints) -> Ints:
    """The slots of the pipes that close a cycle between these stations."""
    stations = len(track.station)

    def pairs(a: Ints, b: Ints) -> Ints:
        return np.minimum(a, b) * stations + np.maximum(a, b)

    known = pairs(track.parent[stations:], track.child[stations:])
    order = np.argsort(known)
    return stations + order[np.searchsorted(known, pairs(one, other), sorter=order)]
