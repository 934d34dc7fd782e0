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
from planner.roads.graph import Graph
from planner.roads.moves import Moves
from planner.roads.network import Roads
from planner.roads.travel import arrival, period

FORWARD, BACKWARD = 0, 1
# A link: the junction at its far end, its arc, and that arc's extreme times.
OTHER, ARC, LEAST, MOST = range(4)


class SearchGraph(NamedTuple):
    roads: Graph
    first: NDArray[np.int32]  # on a side, the links of junction j are first[side, j]:first[side, j + 1]
    links: NDArray[np.int32]  # by side and link
    tolls: NDArray[np.int64]  # by arc, in whole units so that equal sums compare equal
    landmarks: NDArray[np.int32]  # by junction: the least seconds from each landmark, and minus those to it


def search_graph(network: Roads, moves: Moves) -> SearchGraph:
    """With no landmarks. To the searches, the nodes and links of `moves` are junctions and arcs."""
    roads, tolls = moves.graph, moves.of_links(network.arcs["toll"].to_numpy(np.float64))
    links = np.empty((2, len(roads.tail), 4), np.int32)
    _link(roads, roads.arcs_out, roads.head, links[FORWARD])
    _link(roads, roads.arcs_in, roads.tail, links[BACKWARD])
    # All tolls together must fit beside a junction in a heap's integer.
    unit = 10.0 ** np.ceil(np.log10(max(tolls.sum() / 2**37, 1e-6)))
    landmarks = np.empty((len(roads.first_out) - 1, 0), np.int32)
    first = np.stack([roads.first_out, roads.first_in])
    return SearchGraph(roads, first, links, np.rint(tolls / unit).astype(np.int64), landmarks)


@kernel
def _link(roads: Graph, arcs: NDArray[np.int32], ends: NDArray[np.int32], links: NDArray[np.int32]) -> None:
    for at in range(len(arcs)):
        arc = arcs[at]
        least = most = roads.seconds[roads.first_period[arc]]
        for now in range(roads.first_period[arc] + 1, roads.first_period[arc + 1]):
            least, most = min(least, roads.seconds[now]), max(most, roads.seconds[now])
        links[at, OTHER], links[at, ARC], links[at, LEAST], links[at, MOST] = ends[arc], arc, least, most


@kernel
def landmark_bound(landmarks: NDArray[np.int32], side: int, junction: int, goal: int) -> int:
    """No route between the two is quicker, by the triangle inequality. It falls by at most an arc's time."""
    low = high = np.int32(0)
    for landmark in range(landmarks.shape[1]):
        gap = np.int32(landmarks[goal, landmark] - landmarks[junction, landmark])
        low, high = min(low, gap), max(high, gap)
    return int(high) if side == FORWARD else -int(low)


@kernel
def soonest(roads: Graph, side: int, arc: int, least: int, tick: int) -> int:
    """The least tick at the arc's far end, for a driver who may wait."""
    if side == FORWARD:
        return arrival(roads, arc, tick)
    # Going back through the periods, the first that can be left in time has the latest entry.
    closes = -tick - least
    midnight = closes - closes % DAY
    now = period(roads, arc, closes - midnight)
    while True:
        enters, opens = min(closes, -tick - roads.seconds[now]), midnight + roads.starts[now]
        if enters >= opens:
            return -enters
        closes = opens - 1
        if now == roads.first_period[arc]:
            now, midnight = np.int64(roads.first_period[arc + 1]), midnight - DAY
        now -= 1


@kernel
def following(roads: Graph, arc: int, now: int, midnight: int) -> tuple[int, int]:
    """The next period, and the midnight that it counts from."""
    if now + 1 < roads.first_period[arc + 1]:
        return now + 1, midnight
    return int(roads.first_period[arc]), midnight + DAY


@kernel
def least_between(roads: Graph, arc: int, opens: int, closes: int) -> int:
    """The arc's least time when entered within these seconds."""
    midnight = opens - opens % DAY
    now = period(roads, arc, opens - midnight)
    least = int(roads.seconds[now])
    for _ in range(roads.first_period[arc + 1] - roads.first_period[arc] - 1):
        now, midnight = following(roads, arc, now, midnight)
        if midnight + roads.starts[now] > closes:
            break
        least = min(least, roads.seconds[now])
    return least
