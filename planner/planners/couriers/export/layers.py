"""A plan on a map."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.views import Feature
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import BREAK

Line = list[tuple[float, float]]


def layers(
    problem: Problem, result: Result, rows: pd.DataFrame, exported: dict[str, pd.DataFrame]
) -> dict[str, Iterable[Feature]]:
    points, metres = problem.network.points, not problem.network.geographic
    totals = exported["tours"].set_index("courier", drop=False).to_dict("index")
    skipped = result.skipped.assign(
        row=pd.Index(problem.deliveries["delivery"]).get_indexer(result.skipped["id"])
    )
    skipped = skipped[skipped["row"] >= 0].sort_values("row")

    def layer(places: np.ndarray, properties: pd.DataFrame) -> list[Feature]:
        placed = (np.isfinite(points[places]).all(axis=2) | (places < 0)).all(axis=1) & (places >= 0).any(
            axis=1
        )
        known = points.tolist()
        found = zip(places[placed].tolist(), properties[placed].to_dict("records"), strict=True)
        return [
            Feature([tuple(known[at]) for at in line if at >= 0], values, metres) for line, values in found
        ]

    return {
        "tours": [
            Feature(line, totals[courier], metres) for courier, line in lines(problem, result, rows, points)
        ],
        "stops": layer(rows["site"].to_numpy()[:, None], exported["stops"]),
        "skipped": layer(problem.stops.place.reshape(-1, 2)[skipped["row"]], skipped[["id", "reason"]]),
    }


def lines(
    problem: Problem, result: Result, stops: pd.DataFrame, points: np.ndarray, on_roads: bool = True
) -> Iterator[tuple[str, Line]]:
    """Each courier's way through these rows: along the roads where there are any, else straight."""
    network, homeward = (
        problem.network,
        dict(zip(result["tours"]["courier"], result["tours"]["roads"], strict=True)),
    )
    gates, spot = network.gates if on_roads else None, network.spot

    def along(start: int, end: int, names: list[str] | None) -> Line:
        if gates is None or spot is None or start < 0:
            return []
        for run in gates.follow(spot[start], spot[end], names or ())[:1]:
            links = [link for link in run if gates.moves.arc[link] >= 0]
            return gates.places.roads.line(gates.moves.arc[links], gates.moves.parts[links])
        return []

    for (owner, courier), tour in stops[stops["stop"] != BREAK].groupby(["owner", "courier"]):
        start = problem.shifts.at[owner]
        line, ways = (
            [tuple(points[start])] if start >= 0 else [],
            list(zip(tour["site"], tour["roads"], strict=True)),
        )
        for end, names in [*ways, (problem.shifts.home[owner], homeward.get(courier))]:
            if end >= 0:
                line += [*along(start, end, names), tuple(points[end])]
            start = end
        line = [(float(x), float(y)) for x, y in line if x == x]
        if len(line) > 1:
            yield courier, line
