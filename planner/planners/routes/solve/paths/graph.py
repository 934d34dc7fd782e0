"""The roads as the searches see them, from either side.

A search runs FORWARD from an origin, or BACKWARD from a deadline. Its clock counts ticks: a tick is the
second going forward, and minus the second going backward. So on both sides ticks grow along a route, a
smaller tick is better, and one search serves for the earliest arrival and for the latest departure.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.kit.kernel import kernel
from planner.roads.network import Graph, Roads
from planner.roads.travel import arrival, period

FORWARD, BACKWARD = 0, 1
OTHER, ARC, LEAST, MOST = range(
    4
)  # a link: the junction at its far end, its arc, and that arc's extreme times


class Atlas(NamedTuple):
    graph: Graph
    first: NDArray[np.int32]  # on a side, the links of junction j are first[side, j]:first[side, j + 1]
    links: NDArray[np.int32]  # by side and link
    tolls: NDArray[np.int64]  # by arc, in whole units so that equal sums compare equal
    marks: NDArray[np.int32]  # by junction: the least seconds from each landmark, and minus those to it


def draw(roads: Roads) -> Atlas:
    """With no landmarks."""
    graph, tolls = roads.graph, roads.arcs["toll"].to_numpy(np.float64)
    links = np.empty((2, len(graph.tail), 4), np.int32)
    _link(graph, graph.arcs_out, graph.head, links[FORWARD])
    _link(graph, graph.arcs_in, graph.tail, links[BACKWARD])
    # All tolls together must fit beside a junction in a heap's integer.
    unit = 10.0 ** np.ceil(np.log10(max(tolls.sum() / 2**37, 1e-6)))
    marks = np.empty((len(roads.junctions), 0), np.int32)
    first = np.stack([graph.first_out, graph.first_in])
    return Atlas(graph, first, links, np.rint(tolls / unit).astype(np.int64), marks)


@kernel
def _link(graph: Graph, arcs: NDArray[np.int32], ends: NDArray[np.int32], links: NDArray[np.int32]) -> None:
    for at in range(len(arcs)):
        arc = arcs[at]
        least = most = graph.seconds[graph.first_period[arc]]
        for now in range(graph.first_period[arc] + 1, graph.first_period[arc + 1]):
            least, most = min(least, graph.seconds[now]), max(most, graph.seconds[now])
        links[at, OTHER], links[at, ARC], links[at, LEAST], links[at, MOST] = ends[arc], arc, least, most


@kernel
def ahead(marks: NDArray[np.int32], side: int, junction: int, goal: int) -> int:
    """No route between the two is quicker, by the triangle inequality. It falls by at most an arc's time."""
    low = high = np.int32(0)
    for mark in range(marks.shape[1]):
        gap = np.int32(marks[goal, mark] - marks[junction, mark])
        low, high = min(low, gap), max(high, gap)
    return int(high) if side == FORWARD else -int(low)


@kernel
def soonest(graph: Graph, side: int, arc: int, least: int, tick: int) -> int:
    """The least tick at the arc's far end, for a driver who may wait."""
    if side == FORWARD:
        return arrival(graph, arc, tick)
    # Going back through the periods, the first that can be left in time has the latest entry.
    closes = -tick - least
    midnight = closes - closes % DAY
    now = period(graph, arc, closes - midnight)
    while True:
        enters, opens = min(closes, -tick - graph.seconds[now]), midnight + graph.starts[now]
        if enters >= opens:
            return -enters
        closes = opens - 1
        if now == graph.first_period[arc]:
            now, midnight = np.int64(graph.first_period[arc + 1]), midnight - DAY
        now -= 1


@kernel
def following(graph: Graph, arc: int, now: int, midnight: int) -> tuple[int, int]:
    """The next period, and the midnight that it counts from."""
    if now + 1 < graph.first_period[arc + 1]:
        return now + 1, midnight
    return int(graph.first_period[arc]), midnight + DAY


@kernel
def least_between(graph: Graph, arc: int, opens: int, closes: int) -> int:
    """The arc's least time when entered within these seconds."""
    midnight = opens - opens % DAY
    now = period(graph, arc, opens - midnight)
    least = int(graph.seconds[now])
    for _ in range(graph.first_period[arc + 1] - graph.first_period[arc] - 1):
        now, midnight = following(graph, arc, now, midnight)
        if midnight + graph.starts[now] > closes:
            break
        least = min(least, graph.seconds[now])
    return least
