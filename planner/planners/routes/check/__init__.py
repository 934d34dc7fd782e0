"""Replays a plan on the roads. It shows that every journey can be driven as written, and is on time."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from planner.core.result import Result, Violation, violations
from planner.core.times import to_seconds
from planner.planners.routes.check.drives import Found, check_drives, named_arcs
from planner.planners.routes.problem import FAR, Problem
from planner.roads.graph import strong_parts
from planner.roads.places import TOO_FAR


def check(problem: Problem, result: Result) -> list[Violation]:
    broken = [each for found in _accounts(problem, result) for each in found]
    if broken:
        return broken
    journeys = result["journeys"].set_index("journey")
    visits, drives = (_in_order(problem, journeys.index, result[name]) for name in ("visits", "drives"))
    broken = [each for found in _numbering(journeys, visits, drives) for each in found]
    if broken:
        return broken
    visits["row"] = problem.appointments.get_indexer(visits["appointment"])
    origins = problem.stops.origin[visits["row"]]
    visits["place"] = problem.stops.place[visits["row"]]
    visits["start"] = np.where(visits["seq"] == 1, origins, np.roll(visits["place"], 1))
    drives = drives.fillna({"begins": 0.0, "ends": 1.0})
    drives["tail"] = problem.roads.ids.get_indexer(drives["from"])
    drives["arc"] = named_arcs(problem, drives)
    rules = (
        _visits(problem, visits),
        check_drives(problem, visits, drives),
        _totals(problem, result, journeys, visits, drives),
        _skips(problem, result.skipped),
    )
    return [each for rule in rules for found in rule for each in found]


def _accounts(problem: Problem, result: Result) -> Found:
    named = pd.concat([result["visits"]["appointment"], result.skipped["id"]])
    rows = problem.appointments.get_indexer(named)
    counts = np.bincount(rows[rows >= 0], minlength=len(problem.appointments))
    yield violations("unknown", named[rows < 0], "there is no such appointment")
    yield violations("missing", problem.appointments[counts == 0], "it is neither kept nor skipped")
    yield violations("repeated", problem.appointments[counts > 1], "it is kept or skipped more than once")
    ids = result["journeys"]["journey"]
    yield violations("repeated", ids[ids.duplicated()], "two journeys have this id")
    if result.planned != len(result["visits"]):
        yield [Violation("total", "planned", f"it says {result.planned}, not {len(result['visits'])}")]


def _in_order(problem: Problem, journeys: pd.Index, rows: pd.DataFrame) -> pd.DataFrame:
    owner = journeys.get_indexer(rows["journey"])
    rows = rows.assign(
        owner=owner,
        head=problem.roads.ids.get_indexer(rows["to"]),
        departs=to_seconds(rows["departs"], problem.day),
        arrives=to_seconds(rows["arrives"], problem.day),
    )
    return rows.take(np.lexsort((rows["seq"], owner))).reset_index(drop=True)


def _numbering(journeys: pd.DataFrame, visits: pd.DataFrame, drives: pd.DataFrame) -> Found:
    for what, rows in (("visits", visits), ("drives", drives)):
        wrong = (rows["owner"] < 0) | (rows["seq"] != rows.groupby("owner").cumcount() + 1)
        yield violations(
            "sequence", rows["journey"][wrong].unique(), f"its {what} are not numbered 1, 2, ..."
        )
    said = visits["drives"].where(visits["drives"] >= 0, FAR >> 24).groupby(visits["owner"]).sum()
    everyone = np.arange(len(journeys))
    wrong = said.reindex(everyone) != drives.groupby("owner").size().reindex(everyone, fill_value=0)
    yield violations("sequence", journeys.index[wrong], "its visits do not account for its drives")


def _visits(problem: Problem, visits: pd.DataFrame) -> Found:
    stops, row, later = problem.stops, visits["row"].to_numpy(), visits["seq"] > 1
    floor = np.maximum(
        problem.not_before, np.maximum(stops.ready[row], problem.starts_at[stops.journey[row]])
    )
    free = np.roll(visits["arrives"] + stops.stay[row], 1)
    shuffled = later & (row < np.roll(row, 1)) & (not problem.options.any_order)
    moved = (visits["start"] != visits["place"]) | (visits["departs"] != visits["arrives"])
    for rule, wrong, detail in (
        ("journey", visits["journey"] != problem.journeys[stops.journey[row]], "it is on another's journey"),
        (
            "place",
            visits["head"] != problem.places.junction[stops.place[row]],
            "its visit is at another junction",
        ),
        ("place", problem.too_far[row], "it is farther from a road than --snap-m allows"),
        ("late", visits["arrives"] > stops.due[row], "the driver arrives after its deadline"),
        ("early", visits["departs"] < floor, "the driver leaves before depart_at or --not-before"),
        ("stay", later & (visits["departs"] < free), "the driver leaves before the stay before it is over"),
        ("order", shuffled, "it is visited out of its row's order"),
        ("gap", moved & (visits["drives"] == 0), "no drive leads to it"),
    ):
        yield violations(rule, visits["appointment"][wrong], detail)


def _totals(
    problem: Problem, result: Result, journeys: pd.DataFrame, visits: pd.DataFrame, drives: pd.DataFrame
) -> Found:
    due = problem.stops.due[visits["row"]]
    legs = visits.assign(due=np.where(due == FAR, visits["arrives"], due)).groupby("owner")
    true = {"departs": legs["departs"].first().to_numpy(), "arrives": legs["arrives"].last().to_numpy()}
    for column, seconds in true.items():
        wrong = to_seconds(journeys[column], problem.day) != seconds
        yield violations("total", journeys.index[wrong], f"its `{column}` is not that of its legs")
    for column in ("length_m", "toll"):
        each = problem.roads.arcs[column].to_numpy(float)[drives["arc"]] * (drives["ends"] - drives["begins"])
        true[column] = np.bincount(drives["owner"], each, len(journeys))
        wrong = ~np.isclose(journeys[column], true[column], 1e-9, 1e-3 if column != "toll" else 1e-6, True)
        yield violations("total", journeys.index[wrong], f"its `{column}` is not the sum of its roads'")
    starts = problem.starts_at[problem.stops.journey[legs["row"].first()]]
    objective = {
        "latest": np.where(starts == -FAR, legs["due"].max() - true["departs"], true["arrives"] - starts),
        "fastest": true["arrives"] - true["departs"],
        "cheapest": true["toll"],
    }[problem.options.prefer].sum()
    if not np.isclose(result.objective, objective, 1e-12, 1e-6):
        yield [Violation("total", "objective", f"it says {result.objective}, not {objective}")]


def _skips(problem: Problem, skipped: pd.DataFrame) -> Found:
    """A lone appointment has a route if any roads lead to it, since its driver can leave early enough."""
    stops, graph, rows = problem.stops, problem.moves.graph, problem.appointments.get_indexer(skipped["id"])
    cause = skipped["reason"].str.replace(r"(?s):.*", "", regex=True).to_numpy(object)
    alone = np.bincount(stops.journey)[stops.journey[rows]] == 1
    wrong = np.where(
        problem.too_far[rows], cause != TOO_FAR, ~np.isin(cause, ("no route", "too late", "stopped"))
    )
    wrong |= (cause == "too late") & alone & ((problem.not_before == -FAR) | (stops.due[rows] == FAR))
    lost = np.flatnonzero((cause == "no route") & alone)
    if len(lost):
        nodes, (source, sink, _) = len(graph.first_out) - 1, problem.terminals
        links = csr_array((np.ones(len(graph.tail)), (graph.tail, graph.head)), (nodes, nodes))
        starts = source[stops.origin[rows]]
        for group in (
            pd.Series(lost).groupby(strong_parts(graph.tail, graph.head, nodes)[starts[lost]]).agg(list)
        ):
            reached = breadth_first_order(links, starts[group[0]], return_predecessors=False)
            wrong[group] = np.isin(sink[stops.place[rows[group]]], reached)
    yield violations("skipped", skipped["id"][wrong], "the reason given is not true")
