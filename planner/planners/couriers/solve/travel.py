"""Exact travel times between places. Leaving later never arrives sooner, since a courier may wait."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.planners.couriers.problem.travel_network import Ints, TravelNetwork
from planner.roads import geometry
from planner.roads.contraction import Contracted, contract
from planner.roads.network import Graph
from planner.roads.travel import NEVER, Tree, arrival, earliest, lengths, new_tree, route

FAR = 1 << 30  # the time of a drive for which there is no way
ROUNDING = 1e-9  # so that a whole number of seconds is not rounded up for its last binary digit

Pauses = Sequence[tuple[int, int]]  # each one's seconds of driving before it, and its length


class Lines:
    """Straight lines, or great circles. `space` has each place's position in seconds."""

    varies = False
    metric = True
    grid = 1  # every time is a multiple of this

    def __init__(self, network: TravelNetwork) -> None:
        pace = 3.6 / network.speed_kmh
        self.space = np.zeros((len(network.points), 3))
        self.space[:, : 2 + network.geographic] = geometry.in_space(network.points, network.geographic) * pace
        self.diameter = 2 * geometry.EARTH_M * pace if network.geographic else 0.0
        self._points, self.pace = self.space.tolist(), pace
        # A benchmark file may round every length to a multiple of `step`: to the nearest, or down.
        self.step, self.half = network.step_m * pace, ROUNDING + 0.5 * (not network.rounds_down)

    def _line(self, start: int, end: int) -> float:
        if start < 0 or end < 0:
            return 0.0
        line = math.dist(self._points[start], self._points[end])
        if self.diameter:
            line = self.diameter * math.asin(min(1.0, line / self.diameter))
        return math.floor(line * (1 / self.step) + self.half) * self.step if self.step else line

    def seconds(self, start: int, end: int, leaves: int = 0) -> int:
        return min(FAR, math.ceil(self._line(start, end) - ROUNDING))

    def metres(self, start: int, end: int, leaves: int = 0) -> float:
        return self._line(start, end) / self.pace

    def interrupted(self, start: int, end: int, leaves: int, pauses: Pauses) -> int:
        return self.seconds(start, end)

    def row(self, start: int, ends: Ints, leaves: int = 0) -> Ints:
        return np.zeros(len(ends), np.int64) if start < 0 else self.pairs(start, ends)

    def pairs(self, starts: Ints | int, ends: Ints) -> Ints:
        apart = self.space[ends] - self.space[starts]
        lines = np.sqrt(np.einsum("ij,ij->i", apart, apart))
        if self.diameter:
            lines = self.diameter * np.arcsin(np.minimum(1, lines / self.diameter))
        if self.step:
            lines = np.floor(lines * (1 / self.step) + self.half) * self.step
        return np.minimum(FAR, np.ceil(lines - ROUNDING)).astype(np.int64)

    def least(self, start: int, ends: Ints) -> Ints:
        return self.row(start, ends)

    def roads(self, start: int, end: int, leaves: int) -> list[str] | None:
        return None


class Paths:
    """Quickest paths on roads or links. A link's own time holds even where a way round is quicker."""

    def __init__(self, network: TravelNetwork) -> None:
        self.network = network
        self.gates = network.gates
        if network.links is not None:
            tail, head, seconds = (network.links[each].to_numpy() for each in ("tail", "head", "seconds"))
            self.node = self._leaves = self._arrives = np.arange(len(network.places))
            self.graph = steady(tail, head, seconds, len(self.node))
            self._metres = np.array(network.links["length_m"], np.float64)
        else:
            assert network.roads is not None and network.spot is not None and self.gates is not None
            self.node, self.graph = network.spot, self.gates.moves.graph
            self._leaves, self._arrives = self.gates.leaves, self.gates.arrives
            self._metres = self.gates.moves.of_links(network.roads.arcs["length_m"].to_numpy())
        # A stop may let a courier turn round, or drive the rest of a road in other traffic.
        roads = network.roads
        self.metric = roads is not None and (
            self.graph is roads.graph or not (roads.has_turns or roads.has_traffic)
        )
        self.varies = len(self.graph.starts) > len(self.graph.tail)
        self.grid = int(np.gcd.reduce(self.graph.seconds))
        self._contracted: Contracted | None = None
        if roads is not None and self.graph is not roads.graph and not self.varies:
            self._contract()
        self._tree = new_tree(self.graph)
        self._known: dict[tuple[int, int, int], int] = {}
        self._measured: dict[tuple[int, int, int], float] = {}

    def _contract(self) -> None:
        used = self.node[self.node >= 0]
        ends = np.append(self._leaves[used], self._arrives[used])
        small = contract(self.graph, self._metres, ends[ends >= 0])
        self.graph = steady(small.tail, small.head, small.seconds, small.node.max() + 1)
        self._leaves, self._arrives = (
            np.append(small.node, -1)[each] for each in (self._leaves, self._arrives)
        )
        self._contracted, self._metres = small, small.metres

    @cached_property
    def _at_best(self) -> Graph:
        if self.gates is None or (self.metric and not self.varies):
            return self.graph
        graph, stops = (
            self.graph,
            (self._arrives != self._leaves) & (self._arrives >= 0) & (self._leaves >= 0),
        )
        arrives, leaves = self._arrives[stops], self._leaves[stops]
        seconds = np.append(
            np.minimum.reduceat(graph.seconds, graph.first_period[:-1]), np.zeros_like(leaves)
        )
        tail, head = np.append(graph.tail, arrives), np.append(graph.head, leaves)
        order = np.argsort(tail, kind="stable")
        return steady(tail[order], head[order], seconds[order], len(graph.first_out) - 1)

    @cached_property
    def _tree_at_best(self) -> Tree:
        return new_tree(self._at_best)

    def seconds(self, start: int, end: int, leaves: int = 0) -> int:
        if start < 0 or end < 0:
            return 0
        key = (start, end, leaves % DAY if self.varies else 0)
        if key not in self._known:
            self._known[key] = int(self.row(start, np.array([end]), key[2])[0])
        return self._known[key]

    def row(self, start: int, ends: Ints, leaves: int = 0) -> Ints:
        if start < 0:
            return np.zeros(len(ends), np.int64)
        return self.between(self.graph, self._tree, self.node[start], self.node[ends], leaves % DAY)

    def between(self, graph: Graph, tree: Tree, source: int, targets: Ints, leaves: int = 0) -> Ints:
        """As `row`, but between the places' `node`s, and safe in a thread that has its own tree."""
        if self.gates:
            return search(graph, tree, self._leaves[source], self._arrives[targets], leaves)
        links = slice(graph.first_out[source], graph.first_out[source + 1])
        heads, found = graph.head[links], np.full(len(targets), -1)
        if len(heads):
            at = np.searchsorted(heads, targets).clip(max=len(heads) - 1)
            found = np.where(heads[at] == targets, graph.seconds[links][at], found)
        found[found < 0] = search(graph, tree, source, targets[found < 0], 0)
        return found

    def lengths(self, tree: Tree, source: int, targets: Ints) -> NDArray[np.float64]:
        """The metres of the drives that `between` has just timed. NaN where an arc has no length."""
        source, targets = self._leaves[source], self._arrives[targets]
        found, searched = np.zeros(len(targets)), np.ones(len(targets), bool)
        links = slice(self.graph.first_out[source], self.graph.first_out[source + 1])
        if not self.gates and len(heads := self.graph.head[links]):
            at = np.searchsorted(heads, targets).clip(max=len(heads) - 1)
            found, searched = self._metres[links][at], heads[at] != targets
        if searched.any():
            known = np.empty(len(tree.arrives))
            lengths(self.graph, tree, self._metres, targets[searched].astype(np.int32), known)
            found[searched] = known[targets[searched]]
        return found

    def metres(self, start: int, end: int, leaves: int = 0) -> float:
        """Along the quickest way."""
        if start < 0 or end < 0:
            return 0.0
        key = (start, end, leaves % DAY if self.varies else 0)
        if key not in self._measured:
            self._known[key] = int(self.row(start, np.array([end]), key[2])[0])
            self._measured[key] = float(self.lengths(self._tree, self.node[start], self.node[[end]])[0])
        return self._measured[key]

    def interrupted(self, start: int, end: int, leaves: int, pauses: Pauses) -> int:
        """The driving on the way that is quickest at `leaves`, where each pause makes what follows later."""
        if not self.varies or (whole := self.seconds(start, end, leaves)) in (0, FAR):
            return self.seconds(start, end, leaves)
        self.row(start, np.array([end]), leaves)
        time, paused, left = leaves, 0, list(pauses)
        for arc in route(self.graph, self._tree, self._arrives[self.node[end]])[0]:
            time = arrival(self.graph, arc, time)
            while left and left[0][0] <= time - leaves - paused:
                time, paused = time + left[0][1], paused + left.pop(0)[1]
        return time - leaves - paused if paused else whole

    def least(self, start: int, ends: Ints) -> Ints:
        """No courier is quicker than this, at any hour and by way of any stops."""
        if start < 0:
            return np.zeros(len(ends), np.int64)
        return search(
            self._at_best,
            self._tree_at_best,
            self._leaves[self.node[start]],
            self._arrives[self.node[ends]],
            0,
        )

    def roads(self, start: int, end: int, leaves: int) -> list[str] | None:
        if not self.gates or start < 0 or end < 0:
            return None
        self.row(start, np.array([end]), leaves)
        driven, at = [], self._arrives[self.node[end]]
        while (arc := self._tree.via[at]) >= 0:
            links = self._contracted.links(arc) if self._contracted else [arc]
            driven += self.gates.road_of_link[links[::-1]].tolist()
            at = self.graph.tail[arc]
        return [road for road in reversed(driven) if road is not None] or None


Travel = Lines | Paths


def build(network: TravelNetwork) -> Travel:
    return Lines(network) if network.links is None and network.roads is None else Paths(network)


def scaled(seconds: int, speed: float) -> int:
    """The time of a drive for a courier with this speed factor."""
    return seconds if speed == 1 or seconds >= FAR else min(FAR, math.ceil(seconds / speed - ROUNDING))


def search(graph: Graph, tree: Tree, source: int, targets: Ints, leaves: int) -> Ints:
    if len(targets):
        earliest(graph, tree, int(source), int(leaves), targets.astype(np.int32), NEVER)
    return np.minimum(tree.arrives[targets] - leaves, FAR)


def steady(tail: Ints, head: Ints, seconds: Ints, count: int) -> Graph:
    """The graph of these links, which are sorted by their tails."""
    first_out = np.searchsorted(tail, np.arange(count + 1))
    unused = np.zeros(0)
    parts = (tail, head, first_out, np.arange(len(tail)), *[unused] * 6)
    return retimed(Graph(*(np.array(part, np.int32) for part in parts)), seconds)


def retimed(graph: Graph, seconds: NDArray[np.integer]) -> Graph:
    """The same arcs, each with one time all day."""
    times = np.minimum(seconds, FAR).astype(np.int32)
    periods = np.arange(len(times) + 1, dtype=np.int32)
    return graph._replace(first_period=periods, starts=np.zeros_like(times), seconds=times, later=times + DAY)
