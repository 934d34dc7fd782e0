"""Replays a plan on the roads. It shows that every journey can be driven as written, and is on time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from planner.core.result import Result, Violation, violations
from planner.core.times import to_seconds
from planner.planners.routes.problem import FAR, Problem

Found = Iterator[list[Violation]]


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
    visits["tail"] = np.where(visits["seq"] == 1, origins, np.roll(visits["head"], 1))
    drives["tail"] = problem.roads.ids.get_indexer(drives["from"])
    drives["arc"] = _arcs(problem, drives)
    rules = (
        _visits(problem, visits),
        _drives(problem, visits, drives),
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


def _arcs(problem: Problem, drives: pd.DataFrame) -> np.ndarray:
    """The arc that each drive names, or -1. A two-way ring is two arcs of one name: take one that fits."""
    roads = problem.roads
    codes, names = pd.factorize(roads.arcs["road"])
    arcs = pd.DataFrame({"code": codes, "tail": roads.graph.tail, "head": roads.graph.head})
    asked = drives[["tail", "head", "departs", "arrives"]].assign(code=names.get_indexer(drives["road"]))
    pairs = asked.reset_index(names="drive").merge(arcs.reset_index(names="arc"), on=list(arcs))
    fitting = pairs[roads.seconds_at(pairs["arc"], pairs["departs"]) == pairs["arrives"] - pairs["departs"]]
    found = np.full(len(drives), -1)
    for each in (pairs, fitting):
        found[each["drive"]] = each["arc"]
    return found


def _visits(problem: Problem, visits: pd.DataFrame) -> Found:
    stops, row, later = problem.stops, visits["row"].to_numpy(), visits["seq"] > 1
    floor = np.maximum(
        problem.not_before, np.maximum(stops.ready[row], problem.starts_at[stops.journey[row]])
    )
    free = np.roll(visits["arrives"] + stops.stay[row], 1)
    shuffled = later & (row < np.roll(row, 1)) & (not problem.options.any_order)
    moved = (visits["tail"] != visits["head"]) | (visits["departs"] != visits["arrives"])
    for rule, wrong, detail in (
        ("journey", visits["journey"] != problem.journeys[stops.journey[row]], "it is on another's journey"),
        ("place", visits["head"] != stops.junction[row], "its visit is at another junction"),
        ("late", visits["arrives"] > stops.due[row], "the driver arrives after its deadline"),
        ("early", visits["departs"] < floor, "the driver leaves before depart_at or --not-before"),
        ("stay", later & (visits["departs"] < free), "the driver leaves before the stay before it is over"),
        ("order", shuffled, "it is visited out of its row's order"),
        ("gap", moved & (visits["drives"] == 0), "no drive leads to it"),
    ):
        yield violations(rule, visits["appointment"][wrong], detail)


def _drives(problem: Problem, visits: pd.DataFrame, drives: pd.DataFrame) -> Found:
    leg = np.repeat(np.arange(len(visits)), visits["drives"])
    opens, closes = np.diff(leg, prepend=-1) != 0, np.diff(leg, append=-1) != 0

    def of_leg(column: str) -> np.ndarray:
        return visits[column].to_numpy()[leg]

    known, waits = drives["arc"] >= 0, drives["departs"] - np.roll(drives["arrives"], 1)
    takes = problem.roads.seconds_at(drives["arc"].clip(lower=0), drives["departs"])
    apart = drives["tail"] != np.where(opens, of_leg("tail"), np.roll(drives["head"], 1))
    mistimed = (opens & (drives["departs"] != of_leg("departs"))) | (
        closes & (drives["arrives"] != of_leg("arrives"))
    )
    for rule, wrong, detail in (
        ("road", ~known, "it drives a road that does not join those junctions that way"),
        (
            "time",
            known & (drives["arrives"] - drives["departs"] != takes),
            "a drive's time is not its road's",
        ),
        ("gap", apart | (closes & (drives["head"] != of_leg("head"))), "its drives do not join up"),
        ("time", mistimed, "a visit's times are not those of its drives"),
        ("time", ~opens & (waits < 0), "it leaves a junction before it arrives there"),
        ("wait", ~opens & (waits > 0) & (not problem.anywhere), "it stops on the way, under --wait origin"),
    ):
        yield violations(rule, drives["journey"][wrong].unique(), detail)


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
        each = problem.roads.arcs[column].to_numpy(float)[drives["arc"]]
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
    stops, roads, rows = problem.stops, problem.roads, problem.appointments.get_indexer(skipped["id"])
    cause = skipped["reason"].str.replace(r"(?s):.*", "", regex=True).to_numpy(object)
    alone = np.bincount(stops.journey)[stops.journey[rows]] == 1
    wrong = ~np.isin(cause, ("no route", "too late", "stopped"))
    wrong |= (cause == "too late") & alone & ((problem.not_before == -FAR) | (stops.due[rows] == FAR))
    lost = np.flatnonzero((cause == "no route") & alone)
    if len(lost):
        size = (len(roads.junctions),) * 2
        links = csr_array((np.ones(len(roads.arcs)), (roads.graph.tail, roads.graph.head)), size)
        for group in pd.Series(lost).groupby(roads.parts[stops.origin[rows[lost]]]).agg(list):
            reached = breadth_first_order(links, stops.origin[rows[group[0]]], return_predecessors=False)
            wrong[group] = np.isin(stops.junction[rows[group]], reached)
    yield violations("skipped", skipped["id"][wrong], "the reason given is not true")
