"""The checker's own travel times, worked out from the tables with none of the solver's code."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from planner.core.times import DAY
from planner.planners.couriers.problem.travel_network import TravelNetwork
from planner.roads.geometry import EARTH_M


class Drive(NamedTuple):
    """From a place to a place; -1 is nowhere, and costs no time."""

    start: int
    end: int
    departs: int
    roads: Sequence[str] | None


def needed(network: TravelNetwork, drives: list[Drive]) -> list[float]:
    """The least seconds that each drive takes: infinite if it cannot be made that way."""
    real = [drive for drive in drives if drive.start >= 0 and drive.end >= 0]
    clock = _on_links if network.links is not None else _on_roads if network.roads else _on_lines
    found = iter(clock(network, real))
    return [next(found) if drive.start >= 0 and drive.end >= 0 else 0 for drive in drives]


def _on_lines(network: TravelNetwork, drives: list[Drive]) -> list[float]:
    here, there = (
        network.points[[each.start for each in drives]].T,
        network.points[[each.end for each in drives]].T,
    )
    if network.geographic:
        (east, north), lats = np.radians(there - here), np.radians([here[1], there[1]])
        haversine = np.sin(north / 2) ** 2 + np.cos(lats).prod(axis=0) * np.sin(east / 2) ** 2
        metres = 2 * EARTH_M * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    else:
        metres = np.hypot(*(there - here))
    return np.ceil(metres * 3.6 / network.speed_kmh - 1e-4).tolist()


def _on_links(network: TravelNetwork, drives: list[Drive]) -> list[float]:
    assert network.links is not None
    tail, head, seconds = (network.links[column].to_numpy() for column in ("tail", "head", "seconds"))
    known = dict(zip(zip(tail.tolist(), head.tolist(), strict=True), seconds.tolist(), strict=True))
    graph = csr_array((seconds.astype(float), (tail, head)), (len(network.places),) * 2)
    lacking = defaultdict(set)
    for start, end, *_ in drives:
        if (start, end) not in known:
            lacking[start].add(end)
    for start, ends in lacking.items():
        limit, row = 8.0 * seconds.mean() + 1, np.full(len(network.places), np.inf)
        # A search that stops early is far quicker on a large graph, and most drives are short.
        for reach in (limit, 8 * limit, np.inf):
            if np.isinf(row[list(ends)]).any():
                row = dijkstra(graph, indices=start, limit=reach)
        known |= {(start, end): row[end] for end in ends}
    return [known[drive.start, drive.end] for drive in drives]


def _on_roads(network: TravelNetwork, drives: list[Drive]) -> list[float]:
    """Along the roads that the plan names, waiting at a junction wherever that arrives sooner."""
    assert network.roads is not None and network.junction is not None
    graph = network.roads.graph
    leaving = zip(network.roads.arcs["road"].tolist(), graph.tail.tolist(), strict=True)
    arcs = {key: arc for arc, key in enumerate(leaving)}
    head, first, starts, seconds = (
        each.tolist() for each in (graph.head, graph.first_period, graph.starts, graph.seconds)
    )

    def through(arc: int, time: int) -> int:
        clock, periods = time % DAY, range(first[arc], first[arc + 1])
        at_once = seconds[max(period for period in periods if starts[period] <= clock)]
        return time + min(at_once, *((starts[period] - clock) % DAY + seconds[period] for period in periods))

    def driven(drive: Drive, at: int, end: int) -> float:
        time = drive.departs
        for road in drive.roads or ():
            if (arc := arcs.get((road, at))) is None:
                return math.inf
            at, time = head[arc], through(arc, time)
        return time - drive.departs if at == end else math.inf

    junction = network.junction.tolist()
    return [driven(drive, junction[drive.start], junction[drive.end]) for drive in drives]
