"""The day on which each time with no date falls, which night shifts change."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from planner.core.layout import DATED
from planner.core.times import DAY, clock
from planner.loaders.spec import Load
from planner.planners.couriers.tables.remarks import whole

_ONE_DAY, _NOON = pd.Timedelta(days=1), pd.Timedelta(hours=12)
_WINDOWS = ("windows", "pickup_windows")
# Each time, the latest first, with those that it cannot come after.
_ORDER = {
    "deliveries": {
        "latest": (),
        "pickup_by": ("latest",),
        "earliest": ("latest",),
        "ready": ("pickup_by", "latest"),
    },
    "breaks": {"latest": (), "earliest": ("latest",)},
}
_PAIRS = (
    ("deliveries", "ready", "pickup_by"),
    ("deliveries", "earliest", "latest"),
    ("couriers", "starts", "ends"),
    ("breaks", "earliest", "latest"),
)


def settle(load: Load) -> None:
    midnight = pd.Timestamp(load.day)
    if "couriers" in load.tables and "format" not in load.defaults:
        _end_night_shifts(load)
    couriers = whole(load, "couriers")
    # The times of a benchmark's file are counted from its start, and are no times of day.
    morning = midnight if "format" in load.defaults else _morning(couriers, midnight)
    moved = 0
    if "deliveries" in load.tables:
        moved += _move(load, "deliveries", morning)
        moved += sum(_date_windows(load.tables["deliveries"], each, midnight, morning) for each in _WINDOWS)
    if "breaks" in load.tables and "format" not in load.defaults:
        own = {name: _morning(shift, midnight) for name, shift in couriers.groupby("courier")}
        named = load.tables["breaks"]["courier"]
        of = named.where(named.isin(list(own)), named.str.replace(r"-\d+$", "", regex=True))
        moved += _move(load, "breaks", pd.Series([own.get(each, morning) for each in of]))
    if moved:
        times = f"{moved:,} time{'s' * (moved > 1)} with no date"
        load.note(f"The shifts run overnight, so {times}, before they start, fell on the next morning.")
    if "places" in load.tables and "windows" in load.tables["places"]:
        load.tables["places"]["windows"] = load.tables["places"]["windows"].map(_daily, na_action="ignore")
    for table, opens, closes in _PAIRS:
        if table in load.tables:
            rows, expected = (
                load.tables[table],
                f"a time no earlier than `{opens}` (01:10 on the next day is 25:10)",
            )
            load.fault(table, rows[closes] < rows[opens], closes, expected)


def _end_night_shifts(load: Load) -> None:
    couriers = load.tables["couriers"]
    night = load.undated("couriers", "ends") & (couriers["ends"] < couriers["starts"])
    couriers.loc[night, "ends"] += _ONE_DAY
    if night.any():
        first = couriers[night].iloc[0]
        ends = clock((first["ends"] - first["ends"].normalize()).seconds)
        load.note(f"The shift of {first['courier']} runs overnight, and ends at {ends} on the next day.")


def _morning(couriers: pd.DataFrame, midnight: pd.Timestamp) -> pd.Timestamp:
    """Times of day before this one are on the next day. An afternoon before the shifts is not a morning."""
    starts, ends, tomorrow = couriers["starts"], couriers["ends"], midnight + _ONE_DAY
    overnight = (starts >= midnight) & (starts < tomorrow) & (ends > tomorrow) & (ends <= starts + _ONE_DAY)
    if couriers.empty or not overnight.all():
        return midnight
    return min(starts.min(), max(midnight + _NOON, ends.max() - _ONE_DAY) + pd.Timedelta(seconds=1))


def _move(load: Load, table: str, morning: pd.Timestamp | pd.Series) -> int:
    rows, moved = load.tables[table], 0
    for column, later in _ORDER[table].items():
        early = load.undated(table, column) & (rows[column] < morning)
        for other in later:  # ready at 10:00 and due at 23:00 is one day
            early &= ~(rows[column] + _ONE_DAY > rows[other])
        rows.loc[early, column] += _ONE_DAY
        moved += int(early.sum())
    return moved


def _date_windows(rows: pd.DataFrame, column: str, midnight: pd.Timestamp, morning: pd.Timestamp) -> int:
    if rows[column].isna().all():
        return 0
    zero, before = int(midnight.timestamp()), (morning - midnight).total_seconds()
    dated: list[Any] = []
    moved = 0
    for ends in rows[column].tolist():
        if isinstance(ends, list) and ends[0] < DATED:
            pairs = np.reshape(ends, (-1, 2))
            early = pairs[:, 1:] < before
            ends = (pairs + zero + DAY * early).ravel().tolist()
            moved += 2 * int(early.sum())
        dated.append(ends)
    rows[column] = pd.Series(dated, rows.index, object)
    return moved


def _daily(ends: Sequence[int]) -> list[int]:
    """Opening hours as times of day, of which there is no 24:00."""
    if ends[0] >= DATED:
        return list(ends)
    if any(closes - opens >= DAY for opens, closes in zip(ends[::2], ends[1::2], strict=True)):
        return [0, DAY - 1]
    return [each % DAY for each in ends]
