"""The graph that searches run on: the states of `turns`, and the nodes at which drives begin and end.

A link is a turn and then an arc, or a part of one, or no arc at all. It takes the time of both, so a search
for a graph of plain roads is exact on this one too.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.times import DAY
from planner.roads import graph as graphs
from planner.roads.graph import Graph
from planner.roads.network import MOST_NODES, Roads

# `onto` is the state to which the link's arc leads, whether or not the link goes that far.
_LINK = {"tail": 0, "head": 0, "arc": -1, "delay": 0, "u_turn": False, "begins": 0.0, "ends": 1.0, "onto": -1}


class Stand(NamedTuple):
    """One way to stop at a place: the node to drive to, and the node to drive on from."""

    arrives: int
    leaves: int


class Terminals(NamedTuple):
    source: NDArray[np.int64]  # by place: from here a vehicle may set out in any direction
    sink: NDArray[np.int64]  # and here it ends, however it came
    stands: Mapping[int, tuple[Stand, ...]]  # for those that have others than that pair


@dataclass(frozen=True, eq=False)
class Moves:
    graph: Graph
    links: pd.DataFrame  # arc (or -1), delay, u_turn, and the shares of the arc at which it begins and ends
    leaving: NDArray[np.int64]  # for a node of the draft, the one from which to drive on after a stop there

    @cached_property
    def arc(self) -> NDArray[np.int64]:
        return self.links["arc"].to_numpy()

    @cached_property
    def delay(self) -> NDArray[np.int64]:
        return self.links["delay"].to_numpy()

    @cached_property
    def parts(self) -> NDArray[np.float64]:
        return self.links[["begins", "ends"]].to_numpy()

    def of_links(self, by_arc: np.ndarray) -> NDArray[np.float64]:
        """Each link's share of a length or a toll."""
        return np.where(self.arc < 0, 0, by_arc[self.arc] * (self.parts[:, 1] - self.parts[:, 0]))


def plain(roads: Roads) -> Moves:
    """For a network with no turns, and drives between junctions: links are arcs."""
    arcs = np.arange(len(roads.arcs))
    links = pd.DataFrame(_LINK | {"arc": arcs})[["arc", "delay", "u_turn", "begins", "ends"]]
    return Moves(roads.graph, links, np.arange(len(roads.junctions)))


@dataclass
class Draft:
    """The graph while its terminals are added. No drive passes through one: it has links in, or links out."""

    roads: Roads
    nodes: int = field(init=False)
    links: pd.DataFrame = field(init=False)

    def __post_init__(self) -> None:
        states = self.roads.states
        self.nodes, self.links = len(states.junction), _whole(states.links.assign(onto=states.links["head"]))

    def new_nodes(self, count: int) -> NDArray[np.int64]:
        self.nodes += count
        return np.arange(self.nodes - count, self.nodes)

    def add(self, *links: pd.DataFrame) -> None:
        self.links = pd.concat([self.links, *map(_whole, links)], ignore_index=True)

    def finish(self) -> Moves:
        links, leaving = self._without_short_cuts()
        nodes = max(self.nodes, int(leaving.max()) + 1)
        if nodes > MOST_NODES:
            raise InputError(
                f"With its turns the network has {nodes:,} states, and the limit is {MOST_NODES:,}."
            )
        links = links.sort_values("tail", kind="stable", ignore_index=True)
        links.loc[links["begins"] >= links["ends"], "arc"] = -1
        graph = graphs.build(links["tail"].to_numpy(), links["head"].to_numpy(), nodes, self._periods(links))
        return Moves(graph, links[["arc", "delay", "u_turn", "begins", "ends"]], leaving)

    def _periods(self, links: pd.DataFrame) -> tuple[np.ndarray, ...]:
        """An arc is entered once the turn is made, so its periods begin that much sooner for the link."""
        graph, arcs = self.roads.graph, links["arc"].to_numpy()
        link, period = graphs.spans(graph.first_period, arcs.clip(0))
        whole, delay = graph.seconds[period] * (arcs[link] >= 0), links["delay"].to_numpy()[link]
        seconds = part_seconds(whole, links["begins"].to_numpy()[link], links["ends"].to_numpy()[link])
        return link, (graph.starts[period] - delay) % DAY, seconds + delay

    def _without_short_cuts(self) -> tuple[pd.DataFrame, NDArray[np.int64]]:
        """A local state leads only to local ones. Its copy, for those who started there, also leads out."""
        links, states, leaving = self.links, self.roads.states, np.arange(self.nodes)
        if not states.local.any():
            return links, leaving
        local = np.append(states.local, np.zeros(self.nodes - len(states.local), bool))
        leaving[local] = self.nodes + np.arange(local.sum())
        tail, head, onto = (links[column].to_numpy() for column in ("tail", "head", "onto"))
        entered = links.assign(head=np.where(tail >= len(states.local), leaving[head], head))
        copies = links.assign(tail=leaving[tail], head=leaving[head])[local[tail]]
        stays = pd.DataFrame({"tail": leaving[local], "head": np.flatnonzero(local)})
        out = local[tail] & (onto >= 0) & ~local[onto]
        return pd.concat([entered[~out], copies, _whole(stays)], ignore_index=True), leaving


def part_seconds(whole: np.ndarray, begins: np.ndarray, ends: np.ndarray) -> NDArray[np.int64]:
    """Rounded at each end, so that the parts of a road add up to its time."""
    return (np.floor(whole * ends + 0.5) - np.floor(whole * begins + 0.5)).astype(np.int64)


def _whole(links: pd.DataFrame) -> pd.DataFrame:
    columns = {name: links.get(name, default) for name, default in _LINK.items()}
    return pd.DataFrame(columns, links.index).astype({name: type(default) for name, default in _LINK.items()})
