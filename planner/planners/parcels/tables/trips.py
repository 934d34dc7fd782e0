"""The rows of one trip must join up, and what its first row says of days holds for them all."""

import pandas as pd

from planner.core.times import DAY
from planner.loaders.faults import quoted
from planner.loaders.spec import Load
from planner.planners.parcels.tables.columns import whole

_CALENDAR = ("days", "valid_from", "valid_to", "calendar_id")
_LONG_STOP = 18 * 3600


def prepare(load: Load) -> None:
    services = load.tables.get("services")
    if services is None or services["trip"].isna().all():
        return
    names = ("trip", "from", "to", "departs", "seconds", "arrives", "capacity_kg", *_CALENDAR)
    rows = whole(load, "services", *names)
    rows = rows.set_axis(rows.index - (len(rows) - len(services))).dropna(subset="trip")
    before = rows.groupby("trip").shift()
    follows = before["to"].notna() & (rows.index >= 0)
    apart = follows & (before["to"] != rows["from"])
    if apart.any() and apart.equals(follows):
        load.keep_plain("services", "trip", "no row of a trip starts where the one before it ends")
        return
    load.fault("services", apart, "from", "the city where the row before it in its trip ends")
    for name in _CALENDAR:
        given = rows[name].map(tuple, na_action="ignore") if name == "days" else rows[name]
        first = given.groupby(rows["trip"]).transform("first", skipna=False)
        _warn(
            load, rows, given.notna() & (given != first), f"its first row's {name} holds, not a later row's"
        )
    limited = rows["capacity_kg"].notna()
    unlimited = ~limited & limited.groupby(rows["trip"]).transform("any")
    _warn(load, rows, unlimited, "some rows have no capacity_kg, and those have no limit")
    if whole(load, "cities", "timezone")["timezone"].isna().all():
        arrives = (before["departs"] + before["seconds"]).fillna(before["arrives"])
        stop = ((rows["departs"] - arrives) % DAY).fillna(0)
        _warn(load, rows, stop > _LONG_STOP, "a row leaves before the last arrives, so it leaves a day later")


def _warn(load: Load, rows: pd.DataFrame, odd: pd.Series, what: str) -> None:
    if len(trips := rows["trip"][odd.to_numpy(bool) & (rows.index >= 0)].unique()):
        others = f" and {len(trips) - 1:,} more" * (len(trips) > 1)
        load.warn(f"In trip {quoted(trips[0])}{others}, {what}.")
