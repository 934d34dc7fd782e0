"""Landmarks on the rim of the network, whose distances steer each search towards its goal (ALT)."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from planner.core.times import DAY
from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.paths.astar import NOWHERE, QUICKEST, Sweep, Tree, new_tree, reach
from planner.planners.routes.solve.paths.graph import BACKWARD, FORWARD, Atlas

_MOST = 8
_SEARCHES_EACH = 12  # a landmark costs two whole sweeps, which fewer searches would not repay
_CAP = 1 << 30  # capped distances still obey the triangle inequality


def with_landmarks(atlas: Atlas, searches: int, centre: int, workers: int) -> Atlas:
    """Each is the junction farthest from those before it, in the part of the network that holds `centre`."""
    count = min(_MOST, searches // _SEARCHES_EACH)
    if count < 2:
        return atlas
    trees = [new_tree(atlas), new_tree(atlas)]
    marks = np.empty((2 * count, len(atlas.marks)), np.int32)

    def measure(side: int, tree: Tree, source: int) -> np.ndarray:
        return np.minimum(reach(atlas, tree, Sweep(side, source, 0, NOWHERE, FAR, QUICKEST, 0, DAY)), _CAP)

    with ThreadPoolExecutor(min(2, workers)) as pool:
        away, back = pool.map(measure, (FORWARD, BACKWARD), trees, (centre, centre))
        apart = np.where(np.maximum(away, back) < _CAP, away + back, -1)
        for mark in range(count):
            source = int(apart.argmax())
            away, back = pool.map(measure, (FORWARD, BACKWARD), trees, (source, source))
            marks[2 * mark], marks[2 * mark + 1] = away, -back
            apart = np.minimum(apart, away + back) if mark else np.where(apart < 0, -1, away + back)
    return atlas._replace(marks=np.ascontiguousarray(marks.T))
