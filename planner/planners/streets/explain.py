"""A plan for the streets in plain words."""

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import spell
from planner.core.views import Block, Listing
from planner.loaders.cells import values
from planner.planners.streets import export
from planner.planners.streets.problem import Problem

_HOW = {
    "once": "in one pass",
    "zigzag": "in one pass, crossing from side to side",
    "side": "one side at a time",
}


def summary(problem: Problem, result: Result) -> list[Block]:
    depots, totals = export.depots(problem, result), result.totals
    if depots.empty:
        return []
    least = totals["least_depots"]
    count = f"between {totals['least_depots_bound']} and {least}" if "least_depots_bound" in totals else least
    within = " within a shift" if np.isfinite(problem.shift) else ""
    vehicles, yards, trips = (_count(totals[f"{noun}s"], noun) for noun in ("vehicle", "depot", "trip"))
    driven, repeats = result["trips"][["length_m", "seconds"]].sum(), problem.options.repeats
    running = f"the trips cost {totals['running_cost']:,.0f}"
    running += f" in all, as they are run {_times(repeats)}" * (repeats != 1)
    columns = ["depot", "name", "junction", "vehicles", "trips", "kg", "build_cost"]
    return [
        f"The plan serves {_count(result.planned, 'street')} in {trips}, with {vehicles} from {yards}. "
        f"They drive {driven['length_m'] / 1000:,.1f} km in {spell(driven['seconds'])}. "
        f"Depots cost {totals['build_cost']:,.0f}, vehicles cost {totals['vehicle_cost']:,.0f}, "
        f"and {running}.",
        f"The least number of depots that can reach every street and return{within} is {count}.",
        Listing("Depots", depots[columns].dropna(axis=1, how="all")),
    ]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _times(number: float) -> str:
    return "once" if number == 1 else f"{number:,g} times"


def explain(problem: Problem, result: Result, item: str) -> list[Block]:
    arcs = problem.roads.arcs
    arc = arcs.iloc[values.find(item, arcs["road"], arcs["name"], "road")]
    road = arc["road"]
    title = f"Road {road}" + (f" ({arc['name']})" if isinstance(arc["name"], str) else "")
    for reason in result.skipped["reason"][result.skipped["id"] == road]:
        return [f"{title} is not served: {reason}."]
    drives = export.drives(problem, result)
    here = drives[drives["road"] == road]
    served, passed = here.dropna(subset="service"), int(here["service"].isna().sum())
    passing = f"Trips pass along it {_times(passed)} on their way."
    if served.empty:
        return [f"{title} has no demand. {passing if passed else 'No trip drives it.'}"]
    street = problem.streets[problem.streets["road"] == road].iloc[0]
    chosen = " The plan chose that, as its service is `choose`." * (street["service"] == "choose")
    verb = "gives" if problem.options.collect else "gets"
    blocks: list[Block] = [
        f"{title} {verb} {street['kg']:,.6g} kg, {_HOW[served['service'].iloc[0]]}.{chosen}"
    ]
    for _, drive in served.iterrows():
        blocks += _pass(problem, result, drives[drives["trip"] == drive["trip"]], drive)
    blocks += [passing] * bool(passed)
    return blocks + _depots(problem, result, street, set(served["depot"]))


def _pass(problem: Problem, result: Result, trip: pd.DataFrame, drive: pd.Series) -> list[Block]:
    roads, sums = problem.roads, result["trips"].set_index("trip").loc[drive["trip"]]
    start, end = roads.labels[roads.ids.get_indexer([drive["from"], drive["to"]])]
    served = trip.dropna(subset="service")
    before = served["seq"][served["seq"] < drive["seq"]]
    between = trip[(trip["seq"] > before.max() if len(before) else True) & (trip["seq"] < drive["seq"])]
    source = f"road {served['road'][before.index[-1]]}" if len(before) else "the depot"
    approach = f"{problem.lengths[between['arc']].sum():,.0f} m" if len(between) else "straight"
    room = f" of the {problem.capacity:,.6g} that it may" if np.isfinite(problem.capacity) else ""
    turning = sums["seconds"] - (trip["arrives"] - trip["departs"]).sum().total_seconds()
    turns = f" Turns take {spell(turning)} of its time." if turning else ""
    return [
        f"Vehicle {drive['vehicle']} of depot {drive['depot']} serves it from {start} to {end}, between "
        f"{drive['departs']:%H:%M:%S} and {drive['arrives']:%H:%M:%S}, with {drive['load_kg']:,.6g} kg on "
        f"board. It comes {approach} from {source}.",
        f"That is pass {len(before) + 1} of {len(served)} on trip {drive['trip']}, which loads "
        f"{sums['kg']:,.6g} kg{room}, drives {sums['length_m'] / 1000:,.1f} km in {spell(sums['seconds'])}, "
        f"and costs {sums['cost']:,.2f}.{turns}",
    ]


def _depots(problem: Problem, result: Result, street: pd.Series, serving: set[str]) -> list[Block]:
    """The open depots side by side, which shows why this one serves the street."""
    import networkx as nx

    opened, graph = export.depots(problem, result), problem.roads.graph
    if len(opened) < 2:
        return []
    roads = nx.MultiDiGraph()
    roads.add_weighted_edges_from(zip(graph.head.tolist(), graph.tail.tolist(), problem.lengths, strict=True))
    starts = {int(graph.tail[arc]) for arc in (street["arc"], street["back"]) if arc >= 0}
    rows = opened[["depot"]].assign(
        distance_m=opened["at"].map(nx.multi_source_dijkstra_path_length(roads, starts))
    )
    if problem.goods:
        sites, needs = (
            pd.Index(problem.depots["depot"]).get_indexer(rows["depot"]),
            problem.needs[street.name],
        )
        stocked = (problem.stock[sites] >= needs).all(axis=1)
        rows["goods_cost"] = np.where(stocked, problem.prices[sites] @ needs, np.nan)
    rows = rows.assign(serves=rows["depot"].isin(serving)).dropna(subset="distance_m")
    rows = rows.sort_values(["serves", "distance_m"], ascending=[False, True])[:5]
    note = "It is served from the nearest open depot."
    if rows["distance_m"].iloc[0] > rows["distance_m"].min():
        note = "Another open depot is nearer, but the search found no cheaper plan that serves it from there."
    return [note, Listing("Open depots", rows)]
