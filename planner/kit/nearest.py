"""Points that lie near one another. A few are compared directly, which is quicker than loading SciPy."""

import numpy as np
import scipy
from numpy.typing import NDArray

FEW = 64
Points = NDArray[np.float64]


def nearest(among: Points, to: Points, count: int, slack: float = 0, workers: int = 1) -> NDArray[np.intp]:
    """For each of `to`, up to `count` rows of `among`, nearest first. Each may be `slack` times too far."""
    count = min(count, len(among))
    if max(len(among), len(to)) <= FEW:
        return np.linalg.norm(to[:, None] - among, axis=2).argsort(axis=1, kind="stable")[:, :count]
    return scipy.spatial.KDTree(among).query(to, list(range(1, count + 1)), eps=slack, workers=workers)[1]


def local_order(points: Points) -> NDArray[np.intp]:
    """An order that keeps near points near in memory."""
    return np.arange(len(points)) if len(points) <= FEW else scipy.spatial.KDTree(points, leafsize=4).indices
