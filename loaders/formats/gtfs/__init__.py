"""A GTFS feed as cities, services and exceptions. Each ride from one stop to the next is a service."""

from collections.abc import Sequence, Set
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from planner.core.errors import InputError
from planner.loaders import limits
from planner.loaders.faults import listed
from planner.loaders.spec import Converted, Hints

_NEEDED = ("agency", "stops", "routes", "trips", "stop_times")
_READ = (*_NEEDED, "calendar", "calendar_dates", "frequencies")
_OTHERS = (
    "fare_attributes fare_rules fare_media fare_products fare_leg_rules fare_leg_join_rules timeframes "
    "fare_transfer_rules rider_categories areas stop_areas networks route_networks shapes transfers pathways "
    "levels location_groups location_group_stops booking_rules translations feed_info attributions"
)
_SIGNS = (("stop_times",), ("agency", "stops"), ("agency", "trips"), ("routes", "trips", "stops"))


def accepts(path: Path) -> bool:
    """Any file of a feed, even of one that lacks others."""
    if path.suffix != ".txt" or path.stem not in (*_READ, *_OTHERS.split()):
        return False
    return any(all(path.with_stem(name).is_file() for name in names) for names in _SIGNS)


def price(hints: Hints) -> float:
    """Of a kg for a km."""
    given = 1.0 if hints.cost_per_kg_km is None else hints.cost_per_kg_km
    if isinstance(given, bool) or not isinstance(given, int | float) or not 0 <= given <= 1e6:
        raise InputError("--cost-per-kg-km must be a number from 0 to 1,000,000.")
    return given


def read(path: Path) -> Converted:
    return read_together([path], Hints(), frozenset())


def read_together(paths: Sequence[Path], hints: Hints, others: Set[str]) -> Converted:
    from planner.loaders.formats.gtfs import calendars, files, rides, stops

    parts: dict[str, list[pd.DataFrame]] = {"cities": [], "services": [], "exceptions": []}
    warnings: list[str] = []
    dates = []
    for folder in dict.fromkeys(path.parent for path in paths):
        given = {path.stem: path for path in paths if path.parent == folder}
        _refuse_lacking(given)
        feed = files.Feed(given, hints.encoding, warnings)
        agency, zone = stops.agency(feed)
        places, cities = stops.read(feed, zone)
        regular, exceptions = calendars.read(feed)
        services = rides.read(feed, places, regular.index, price(hints)).join(regular, on="calendar_id")
        exceptions = exceptions[exceptions["calendar_id"].isin(services["calendar_id"])]
        dates += [services["valid_from"], services["valid_to"], exceptions["date"]]
        parts["cities"].append(cities)
        for name, table in (("services", services.assign(feed_timezone=zone)), ("exceptions", exceptions)):
            # Two feeds in one network may well use the same ids for different calendars.
            parts[name].append(table.assign(calendar_id=f"{agency}: " + table["calendar_id"]))
        if unused := sorted(path.name for name, path in given.items() if name not in _READ):
            warnings.append(f"These files of the feed play no part in planning: {listed(unused)}.")
    tables = {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
    tables = {name: table.dropna(axis=1, how="all") for name, table in tables.items() if len(table)}
    return Converted(tables, {}, tuple(warnings), day=_day(pd.concat(dates).dropna()))


def _refuse_lacking(given: dict[str, Path]) -> None:
    lacking = [f"{name}.txt" for name in _NEEDED if name not in given]
    if not given.keys() & {"calendar", "calendar_dates"}:
        lacking.append("calendar.txt or calendar_dates.txt")
    if lacking:
        raise InputError(
            f"{next(iter(given.values()))}: it belongs to a GTFS feed, which also needs {listed(lacking)}. "
            "Load the feed's whole folder or zip."
        )


def _day(dates: pd.Series) -> date:
    """Today if the feed covers it, and else its first day, or as early a one as leaves its last in reach."""
    first, last = dates.min().date(), dates.max().date()
    if first <= date.today() <= last:
        return date.today()
    return first if first > date.today() else max(first, last - timedelta(limits.SPAN_DAYS))
