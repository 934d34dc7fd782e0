"""Each capsule's shortest path, as a few spans of the track's axis however many stations it passes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from planner.pipeline.track import Ints, Track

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


# Where paths change chains: rows of capsule, a key that rises along its path, slot left, slot reached.
Turns = list[Ints]


def find(track: Track, origin: Ints, destination: Ints) -> tuple[Paths, Flags]:
    """The paths between slots of one part, and for each whether another is just as short."""
    tied = np.zeros(len(origin), bool)
    if track.has_cycles:
        turns = _search(track, origin, destination, tied)
    else:
        turns = _climb(track, origin, destination)
    capsule, key, left, reached = np.concatenate([np.empty((4, 0), np.int64), *turns], axis=1)
    order = np.lexsort((key, capsule))
    return _spans(track, origin, destination, capsule[order], left[order], reached[order]), tied


def select(paths: Paths, kept: Ints) -> Paths:
    """The paths of some capsules, numbered anew."""
    counts = np.diff(paths.first)[kept]
    first = np.concatenate([[0], np.cumsum(counts)])
    spans = np.repeat(paths.first[kept] - first[:-1], counts) + np.arange(first[-1])
    capsule = np.repeat(np.arange(len(kept)), counts)
    return Paths(first, paths.steps[kept], capsule, *(column[spans] for column in paths[3:]))


def certain(track: Track, paths: Paths, tied: Flags, origin: Ints, destination: Ints) -> Paths:
    """What capsules pass whichever shortest paths they take: of a tied one, only its two ends."""
    kept, loose = ~tied[paths.capsule], np.flatnonzero(tied)
    columns = [np.array(paths[2:])[:, kept]]
    for station, step in ((origin[loose], 0), (destination[loose], paths.steps[loose])):
        point = track.mark[station]
        columns.append(np.array([loose, point, point, np.ones_like(loose), step - point // 2]))
    spans = np.concatenate(columns, axis=1)
    spans = np.ascontiguousarray(spans[:, np.argsort(spans[0], kind="stable")])
    return Paths(np.searchsorted(spans[0], np.arange(len(tied) + 1)), paths.steps, *spans)


def _climb(track: Track, origin: Ints, destination: Ints) -> Turns:
    """In a forest: the end whose chain starts later cannot hold the other below it, so that end climbs."""
    turns: Turns = []
    capsule, here, there = np.arange(len(origin)), origin, destination
    while (apart := track.top[here] != track.top[there]).any():
        capsule, here, there = capsule[apart], here[apart], there[apart]
        rising = track.top[here] > track.top[there]
        top = np.maximum(track.top[here], track.top[there])
        above = track.parent[top]
        key = np.where(rising, len(turns), 2 * len(track.top) - len(turns))
        turns.append(np.array([capsule, key, np.where(rising, top, above), np.where(rising, above, top)]))
        here, there = np.where(rising, above, here), np.where(rising, there, above)
    return turns


def _search(track: Track, origin: Ints, destination: Ints, tied: Flags) -> Turns:
    """Dijkstra from every origin, a batch at a time.

    Each pipe counts as a hair shorter one way and longer the other. That settles ties the same way every
    time, and sends opposite capsules round opposite sides of a cycle.
    """
    stations, pipes = len(track.station), np.flatnonzero(track.pipe >= 0)
    tails = np.concatenate([track.parent[pipes], track.child[pipes]])
    heads = np.concatenate([track.child[pipes], track.parent[pipes]])
    lengths = np.tile(track.length[pipes], 2)
    hair = (np.sqrt(track.pipe[pipes] + 2.5) * 1000 % 1 - 0.5) / (2 * stations)
    graph = csr_array((lengths + np.concatenate([hair, -hair]), (tails, heads)), shape=(stations, stations))
    into = csr_array((np.ones(len(heads)), (heads, np.arange(len(heads)))), shape=(stations, len(heads)))

    turns: Turns = []
    sources = np.unique(origin)
    for batch in np.array_split(sources, 1 + len(sources) * len(tails) // 4_000_000):
        distance, before = dijkstra(graph, indices=batch, return_predecessors=True)
        distance = distance.round().T
        two_ways_in = into @ (distance[tails] + lengths[:, None] == distance[heads]) > 1
        capsule = np.flatnonzero(np.isin(origin, batch))
        row, here, key = np.searchsorted(batch, origin[capsule]), destination[capsule], 0
        while (away := here != batch[row]).any():
            capsule, row, here, key = capsule[away], row[away], here[away], key - 1
            tied[capsule] |= two_ways_in[here, row]
            back = before[row, here].astype(np.int64)
            turning = (track.top[back] != track.top[here]) | (np.abs(back - here) != 1)
            turns.append(np.array([capsule, np.full_like(here, key), back, here])[:, turning])
            here = back
    return turns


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
