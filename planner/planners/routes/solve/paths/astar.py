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
    Atlas,
    ahead,
    least_between,
    soonest,
)

NOWHERE = -1
CLOCK, QUICKEST, TOLLS = range(
    3
)  # an arc weighs its time when reached, its least time in a span, or its toll
TOUCHED, RADIUS, START, GOAL = range(4)


class Tree(NamedTuple):
    """Room for a search, and what the last one found. Only what it touched is cleared."""

    ticks: NDArray[np.int64]
    via: NDArray[np.int32]  # the arc by which a junction is reached
    touched: NDArray[np.int32]
    queue: Buckets
    state: NDArray[np.int64]


class Sweep(NamedTuple):
    side: int
    source: int
    start: int
    goal: int  # or NOWHERE, to reach all that can be
    limit: int  # no tick is greater
    weight: int
    opens: int = 0  # the seconds within which QUICKEST looks
    closes: int = 0


def new_tree(atlas: Atlas) -> Tree:
    count = len(atlas.marks)
    via, touched = np.empty(count, np.int32), np.empty(count, np.int32)
    return Tree(np.full(count, FAR), via, touched, new_buckets(len(atlas.tolls) + 1), np.zeros(4, np.int64))


@kernel
def at_least(marks: NDArray[np.int32], tree: Tree, side: int, junction: int) -> int:
    """After a search that met its goal: a junction's least tick if it was settled, and else a bound on it."""
    bound = tree.state[RADIUS] - ahead(marks, side, junction, tree.state[GOAL])
    return min(tree.ticks[junction], max(bound, tree.state[START]))


@kernel
def sweep(atlas: Atlas, tree: Tree, ask: Sweep, fence: Tree, fenced: bool) -> None:
    """If `fenced`, keep to the junctions where a driver of the opposite search in `fence` could be met."""
    for at in range(tree.state[TOUCHED]):
        tree.ticks[tree.touched[at]] = FAR
    side, guided = ask.side, ask.goal != NOWHERE and atlas.marks.shape[1] > 0
    first, links, ticks, queue = atlas.first[side], atlas.links[side], tree.ticks, tree.queue
    ticks[ask.source], tree.via[ask.source], tree.touched[0] = ask.start, -1, ask.source
    key, touched = ahead(atlas.marks, side, ask.source, ask.goal) if guided else 0, 1
    empty(queue, key)
    put(queue, key, ask.source)
    while True:
        junction = get(queue)
        if junction < 0 or junction == ask.goal:
            break
        now = ticks[junction]
        rest = ahead(atlas.marks, side, junction, ask.goal) if guided else 0
        if queue.counts[KEY] > now - ask.start + rest:
            continue
        for link in range(first[junction], first[junction + 1]):
            other, arc, least = np.int64(links[link, OTHER]), np.int64(links[link, ARC]), links[link, LEAST]
            tick = now + (atlas.tolls[arc] if ask.weight == TOLLS else least)
            if tick < ticks[other] and least != links[link, MOST]:
                if ask.weight == CLOCK:
                    tick = soonest(atlas.graph, side, arc, np.int64(least), now)
                elif ask.weight == QUICKEST:
                    tick = now + least_between(atlas.graph, arc, ask.opens, ask.closes)
            if tick >= ticks[other] or (fenced and -tick < at_least(atlas.marks, fence, 1 - side, other)):
                continue
            key = tick + (ahead(atlas.marks, side, other, ask.goal) if guided else 0)
            if key <= ask.limit:
                if ticks[other] == FAR:
                    tree.touched[touched] = other
                    touched += 1
                ticks[other], tree.via[other] = tick, arc
                put(queue, key - ask.start, other)
    tree.state[TOUCHED], tree.state[START], tree.state[GOAL] = touched, ask.start, ask.goal
    tree.state[RADIUS] = FAR if ask.goal == NOWHERE else ticks[ask.goal]


def reach(atlas: Atlas, tree: Tree, ask: Sweep) -> NDArray[np.int64]:
    """Each junction's tick, until the tree is used again."""
    sweep(atlas, tree, Sweep(*map(int, ask)), tree, False)
    return tree.ticks
