"""A plan's tours, stop by stop and delivery by delivery, with all that the views show."""

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import to_moments, to_seconds
from planner.planners.couriers.check.clocking import Drive
from planner.planners.couriers.check.lengths import Ruler
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import (
    BREAK,
    RELOAD,
    UNKNOWN,
    delivery_of,
    dropoff_of,
    is_dropoff,
    pickup_of,
)
from planner.planners.couriers.problem.tours import numbered


def load_columns(problem: Problem) -> list[str]:
    return [f"on_board_{name}" if name else "on_board" for name in problem.rules.loads.names]


def rows(problem: Problem, result: Result) -> pd.DataFrame:
    """The stops, reloads and breaks in the order driven, with times in seconds.

    Each has its `site` (its place's row, or -1 for a break on the way), `setup`, `ends`, `trip`, what is on
    board after it, and the `carried` on the way to it.
    """
    table = numbered(result.tables, problem.deliveries, problem.couriers, problem.day)
    table = table[(table["owner"] >= 0) & (table["stop"] != UNKNOWN)].reset_index(drop=True)
    stop, owner, rules = table["stop"].to_numpy(np.int64), table["owner"].to_numpy(np.int64), problem.rules
    real, resting = stop.clip(0), stop == BREAK
    site = np.where(stop >= 0, problem.stops.place[real], problem.shifts.at[owner])
    visited = pd.Series(site).mask(resting)
    before = visited.groupby(owner).ffill().groupby(owner).shift()
    setup = np.where(stop >= 0, rules.setup[real], rules.place_setup[site]) * (visited != before) * ~resting
    lasts = np.where(stop >= 0, problem.stops.service[real], rules.vehicles.reload_seconds[owner])
    if resting.any():
        lasts[resting] = table["seconds"][resting]
        ahead = (
            table[["departs", "arrives"]]
            .assign(site=site)
            .mask(pd.Series(resting), axis=0)
            .groupby(owner)
            .bfill()
        )
        free = (table["starts"] + lasts).groupby(owner).shift()
        there = table["starts"] >= ahead["arrives"]
        waiting = (table["starts"] < ahead["departs"]) | (ahead["site"].isna() & (table["starts"] == free))
        left = before.fillna(pd.Series(problem.shifts.at[owner]))
        site = np.where(resting, np.select([there, waiting], [ahead["site"], left], -1), site).astype(
            np.int64
        )
    trip = pd.Series(stop == RELOAD).groupby(owner).cumsum()
    table = table.assign(site=site, setup=setup, ends=table["starts"] + lasts, trip=trip)
    return _with_loads(problem, table)


def _with_loads(problem: Problem, table: pd.DataFrame) -> pd.DataFrame:
    columns, owner, stop = load_columns(problem), table["owner"], table["stop"].to_numpy(np.int64)
    blank = [np.nan] * (len(columns) - 1)
    named = [each if isinstance(each, list) and len(each) == len(blank) else blank for each in table["loads"]]
    loads = pd.DataFrame(
        np.column_stack([table["on_board"], np.reshape(named, (len(table), len(blank)))]), columns=columns
    )
    deliveries = delivery_of(stop.clip(0))
    loaded = (stop >= 0) & (problem.stops.place[pickup_of(deliveries)] < 0) & table["trip"].eq(0).to_numpy()
    sizes = pd.DataFrame(problem.rules.loads.size[deliveries] * loaded[:, None], columns=columns)
    at_first = sizes.groupby(owner).transform("sum")
    loads = loads.groupby(owner).ffill().fillna(at_first)
    return table.assign(**loads, carried=loads.groupby(owner).shift().fillna(at_first).gt(0).any(axis=1))


def tours(problem: Problem, result: Result, visits: pd.DataFrame) -> pd.DataFrame:
    """In the couriers' order. What a plan of an earlier release does not state is worked out."""
    table = result["tours"]
    owner = pd.Index(problem.couriers["courier"]).get_indexer(table["courier"])
    table = table.assign(owner=owner).sort_values("owner", ignore_index=True)
    spans = visits.assign(work=visits["ends"] - visits["starts"] + visits["setup"]).groupby("owner")
    spans = (
        spans.agg({"departs": "min", "ends": "max", "work": "sum"})
        .reindex(table["owner"])
        .set_axis(table.index)
    )
    back = pd.Series(to_seconds(table["back"], problem.day)).where(table["back"].notna())
    seconds = (np.fmax(back, spans["ends"]) - spans["departs"]).fillna(0).astype(np.int64)
    if "cost" not in result.totals:
        table = table.assign(
            departs=to_moments(spans["departs"].fillna(0), problem.day),
            km=_lengths(problem, table, visits) / 1000,
            waiting_seconds=(seconds - table["driving_seconds"] - spans["work"]).astype("Int64"),
            cost=table["driving_seconds"] / 60,
        )
    return table.assign(seconds=seconds)


def _lengths(problem: Problem, table: pd.DataFrame, visits: pd.DataFrame) -> np.ndarray:
    """The metres of each tour, or NaN."""
    place, drives, owners = problem.shifts.at.tolist(), [], []
    homeward = zip(table["owner"], problem.shifts.home[table["owner"]], table["roads"], strict=True)
    for owner, site, roads in (
        *zip(visits["owner"], visits["site"], visits["roads"], strict=True),
        *homeward,
    ):
        drives.append(Drive(place[owner], int(site), 0, roads if isinstance(roads, list) else None))
        place[owner] = int(site)
        owners.append(owner)
    metres = [least if least == most else np.nan for least, most in Ruler(problem.network).measure(drives)]
    return pd.Series(metres, dtype=float).groupby(owners).sum(skipna=False).reindex(table["owner"]).to_numpy()


def journeys(problem: Problem, result: Result, visits: pd.DataFrame) -> pd.DataFrame:
    """By the row of each delivery served: its courier, and where and when it got on and off.

    With no pickup that is as its trip leaves the depot, and with no drop-off as its trip ends.
    """
    stops = visits[visits["stop"] >= 0].drop_duplicates("stop")
    own = stops.assign(row=delivery_of(stops["stop"])).set_index("row")
    found = own[~own.index.duplicated()][["owner", "courier", "trip"]].sort_index()
    pickups, dropoffs = (own[is_dropoff(own["stop"]) == each].reindex(found.index) for each in (False, True))
    reloads = visits[visits["stop"] == RELOAD].set_index(["owner", "trip"])
    opening, closing = (
        reloads.reindex(pd.MultiIndex.from_arrays([found["owner"], found["trip"] + step])).set_axis(
            found.index
        )
        for step in (0, 1)
    )
    whole = tours(problem, result, visits).drop_duplicates("owner").set_index("owner").reindex(found["owner"])
    sets_out = pd.Series(to_seconds(whole["departs"], problem.day), found.index)
    unloaded = closing["starts"].fillna(sets_out + whole["seconds"].to_numpy())
    at, home = (pd.Series(each[found["owner"]], found.index) for each in problem.shifts[:2])
    found = found.assign(
        start=pickups["site"].fillna(at),
        end=dropoffs["site"].fillna(closing["site"]).fillna(home),
        pickup=pickups["starts"].fillna(opening["ends"]).fillna(sets_out),
        dropoff=dropoffs["starts"].fillna(unloaded),
        arrives=dropoffs["ends"].fillna(unloaded),
    )
    place, numbers = problem.stops.place, found.index.to_numpy(np.int64)
    picked = pickups["stop"].notna() | (place[pickup_of(numbers)] < 0)
    dropped = dropoffs["stop"].notna() | (place[dropoff_of(numbers)] < 0)
    return (
        found[picked & dropped]
        .dropna()
        .astype(dict.fromkeys(("start", "end", "pickup", "dropoff", "arrives"), np.int64))
    )
