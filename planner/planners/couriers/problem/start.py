"""The plan that `--start-from` names, in terms of today's deliveries and couriers."""

from collections.abc import Mapping
from dataclasses import fields, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.result import Earlier
from planner.planners.couriers.options import Options
from planner.planners.couriers.problem.tours import numbered

_NOT_INHERITED = ("method", "keep", "now", "after", "rounds", "start_from")


class Start(NamedTuple):
    name: str
    stops: pd.DataFrame  # as `numbered` gives them
    skipped: Mapping[str, str]  # each reason, by delivery
    is_current: bool  # whether it was made for this day, and all its deliveries are still the same


def inherit(options: Options, earlier: Mapping[str, Earlier]) -> Options:
    """An option that is not given is that of the plan to start from."""
    if (start := earlier.get("start_from")) is None:
        return options
    if start.kind != "couriers":
        raise InputError(f"--start-from needs a plan of couriers, and {start.name} is not one.")
    if start.options.after and not options.after:
        raise InputError(
            f"{start.name} waits for orders to arrive, so give --after {start.options.after} too."
        )
    unset = [each.name for each in fields(options) if getattr(options, each.name) == each.default]
    return replace(
        options, **{name: getattr(start.options, name) for name in unset if name not in _NOT_INHERITED}
    )


def build(earlier: Earlier, deliveries: pd.DataFrame, couriers: pd.DataFrame, day: date) -> Start:
    assert earlier.rows is not None
    today, stops = _matched(earlier.rows, deliveries), earlier.result["stops"]
    tables = {
        **earlier.result.tables,
        "stops": stops.assign(delivery=stops["delivery"].map(today).astype("str")),
    }
    same = earlier.day == day and stops["delivery"].equals(tables["stops"]["delivery"])
    skipped = dict(zip(earlier.result.skipped["id"], earlier.result.skipped["reason"], strict=True))
    return Start(earlier.name, numbered(tables, deliveries, couriers, day), skipped, same)


def _matched(before: pd.DataFrame, now: pd.DataFrame) -> dict[str, str]:
    """Today's id for each earlier one. Ids may be mere row numbers, so places and orders come first."""
    found: dict[str, str] = {}
    for keys in (
        ["delivery", "from", "to"],
        ["order", "from", "to"],
        ["from", "to"],
        ["order"],
        ["delivery"],
    ):
        old, new = (
            before[~before["delivery"].isin(list(found))],
            now[~now["delivery"].isin(list(found.values()))],
        )
        if "order" in keys:
            old, new = old.dropna(subset="order"), new.dropna(subset="order")
        if keys == ["delivery"]:
            old = old[
                old["delivery"].to_numpy(object) != (old.index.to_numpy() + 1).astype(str).astype(object)
            ]
        old, new = (
            each[keys].assign(
                id=each["delivery"], nth=each.groupby(keys, dropna=False).cumcount().astype(np.int64)
            )
            for each in (old, new)
        )
        pairs = old.merge(new, on=[*keys, "nth"])
        found |= dict(zip(pairs["id_x"], pairs["id_y"], strict=True))
    return found
