"""Shortest paths where pipes form cycles. Of several, a capsule takes that through the least busy stations.

Only the four basic operations touch a float, so a plan's paths come out the same whenever they are rebuilt.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.heap import ITEM, ITEM_BITS, pop, push
from planner.kit.kernel import kernel
from planner.planners.pipeline.problem.track import Ints, Track

Floats = NDArray[np.float64]

_EFFORT = 6_000_000  # pipes looked at, beyond one search from each origin
_FAR = 1 << 60
_PASSES = 6
_HEAD_ON = 0.1  # what it costs to oppose all the busiest station's flow, where that station costs 1


class Routes(NamedTuple):
    turns: Ints  # rows of capsule, a key that rises along its path, slot left, slot reached
    certain: Ints  # rows of capsule, first step, last step: the pieces that all its shortest paths share
    price: Floats  # for each station, how busy it has been


class _Arcs(NamedTuple):
    """Each pipe both ways. Arcs first[v] to first[v + 1] - 1 lead to station v."""

    first: Ints
    tail: Ints
    length: Ints
    twin: Ints
    top: Ints


class _Tree(NamedTuple):
    """The paths from one origin, for each station."""

    order: Ints  # the stations, nearest first
    distance: Ints
    gate: Ints  # the last station before it on all its shortest paths
    ways: Ints  # by how many arcs they arrive
    arc: Ints  # by which the cheapest does
    cost: Floats
    heap: Ints


def route(track: Track, origin: Ints, destination: Ints) -> Routes:
    """Passes over the capsules, in which the load that they meet is a moving average of the latest paths."""
    arcs, tree = _prepare(track)
    stations, work = len(track.station), len(arcs.tail)
    size = max(1, min(len(origin) * work * _PASSES // _EFFORT, 2_000_000 // work))
    passes = int(np.clip(_EFFORT // (work * max(1, len(np.unique(origin)))), 1, _PASSES))
    load, flow, price, toll, prices = (np.zeros(n) for n in (stations, work, stations, work, stations))
    buffers = np.empty((7, size * stations), np.int64)
    for number in range(passes):
        turns, certain = [buffers[:4, :0]], [buffers[4:, :0]]
        for reached, capsules in _by_origin(arcs, tree, origin):
            for at in range(0, len(capsules), size):
                some = capsules[at : at + size]
                _charge(arcs, load, flow, 1 - len(some) / len(origin) * (number > 0), price, toll)
                _cheapest(arcs, tree, reached, price, toll)
                turns.append(
                    buffers[:4, : _walk(arcs, tree, some, destination, load, flow, buffers[:4])].copy()
                )
                certain.append(buffers[4:, : _shared(tree, some, destination, buffers[4:])].copy())
                prices += price * number * len(some)
        if sum(each.shape[1] for each in certain) == len(origin):
            break  # No capsule has a choice.
    return Routes(np.concatenate(turns, axis=1), np.concatenate(certain, axis=1), prices + price)


def crowding(
    track: Track, origin: Ints, destination: Ints, price: Floats, stopped: Callable[[], bool]
) -> int:
    """Steps that some station is taken for, whichever shortest paths these moving capsules take.

    At any prices, the capsules pay at least for their cheapest paths, and a station earns once a step.
    """
    (arcs, tree), paid = _prepare(track), 0.0
    free = np.zeros(len(arcs.tail))
    for reached, capsules in _by_origin(arcs, tree, origin):
        if stopped():
            break
        _cheapest(arcs, tree, reached, price, free)
        paid += tree.cost[destination[capsules]].sum()
    return int(np.ceil(paid / price.sum() * (1 - 1e-9))) if paid else 0


def _prepare(track: Track) -> tuple[_Arcs, _Tree]:
    stations, pipes = len(track.station), np.flatnonzero(track.pipe >= 0)
    ends = np.array([track.parent[pipes], track.child[pipes]])
    order = np.argsort(ends.ravel(), kind="stable")
    first = np.searchsorted(ends.ravel()[order], np.arange(stations + 1))
    twin = np.argsort(order)[(order + len(pipes)) % len(order)]
    arcs = _Arcs(first, ends[::-1].ravel()[order], np.tile(track.length[pipes], 2)[order], twin, track.top)
    order, distance, gate, ways, arc = np.zeros((5, stations), np.int64)
    return arcs, _Tree(
        order, distance, gate, ways, arc, np.zeros(stations), np.zeros(len(twin) + 1, np.int64)
    )


def _by_origin(arcs: _Arcs, tree: _Tree, origin: Ints) -> Iterator[tuple[int, Ints]]:
    """Grow the tree from each origin, in a scattered order. Yields its size, and who leaves from there."""
    order = np.argsort(origin * 2_654_435_761 % 2**32, kind="stable")
    for capsules in np.split(order, np.flatnonzero(np.diff(origin[order])) + 1) if len(order) else ():
        yield _grow(arcs, tree, origin[capsules[0]]), capsules


@kernel
def _grow(arcs: _Arcs, tree: _Tree, origin: int) -> int:
    """Dijkstra. Where a second way arrives, the gate falls back to the last station that both have passed."""
    distance, gate = tree.distance, tree.gate
    for station in range(len(distance)):
        distance[station] = _FAR
    distance[origin], tree.ways[origin], tree.heap[0], size, reached = 0, 0, origin, np.int64(1), 0
    while size:
        packed, size = pop(tree.heap, size), size - 1
        here = packed & ITEM
        if packed >> ITEM_BITS > distance[here]:
            continue
        tree.order[reached], reached = here, reached + 1
        for arc in range(arcs.first[here], arcs.first[here + 1]):
            there, far = arcs.tail[arc], distance[here] + arcs.length[arc]
            if far < distance[there]:
                distance[there], gate[there], tree.ways[there] = far, here, 1
                push(tree.heap, size, far << ITEM_BITS | there)
                size += 1
            elif far == distance[there]:
                one, other = gate[there], here
                while one != other:
                    one, other = (gate[one], other) if distance[one] > distance[other] else (one, gate[other])
                gate[there], tree.ways[there] = one, tree.ways[there] + 1
    return reached


@kernel
def _charge(arcs: _Arcs, load: Floats, flow: Floats, kept: float, price: Floats, toll: Floats) -> None:
    """A station's price is the eighth power of its load, and a pipe's toll follows the opposing flow."""
    most = 1.0
    for station in range(len(load)):
        load[station] *= kept
        most = max(most, load[station])
    for station in range(len(load)):
        price[station] = load[station] / most
        for _ in range(3):
            price[station] *= price[station]
    for arc in range(len(flow)):
        flow[arc] *= kept
        toll[arcs.twin[arc]] = _HEAD_ON * flow[arc] / most


@kernel
def _cheapest(arcs: _Arcs, tree: _Tree, reached: int, price: Floats, toll: Floats) -> None:
    """Of the shortest paths to each station."""
    tree.cost[tree.order[0]] = price[tree.order[0]]
    for here in tree.order[1:reached]:
        least = np.inf
        for arc in range(arcs.first[here], arcs.first[here + 1]):
            back = arcs.tail[arc]
            cost = tree.cost[back] + toll[arc]
            if tree.distance[back] + arcs.length[arc] == tree.distance[here] and cost < least:
                least, tree.arc[here] = cost, arc
        tree.cost[here] = least + price[here]


@kernel
def _walk(
    arcs: _Arcs, tree: _Tree, capsules: Ints, destination: Ints, load: Floats, flow: Floats, turns: Ints
) -> int:
    """Add the capsules' paths to the load, and list where they change chains."""
    count = 0
    for capsule in capsules:
        here = destination[capsule]
        load[here] += tree.distance[here] > 0
        while tree.distance[here]:
            back = arcs.tail[tree.arc[here]]
            load[back] += 1
            flow[tree.arc[here]] += 1
            if arcs.top[back] != arcs.top[here] or abs(back - here) != 1:
                turns[0, count], turns[1, count] = capsule, tree.distance[here]
                turns[2, count], turns[3, count] = back, here
                count += 1
            here = back
    return count


@kernel
def _shared(tree: _Tree, capsules: Ints, destination: Ints, certain: Ints) -> int:
    """Back from gate to gate. A piece ends at a station with other than one way in."""
    count = 0
    for capsule in capsules:
        here = last = destination[capsule]
        while True:
            if tree.ways[here] != 1:
                certain[0, count], certain[1, count] = capsule, tree.distance[here]
                certain[2, count], last, count = tree.distance[last], tree.gate[here], count + 1
            if not tree.ways[here]:
                break
            here = tree.gate[here]
    return count
