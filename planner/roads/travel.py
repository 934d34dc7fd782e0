"""Earliest arrivals for a driver who may wait at any junction, so that arriving sooner never hurts."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.kit.heap import ITEM, ITEM_BITS, pop, push
from planner.kit.kernel import kernel
from planner.roads.graph import Graph, Ints

NEVER = 1 << 38


class Tree(NamedTuple):
    """One thread's room for searches, and the routes of the last one. Only what it touched is cleared."""

    arrives: NDArray[np.int64]
    via: Ints  # the arc by which a junction is reached
    wanted: NDArray[np.bool_]
    touched: Ints  # how many, then which
    heap: NDArray[np.int64]


def new_tree(graph: Graph) -> Tree:
    count = len(graph.first_out) - 1
    return Tree(
        np.full(count, NEVER, np.int64),
        np.full(count, -1, np.int32),
        np.zeros(count, np.bool_),
        np.zeros(count + 1, np.int32),
        np.empty(len(graph.tail) + 1, np.int64),
    )


@kernel
def period(graph: Graph, arc: int, clock: int) -> int:
    """The arc's last period that starts at or before this second of the day."""
    low, high = graph.first_period[arc], graph.first_period[arc + 1]
    while high - low > 1:
        middle = (low + high) >> 1
        if graph.starts[middle] <= clock:
            low = middle
        else:
            high = middle
    return low


@kernel
def arrival(graph: Graph, arc: int, ready: int) -> int:
    """Within a period it is best to enter at once, so the only rival is the start of a later one."""
    clock = ready % DAY
    now = period(graph, arc, clock)
    return min(ready + graph.seconds[now], ready - clock + graph.later[now])


@kernel
def entry(graph: Graph, arc: int, ready: int) -> int:
    """The first second from `ready` at which entering the arc gives its `arrival`."""
    arrives, enters = arrival(graph, arc, ready), ready
    while True:
        clock = enters % DAY
        now = period(graph, arc, clock)
        if enters + graph.seconds[now] == arrives:
            return enters
        enters += (graph.starts[now + 1] if now + 1 < graph.first_period[arc + 1] else DAY) - clock


@kernel
def earliest(graph: Graph, tree: Tree, source: int, ready: int, targets: Ints, limit: int) -> None:
    """Dijkstra, until it has settled all `targets` (with none, everything) or passes the second `limit`.

    Then `tree.arrives` is exact for each target that can be reached by `limit`, and later for the others.
    """
    for at in range(1, tree.touched[0] + 1):
        tree.arrives[tree.touched[at]] = NEVER
    left = 0 if len(targets) else -1
    for target in targets:
        left += not tree.wanted[target]
        tree.wanted[target] = True
    tree.arrives[source], tree.via[source], tree.touched[1] = ready, -1, source
    tree.heap[0] = ready << ITEM_BITS | source
    size = touched = 1
    steady = len(graph.starts) == len(graph.tail)  # each arc then has one period, under its own number
    while size and left and tree.heap[0] >> ITEM_BITS <= limit:
        top = pop(tree.heap, size)
        size -= 1
        now, junction = top >> ITEM_BITS, top & ITEM
        if now > tree.arrives[junction]:
            continue
        left -= tree.wanted[junction]
        for at in range(graph.first_out[junction], graph.first_out[junction + 1]):
            arc = np.int64(graph.arcs_out[at])
            head = graph.head[arc]
            if steady:
                arrives = now + graph.seconds[arc]
            else:
                arrives = arrival(graph, arc, now) if tree.arrives[head] > now else NEVER
            if arrives < tree.arrives[head]:
                if tree.arrives[head] == NEVER:
                    touched += 1
                    tree.touched[touched] = head
                tree.arrives[head], tree.via[head] = arrives, arc
                push(tree.heap, size, arrives << ITEM_BITS | head)
                size += 1
    tree.touched[0] = touched
    for target in targets:
        tree.wanted[target] = False


@kernel
def lengths(
    graph: Graph, tree: Tree, metres: NDArray[np.float64], targets: Ints, known: NDArray[np.float64]
) -> None:
    """Set `known` to the length of the last search's route to each target. `metres` are each arc's."""
    for at in range(1, tree.touched[0] + 1):
        known[tree.touched[at]] = -1.0 if tree.via[tree.touched[at]] >= 0 else 0.0
    for target in targets:
        if tree.arrives[target] == NEVER:
            known[target] = 0.0
        junction, total = target, 0.0
        while known[junction] < 0:
            junction, total = graph.tail[tree.via[junction]], total + metres[tree.via[junction]]
        junction, total = target, total + known[junction]
        while known[junction] < 0:
            known[junction] = max(total, 0.0) if total == total else total
            junction, total = graph.tail[tree.via[junction]], total - metres[tree.via[junction]]


def route(graph: Graph, tree: Tree, target: int) -> tuple[list[int], list[int]]:
    """The arcs by which the last search reached `target`, and the second at which each is entered."""
    arcs = []
    while tree.via[target] >= 0:
        arcs.append(int(tree.via[target]))
        target = graph.tail[arcs[-1]]
    arcs.reverse()
    return arcs, [entry(graph, arc, tree.arrives[graph.tail[arc]]) for arc in arcs]
