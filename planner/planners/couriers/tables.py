"""The tables that a user gives the couriers planner."""

import numpy as np
import pandas as pd

from planner.core import frames
from planner.loaders.spec import Cell, Column, Load, Rule, Table
from planner.planners.couriers import store
from planner.roads.traffic import LONGEST

_AXES = ["lon", "lat", "x", "y"]


def _place(name: str, *synonyms: str, required: bool = False) -> Column:
    return Column(name, Cell.ID, required=required, refers="places", synonyms=synonyms)


def _moment(name: str, *synonyms: str, required: bool = False) -> Column:
    return Column(name, Cell.MOMENT, required=required, synonyms=synonyms)


def _located(column: str) -> Rule:
    return Rule(
        column,
        f"a place, or else a position in {column}_lon and {column}_lat, or {column}_x and {column}_y",
        lambda rows: rows[[column, *(f"{column}_{axis}" for axis in _AXES)]].isna().all(axis=1),
    )


def _ordered(opens: str, closes: str) -> Rule:
    return Rule(
        closes,
        f"a time no earlier than `{opens}` (01:10 on the next day is 25:10)",
        lambda rows: rows[closes] < rows[opens],
    )


TABLES = (
    Table(
        "places",
        Column("place", Cell.ID, required=True, synonyms=("location", "region")),
        (Column("name", Cell.TEXT),),
        aliases=("locations", "regions"),
        positions=("",),
        implied=True,
    ),
    Table(
        "travel_times",
        Column("pair", Cell.ID),
        (
            _place("from", "origin", "from place", required=True),
            _place("to", "destination", "to place", required=True),
            Column("seconds", Cell.SECONDS, required=True, maximum=LONGEST),
        ),
    ),
    Table(
        "deliveries",
        Column("delivery", Cell.ID, synonyms=("job",)),
        (
            _place("from", "origin", "from place", "pickup place"),
            _place("to", "destination", "to place", "dropoff place"),
            _moment("ready", "ready at", "ready time", "pickup from", "pickup earliest"),
            _moment("pickup_by", "pickup latest", "latest pickup"),
            _moment("earliest", "deliver from", "dropoff earliest", "earliest dropoff"),
            _moment("latest", "due", "deadline", "deliver by", "dropoff by", "latest dropoff", required=True),
            Column("size", Cell.NUMBER, default=1.0, synonyms=("load",)),
            Column("pickup_seconds", Cell.SECONDS, default=0, maximum=LONGEST),
            Column("dropoff_seconds", Cell.SECONDS, default=0, maximum=LONGEST),
            Column("order", Cell.ID),
        ),
        positions=("from_", "to_"),
        rules=(
            _located("from"),
            _located("to"),
            _ordered("ready", "pickup_by"),
            _ordered("earliest", "latest"),
        ),
    ),
    Table(
        "couriers",
        Column("courier", Cell.ID, synonyms=("driver", "rider")),
        (
            Column("name", Cell.TEXT),
            _place("at", "place", "home", "base", "location"),
            _moment("starts", "start", "start time", "shift start"),
            _moment("ends", "end", "end time", "shift end"),
            Column("capacity", Cell.NUMBER),
            Column("returns", Cell.FLAG, default=False, synonyms=("return", "round trip")),
        ),
        aliases=("drivers", "riders"),
        positions=("", "at_"),
        rules=(_ordered("starts", "ends"),),
    ),
)

_POSITIONS = (
    ("deliveries", "from", "from_"),
    ("deliveries", "to", "to_"),
    ("couriers", "at", ""),
    ("couriers", "at", "at_"),
)


def prepare(load: Load) -> None:
    """Every position that a delivery or a courier gives becomes a place."""
    for table, column, prefix in _POSITIONS:
        if table in load.tables:
            _make_places(load, table, column, prefix)
    if "travel_times" in load.tables:
        _refuse_two_times(load)
    if "couriers" in load.tables:
        couriers = load.tables["couriers"]
        homeless = couriers["courier"][couriers["returns"].fillna(False) & couriers["at"].isna()]
        if len(homeless):
            load.warn(f"Courier {homeless.iloc[0]} has no `at` to return to, and ends at the last stop.")


def _make_places(load: Load, table: str, column: str, prefix: str) -> None:
    rows = load.tables[table]
    given = rows[[prefix + axis for axis in _AXES]].set_axis(_AXES, axis=1).dropna(how="all")
    load.tables[table] = rows = rows.drop(columns=[prefix + axis for axis in _AXES])
    if given.empty:
        return
    pairs = zip(given["lon"].fillna(given["x"]), given["lat"].fillna(given["y"]), strict=True)
    spelled = pd.Series([f"{first:.12g},{second:.12g}" for first, second in pairs], given.index, "str")
    rows[column] = rows[column].astype("str").fillna(spelled)
    given["place"] = rows[column]

    stored = load.stored("places")
    places = load.tables.get("places", frames.empty(store.PLACES))
    fresh = given.drop_duplicates("place").set_index("place")
    known = pd.concat([stored, places])["place"]
    places = pd.concat([places, fresh[~fresh.index.isin(known)].reset_index()], ignore_index=True)
    bare = places[_AXES].isna().all(axis=1)
    places.loc[bare, _AXES] = fresh.reindex(places["place"][bare]).to_numpy()
    load.tables["places"] = places

    held = pd.concat([stored, places]).set_index("place")[_AXES].reindex(given["place"]).to_numpy(float)
    same = np.isclose(held, given[_AXES].to_numpy(float), rtol=0, atol=1e-5, equal_nan=True).all(axis=1)
    load.fault(table, pd.Series(~same, given.index), column, "a place that has one position in every row")


def _refuse_two_times(load: Load) -> None:
    new, columns = load.tables["travel_times"], ["from", "to", "seconds"]
    both = pd.concat([new[columns], load.stored("travel_times")[columns]], ignore_index=True)
    distinct = both.drop_duplicates()
    clash = distinct.duplicated(["from", "to"], keep=False).reindex(new.index, fill_value=False)
    load.fault("travel_times", clash, "seconds", "one time from a place to another, but it has several")
