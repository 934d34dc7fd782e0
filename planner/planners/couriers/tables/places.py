"""Every position that a delivery or a courier gives becomes a place."""

import numpy as np
import pandas as pd

from planner.core import frames
from planner.loaders.headers.vocabulary import words
from planner.loaders.spec import Load
from planner.planners.couriers import store
from planner.planners.couriers.tables.columns import AXES

_POSITIONS = (
    ("deliveries", "from", "from_"),
    ("deliveries", "to", "to_"),
    ("couriers", "at", ""),
    ("couriers", "at", "at_"),
    ("couriers", "ends_at", "end_"),
)


def from_positions(load: Load) -> None:
    for table, column, prefix in _POSITIONS:
        if table in load.tables:
            _make_places(load, table, column, prefix)


def _keep_other_positions(load: Load) -> None:
    """A plain Lat and Lon that are not those of a delivery's `to` are some other position of the user's."""
    rows = load.tables["deliveries"]
    plain = [
        axis
        for axis in AXES
        if (header := load.header("deliveries", f"to_{axis}")) and len(words(header)) == 1
    ]
    if not plain or rows["to"].hasnans:
        return
    given = rows[["to", *(f"to_{axis}" for axis in AXES)]].set_axis(["place", *AXES], axis=1)
    known = pd.concat([load.stored("places"), load.tables.get("places"), given])[["place", *AXES]]
    if known.dropna(how="all", subset=AXES).round(4).drop_duplicates()["place"].duplicated().any():
        for axis in plain:
            load.keep_plain("deliveries", f"to_{axis}", "the places in `to` have other positions")


def _make_places(load: Load, table: str, column: str, prefix: str) -> None:
    if prefix == "to_":
        _keep_other_positions(load)
    rows = load.tables[table]
    given = rows[[prefix + axis for axis in AXES]].set_axis(AXES, axis=1).dropna(how="all")
    load.tables[table] = rows = rows.drop(columns=[prefix + axis for axis in AXES])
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
    bare = places[AXES].isna().all(axis=1)
    places.loc[bare, AXES] = fresh.reindex(places["place"][bare]).to_numpy()
    load.tables["places"] = places

    held = pd.concat([stored, places]).set_index("place")[AXES].reindex(given["place"]).to_numpy(float)
    same = np.isclose(held, given[AXES].to_numpy(float), rtol=0, atol=1e-5, equal_nan=True).all(axis=1)
    load.fault(table, pd.Series(~same, given.index), column, "a place that has one position in every row")
