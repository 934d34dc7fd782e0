"""Landmarks on the rim of the network, whose distances steer each search towards its goal (ALT)."""

import numpy as np

from planner.core.times import DAY
from planner.kit import threads
from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.paths.astar import NOWHERE, QUICKEST, Query, new_tree, search_ticks
from planner.planners.routes.solve.paths.graph import BACKWARD, FORWARD, LEAST, OTHER, SearchGraph
from planner.roads.graph import spans

_MOST = 8
_SEARCHES_EACH = 12  # a landmark costs two whole searches, which fewer searches would not repay
_CAP = 1 << 30  # capped distances still obey the triangle inequality


def with_landmarks(
    graph: SearchGraph, searches: int, centre: int, first_terminal: int, workers: int
) -> SearchGraph:
    """Each is the junction farthest from those before it, in the part of the network that holds `centre`."""
    count = min(_MOST, searches // _SEARCHES_EACH)
    if count < 2:
        return graph
    trees = [new_tree(graph), new_tree(graph)]
    landmarks = np.empty((2 * count, len(graph.landmarks)), np.int32)

    def measure(source: int) -> list[np.ndarray]:
        def one_side(side: int) -> np.ndarray:
            query = Query(side, source, 0, NOWHERE, FAR, QUICKEST, 0, DAY)
            return np.minimum(search_ticks(graph, trees[side], query), _CAP)

        return threads.each(one_side, (FORWARD, BACKWARD), workers)

    away, back = measure(centre)
    apart = np.where(np.maximum(away, back) < _CAP, away + back, -1)
    for landmark in range(count):
        away, back = measure(int(apart.argmax()))
        landmarks[2 * landmark] = _with_terminals(graph, FORWARD, away, first_terminal)
        landmarks[2 * landmark + 1] = -_with_terminals(graph, BACKWARD, back, first_terminal)
        apart = np.minimum(apart, away + back) if landmark else np.where(apart < 0, -1, away + back)
    return graph._replace(landmarks=np.ascontiguousarray(landmarks.T))


def _with_terminals(graph: SearchGraph, side: int, seconds: np.ndarray, first: int) -> np.ndarray:
    """No landmark reaches a node that has no link in. It gets the least time that keeps the bounds true."""
    nodes = first + np.flatnonzero(np.diff(graph.first[1 - side, first:]) == 0)
    whose, link = spans(graph.first[side], nodes)
    found, links = seconds.copy(), graph.links[side, link]
    found[nodes] = 0
    np.maximum.at(found, nodes[whose], seconds[links[:, OTHER]] - links[:, LEAST])
    return found
