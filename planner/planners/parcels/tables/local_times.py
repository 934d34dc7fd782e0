"""What the way in which a time was written says: the next day, the end of a day, or a city's local time."""

import numpy as np
import pandas as pd

from planner.core.times import DAY
from planner.loaders.faults import quoted
from planner.loaders.spec import Load
from planner.planners.parcels.problem.clocks import Clocks
from planner.planners.parcels.tables.columns import whole

_ONE_DAY = pd.Timedelta(days=1)


def prepare(load: Load) -> None:
    cities = load.tables.get("cities")
    if cities is not None:
        cities["transfer_minutes"] = cities.pop("transfer_seconds").astype(float) / 60
        _fill_zones(load, cities)
    known = whole(load, "cities", "city", "timezone")
    clocks, ids = Clocks.of(known["timezone"], load.day), pd.Index(known["city"])
    if "services" in load.tables:
        _count_days(load, load.tables["services"], clocks.zoned)
    if (orders := load.tables.get("orders")) is not None:
        for column, end in (("placed", "from"), ("due", "to")) if clocks.zoned else ():
            _make_local(load, column, clocks, clocks.zone[ids.get_indexer(orders[end])])
        if orders["due"].notna().any():
            _date_deadlines(load, orders)


def _fill_zones(load: Load, cities: pd.DataFrame) -> None:
    zones, blank = whole(load, "cities", "timezone")["timezone"].dropna(), cities["timezone"].isna()
    before = load.replaced("cities")
    newly = len(zones) and (load.stored("cities") if before is None else before)["timezone"].isna().all()
    if newly and load.timezone and len(load.stored("orders")):
        load.warn(
            f"The stored orders' times were converted to the clock of {load.timezone}, and now count as local "
            "times of their cities. If they are not, load the orders again."
        )
    if len(zones) and blank.any():
        usual = load.timezone or zones.mode().iloc[0]
        cities["timezone"] = cities["timezone"].fillna(usual)
        others = f" and {blank.sum() - 1:,} more" * int(blank.sum() > 1)
        load.warn(f"No timezone is given for {quoted(cities['city'][blank].iloc[0])}{others}: took {usual}.")


def _count_days(load: Load, services: pd.DataFrame, zoned: bool) -> None:
    """`25:10` and `06:00+2` keep their days, beside their times of day."""
    written = {name: load.written("services", name) for name in ("departs", "arrives")}
    days = {}
    for name, times in written.items():
        days[name] = ((times["seconds"] - services[name].astype(float)) / DAY).round()
        if zoned:
            expected = "a local time with no offset, as the cities have time zones"
            load.fault("services", times["offset"].notna(), name, expected)
    services["departs_day"] = services["departs_day"].fillna(
        days["departs"].replace(0, np.nan).astype("Int64")
    )
    later = (days["arrives"] - days["departs"]).where(lambda each: each > 0)
    between = written["arrives"]["days"] - written["departs"]["days"]
    services["arrives_day"] = later.fillna(between.where(between > 0)).astype("Int64")
    apart = (services["departs"] + services["seconds"] - services["arrives"] + 60) % DAY > 120
    if not zoned and apart.any():
        load.warn(
            f"The minutes and the arrival of {apart.sum():,} of the services disagree, the first being "
            f"{quoted(services['service'][apart.fillna(False)].iloc[0])}. The minutes hold."
        )


def _make_local(load: Load, column: str, clocks: Clocks, zone: np.ndarray) -> None:
    """A time with an offset is an instant, and becomes what the clocks of its own city then show."""
    orders, times = load.tables["orders"], load.written("orders", column)
    rows = np.flatnonzero(times["offset"].notna() & times["seconds"].notna())
    if not len(rows):
        return
    midnight = np.datetime64(load.day, "s")
    days = (times["days"] - midnight.astype(np.int64) // DAY).fillna(0)
    instants = (days * DAY + times["seconds"] - times["offset"]).to_numpy()[rows].astype(np.int64)
    local = instants + clocks.offsets(instants, zone[rows])
    orders.loc[rows, column] = midnight + local.astype("timedelta64[s]")
    second = rows[clocks.instants(local, zone[rows]) != instants]
    orders[f"{column}_fold"] = pd.Series(True, second, "boolean")
    load.note(f"The cities have time zones, so each `{column}` with an offset became its city's local time.")


def _date_deadlines(load: Load, orders: pd.DataFrame) -> None:
    times = load.written("orders", "due")
    if times["date_only"].any():
        orders.loc[times["date_only"], "due"] += _ONE_DAY - pd.Timedelta(seconds=1)
        load.note("An order that is due on a date, with no time, may arrive until the end of that day.")
    early = orders["due"] < orders["placed"]
    if (undated := early & times["days"].isna()).any():
        days = np.ceil((orders["placed"] - orders["due"])[undated] / _ONE_DAY).astype(np.int64)
        orders.loc[undated, "due"] += pd.to_timedelta(days, "D")
        load.note("A `due` with no date is the first such time after its order is placed.")
