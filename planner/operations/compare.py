"""Two plans side by side."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.operations.planned import Planned


class Comparison(NamedTuple):
    """Both tables have the columns `first`, `second` and `change`."""

    totals: pd.DataFrame
    items: pd.DataFrame  # those that differ: first what only one plan serves, then by the size of the change


def compare(first: Planned, second: Planned) -> Comparison:
    if (first.kind.items, first.kind.measure) != (second.kind.items, second.kind.measure):
        raise InputError(
            f"{first.name} plans {first.kind.items} and {second.name} plans {second.kind.items}, "
            "so there is nothing to compare."
        )
    return Comparison(
        _totals(*(each.figures() | {"valid": not each.broken} for each in (first, second))),
        _items(first, second),
    )


def _totals(first: dict[str, Any], second: dict[str, Any]) -> pd.DataFrame:
    rows = []
    for name in first | second:
        a, b = first.get(name), second.get(name)
        if name != "plan" and not isinstance(a, dict | list) and not isinstance(b, dict | list):
            numbers = all(isinstance(each, int | float) and not isinstance(each, bool) for each in (a, b))
            rows.append((name, a, b, b - a if numbers else None))  # type: ignore[operator]
    return pd.DataFrame(rows, columns=["figure", "first", "second", "change"], dtype=object)


def _items(first: Planned, second: Planned) -> pd.DataFrame:
    a, b = (
        plan.kind.export.items(plan.problem, plan.result).set_index("id")[plan.kind.measure]
        for plan in (first, second)
    )
    both = pd.concat({"first": a, "second": b}, axis=1).rename_axis("id").reset_index()
    both["change"] = both["second"] - both["first"]
    change = both["change"].dt.total_seconds() if both["change"].dtype.kind == "m" else both["change"]
    size = change.abs().to_numpy(float, na_value=np.inf)
    order = np.argsort(-size, kind="stable")
    return both.iloc[order[size[order] > 1e-9]].reset_index(drop=True)
