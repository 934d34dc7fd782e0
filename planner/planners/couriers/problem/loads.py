"""The kinds of size, and what each courier can carry of them."""

import numpy as np
import pandas as pd

from planner.planners.couriers.options import CAPACITY, Options
from planner.planners.couriers.problem.rules import Floats, Loads

COUNTS = ("demand", "quantity")  # with no capacity of their own, these count against the plain one


def names(deliveries: pd.DataFrame) -> list[str]:
    sizes = (str(column).partition("_") for column in deliveries)
    return sorted({name for family, _, name in sizes if family in ("size", "collect") and name})


def build(deliveries: pd.DataFrame, couriers: pd.DataFrame, options: Options) -> Loads:
    named = names(deliveries)
    paired = deliveries[["from", "to"]].notna().all(axis=None)
    default = CAPACITY if paired and not named else np.inf
    capacity = _column(couriers, "capacity", default if options.capacity is None else options.capacity)
    size, collect = _column(deliveries, "size", 1), _column(deliveries, "collect", 0)
    counts = [name for name in COUNTS if name in named and f"capacity_{name}" not in couriers]
    if counts and (size == 1).all():  # no other size was given, so this one takes its place
        size = _column(deliveries, f"size_{counts[0]}", 1)
        collect = collect + _column(deliveries, f"collect_{counts[0]}", 0)
        named.remove(counts[0])
    capacities = [
        capacity if name in counts else _column(couriers, f"capacity_{name}", np.inf) for name in named
    ]
    collects = np.column_stack([collect, *(_column(deliveries, f"collect_{name}", 0) for name in named)])
    collects[deliveries["to"].isna()] = 0
    return Loads(
        ("", *named),
        np.column_stack([size, *(_column(deliveries, f"size_{name}", 0) for name in named)]),
        collects,
        np.column_stack([capacity, *capacities]),
    )


def _column(table: pd.DataFrame, name: str, missing: float) -> Floats:
    return (
        table[name].to_numpy(float, na_value=missing)
        if name in table
        else np.full(len(table), float(missing))
    )
