"""The checker's own lengths of drives."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np
import scipy

from planner.planners.couriers.check.clocking import Drive, straight
from planner.planners.couriers.problem.travel_network import TravelNetwork

Range = tuple[float, float]
UNKNOWN = (0.0, math.inf)


class Ruler:
    """Gives the least and the most metres. They differ where a length is unknown, or quickest paths tie."""

    def __init__(self, network: TravelNetwork) -> None:
        self.network = network
        self._paths: dict[tuple[int, int], Range] = {}

    def measure(self, drives: list[Drive]) -> list[Range]:
        network, real = self.network, [drive for drive in drives if drive.start >= 0 and drive.end >= 0]
        if network.links is not None:
            found = iter(self._on_links(real))
        elif network.roads:
            found = map(self._on_roads, real)
        else:
            metres = straight(network, [each.start for each in real], [each.end for each in real])
            found = map(_exactly, metres.tolist())
        return [next(found) if drive.start >= 0 and drive.end >= 0 else (0.0, 0.0) for drive in drives]

    def _on_roads(self, drive: Drive) -> Range:
        gates, spot = self.network.gates, self.network.spot
        assert gates is not None and spot is not None
        runs = gates.follow(spot[drive.start], spot[drive.end], drive.roads or ())
        metres = np.array([self._link_metres[list(run)].sum() for run in runs])
        return UNKNOWN if not runs or np.isnan(metres).any() else (float(metres.min()), float(metres.max()))

    @cached_property
    def _link_metres(self) -> np.ndarray:
        assert self.network.roads is not None and self.network.gates is not None
        return self.network.gates.moves.of_links(self.network.roads.arcs["length_m"].to_numpy())

    @cached_property
    def _links(self) -> tuple[np.ndarray, ...]:
        links = self.network.links
        assert links is not None
        metres = np.asarray(links.get("length_m", np.full(len(links), np.nan)), float)
        return links["tail"].to_numpy(), links["head"].to_numpy(), links["seconds"].to_numpy(float), metres

    def _on_links(self, drives: list[Drive]) -> list[Range]:
        tail, head, _, metres = self._links
        if np.isnan(metres).all():
            return [UNKNOWN] * len(drives)
        count, lacking = len(self.network.places), defaultdict(set)
        wanted = np.array([drive.start * count + drive.end for drive in drives], np.int64)
        at = np.searchsorted(self._keys, wanted).clip(max=len(tail) - 1)
        for drive, link in zip(drives, at.tolist(), strict=True):
            if (tail[link], head[link]) == drive[:2]:
                self._paths[drive[:2]] = _exactly(metres[link])
            elif drive.start == drive.end:
                self._paths[drive[:2]] = (0.0, 0.0)
            elif drive[:2] not in self._paths:
                lacking[drive.start].add(drive.end)
        for start, ends in lacking.items():
            self._search(start, ends)
        return [self._paths[drive[:2]] for drive in drives]

    @cached_property
    def _keys(self) -> np.ndarray:
        return self._links[0].astype(np.int64) * len(self.network.places) + self._links[1]

    @cached_property
    def _graph(self) -> "scipy.sparse.csr_array":
        tail, head, seconds, _ = self._links
        return scipy.sparse.csr_array((seconds, (tail, head)), (len(self.network.places),) * 2)

    def _search(self, start: int, ends: set[int]) -> None:
        tail, head, seconds, metres = self._links
        times = scipy.sparse.csgraph.dijkstra(self._graph, indices=start)
        tight = np.flatnonzero(
            np.isfinite(times[tail]) & (times[tail] + seconds == times[head]) & (tail != head)
        )
        ways = scipy.sparse.csr_array(
            (np.nan_to_num(metres[tight]), (tail[tight], head[tight])), self._graph.shape
        )
        least, before = scipy.sparse.csgraph.dijkstra(ways, indices=start, return_predecessors=True)
        choices = np.bincount(head[tight], np.where(np.isnan(metres[tight]), 2, 1), len(times))
        for end in ends:
            at = end
            while at != start and choices[at] == 1:
                at = before[at]
            self._paths[start, end] = (least[end], least[end] if at == start else math.inf)


def _exactly(metres: float) -> Range:
    return UNKNOWN if math.isnan(metres) else (metres, metres)
