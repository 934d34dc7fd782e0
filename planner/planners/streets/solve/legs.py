"""The drives between every two junctions where a street ends or a depot may stand."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from planner.core.errors import InputError
from planner.planners.streets.problem import Problem
from planner.planners.streets.solve import paths, tasks
from planner.roads.network import Ints

MOST_BYTES = 3 << 30


@dataclass(frozen=True, eq=False)
class Legs:
    """A node is such a junction. The first pace takes the shortest paths, and any second one the quickest."""

    node: NDArray[np.int64]  # by junction, or -1
    driving: NDArray[np.int64]  # seconds by arc
    paces: tuple[paths.Ways, ...]
    metres: NDArray[np.float32]  # by pace, from and to
    seconds: NDArray[np.int32]  # the same, but empty where there is no shift


def build(problem: Problem, workers: int) -> Legs:
    graph, timed = problem.roads.graph, math.isfinite(problem.shift)
    junctions, driving = _junctions(problem), tasks.slowest_seconds(problem)
    count = len(junctions)
    paces = paths.paces(graph, problem.lengths, driving)[: 1 + timed]
    each = 16 if timed else 4
    if count**2 * each > MOST_BYTES:
        raise InputError(
            f"The streets to serve and the candidate depots touch {count:,} junctions, and the limit is "
            f"{math.isqrt(MOST_BYTES // each):,}{' with a shift' * timed}. Plan one district at a time."
        )
    metres = np.empty((len(paces), count, count), np.float32)
    seconds = np.empty((len(paces), count * timed, count * timed), np.int32)
    for pace, ways in enumerate(paces):
        paths.measure(ways, junctions, metres[pace], seconds[pace], workers)
    node = np.full(len(problem.roads.junctions), -1)
    node[junctions] = np.arange(count)
    return Legs(node, driving, paces, metres, seconds)


def _junctions(problem: Problem) -> Ints:
    """In an order that keeps neighbours close in memory."""
    graph, count = problem.roads.graph, len(problem.roads.junctions)
    arcs = problem.streets["arc"].to_numpy()
    wanted = np.zeros(count, bool)
    wanted[graph.tail[arcs]] = wanted[graph.head[arcs]] = wanted[problem.depots["at"]] = True
    links = csr_array((np.ones(len(graph.tail), bool), (graph.tail, graph.head)), (count, count))
    order = reverse_cuthill_mckee(links)
    return order[wanted[order]].astype(np.int32)
