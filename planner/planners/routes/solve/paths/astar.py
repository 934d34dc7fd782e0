"""Dijkstra's search from either side, guided by landmarks if it has a goal.

With times of day it is exact for a driver who may wait anywhere, since a smaller tick then never hurts. For a
driver who may not, and with fixed weights, it gives the bounds that keep the search in `intervals` small.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import kernel
from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.paths.buckets import KEY, Buckets, empty, get, new_buckets, put
from planner.planners.routes.solve.paths.graph import (
    ARC,
    LEAST,
    MOST,
    OTHER,
    SearchGraph,
    landmark_bound,
    least_between,
    soonest,
)

NOWHERE = -1
# An arc weighs its time when reached, its least time in a span, or its toll.
CLOCK, QUICKEST, TOLLS = range(3)
TOUCHED, RADIUS, START, GOAL = range(4)


class Tree(NamedTuple):
    """A search's buffers, and what the last one found. Only what it touched is cleared."""

    ticks: NDArray[np.int64]
    via: NDArray[np.int32]  # the arc by which a junction is reached
    touched: NDArray[np.int32]
    queue: Buckets
    state: NDArray[np.int64]


class Query(NamedTuple):
    side: int
    source: int
    start: int
    goal: int  # or NOWHERE, to reach all that can be
    limit: int  # no tick is greater
    weight: int
    opens: int = 0  # the seconds within which QUICKEST looks
    closes: int = 0


def new_tree(graph: SearchGraph) -> Tree:
    count = len(graph.landmarks)
    via, touched = np.empty(count, np.int32), np.empty(count, np.int32)
    return Tree(np.full(count, FAR), via, touched, new_buckets(len(graph.tolls) + 1), np.zeros(4, np.int64))


@kernel
def tick_bound(landmarks: NDArray[np.int32], tree: Tree, side: int, junction: int) -> int:
    """After a search that met its goal: a junction's least tick if it was settled, and else a bound on it."""
    bound = tree.state[RADIUS] - landmark_bound(landmarks, side, junction, tree.state[GOAL])
    return min(tree.ticks[junction], max(bound, tree.state[START]))


@kernel
def astar(graph: SearchGraph, tree: Tree, query: Query, opposite: Tree, pruned: bool) -> None:
    """If `pruned`, keep to the junctions where a driver of the search in `opposite` could be met."""
    for at in range(tree.state[TOUCHED]):
        tree.ticks[tree.touched[at]] = FAR
    side, guided = query.side, query.goal != NOWHERE and graph.landmarks.shape[1] > 0
    first, links, ticks, queue = graph.first[side], graph.links[side], tree.ticks, tree.queue
    ticks[query.source], tree.via[query.source], tree.touched[0] = query.start, -1, query.source
    key, touched = landmark_bound(graph.landmarks, side, query.source, query.goal) if guided else 0, 1
    empty(queue, key)
    put(queue, key, query.source)
    while True:
        junction = get(queue)
        if junction < 0 or junction == query.goal:
            break
        now = ticks[junction]
        rest = landmark_bound(graph.landmarks, side, junction, query.goal) if guided else 0
        if queue.counts[KEY] > now - query.start + rest:
            continue
        for link in range(first[junction], first[junction + 1]):
            other, arc, least = np.int64(links[link, OTHER]), np.int64(links[link, ARC]), links[link, LEAST]
            tick = now + (graph.tolls[arc] if query.weight == TOLLS else least)
            if tick < ticks[other] and least != links[link, MOST]:
                if query.weight == CLOCK:
                    tick = soonest(graph.roads, side, arc, np.int64(least), now)
                elif query.weight == QUICKEST:
                    tick = now + least_between(graph.roads, arc, query.opens, query.closes)
            if tick >= ticks[other] or (
                pruned and -tick < tick_bound(graph.landmarks, opposite, 1 - side, other)
            ):
                continue
            key = tick + (landmark_bound(graph.landmarks, side, other, query.goal) if guided else 0)
            if key <= query.limit:
                if ticks[other] == FAR:
                    tree.touched[touched] = other
                    touched += 1
                ticks[other], tree.via[other] = tick, arc
                put(queue, key - query.start, other)
    tree.state[TOUCHED], tree.state[START], tree.state[GOAL] = touched, query.start, query.goal
    tree.state[RADIUS] = FAR if query.goal == NOWHERE else ticks[query.goal]


def search_ticks(graph: SearchGraph, tree: Tree, query: Query) -> NDArray[np.int64]:
    """Each junction's tick, until the tree is used again."""
    astar(graph, tree, Query(*map(int, query)), tree, False)
    return tree.ticks
