"""The days on which services run: their weekdays, and the exceptions to those."""

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.loaders.cells import weekdays
from planner.loaders.faults import quoted
from planner.loaders.headers.vocabulary import key
from planner.loaders.spec import Load
from planner.planners.parcels.tables.columns import WEEKDAYS, whole

_NAMING = {"service": "one of the services", "trip": "one of the trips", "calendar_id": "that of a service"}
_NARROWING = ("mode", "city", "from", "to", "origin", "destination", "route", "line", "region", "country")


def join_weekdays(load: Load) -> None:
    """Seven yes-or-no columns become `days`."""
    services, names = load.tables.get("services"), [column.name for column in WEEKDAYS]
    if services is None:
        return
    _doubt_single_days(load, services["days"].dropna())
    given = [name for name in names if load.header("services", name)]
    if given and given != names[: max(len(given), 5)]:
        for name in given:
            load.keep_plain("services", name, "weekdays need a column for each day, from Monday to Sunday")
    flags = pd.concat([services.pop(name) for name in names], axis=1)
    marked = flags.notna().any(axis=1)
    if not marked.any():
        return
    ticks = flags.to_numpy(bool, na_value=False)[marked]
    days = pd.Series([(np.flatnonzero(row) + 1).tolist() for row in ticks], flags.index[marked], object)
    written = services["days"][marked].dropna()
    differs = written.map(tuple) != days[written.index].map(tuple)
    load.fault("services", differs, "days", "the days that the row's columns of weekdays mark")
    services["days"] = services["days"].where(~marked, days)
    if blank := int(services["days"].isna().sum()):
        load.warn(f"No weekday is marked for {blank:,} of the services, so those run on every day.")


def _doubt_single_days(load: Load, days: pd.Series) -> None:
    """A column `days` may as well count the days on the way."""
    if len(days) and days.map(len).eq(1).all():
        load.note(
            f"Each service with a cell in {load.header('services', 'days')!r} runs on one weekday, the first "
            f"on {weekdays.spell(days.iloc[0])}. If that column means something else, rename it."
        )


def check_exceptions(load: Load) -> None:
    exceptions = load.tables.get("exceptions")
    if exceptions is None and "services" not in load.tables:
        return
    services = whole(load, "services", *_NAMING)
    for name, kept in load.stored("exceptions")[list(_NAMING)].items():
        if len(lost := kept.dropna()[~kept.dropna().isin(services[name])]):
            raise InputError(
                f"Nothing was loaded. The exceptions that the network keeps name the {name} "
                f"{quoted(lost.iloc[0])}, which the new services lack. Update the exceptions too."
            )
    if exceptions is None:
        return
    general = exceptions[list(_NAMING)].isna().all(axis=1)
    for name, cells in exceptions[general].items():
        if key(str(name)) in _NARROWING and cells.notna().any():
            load.warn(f"An exception that names no service holds for all, whatever its {quoted(str(name))}.")
    # Where people name what is cancelled, a trip's name is as natural as a service's.
    is_trip = ~exceptions["service"].isin(services["service"]) & exceptions["trip"].isna()
    is_trip &= exceptions["service"].isin(services["trip"].dropna())
    exceptions["trip"] = exceptions["trip"].mask(is_trip, exceptions["service"])
    exceptions["service"] = exceptions["service"].mask(is_trip)
    for name, expected in _NAMING.items():
        load.fault(
            "exceptions", exceptions[name].notna() & ~exceptions[name].isin(services[name]), name, expected
        )
    both = whole(load, "exceptions", *_NAMING, "date", "runs")
    clash = both.groupby([*_NAMING, "date"], dropna=False)["runs"].transform("nunique") > 1
    load.fault(
        "exceptions",
        clash.iloc[-len(exceptions) :].set_axis(exceptions.index),
        "runs",
        "one answer for a service and date, but another row has the opposite",
    )
