"""A plan for the streets as tables and map layers."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.views import About, Feature
from planner.planners.streets.problem import Problem

ABOUT = {
    "drives": (About("road", "roads"),),
    "trips": (About("depot", "depots", own=False),),
    "depots": (About("depot", "depots"),),
    "skipped_streets": (About("id", "roads"),),
}
TOTALS = {"trips": ("kg", "length_m", "seconds", "cost"), "drives": ("load_kg",), "depots": ("vehicles",)}

_DRIVES = ["seq", "road", "from", "to", "served_kg", "load_kg", "departs", "arrives", "service"]
_TRIP = ["vehicle", "depot", "trip"]


def trips(result: Result) -> pd.DataFrame:
    """In the order of their numbers, which is by depot, vehicle and time."""
    rows = result["trips"]
    return rows.iloc[np.lexsort((rows["trip"], rows["trip"].str.len()))].reset_index(drop=True)


def drives(problem: Problem, result: Result) -> pd.DataFrame:
    """In the order of the trips, each with its vehicle, depot and arc."""
    rows = trips(result)[_TRIP].merge(result["drives"].sort_values("seq"), on="trip")
    return rows.assign(arc=problem.arcs_of(rows))


def depots(problem: Problem, result: Result) -> pd.DataFrame:
    sums = result["trips"].groupby("depot").agg(trips=("trip", "size"), kg=("kg", "sum"))
    return problem.depots.merge(result["opened"], on="depot").join(sums, on="depot")


def tables(problem: Problem, result: Result) -> dict[str, pd.DataFrame]:
    return {
        "drives": drives(problem, result)[_TRIP + _DRIVES],
        "trips": trips(result)[[*_TRIP, "kg", "length_m", "seconds", "cost"]],
        "depots": depots(problem, result)[["depot", "junction", "vehicles"]],
    }


def items(problem: Problem, result: Result) -> pd.DataFrame:
    """A street's cost is a share of its trip's, by the length served."""
    rows = drives(problem, result).dropna(subset="service")
    weights = pd.Series(problem.lengths[rows["arc"]] + 1e-9, rows.index)
    rows["cost"] = weights / weights.groupby(rows["trip"]).transform("sum")
    rows["cost"] *= rows["trip"].map(result["trips"].set_index("trip")["cost"]).astype(np.float64)
    rows["name"] = problem.roads.arcs["name"].to_numpy()[rows["arc"]]
    rows["service"] = rows["service"].replace("side", "sides")
    by_road = rows.sort_values("departs", kind="stable").groupby("road")
    found = by_road[["name", "service", *_TRIP, "departs"]].first().join(by_road[["served_kg", "cost"]].sum())
    order = problem.streets["road"][problem.streets["road"].astype(object).isin(found.index.astype(object))]
    return found.reindex(order).rename_axis("id").reset_index()


def features(problem: Problem, result: Result) -> dict[str, Iterable[Feature]]:
    roads = problem.roads

    def lines(arcs: Iterable[np.ndarray], rows: pd.DataFrame) -> Iterator[Feature]:
        for some, row in zip(arcs, rows.to_dict("records"), strict=True):
            if points := roads.line(some):
                yield Feature(points, row, not roads.geographic)

    def yards() -> Iterator[Feature]:
        opened = depots(problem, result)
        for at, row in zip(
            opened["at"], opened[["depot", "junction", "vehicles"]].to_dict("records"), strict=True
        ):
            if not np.isnan(roads.points[at]).any():
                yield Feature([tuple(roads.points[at].tolist())], row, not roads.geographic)

    driven = (arcs.to_numpy() for _, arcs in drives(problem, result).groupby("trip", sort=False)["arc"])
    skipped = result.skipped.merge(problem.streets, left_on="id", right_on="road")
    return {
        "trips": lines(driven, trips(result)),
        "depots": yards(),
        "skipped_streets": lines(skipped[["arc"]].to_numpy(), skipped[["id", "reason"]]),
    }


def arrivals(problem: Problem, result: Result) -> pd.Series:
    return pd.Series(dtype="datetime64[s]")
