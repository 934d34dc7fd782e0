"""Turns make a graph of their own, in which a node is a vehicle's state at a junction.

With no turn to mind, that is the junction. Otherwise it is the arc by which the vehicle came, and where a
rule looks further back, the last few arcs. A link is a turn and the arc after it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.times import DAY
from planner.roads.graph import reached, spans, strong_parts

if TYPE_CHECKING:
    from planner.roads.network import Roads

Flags = NDArray[np.bool_]
Path = tuple[int, ...]

_BANNED = 1 << 40  # as a turn's seconds


class States(NamedTuple):
    junction: np.ndarray  # by state
    links: pd.DataFrame  # tail, head, arc, delay (the turn's seconds), and u_turn (it has the usual price)
    lands: pd.DataFrame  # arc, state: where each open arc may end. Its first row has no history
    connected: Flags  # by state: it is in the largest part that can be driven round
    local: Flags  # by state: only for those who start or stop there


def states(roads: Roads) -> States:
    graph, arcs = roads.graph, np.flatnonzero(~roads.flag("closed"))
    if not roads.has_turns:
        links = pd.DataFrame(
            {"tail": graph.tail, "head": graph.head, "arc": arcs, "delay": 0, "u_turn": False}
        )
        lands = pd.DataFrame({"arc": arcs, "state": graph.head})
        return States(
            np.arange(len(roads.ids)), links, lands, roads.parts == 0, np.zeros(len(roads.ids), bool)
        )
    listed = _listed(roads)
    far_back = listed["after_roads"].map(bool).to_numpy(bool)
    doubtful = roads.turns.drop(index=listed["row"][~far_back])
    for column, (wrong, expected) in faults(doubtful, roads.arcs).items():
        if wrong.any():
            raise InputError(
                f"The {column} of the turn {doubtful['turn'][wrong].iloc[0]!r} must be {expected}."
            )
    links, histories = _with_histories(
        _links(roads, arcs, listed[~far_back]), _paths(roads, listed[far_back]), len(graph.tail)
    )
    came_by = np.append(np.arange(len(graph.tail)), [path[-1] for path in histories]).astype(np.int64)
    lands = pd.DataFrame({"arc": came_by, "state": np.arange(len(came_by))})[~roads.flag("closed")[came_by]]
    tail, head = links["tail"].to_numpy(), links["head"].to_numpy()
    local, parts = roads.flag("destination_only")[came_by], strong_parts(tail, head, len(came_by))
    if local.any():
        local |= _behind(tail, head, local, parts)
    return States(graph.head[came_by], links, lands, parts == 0, local)


def _behind(tail: np.ndarray, head: np.ndarray, local: Flags, parts: np.ndarray) -> Flags:
    """The states that only the `local` ones join to the bulk of their part, or to that of the network."""
    through, count = ~local[tail] & ~local[head], len(local)
    pieces = strong_parts(tail[through], head[through], count)
    found, centre = pieces > pd.Series(pieces).groupby(parts).transform("min").to_numpy(), pieces.argmin()
    for one, other in ((tail, head), (head, tail)):
        found |= reached(one, other, count, centre) & ~reached(one[through], other[through], count, centre)
    return found


def faults(turns: pd.DataFrame, arcs: pd.DataFrame) -> dict[str, tuple[Flags, str]]:
    """By column, the turns that do not fit the roads, and what is expected of them."""
    if turns.empty:
        return {}
    before = (road for after in turns["after_roads"].tolist() if isinstance(after, list) for road in after)
    named = pd.Index(
        [*turns["from_road"].tolist(), *turns["to_road"].tolist(), *before], dtype="str"
    ).unique()
    arcs = arcs.loc[named.get_indexer(arcs["road"]) >= 0, ["road", "from", "to"]]
    ends = pd.concat([arcs[["road", end]].set_axis(["road", "via"], axis=1) for end in ("from", "to")])
    ends = ends.drop_duplicates().assign(found=True)
    found = {}
    for column in ("from_road", "to_road"):
        met = turns[[column, "via"]].merge(ends, "left", left_on=[column, "via"], right_on=["road", "via"])
        found[column] = met["found"].isna().to_numpy(), "a road that starts or ends at its via"
    chains = {
        at: [*after, road]
        for at, (after, road) in enumerate(
            zip(turns["after_roads"].tolist(), turns["from_road"].tolist(), strict=True)
        )
        if isinstance(after, list) and after
    }
    ends = ends[ends["road"].isin({road for chain in chains.values() for road in chain})]
    touches: dict[str, set[str]] = {}
    for road, junction in zip(ends["road"], ends["via"], strict=True):
        touches.setdefault(road, set()).add(junction)
    apart = np.zeros(len(turns), bool)
    for at, chain in chains.items():
        met = [touches.get(road, set()) for road in chain]
        apart[at] = not all(map(set.intersection, met, met[1:]))
    return found | {"after_roads": (apart, "roads that lead, one after another, to its from_road")}


def _listed(roads: Roads) -> pd.DataFrame:
    """The rows for each pair of arcs that they name. A turn that one-way roads rule out has none."""
    turns, (codes, names), count = roads.turns, roads.road_codes, len(roads.ids) + 1
    seconds = turns["seconds"].to_numpy(np.int64, na_value=0).clip(max=DAY)
    delay = np.where(turns["banned"].to_numpy(bool, na_value=False), _BANNED, seconds)
    via, arcs = roads.ids.get_indexer(turns["via"]), np.arange(len(codes))
    rows = turns[["after_roads"]].assign(row=turns.index, delay=delay)
    for column, end, arc in (("from_road", roads.graph.head, "tail"), ("to_road", roads.graph.tail, "arc")):
        keys = pd.Series(names.get_indexer(turns[column]) * count + via, turns.index)
        meeting = pd.DataFrame({column: codes * count + end, arc: arcs})
        rows = rows.assign(**{column: keys[rows["row"]].to_numpy()}).merge(meeting, on=column)
    return rows[(rows["delay"] > 0) | turns["seconds"].notna()[rows["row"]].to_numpy()]


def _links(roads: Roads, arcs: np.ndarray, listed: pd.DataFrame) -> pd.DataFrame:
    graph, twin = roads.graph, roads.twin
    whose, at = spans(graph.first_out, graph.head[arcs])
    tail, arc = arcs[whose], graph.arcs_out[at].astype(np.int64)
    reverse = (twin[arc] < 0) & (graph.head[arc] == graph.tail[tail]) & (graph.head[arc] != graph.tail[arc])
    u_turn = (twin[tail] == arc) | reverse
    given = listed["delay"].groupby(listed["tail"] * len(twin) + listed["arc"]).max()
    row = given.index.get_indexer(tail * len(twin) + arc)
    delay = np.where(row < 0, u_turn * roads.u_turn_seconds, np.append(given.to_numpy(np.int64), 0)[row])
    allowed = (
        (delay < _BANNED) & ~roads.flag("closed")[arc] & (~u_turn | roads.may_turn_round[graph.tail[arc]])
    )
    links = {"tail": tail, "head": arc, "arc": arc, "delay": delay, "u_turn": u_turn & (row < 0)}
    return pd.DataFrame({name: column[allowed] for name, column in links.items()})


def _paths(roads: Roads, listed: pd.DataFrame) -> dict[Path, int]:
    """The seconds of the last turn of each run of arcs that has a rule."""
    graph, names, rules = roads.graph, roads.arcs["road"].array, dict[Path, int]()
    for after, tail, arc, delay in listed[["after_roads", "tail", "arc", "delay"]].itertuples(index=False):
        paths: list[Path] = [(tail, arc)]
        for road in reversed(after):
            paths = [
                (int(before), *path)
                for path in paths
                for before in graph.arcs_in[slice(*graph.first_in[graph.tail[path[0]] :][:2])]
                if names[before] == road
            ]
        rules |= {path: max(delay, rules.get(path, 0)) for path in paths}
    return rules


def _with_histories(
    links: pd.DataFrame, rules: dict[Path, int], first: int
) -> tuple[pd.DataFrame, list[Path]]:
    """A state for each beginning of such a run, numbered from `first`. The longest that fits is taken."""
    histories = sorted({path[:size] for path in rules for size in range(2, len(path))})
    if not histories:
        return links, []
    state = {path: first + at for at, path in enumerate(histories)}
    tails, arcs, heads = links["tail"].to_numpy(), links["arc"].to_numpy(), links["head"].to_numpy().copy()
    delays, u_turns, rows = links["delay"].to_numpy(), links["u_turn"].to_numpy(), []
    for path in histories:
        if len(path) == 2:
            out = slice(*np.searchsorted(tails, [path[0], path[0] + 1]))
            heads[out][arcs[out] == path[1]] = state[path]
        for link in range(*np.searchsorted(tails, [path[-1], path[-1] + 1])):
            endings = [(*path[at:], int(arcs[link])) for at in range(len(path))]
            delay = max(delays[link], *(rules.get(each, 0) for each in endings))
            head = next((state[each] for each in endings if each in state), arcs[link])
            if delay < _BANNED:
                rows.append((state[path], head, arcs[link], delay, u_turns[link]))
    more = pd.DataFrame(rows, columns=links.columns).astype(links.dtypes)
    return pd.concat([links.assign(head=heads), more], ignore_index=True), histories
