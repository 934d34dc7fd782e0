"""A plan's hubs and lanes as tables and map layers, beside its shipments."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import clock
from planner.core.views import About, Feature
from planner.planners.parcels import export
from planner.planners.parcels.export import arrivals, items
from planner.planners.parcels.problem import Problem

__all__ = ["arrivals", "features", "items", "tables"]

ABOUT = export.ABOUT | {
    "hubs": (About("city", "hubs"), About("city", "cities", own=False)),
    "lanes": (About("hub", "cities", own=False), About("to", "cities", own=False)),
}
TOTALS = export.TOTALS | dict.fromkeys(("hubs", "savings", "lanes"), ("parcels", "kg", "discounts", "saves"))


def tables(problem: Problem, result: Result) -> dict[str, pd.DataFrame]:
    return export.tables(problem, result) | {
        "hubs": hubs(problem, result)[["city", "build_cost", "kg"]],
        "lanes": _lanes(problem, result).drop(columns="kg"),
        "savings": hubs(problem, result)[["city", "parcels", "kg", "discounts", "saves", "build_cost"]],
    }


def features(problem: Problem, result: Result) -> dict[str, Iterable[Feature]]:
    opened, lanes = hubs(problem, result), _lanes(problem, result)
    ends = np.column_stack([problem.rows("cities", lanes[end]) for end in ("hub", "to")])
    return export.features(problem, result) | {
        "hubs": export.layer(problem, problem.rows("cities", opened["city"])[:, None], opened),
        "lanes": export.layer(problem, ends, lanes),
    }


def hubs(problem: Problem, result: Result) -> pd.DataFrame:
    """In the cities' order."""
    opened = result["opened"]
    return opened.take(np.argsort(problem.rows("cities", opened["city"]))).reset_index(drop=True)


def _lanes(problem: Problem, result: Result) -> pd.DataFrame:
    lanes = result["lanes"]
    lanes = lanes.take(np.lexsort([problem.rows("cities", lanes[end]) for end in ("to", "hub")]))
    lanes = lanes.assign(departs=lanes["departs"].map(clock).astype("str")).reset_index(drop=True)
    return lanes[["hub", "to", "service", "mode", "departs", "cost_per_kg", "kg"]]
