"""Where, in the graph of moves, a vehicle begins and ends its pass along a street, and its trip."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.roads import moves
from planner.roads.moves import Draft, Moves
from planner.roads.network import Roads
from planner.roads.places import locate
from planner.roads.terminals import Wanted, join


class Access(NamedTuple):
    """With no turns to mind, these nodes are the junctions."""

    moves: Moves
    enters: np.ndarray  # by arc: the node at which the turn into it has been made
    exits: np.ndarray
    sets_out: np.ndarray  # by depot, where a vehicle may turn round freely
    returns: np.ndarray


def build(roads: Roads, streets: pd.DataFrame, depots: np.ndarray) -> Access:
    if not roads.has_turns:
        return Access(moves.plain(roads), roads.graph.tail, roads.graph.head, depots, depots)
    draft, states = Draft(roads), roads.states
    places = locate(roads, depots[:0], np.zeros((0, 2)))[0]
    source, sink, _ = join(draft, places, Wanted(depots, depots, depots[:0]))
    # A pass must end in one state, whatever came before it: the first from which the vehicle can go on.
    lands = states.lands.iloc[np.argsort(~states.connected[states.lands["state"]], kind="stable")]
    lands, exits = lands.drop_duplicates("arc"), np.arange(len(roads.arcs))
    exits[lands["arc"]] = lands["state"]
    served = np.setdiff1d(streets[["arc", "back"]], [-1])
    enters = np.full(len(roads.arcs), -1)
    enters[served] = draft.new_nodes(len(served))
    turns = draft.links[draft.links["onto"].isin(exits[served])]
    draft.add(turns.assign(head=enters[turns["arc"]], arc=-1))
    done = draft.finish()
    return Access(done, enters, done.leaving[exits], source[depots], sink[depots])
