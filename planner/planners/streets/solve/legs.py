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
from planner.roads.graph import Ints

MOST_BYTES = 3 << 30  # and twice that where turns count, as a town has more directions than junctions


@dataclass(frozen=True, eq=False)
class Legs:
    """A node is such a junction; or where turns count, a depot or one direction of a street.

    The first pace takes the shortest paths, and any second one the quickest.
    """

    starts: NDArray[np.int64]  # the node before each arc, or -1
    ends: NDArray[np.int64]
    sites: NDArray[np.int64]  # the node of each candidate depot
    driving: NDArray[np.int64]  # seconds by arc
    paces: tuple[paths.Ways, ...]
    metres: NDArray[np.float32]  # by pace, from and to. A U-turn counts as the drive that its time would buy
    seconds: NDArray[np.int32]  # the same, but empty where there is no shift


def build(problem: Problem, workers: int) -> Legs:
    moves, timed, driving = problem.access.moves, math.isfinite(problem.shift), tasks.slowest_seconds(problem)
    sources, targets, *nodes = _directed(problem) if problem.roads.has_turns else _undirected(problem)
    count = len(sources)
    turning = moves.links["u_turn"].to_numpy() * moves.delay * problem.options.speed_kmh / 3.6
    link_seconds = moves.of_links(driving).astype(np.int64) + moves.delay
    paces = paths.paces(moves.graph, moves.of_links(problem.lengths) + turning, link_seconds)[: 1 + timed]
    most = math.isqrt(MOST_BYTES * (1 + problem.roads.has_turns) // (16 if timed else 4))
    if count > most:
        size = "make {:,} directions and sites" if problem.roads.has_turns else "touch {:,} junctions"
        raise InputError(
            f"The streets to serve and the candidate depots {size.format(count)}, and the limit is "
            f"{most:,}{' with a shift' * timed}. Plan one district at a time."
        )
    metres = np.empty((len(paces), count, count), np.float32)
    seconds = np.empty((len(paces), count * timed, count * timed), np.int32)
    for pace, ways in enumerate(paces):
        paths.measure(ways, sources, targets, metres[pace], seconds[pace], workers)
    return Legs(nodes[0], nodes[1], nodes[2], driving, paces, metres, seconds)


def _undirected(problem: Problem) -> tuple[np.ndarray, ...]:
    """Each node's source and target in the graph of moves; then the nodes of `Legs`."""
    junctions, graph = _junctions(problem), problem.roads.graph
    node = np.full(len(problem.roads.junctions), -1)
    node[junctions] = np.arange(len(junctions))
    return junctions, junctions, node[graph.tail], node[graph.head], node[problem.depots["at"]]


def _directed(problem: Problem) -> tuple[np.ndarray, ...]:
    access, junctions = problem.access, _junctions(problem)
    rank = np.zeros(len(problem.roads.junctions), np.int64)
    rank[junctions] = np.arange(len(junctions))
    arcs = np.flatnonzero(access.enters >= 0)
    arcs = arcs[np.argsort(rank[problem.roads.graph.tail[arcs]], kind="stable")]
    node = np.full(len(access.enters), -1)
    node[arcs] = np.arange(len(arcs))
    sources, targets = (
        np.append(access.exits[arcs], access.sets_out),
        np.append(access.enters[arcs], access.returns),
    )
    return sources.astype(np.int32), targets.astype(np.int32), node, node, np.arange(len(arcs), len(sources))


def _junctions(problem: Problem) -> Ints:
    """In an order that keeps neighbours close in memory."""
    graph, count = problem.roads.graph, len(problem.roads.junctions)
    arcs = problem.streets["arc"].to_numpy()
    wanted = np.zeros(count, bool)
    wanted[graph.tail[arcs]] = wanted[graph.head[arcs]] = wanted[problem.depots["at"]] = True
    links = csr_array((np.ones(len(graph.tail), bool), (graph.tail, graph.head)), (count, count))
    order = reverse_cuthill_mckee(links)
    return order[wanted[order]].astype(np.int32)
