"""The couriers' input tables, and how they become those of the graph."""

import pandas as pd

from planner.loaders.cells.values import fold
from planner.loaders.spec import Load
from planner.planners.couriers.problem import fleet
from planner.planners.couriers.tables import columns, moments, places, remarks

TABLES = (columns.PLACES, columns.TRAVEL_TIMES, columns.DELIVERIES, columns.COURIERS, columns.BREAKS)

_HOUR = 3600


def prepare(load: Load) -> None:
    places.from_positions(load)
    if "travel_times" in load.tables:
        _refuse_two_times(load)
    if "couriers" in load.tables:
        couriers = load.tables["couriers"]
        for limit in ("max", "max_driving"):
            couriers[f"{limit}_hours"] = couriers.pop(f"{limit}_seconds").astype(float) / _HOUR
        clash = fleet.clashes(remarks.whole(load, "couriers")).iloc[-len(couriers) :]
        load.fault("couriers", clash.set_axis(couriers.index), "courier", f"an id that {fleet.UNCLASHING}")
    for table in ("deliveries", "breaks"):
        if table in load.tables:
            _find_couriers(load, table)
    moments.settle(load)
    remarks.make(load)


def _refuse_two_times(load: Load) -> None:
    new, compared = load.tables["travel_times"], ["from", "to", "seconds"]
    both = pd.concat([new[compared], load.stored("travel_times")[compared]], ignore_index=True)
    distinct = both.drop_duplicates()
    clash = distinct.duplicated(["from", "to"], keep=False).reindex(new.index, fill_value=False)
    load.fault("travel_times", clash, "seconds", "one time from a place to another, but it has several")


def _find_couriers(load: Load, table: str) -> None:
    """By id, as `van` or `van-1`, or else by a name or a spelling that only one of them has."""
    given = load.tables[table]["courier"]
    if given.isna().all():
        return
    stored = remarks.whole(load, "couriers")
    ids = pd.concat([stored["courier"], fleet.expanded(stored)["courier"]]).drop_duplicates()
    pairs = {*zip(ids, ids, strict=True), *stored[["name", "courier"]].dropna().itertuples(index=False)}
    spelt = pd.Series([each for _, each in pairs], [fold(label) for label, _ in pairs], "str")
    owner = spelt[~spelt.index.duplicated(keep=False)]
    found = given.where(given.isin(ids), given.map(fold, na_action="ignore").map(owner)).astype("str")
    if table == "deliveries" and found.isna().all():
        load.keep_plain(table, "courier", "no cell names one of the couriers")
    else:
        load.fault(table, given.notna() & found.isna(), "courier", "one of the couriers")
        load.tables[table]["courier"] = found
