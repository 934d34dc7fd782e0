"""Places between which a drive's time depends on nothing that came before, as a matrix of times needs.

A vehicle that stopped may leave only by a way that is open however it came, and is given the time of the
slowest such turn. Where no way is open to all, the stop is always approached from one side.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush

import numpy as np
import pandas as pd

from planner.roads import moves as plain_moves
from planner.roads.moves import Draft, Moves
from planner.roads.places import Places
from planner.roads.terminals import Wanted, join

_WAY = ["head", "arc", "begins", "ends", "onto"]
_MOST_RUNS = 16


@dataclass(frozen=True, eq=False)
class Gates:
    places: Places
    moves: Moves
    leaves: np.ndarray  # by place, a node of `moves`
    arrives: np.ndarray

    @cached_property
    def through(self) -> tuple[np.ndarray, np.ndarray]:
        """The ends of the links that would let a drive go on after a stop."""
        apart = self.arrives != self.leaves
        return self.arrives[apart], self.leaves[apart]

    @cached_property
    def road_of_link(self) -> np.ndarray:
        """Its id, or None."""
        return np.append(self.places.roads.arcs["road"].to_numpy(object), np.array([None]))[self.moves.arc]

    def follow(self, start: int, end: int, roads: Sequence[str]) -> list[tuple[int, ...]]:
        """The runs of links between two places that drive just these roads, the quickest first.

        There are several where the ids do not tell the direction, as on a loop.
        """
        graph, names, goal = self.moves.graph, self.road_of_link, self.arrives[end]
        found, left = list[tuple[int, ...]](), [(0, int(self.leaves[start]), 0, tuple[int, ...]())]
        visits = Counter[tuple[int, int]]()
        while left:
            seconds, node, done, links = heappop(left)
            visits[node, done] += 1
            if visits[node, done] > _MOST_RUNS:
                continue
            if node == goal and done == len(roads):
                found.append(links)
            for link in graph.arcs_out[graph.first_out[node] : graph.first_out[node + 1]].tolist():
                drives = names[link] is not None
                if not drives or (done < len(roads) and names[link] == roads[done]):
                    takes = int(graph.seconds[graph.first_period[link]])
                    heappush(left, (seconds + takes, int(graph.head[link]), done + drives, (*links, link)))
        return found


def build(places: Places, used: np.ndarray, stops: np.ndarray) -> Gates:
    """`stops` are those of the `used` places at which a vehicle arrives and then goes on."""
    roads = places.roads
    if not roads.has_turns and not len(places.arc):
        return Gates(places, plain_moves.plain(roads), np.arange(len(places)), np.arange(len(places)))
    draft, stops = Draft(roads), stops if roads.has_turns else stops[:0]
    free = np.setdiff1d(used, stops)
    leaves, arrives, stands = join(draft, places, Wanted(free, free, stops))
    stops = np.unique(stops)
    leaves[stops], arrives[stops] = draft.new_nodes(len(stops)), draft.new_nodes(len(stops))
    ways = _ways_on(draft, stands)
    stands = stands[stands["leaves"].isin(ways["stand"]) | ~stands["place"].isin(ways["place"])]

    # Drives end at the gates in place of the stands on roads, whose own nodes are left without links.
    gate = np.arange(draft.nodes)
    on_road = stands[stands["place"] >= places.first_point]
    gate[on_road["arrives"]] = arrives[on_road["place"]]
    at_junction = stands[stands["place"] < places.first_point]
    own = (gate[ways["head"]] == arrives[ways["place"]]) & (ways["begins"] >= ways["ends"])
    ways = ways[~own].assign(head=gate[ways["head"][~own]])
    shared = _shared(ways, stands)
    unused = draft.links["tail"].isin(on_road["leaves"])
    draft.links = draft.links.assign(head=gate[draft.links["head"]])[~unused]
    ends = np.flatnonzero((arrives >= 0) & (np.arange(len(places)) < places.first_point))
    draft.add(
        shared.assign(tail=leaves[shared["place"]]),
        pd.DataFrame({"tail": at_junction["state"], "head": arrives[at_junction["place"]]}),
        pd.DataFrame(
            {"tail": leaves[np.union1d(stops, ends)], "head": arrives[np.union1d(stops, ends)]}
        ).query("tail != head"),
    )
    return Gates(places, draft.finish(), leaves, arrives)


def _ways_on(draft: Draft, stands: pd.DataFrame) -> pd.DataFrame:
    """The links that lead on from each stand at which a vehicle may arrive."""
    connected = draft.roads.states.connected
    usable = stands[stands["arrives"].isin(draft.links["head"])]
    ways = usable[["place", "state", "leaves"]].merge(draft.links, left_on="leaves", right_on="tail")
    ways = ways[ways["onto"] >= 0].rename(columns={"leaves": "stand"})
    # Those that can be driven round count above all; failing that, any do.
    ways["good"] = connected[ways["state"]] & connected[ways["onto"]] & (ways["head"] == ways["onto"])
    ways["good"] |= ~ways.groupby("place")["good"].transform("any") & (ways["head"] == ways["onto"])
    ways = ways[ways.groupby(["place", "stand"])["good"].transform("any")]
    stands_of = ways.groupby("place")["stand"].transform("nunique")
    common = ways["good"] & (ways.groupby(["place", *_WAY])["stand"].transform("nunique") == stands_of)
    choices = ways.assign(ways_on=ways.groupby(["place", "stand"])["good"].transform("sum"))
    best = choices.sort_values("ways_on", ascending=False, kind="stable").groupby("place")["stand"].first()
    return ways[common.groupby(ways["place"]).transform("any") | (ways["stand"] == ways["place"].map(best))]


def _shared(ways: pd.DataFrame, stands: pd.DataFrame) -> pd.DataFrame:
    found = ways.groupby(["place", *_WAY], as_index=False).agg(
        delay=("delay", "max"), stands=("stand", "nunique")
    )
    return found[found["stands"] == found["place"].map(stands["place"].value_counts())]
