"""Where a depot may stand, and what it holds."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.network import Network
from planner.loaders.cells import values
from planner.planners.streets.options import Options
from planner.roads.network import Roads


def candidates(network: Network, roads: Roads, options: Options) -> pd.DataFrame:
    """The depots table, else a benchmark file's depot, else every junction; `--depot` picks among them."""
    depots, chosen = network["depots"], options.depot
    what = "junction" if depots.empty else "depot"
    if depots.empty:
        depots = roads.junctions.assign(depot=roads.junctions["junction"])
        if not chosen and "depot" in network.defaults:
            chosen = (str(network.defaults["depot"]),)
        if not chosen:
            depots = depots[~_barriers(roads)]
    if chosen:
        rows = {values.find(each, depots["depot"], depots["name"], what) for each in chosen}
        depots = depots.iloc[sorted(rows)]
    defaults = {
        "build_cost": options.depot_cost,
        "vehicle_cost": options.vehicle_cost,
        "max_vehicles": np.inf,
    }
    figures = depots.reindex(columns=list(defaults)).astype(np.float64).fillna(defaults)
    found = depots[["depot", "name", "junction"]].join(figures).reset_index(drop=True)
    return found.assign(at=roads.ids.get_indexer(found["junction"]))


def _barriers(roads: Roads) -> NDArray[np.bool_]:
    """By junction: roads meet, and none leads on to another. A vehicle based there would work both sides."""
    if roads.turns.empty:
        return np.zeros(len(roads.ids), bool)
    states, road = roads.states, roads.road_codes[0]
    came_by = states.lands.set_index("state")["arc"].reindex(states.links["tail"]).to_numpy()
    onward = states.links["arc"][road[came_by] != road[states.links["arc"]]]
    banned = roads.turns["via"][roads.turns["banned"].fillna(False)]
    return roads.ids.isin(banned) & ~roads.ids.isin(roads.ids[roads.graph.tail[onward]])


def stock(
    network: Network, depots: pd.DataFrame, goods: tuple[str, ...]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Kilograms and prices by depot and good. A depot has none of a good for which it has no row."""
    rows = network["stock"]
    for depot, good in rows.loc[rows.duplicated(["depot", "good"]), ["depot", "good"]].to_numpy():
        raise InputError(f"The depot {depot!r} has more than one stock of {good!r}.")
    rows = rows[rows["depot"].isin(depots["depot"]) & rows["good"].isin(goods)]
    cells = pd.Index(depots["depot"]).get_indexer(rows["depot"]), pd.Index(goods).get_indexer(rows["good"])
    kg, prices = np.zeros((2, len(depots), len(goods)))
    kg[cells], prices[cells] = rows["kg"].fillna(np.inf), rows["cost_per_kg"]
    return kg, prices
