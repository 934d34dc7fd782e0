"""A plan as tables and map layers."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import to_moments
from planner.core.views import About, Feature
from planner.planners.couriers.export import layers, visits
from planner.planners.couriers.problem import Problem

_COURIER = About("courier", "couriers", numbered=True)
ABOUT = {
    "stops": (About("delivery", "deliveries"), About("place", "places"), _COURIER._replace(own=False)),
    "tours": (_COURIER,),
}
TOTALS = {"tours": ("deliveries", "driving_seconds", "km", "waiting_seconds", "cost"), "stops": ("on_board",)}

_STOPS = ["courier", "seq", "delivery", "action", "arrives", "starts", "on_board", "place", "departs"]
_TOURS = ["courier", "deliveries", "driving_seconds", "back", "departs", "km", "waiting_seconds", "cost"]


def tables(problem: Problem, result: Result) -> dict[str, pd.DataFrame]:
    rows = visits.rows(problem, result)
    tours = visits.tours(problem, result, rows)[_TOURS].round({"km": 3, "cost": 6})
    stops = rows.assign(
        place=problem.network.places["place"].array.take(rows["site"].to_numpy(), allow_fill=True),
        late=rows["late"].fillna(False),
        **{
            column: to_moments(rows[column], problem.day)
            for column in ("departs", "arrives", "starts", "ends")
        },
    )
    more = (
        ["late"] * bool(stops["late"].any())
        + visits.load_columns(problem)[1:]
        + ["ends"] * bool(problem.rules.used)
    )
    if (apart := problem.network.snap_m) is not None and not np.isnan(apart).all():
        stops["snap_m"], more = np.append(apart, np.nan)[rows["site"]], [*more, "snap_m"]
    points = np.vstack([problem.network.points, [np.nan] * 2])[rows["site"]]
    if not np.isnan(points).all():
        axes = ["lon", "lat"] if problem.network.geographic else ["x", "y"]
        stops[axes], more = points, more + axes
    if (orders := problem.deliveries.set_index("delivery")["order"]).notna().any():
        stops["order"], more = orders.reindex(stops["delivery"]).array, [*more, "order"]
    return {
        "stops": stops[_STOPS + more],
        "tours": tours if tours["back"].notna().any() else tours.drop(columns="back"),
    }


def items(problem: Problem, result: Result) -> pd.DataFrame:
    journeys = visits.journeys(problem, result, visits.rows(problem, result))
    rows, labels = (
        problem.deliveries.iloc[journeys.index],
        np.append(problem.network.labels, np.array([None])),
    )
    columns = {
        "id": rows["delivery"],
        "order": rows["order"],
        "courier": journeys["courier"],
        "from": labels[journeys["start"]],
        "to": labels[journeys["end"]],
        "pickup": to_moments(journeys["pickup"], problem.day),
        "dropoff": to_moments(journeys["dropoff"], problem.day),
        "latest": rows["latest"],
    }
    table = pd.DataFrame({name: pd.Series(values).array for name, values in columns.items()})
    return table if problem.deliveries["order"].notna().any() else table.drop(columns="order")


def arrivals(problem: Problem, result: Result) -> pd.Series:
    """An order in several deliveries arrives with the last, and not at all if one of them is skipped."""
    journeys, orders = (
        visits.journeys(problem, result, visits.rows(problem, result)),
        problem.deliveries["order"],
    )
    ends = pd.Series(to_moments(journeys["arrives"], problem.day), journeys.index).reindex(range(len(orders)))
    return (
        ends.set_axis(pd.Index(orders))[orders.notna().to_numpy()].groupby(level=0).max(skipna=False).dropna()
    )


def features(problem: Problem, result: Result) -> dict[str, Iterable[Feature]]:
    return layers.layers(problem, result, visits.rows(problem, result), tables(problem, result))
