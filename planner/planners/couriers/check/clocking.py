"""The checker's own travel times, worked out from the tables with none of the solver's code."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.planners.couriers.problem.travel_network import Ints, TravelNetwork
from planner.roads.geometry import EARTH_M

Floats = NDArray[np.float64]


class Drive(NamedTuple):
    """From a place to a place; -1 is nowhere, and costs no time."""

    start: int
    end: int
    departs: int
    roads: Sequence[str] | None = None
    pauses: Sequence[tuple[float, int]] = ()  # each one's seconds of driving before it, and its length


class Clock:
    """Every time is in seconds, and infinite where there is no way."""

    arcs = 0  # how many a search may have to scan

    def needed(self, drives: list[Drive]) -> list[float]:
        """The least that each drive takes, along the roads that it names."""
        found = iter(self._needed([drive for drive in drives if drive.start >= 0 and drive.end >= 0]))
        return [next(found) if drive.start >= 0 and drive.end >= 0 else 0 for drive in drives]

    def quickest(self, start: int, end: int, departs: int) -> float:
        """By whichever roads are best at that moment."""
        return self._quickest(start, end, departs) if start >= 0 and end >= 0 else 0

    def least(self, starts: Ints, end: int) -> Floats:
        """No drive from these places is quicker, at any hour."""
        return np.where(starts < 0, 0, self._least(starts.clip(0), end))

    def _needed(self, drives: list[Drive]) -> list[float]:
        raise NotImplementedError

    def _least(self, starts: Ints, end: int) -> Floats:
        raise NotImplementedError

    def _quickest(self, start: int, end: int, departs: int) -> float:
        return self._needed([Drive(start, end, departs)])[0]


def of(network: TravelNetwork) -> Clock:
    return (_Links if network.links is not None else _Roads if network.roads else _Lines)(network)


def straight(network: TravelNetwork, starts: Sequence[int] | Ints, ends: Sequence[int]) -> Floats:
    """In metres, rounded as the network asks."""
    here, there = network.points[starts].T, network.points[ends].T
    if network.geographic:
        east, north = np.radians(there - here)
        cosines = np.cos(np.radians(here[1])) * np.cos(np.radians(there[1]))
        haversine = np.sin(north / 2) ** 2 + cosines * np.sin(east / 2) ** 2
        metres = 2 * EARTH_M * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    else:
        metres = np.hypot(*(there - here))
    if not (step := network.step_m):
        return metres
    return np.floor(metres / step + (1e-9 if network.rounds_down else 0.5)) * step


class _Lines(Clock):
    def __init__(self, network: TravelNetwork) -> None:
        self.network = network

    def _seconds(self, starts: Sequence[int] | Ints, ends: Sequence[int], rounding: float) -> Floats:
        return np.ceil(straight(self.network, starts, ends) * 3.6 / self.network.speed_kmh - rounding)

    def _needed(self, drives: list[Drive]) -> list[float]:
        return self._seconds([each.start for each in drives], [each.end for each in drives], 1e-4).tolist()

    def _quickest(self, start: int, end: int, departs: int) -> float:
        return float(self._seconds([start], [end], 1e-9)[0])

    def _least(self, starts: Ints, end: int) -> Floats:
        return self._seconds(starts, [end], 1e-4)


class _Links(Clock):
    def __init__(self, network: TravelNetwork) -> None:
        assert network.links is not None
        tail, head, seconds = (network.links[column].to_numpy() for column in ("tail", "head", "seconds"))
        self.known = dict(zip(zip(tail.tolist(), head.tolist(), strict=True), seconds.tolist(), strict=True))
        self.graph = scipy.sparse.csr_array((seconds.astype(float), (tail, head)), (len(network.places),) * 2)
        self.arcs, self.typical = len(tail), seconds.mean()

    @cached_property
    def _reversed(self) -> "scipy.sparse.csr_array":
        return self.graph.T.tocsr()

    def _needed(self, drives: list[Drive]) -> list[float]:
        lacking = defaultdict(set)
        for start, end, *_ in drives:
            if (start, end) not in self.known:
                lacking[start].add(end)
        for start, ends in lacking.items():
            limit, row = 8.0 * self.typical + 1, np.full(self.graph.shape[0], np.inf)
            # A search that stops early is far quicker on a large graph, and most drives are short.
            for reach in (limit, 8 * limit, np.inf):
                if np.isinf(row[list(ends)]).any():
                    row = scipy.sparse.csgraph.dijkstra(self.graph, indices=start, limit=reach)
            self.known |= {(start, end): row[end] for end in ends}
        return [self.known[drive.start, drive.end] for drive in drives]

    def _least(self, starts: Ints, end: int) -> Floats:
        return scipy.sparse.csgraph.dijkstra(self._reversed, indices=end)[starts]


class _Roads(Clock):
    """A courier waits at a junction wherever that arrives sooner."""

    def __init__(self, network: TravelNetwork) -> None:
        assert network.gates is not None and network.spot is not None
        self.gates, self.spot, graph = network.gates, network.spot, network.gates.moves.graph
        self.leaves, self.arrives = self.gates.leaves[self.spot], self.gates.arrives[self.spot]
        self.head, self.first_out, self.out, self.first, self.starts, self.seconds = (
            each.tolist()
            for each in (
                graph.head,
                graph.first_out,
                graph.arcs_out,
                graph.first_period,
                graph.starts,
                graph.seconds,
            )
        )
        self.arcs, self._towards = len(self.head), lru_cache(8)(self._search_back)

    def _through(self, arc: int, time: int) -> int:
        starts, seconds = self.starts, self.seconds
        clock, periods = time % DAY, range(self.first[arc], self.first[arc + 1])
        at_once = seconds[max(period for period in periods if starts[period] <= clock)]
        return time + min(at_once, *((starts[period] - clock) % DAY + seconds[period] for period in periods))

    def _needed(self, drives: list[Drive]) -> list[float]:
        def driven(drive: Drive, links: tuple[int, ...]) -> float:
            time, paused, pauses = drive.departs, 0, list(drive.pauses)
            for link in links:
                time = self._through(link, time)
                while pauses and pauses[0][0] <= time - drive.departs - paused:
                    time, paused = time + pauses[0][1], paused + pauses.pop(0)[1]
            return time - drive.departs - paused

        runs = (
            self.gates.follow(self.spot[each.start], self.spot[each.end], each.roads or ()) for each in drives
        )
        return [
            min((driven(drive, links) for links in each), default=math.inf)
            for drive, each in zip(drives, runs, strict=True)
        ]

    @cached_property
    def _reversed(self) -> "scipy.sparse.csr_array":
        """Each arc at its best. Of several between two junctions one stays, as scipy would add them up."""
        graph, (arrives, leaves), count = self.gates.moves.graph, self.gates.through, len(self.first_out) - 1
        seconds = np.append(
            np.minimum.reduceat(graph.seconds, graph.first_period[:-1]), np.zeros(len(leaves))
        )
        tail, head = np.append(graph.tail, arrives), np.append(graph.head, leaves)
        order = np.argsort(seconds, kind="stable")
        best = order[np.unique((tail.astype(np.int64) * count + head)[order], return_index=True)[1]]
        return scipy.sparse.csr_array((seconds[best], (head[best], tail[best])), (count, count))

    def _search_back(self, end: int) -> Floats:
        return scipy.sparse.csgraph.dijkstra(self._reversed, indices=self.arrives[end])

    def _least(self, starts: Ints, end: int) -> Floats:
        return self._towards(end)[self.leaves[starts]]

    def _quickest(self, start: int, end: int, departs: int) -> float:
        """A*, guided by the times with no traffic."""
        ahead, source, target = self._towards(end), int(self.leaves[start]), int(self.arrives[end])
        queue, reached = [(departs + ahead[source], departs, source)], {source: departs}
        while queue and math.isfinite(queue[0][0]):
            _, time, at = heapq.heappop(queue)
            if at == target:
                return time - departs
            for arc in self.out[self.first_out[at] : self.first_out[at + 1]] if time == reached[at] else ():
                there, arrives = self.head[arc], self._through(arc, time)
                if arrives < reached.get(there, math.inf):
                    reached[there] = arrives
                    heapq.heappush(queue, (arrives + ahead[there], arrives, there))
        return math.inf
