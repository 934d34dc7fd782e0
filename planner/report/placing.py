"""Positions for the nodes of a graph that has none, such that distances on paper follow those in it."""

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

Matrix = NDArray[np.float64]

_SMALL = 300  # up to here every distance is measured, and the drawing is refined against all of them


def arrange(count: int, tails: ArrayLike, heads: ArrayLike, lengths: ArrayLike | None = None) -> Matrix:
    """An (x, y) for each node, by Brandes and Pich's pivot MDS: a few searches, whatever the size."""
    if count < 3:
        return np.column_stack([np.arange(count), np.zeros(count)])
    graph = _graph(count, np.asarray(tails, np.int64), np.asarray(heads, np.int64), lengths)
    if count <= _SMALL:
        distances = _finite(scipy.sparse.csgraph.dijkstra(graph, directed=False))
        return _refine(_project(distances), distances)
    return _project(_finite(_from_pivots(graph, 24 if count < 100_000 else 6)))


def _graph(
    count: int, tails: NDArray[np.int64], heads: NDArray[np.int64], lengths: ArrayLike | None
) -> "scipy.sparse.csr_array":
    weights = np.ones(len(tails)) if lengths is None else np.nan_to_num(np.asarray(lengths, float), posinf=0)
    weights = np.maximum(weights, weights.mean() / 20 if weights.any() else 1)
    # A sparse matrix would add up parallel edges, so keep only the shortest of each.
    order = np.argsort(weights, kind="stable")
    kept = order[np.unique((tails * count + heads)[order], return_index=True)[1]]
    return scipy.sparse.csr_array((weights[kept], (tails[kept], heads[kept])), shape=(count, count))


def _from_pivots(graph: "scipy.sparse.csr_array", pivots: int) -> Matrix:
    """Each pivot is the node farthest from those before it, in the part of the best connected node."""
    graph = graph.maximum(graph.T)
    rows = [scipy.sparse.csgraph.dijkstra(graph, indices=np.diff(graph.indptr).argmax())]
    nearest = np.where(np.isfinite(rows[0]), rows[0], -1)
    for _ in range(pivots - 1):
        rows.append(scipy.sparse.csgraph.dijkstra(graph, indices=nearest.argmax()))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(rows)


def _finite(distances: Matrix) -> Matrix:
    """Parts that no edge joins lie a little farther apart than any two joined nodes."""
    reached = np.isfinite(distances)
    return np.where(reached, distances, 1.1 * distances[reached].max() or 1)


def _project(distances: Matrix) -> Matrix:
    squares = distances**2
    centred = squares - squares.mean(0) - squares.mean(1, keepdims=True) + squares.mean()
    values, vectors = np.linalg.eigh(centred @ centred.T)
    points = centred.T @ vectors[:, [-1, -2]] / np.maximum(values[[-1, -2]], values[-1] * 1e-9 + 1e-9) ** 0.25
    # Twins, such as two dead ends off one junction, would otherwise hide each other.
    return points + np.random.default_rng(0).normal(0, (np.ptp(points) or 1) / 1000, points.shape)


def _refine(points: Matrix, distances: Matrix) -> Matrix:
    """Stress majorisation, which weighs near pairs most and so opens up what the projection folded."""
    weights = np.divide(1, distances**2, out=np.zeros_like(distances), where=distances > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(1)) - weights, hermitian=True)
    for _ in range(80):
        apart = np.hypot(*(axis[:, None] - axis for axis in points.T))
        pull = weights * distances / np.maximum(apart, 1e-9)
        points = inverse @ (pull.sum(1)[:, None] * points - pull @ points)
    return points
