"""A plan as tables and map layers."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import to_moments, to_seconds
from planner.core.views import About, Feature
from planner.planners.routes.problem import FAR, Ints, Problem

ABOUT = {
    "visits": (About("appointment", "appointments"), About("to", "junctions")),
    "drives": (About("road", "roads"),),
}
TOTALS = {"journeys": ("length_m", "toll")}

_COLUMNS = {
    "journeys": ["journey", "departs", "arrives", "length_m", "toll"],
    "drives": ["journey", "seq", "road", "from", "to", "departs", "arrives"],
    "visits": ["journey", "seq", "appointment", "to", "departs", "arrives"],
}


def tables(problem: Problem, result: Result) -> dict[str, pd.DataFrame]:
    found = _stored(problem, result)
    rows = problem.appointments.get_indexer(found["visits"]["appointment"])
    if not np.isnan(points := problem.places.points[problem.stops.place[rows]]).all():
        found["visits"][["lon", "lat"] if problem.roads.geographic else ["x", "y"]] = points
    return found


def _stored(problem: Problem, result: Result) -> dict[str, pd.DataFrame]:
    found = {name: in_order(problem, result[name])[columns] for name, columns in _COLUMNS.items()}
    if np.isnan(problem.snap_m).all():
        return found
    journeys, visits, drives = found["journeys"], found["visits"], in_order(problem, result["drives"])
    firsts = problem.first_rows[problem.journeys.get_indexer(journeys["journey"])]
    journeys["from_snap_m"] = problem.snap_m[firsts, 0]
    visits["snap_m"] = problem.snap_m[problem.appointments.get_indexer(visits["appointment"]), 1]
    found["drives"]["length_m"] = driven(problem, drives, "length_m").round(3)
    return found


def items(problem: Problem, result: Result) -> pd.DataFrame:
    """`allowed_seconds` runs from setting out to the deadline, or from `depart_at` to the arrival."""
    visits, places, stops = in_order(problem, result["visits"]), problem.places, problem.stops
    rows, leg = problem.appointments.get_indexer(visits["appointment"]), np.arange(len(visits))
    departs, arrives = (to_seconds(visits[column], problem.day) for column in ("departs", "arrives"))
    drives, timed = in_order(problem, result["drives"]), stops.due[rows] < FAR
    sums = {
        column: np.bincount(np.repeat(leg, visits["drives"]), driven(problem, drives, column), len(leg))
        for column in ("length_m", "toll")
    }
    origins = np.where(visits["seq"] == 1, stops.origin[rows], np.roll(stops.place[rows], 1))
    table = {
        "id": visits["appointment"],
        "journey": visits["journey"],
        "from": places.labels[origins],
        "to": places.labels[stops.place[rows]],
        "departs": visits["departs"],
        "arrives": visits["arrives"],
        "arrive_by": pd.Series(to_moments(stops.due[rows] * timed, problem.day)).where(timed),
        "allowed_seconds": np.where(timed, stops.due[rows] - departs, arrives - stops.ready[rows]),
    }
    return pd.DataFrame(table | {column: values.round(6) for column, values in sums.items()})


def arrivals(problem: Problem, result: Result) -> pd.Series:
    return pd.Series([], pd.Index([], dtype="str"), "datetime64[s]")


def features(problem: Problem, result: Result) -> dict[str, Iterable[Feature]]:
    roads, exported = problem.roads, tables(problem, result)
    points = problem.places.points[
        problem.stops.place[problem.appointments.get_indexer(exported["visits"]["appointment"])]
    ]
    visits = zip(points.tolist(), exported["visits"].to_dict("records"), strict=True)
    journeys = zip(paths(problem, result), exported["journeys"].to_dict("records"), strict=True)
    metres = not roads.geographic
    return {
        "journeys": (Feature(line, row, metres) for path, row in journeys if (line := roads.line(*path))),
        "visits": (Feature([(x, y)], row, metres) for (x, y), row in visits if not np.isnan(x + y)),
    }


def in_order(problem: Problem, table: pd.DataFrame) -> pd.DataFrame:
    """By journey, as the appointments were loaded, then by `seq`."""
    keys = [table["seq"].to_numpy()] if "seq" in table else []
    return table.take(np.lexsort((*keys, problem.journeys.get_indexer(table["journey"])))).reset_index(
        drop=True
    )


def arcs_of(problem: Problem, drives: pd.DataFrame) -> Ints:
    keys, roads = ["road", "from", "to"], problem.roads
    arcs = roads.arcs[keys].reset_index(names="arc").drop_duplicates(keys)
    found = drives[keys].merge(arcs, "left", on=keys)["arc"].fillna(0).to_numpy(np.int64)
    other_way = (drives["forward"].array != roads.flag("forward")[found]).to_numpy(bool, na_value=False)
    return np.where(other_way, roads.twin[found], found) if other_way.any() else found


def parts_of(drives: pd.DataFrame) -> np.ndarray:
    """The shares of its road at which each drive begins and ends."""
    return drives[["begins", "ends"]].fillna({"begins": 0.0, "ends": 1.0}).to_numpy()


def driven(problem: Problem, drives: pd.DataFrame, column: str) -> np.ndarray:
    """Each drive's share of its road's length or toll."""
    return problem.roads.arcs[column].to_numpy()[arcs_of(problem, drives)] * np.diff(parts_of(drives))[:, 0]


def paths(problem: Problem, result: Result) -> Iterator[tuple[Ints, np.ndarray]]:
    """The arcs of each journey, in order, and their parts."""
    drives = in_order(problem, result["drives"])
    arcs, owners = arcs_of(problem, drives), problem.journeys.get_indexer(drives["journey"])
    parts = parts_of(drives)
    for journey in np.sort(problem.journeys.get_indexer(result["journeys"]["journey"])):
        rows = slice(owners.searchsorted(journey), owners.searchsorted(journey, "right"))
        yield arcs[rows], parts[rows]
