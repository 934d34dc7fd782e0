"""A plan as tables and map layers."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import to_moments
from planner.core.views import Feature
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import delivery_of
from planner.planners.couriers.problem.tours import numbered

Line = list[tuple[float, float]]


def calls(problem: Problem, result: Result) -> pd.DataFrame:
    """The stops in the order driven, with times in seconds, and each one's `site`: its place's row."""
    stops = numbered(result.tables, problem.deliveries, problem.couriers, problem.day)
    stops = stops[(stops["owner"] >= 0) & (stops["stop"] >= 0)].reset_index(drop=True)
    return stops.assign(site=problem.stops.place[stops["stop"].to_numpy(np.int64)])


def tables(problem: Problem, result: Result) -> dict[str, pd.DataFrame]:
    stops = calls(problem, result)
    stops = stops.assign(
        place=problem.network.places["place"].array.take(stops["site"]),
        **{column: to_moments(stops[column], problem.day) for column in ("departs", "arrives", "starts")},
    )
    columns = ["courier", "seq", "delivery", "action", "arrives", "starts", "on_board", "place", "departs"]
    if stops["late"].any():
        stops, columns = stops.fillna({"late": False}), [*columns, "late"]
    tours = result["tours"]
    rank = np.argsort(pd.Index(problem.couriers["courier"]).get_indexer(tours["courier"]))
    tours = tours.take(rank).reset_index(drop=True)[["courier", "deliveries", "driving_seconds", "back"]]
    return {
        "stops": stops[columns],
        "tours": tours if tours["back"].notna().any() else tours.drop(columns="back"),
    }


def items(problem: Problem, result: Result) -> pd.DataFrame:
    stops = calls(problem, result).sort_values("stop")
    pickups = stops[stops["action"] == "pickup"].drop_duplicates("stop").set_index("delivery")
    dropoffs = stops[(stops["action"] == "dropoff") & (pickups.index.get_indexer(stops["delivery"]) >= 0)]
    pickups, labels = pickups.loc[dropoffs["delivery"]], problem.network.labels
    rows = problem.deliveries.iloc[delivery_of(dropoffs["stop"])]
    columns = {
        "id": dropoffs["delivery"],
        "order": rows["order"],
        "courier": dropoffs["courier"],
        "from": labels[pickups["site"]],
        "to": labels[dropoffs["site"]],
        "pickup": to_moments(pickups["starts"], problem.day),
        "dropoff": to_moments(dropoffs["starts"], problem.day),
        "latest": rows["latest"],
    }
    table = pd.DataFrame({name: pd.Series(values).array for name, values in columns.items()})
    return table if problem.deliveries["order"].notna().any() else table.drop(columns="order")


def arrivals(problem: Problem, result: Result) -> pd.Series:
    """An order in several deliveries arrives with the last, and not at all if one of them is skipped."""
    stops = result["stops"]
    dropped = stops[stops["action"] == "dropoff"].drop_duplicates("delivery").set_index("delivery")["starts"]
    named = problem.deliveries.dropna(subset="order")
    ends = dropped.reindex(named["delivery"]).to_numpy() + named["dropoff_seconds"].to_numpy().astype("m8[s]")
    return pd.Series(ends, named["order"]).groupby(level=0).max(skipna=False).dropna()


def features(problem: Problem, result: Result) -> dict[str, Iterable[Feature]]:
    points, metres = problem.network.points, not problem.network.geographic
    exported = tables(problem, result)
    totals = exported["tours"].set_index("courier", drop=False).to_dict("index")
    skipped = result.skipped.assign(
        row=pd.Index(problem.deliveries["delivery"]).get_indexer(result.skipped["id"])
    )
    skipped = skipped[skipped["row"] >= 0].sort_values("row")

    def layer(places: np.ndarray, properties: pd.DataFrame) -> list[Feature]:
        placed = np.isfinite(points[places]).all(axis=(1, 2))
        rows = zip(points[places[placed]].tolist(), properties[placed].to_dict("records"), strict=True)
        return [Feature([(x, y) for x, y in line], values, metres) for line, values in rows]

    stops = calls(problem, result)
    return {
        "tours": [
            Feature(line, totals[courier], metres) for courier, line in lines(problem, result, stops, points)
        ],
        "stops": layer(stops["site"].to_numpy()[:, None], exported["stops"]),
        "skipped": layer(problem.stops.place.reshape(-1, 2)[skipped["row"]], skipped[["id", "reason"]]),
    }


def lines(
    problem: Problem, result: Result, stops: pd.DataFrame, points: np.ndarray, on_roads: bool = True
) -> Iterator[tuple[str, Line]]:
    """Each courier's way through these `calls`: along the roads where there are any, else straight."""
    network, homeward = (
        problem.network,
        dict(zip(result["tours"]["courier"], result["tours"]["roads"], strict=True)),
    )
    roads, junction = network.roads if on_roads else None, network.junction
    arcs = (
        {}
        if roads is None
        else {
            key: arc
            for arc, key in enumerate(zip(roads.arcs["road"], roads.graph.tail.tolist(), strict=True))
        }
    )

    def along(start: int, names: list[str] | None) -> Line:
        if roads is None or junction is None or start < 0:
            return []
        driven, at = [], int(junction[start])
        for name in names or ():
            if (name, at) not in arcs:
                return []
            driven.append(arcs[name, at])
            at = int(roads.graph.head[driven[-1]])
        return roads.line(driven)

    for (owner, courier), tour in stops.groupby(["owner", "courier"]):
        start = problem.shifts.at[owner]
        line, ways = (
            [tuple(points[start])] if start >= 0 else [],
            list(zip(tour["site"], tour["roads"], strict=True)),
        )
        for end, names in [*ways, (problem.shifts.home[owner], homeward.get(courier))]:
            if end >= 0:
                line += [*along(start, names), tuple(points[end])]
            start = end
        line = [(float(x), float(y)) for x, y in line if x == x]
        if len(line) > 1:
            yield courier, line
