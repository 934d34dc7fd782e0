"""Whether each drive follows a road from where the driver is, in its time, and by a turn that is allowed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from planner.core.result import Violation, violations
from planner.planners.routes.problem import Problem
from planner.roads.replay import replay

Found = Iterator[list[Violation]]


def named_arcs(problem: Problem, drives: pd.DataFrame) -> np.ndarray:
    """The arc that each drive names, or -1. A two-way ring is two arcs of one name: take one that fits."""
    roads = problem.roads
    codes, names = roads.road_codes
    arcs = pd.DataFrame({"code": codes, "tail": roads.graph.tail, "head": roads.graph.head})
    asked = drives[["tail", "head", "departs", "arrives"]].assign(code=names.get_indexer(drives["road"]))
    pairs = asked.reset_index(names="drive").merge(arcs.reset_index(names="arc"), on=list(arcs))
    told = drives["forward"].array.take(pairs["drive"].to_numpy())
    pairs = pairs[(told == roads.flag("forward")[pairs["arc"]]).to_numpy(bool, na_value=True)]
    fitting = pairs[roads.seconds_at(pairs["arc"], pairs["departs"]) == pairs["arrives"] - pairs["departs"]]
    found = np.full(len(drives), -1)
    for each in (pairs, fitting):
        found[each["drive"]] = each["arc"]
    return found


def check_drives(problem: Problem, visits: pd.DataFrame, drives: pd.DataFrame) -> Found:
    leg = np.repeat(np.arange(len(visits)), visits["drives"])
    opens, closes = np.diff(leg, prepend=-1) != 0, np.diff(leg, append=-1) != 0

    def of_leg(column: str) -> np.ndarray:
        return visits[column].to_numpy()[leg]

    known, waits = drives["arc"] >= 0, drives["departs"] - np.roll(drives["arrives"], 1)
    arcs, begins, ends = (drives[column].to_numpy() for column in ("arc", "begins", "ends"))
    whole = problem.roads.seconds_at(arcs.clip(0), drives["departs"])
    takes = np.floor(whole * ends + 0.5) - np.floor(whole * begins + 0.5)
    apart = np.where(
        opens,
        ~_is_at(problem, of_leg("start"), arcs, begins, np.where(begins == 0, drives["tail"], -1)),
        (drives["tail"] != np.roll(drives["head"], 1)) | (begins != 0) | (np.roll(ends, 1) != 1),
    )
    apart |= closes & ~_is_at(problem, of_leg("place"), arcs, ends, np.where(ends == 1, drives["head"], -1))
    follows = drives["seq"].to_numpy() > 1
    turns = replay(problem.roads, arcs.clip(0), follows, leg, begins > 0)
    yield turns.violations(drives["journey"])
    stays = problem.stops.stay[visits["row"]]
    free = np.roll(visits["arrives"] + stays, 1)[leg]
    hurried = (
        follows & (turns.seconds > 0) & (np.where(opens, drives["departs"] - free, waits) < turns.seconds)
    )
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
        ("gap", apart | (begins >= ends), "its drives do not join up"),
        ("time", mistimed, "a visit's times are not those of its drives"),
        ("time", ~opens & (waits < 0), "it leaves a junction before it arrives there"),
        ("turn", hurried, "it leaves no time for a turn"),
        (
            "wait",
            ~opens & (waits > turns.seconds) & (not problem.anywhere),
            "it stops on the way, under --wait origin",
        ),
    ):
        yield violations(rule, drives["journey"][wrong].unique(), detail)


def _is_at(
    problem: Problem, place: np.ndarray, arcs: np.ndarray, share: np.ndarray, junction: np.ndarray
) -> np.ndarray:
    """Whether that share of each arc, which may be a junction, is the place."""
    places, found = problem.places, place == junction
    rows = np.flatnonzero(place >= places.first_point)
    arc, at = (each[place[rows] - places.first_point] for each in (places.arc, places.share))
    along = (arcs[rows] == arc) & np.isclose(share[rows], at)
    found[rows] = along | ((arcs[rows] == problem.roads.twin[arc]) & np.isclose(share[rows], 1 - at))
    return found
