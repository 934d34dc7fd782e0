"""Traffic rows become the `starts` and `seconds` of the roads that they name."""

from itertools import chain, pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from planner.core.times import DAY
from planner.loaders.faults import quoted
from planner.loaders.spec import Load

LONGEST = 30 * DAY  # the most that one road may take


def driving_seconds(seconds: pd.Series, length_m: ArrayLike, speed_kmh: ArrayLike) -> NDArray[np.float64]:
    """The time given, else the length at the speed, rounded to the second; NaN with neither."""
    given = seconds.to_numpy(np.float64, na_value=np.nan)
    by_speed = np.floor(np.asarray(length_m, np.float64) * 3.6 / np.asarray(speed_kmh, np.float64) + 0.5)
    return np.where(np.isnan(given), by_speed, given)


def add_traffic(load: Load) -> None:
    """Amend this load's roads, and bring along the stored ones that change."""
    stored, new = load.stored("roads"), load.tables.get("roads")
    roads = pd.concat([new, stored], ignore_index=True) if new is not None else stored.copy()
    roads["traffic"] = roads["traffic"].astype("boolean") if "traffic" in roads else pd.NA
    periods = _periods(load, roads)
    if periods.empty:
        return
    if load.replaced("roads") is None:
        periods = pd.concat([_earlier_periods(roads, periods["arc"].unique()), periods])
    elif len(
        left := roads["road"][roads["traffic"].fillna(False) & ~roads.index.isin(periods["arc"])].unique()
    ):
        load.warn(
            f"{len(left):,} roads that the new traffic does not name, such as {quoted(left[0])}, keep their "
            "earlier traffic, as their plain times are not stored. Update the roads too, to be rid of it."
        )
    periods = periods.drop_duplicates(["arc", "starts"], keep="last").sort_values(["arc", "starts"])
    arcs, first = np.unique(periods["arc"], return_index=True)
    for column in ("starts", "seconds"):
        values, cells = periods[column].astype(np.int64).tolist(), roads[column].tolist()
        for arc, (begin, end) in zip(arcs.tolist(), pairwise([*first.tolist(), len(values)]), strict=True):
            cells[arc] = values[begin:end]
        roads[column] = cells
    roads.loc[arcs, "traffic"] = True
    codes = pd.factorize(roads["road"])[0]
    is_new = roads.index < len(roads) - len(stored)
    load.tables["roads"] = roads[is_new | np.isin(codes, codes[arcs])].reset_index(drop=True)


def keep_traffic(load: Load) -> None:
    """An update that brings roads and no traffic keeps that of each road with the same id and ends."""
    if (before := load.replaced("roads")) is None or not before["traffic"].any():
        return
    keys, roads = ["road", "from", "to"], load.tables["roads"]
    had = before[before["traffic"].fillna(False).to_numpy(bool)].drop_duplicates(keys)
    found = roads[keys].merge(had[[*keys, "starts", "seconds", "traffic"]], "left", keys)
    same = found["traffic"].notna()
    kept = {column: found[column].where(same, roads[column]) for column in ("starts", "seconds")}
    load.tables["roads"] = roads.assign(**kept, traffic=found["traffic"])
    if lost := len(had) - int(same.sum()):
        load.warn(f"The traffic of {lost:,} directions of roads went with them, as the new roads lack those.")


def _periods(load: Load, roads: pd.DataFrame) -> pd.DataFrame:
    """Each row for each direction that it names. Those that name it more closely come later, and so win."""
    traffic = load.tables["traffic"]
    rows = traffic[["road", "from", "to", "seconds", "speed_kmh"]].assign(
        starts=traffic["starts"].astype(np.int64) % DAY, row=traffic.index
    )
    arcs = roads[["road", "from", "to", "length_m"]].assign(arc=roads.index)
    by_road, by_ends = rows["road"].notna(), rows["from"].notna()
    ways = (
        (by_road & ~by_ends, ["road"]),
        (by_ends & ~by_road, ["from", "to"]),
        (by_road & by_ends, ["road", "from", "to"]),
    )
    periods = pd.concat(
        [
            rows[chosen].merge(arcs[[*keys, "length_m", "arc"]], on=keys).assign(rank=rank)
            for rank, (chosen, keys) in enumerate(ways)
        ],
        ignore_index=True,
    )
    periods["seconds"] = driving_seconds(periods["seconds"], periods["length_m"], periods["speed_kmh"])

    def fault(named: pd.Series, column: str, expected: str) -> None:
        load.fault("traffic", rows["row"].isin(named), column, expected)

    nowhere = rows["row"][~rows["row"].isin(periods["row"])]
    fault(nowhere, "to", "the end of a road that may be driven in this direction")
    fault(periods["row"][periods["seconds"].isna()], "speed_kmh", "a time instead, as the road has no length")
    fault(
        periods["row"][periods["seconds"] > LONGEST],
        "speed_kmh",
        f"a speed that covers the road within {LONGEST // DAY} days",
    )
    periods = periods[periods["seconds"] <= LONGEST].drop_duplicates(["arc", "starts", "rank", "seconds"])
    clash = periods.duplicated(["arc", "starts", "rank"], keep=False)
    fault(periods["row"][clash], "starts", "one time for a road from each start, but these rows differ")
    return periods[["arc", "starts", "seconds"]]


def _earlier_periods(roads: pd.DataFrame, arcs: NDArray[np.int64]) -> pd.DataFrame:
    """Traffic loaded before stays, unlike a road's plain time, which its first traffic row replaces."""
    had = roads.iloc[arcs]
    had = had[had["traffic"].eq(True).fillna(False) & had["starts"].notna() & had["seconds"].notna()]
    had = had[had["starts"].map(len) == had["seconds"].map(len)]
    return pd.DataFrame(
        {
            "arc": np.repeat(had.index, [len(cell) for cell in had["starts"]]),
            "starts": np.fromiter(chain.from_iterable(had["starts"]), np.int64),
            "seconds": np.fromiter(chain.from_iterable(had["seconds"]), np.int64),
        }
    )
