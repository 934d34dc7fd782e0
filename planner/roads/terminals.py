"""Joins places to the graph of moves, so that a drive can begin, stop and end at each."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.roads import moves
from planner.roads.moves import Draft, Moves, Stand, Terminals
from planner.roads.places import Places


class Wanted(NamedTuple):
    """Places, by what a vehicle does there."""

    starts: np.ndarray
    ends: np.ndarray
    stops: np.ndarray  # it arrives and goes on, under the rules of the road
    groups: pd.DataFrame | None = None  # place, group: drives join only places of one group. None: any two


class Joined(NamedTuple):
    source: np.ndarray
    sink: np.ndarray
    stands: pd.DataFrame  # place, state, arrives, leaves


def connect(places: Places, wanted: Wanted) -> tuple[Moves, Terminals]:
    if not places.roads.has_turns and not len(places.arc):
        return moves.plain(places.roads), Terminals(np.arange(len(places)), np.arange(len(places)), {})
    draft = Draft(places.roads)
    source, sink, rows = join(draft, places, wanted)
    done, stands = draft.finish(), dict[int, tuple[Stand, ...]]()
    for place, arrives, leaves in rows[["place", "arrives", "leaves"]].to_numpy().tolist():
        stands[place] = (*stands.get(place, ()), Stand(arrives, int(done.leaving[leaves])))
    return done, Terminals(source, sink, stands)


def join(draft: Draft, places: Places, wanted: Wanted) -> Joined:
    """A place has only the terminals that are wanted, as each slows the searches that pass it."""
    source, sink = np.arange(len(places)), np.arange(len(places))
    own = np.arange(len(places)) >= (0 if places.roads.has_turns else places.first_point)
    starts, ends, stops = (np.unique(each[own[each]]) for each in wanted[:3])
    source[own] = sink[own] = -1
    source[starts], sink[ends] = draft.new_nodes(len(starts)), draft.new_nodes(len(ends))
    first = places.first_point
    at_junctions = _junctions(draft, source[:first], sink[:first], stops[stops < first])
    on_roads = _points(draft, places, source, sink, stops, wanted.groups)
    return Joined(source, sink, pd.concat([at_junctions, on_roads], ignore_index=True).astype(np.int64))


def _junctions(draft: Draft, source: np.ndarray, sink: np.ndarray, stops: np.ndarray) -> pd.DataFrame:
    roads, states = draft.roads, draft.roads.states
    if roads.has_turns:
        out = states.lands.drop_duplicates("arc")
        out = out.assign(tail=source[roads.graph.tail[out["arc"]]], head=out["state"], onto=out["state"])
        into = pd.DataFrame(
            {"tail": states.lands["state"], "head": sink[states.junction[states.lands["state"]]]}
        )
        links = [out, into, pd.DataFrame({"tail": source, "head": sink})]
        draft.add(*(each[(each["tail"] >= 0) & (each["head"] >= 0)] for each in links))
    state = states.lands["state"].to_numpy()
    state = state[np.isin(states.junction[state], stops)]
    return pd.DataFrame({"place": states.junction[state], "state": state, "arrives": state, "leaves": state})


def _points(
    draft: Draft,
    places: Places,
    source: np.ndarray,
    sink: np.ndarray,
    stops: np.ndarray,
    groups: pd.DataFrame | None,
) -> pd.DataFrame:
    roads, states = draft.roads, draft.roads.states
    points = pd.DataFrame(
        {"place": np.arange(places.first_point, len(places)), "arc": places.arc, "at": places.share}
    )
    back = points.assign(arc=roads.twin[places.arc], at=1 - places.share)
    ways = pd.concat([points, back]).merge(states.lands, on="arc")
    stands = ways[ways["place"].isin(stops)]
    stands = stands.assign(arrives=draft.new_nodes(len(stands)), leaves=draft.new_nodes(len(stands)))
    if points.empty:
        return stands[["place", "state", "arrives", "leaves"]]

    # After a stop a vehicle may turn round where it is, on the terms of the junction ahead.
    turning = stands.assign(arc=roads.twin[stands["arc"]], at=1 - stands["at"], tail=stands["state"])
    turning = turning.merge(states.links, on=["tail", "arc"])
    fresh = ways.drop_duplicates(["place", "arc"])
    ahead = {"delay": 0, "u_turn": False, "turned": False}
    departures = pd.concat(
        [
            fresh.assign(tail=source[fresh["place"]], **ahead),
            stands.assign(tail=stands["leaves"], **ahead),
            turning.assign(tail=turning["leaves"], state=turning["head"], turned=True),
        ]
    )[["place", "arc", "at", "state", "tail", *ahead]].rename(columns={"at": "begins", "state": "onto"})
    arrivals = pd.concat([ways.assign(head=sink[ways["place"]]), stands.assign(head=stands["arrives"])])
    arrivals = arrivals[["place", "arc", "at", "state", "head"]].rename(
        columns={"at": "ends", "state": "onto"}
    )
    departures, arrivals = departures[departures["tail"] >= 0], arrivals[arrivals["head"] >= 0]

    entering = draft.links[["tail", "arc", "onto", "delay", "u_turn"]].merge(arrivals, on=["arc", "onto"])
    if groups is None:
        along = departures.merge(arrivals, on=["arc", "onto"])
    else:
        members = groups.drop_duplicates()
        along = departures.merge(members).merge(arrivals.merge(members), on=["arc", "onto", "group"])
        along = along.drop_duplicates(["tail", "head", "arc"])
    along = along[
        (along["begins"] < along["ends"]) | ((along["place_x"] == along["place_y"]) & ~along["turned"])
    ]
    draft.add(departures.assign(head=departures["onto"]), entering, along)
    return stands[["place", "state", "arrives", "leaves"]]
