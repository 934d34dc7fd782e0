"""The pipes, cut into chains that lie end to end on one axis, so that any network is handled as a line.

The axis counts half steps: capsules that meet share an even point, and those that swap places an odd one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

Ints = NDArray[np.int64]


class Track(NamedTuple):
    """Slot k is a pipe, which fills the axis between mark[k - 1] and mark[k], and the station at mark[k].

    The first slots are the stations of a spanning forest, depth first, each with the pipe from its parent. A
    chain is a run of slots of which each is the parent of the next. Then come the pipes that close a cycle:
    each is a chain of its own, from station `parent` to station `child`, with no station at its mark.
    """

    station: Ints  # for each of the first slots, the number that its station was given by
    pipe: Ints  # the number that its pipe was given by; -1 at a root, which has none
    parent: Ints
    child: Ints
    length: Ints
    mark: Ints
    top: Ints  # the first slot of its chain
    part: Ints  # for each of the first slots; pipes join the stations of one part

    @property
    def has_cycles(self) -> bool:
        return len(self.mark) > len(self.station)

    @property
    def is_line(self) -> bool:
        """Whether nothing branches: every chain starts at a root."""
        return bool((self.parent[self.top] < 0).all())


def lay(stations: int, tails: Ints, heads: Ints, lengths: Ints) -> Track:
    pipes = _shortest_twins(stations, tails, heads, lengths)
    tails, heads = tails[pipes], heads[pipes]
    graph = csr_array((lengths[pipes].astype(float), (tails, heads)), shape=(stations, stations))
    part = connected_components(graph, directed=False)[1]
    above = _spanning_forest(graph, part)
    station = _largest_branch_first(above)
    slot = np.argsort(station)

    down, up = above[heads] == tails, above[tails] == heads
    closing = ~(down | up)
    pipe = np.full(stations, -1)
    pipe[slot[heads[down]]], pipe[slot[tails[up]]] = pipes[down], pipes[up]
    pipe = np.concatenate([pipe, pipes[closing]])
    parent = np.concatenate([np.where(above < 0, -1, slot[above])[station], slot[tails[closing]]])
    child = np.concatenate([np.arange(stations), slot[heads[closing]]])
    length = np.append(lengths, 1)[pipe]
    slots = np.arange(len(pipe))
    top = np.maximum.accumulate(np.where((parent == slots - 1) & (slots < stations), 0, slots))
    return Track(station, pipe, parent, child, length, 2 * np.cumsum(length), top, part[station])


def _shortest_twins(stations: int, tails: Ints, heads: Ints, lengths: Ints) -> Ints:
    """Of the pipes that join the same two stations, the first of the shortest."""
    order = np.argsort(lengths, kind="stable")
    order = order[tails[order] != heads[order]]
    pairs = np.minimum(tails, heads) * stations + np.maximum(tails, heads)
    return np.sort(order[np.unique(pairs[order], return_index=True)[1]])


def _spanning_forest(graph: csr_array, part: Ints) -> Ints:
    """Each station's parent. Every root is a far end of its part, which makes a line a single chain."""
    roots = np.unique(part, return_index=True)[1]
    for _ in range(2):
        order = np.lexsort((-dijkstra(graph, directed=False, indices=roots, min_only=True), part))
        roots = order[np.unique(part[order], return_index=True)[1]]
    above = dijkstra(graph, directed=False, indices=roots, min_only=True, return_predecessors=True)[1]
    return np.maximum(above, -1).astype(np.int64)


def _largest_branch_first(above: Ints) -> Ints:
    """Depth first. A path that leaves a chain at least halves its branch, so it crosses few chains."""
    parents = above.tolist()
    children: list[list[int]] = [[] for _ in range(len(parents) + 1)]  # the last holds the roots
    for station, parent in enumerate(parents):
        children[parent].append(station)
    downwards = list(children[-1])
    for station in downwards:
        downwards.extend(children[station])
    size = [1] * len(children)
    for station in reversed(downwards):
        size[parents[station]] += size[station]
    order, stack = [], [-1]
    while stack:
        order.append(stack.pop())
        stack.extend(sorted(children[order[-1]], key=size.__getitem__))
    return np.array(order[1:], np.int64)
