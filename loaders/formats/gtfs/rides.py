"""A feed's trips as services, with a trip of its own for each start that a frequency gives."""

import numpy as np
import pandas as pd

from planner.core.times import DAY
from planner.loaders import limits
from planner.loaders.faults import quoted
from planner.loaders.formats.gtfs import times
from planner.loaders.formats.gtfs.files import Feed

_MODES = {0: "Tram", 1: "Subway", 2: "Train", 3: "Bus", 4: "Ferry", 5: "Cable tram", 6: "Aerial lift"}
_MODES |= {7: "Funicular", 11: "Trolleybus", 12: "Monorail"}
# The extended route types, by their hundreds.
_GROUPS = {1: "Train", 2: "Coach", 3: "Train", 4: "Subway", 5: "Subway", 6: "Subway", 7: "Bus"}
_GROUPS |= {8: "Trolleybus", 9: "Tram", 10: "Ferry", 11: "Plane", 12: "Ferry", 13: "Aerial lift"}
_GROUPS |= {14: "Funicular", 15: "Taxi"}


def read(feed: Feed, places: pd.DataFrame, calendars: pd.Index, price: float) -> pd.DataFrame:
    routes = feed.file("routes", "route_id route_type", "route_short_name route_long_name")
    trips = feed.file("trips", "route_id service_id trip_id")
    ids, route = trips.ids("trip_id"), trips.places("route_id", routes.ids("route_id"), "routes.txt")
    trips.places("service_id", calendars, "calendar.txt or calendar_dates.txt")
    modes = routes.whole("route_type").map(lambda kind: _MODES.get(kind) or _GROUPS.get(kind // 100, "Other"))
    names = routes["route_short_name"].where(routes["route_short_name"] != "", routes["route_long_name"])

    stops = times.read(feed, ids, places)
    count = np.bincount(stops["trip"], minlength=len(ids))
    first, idle = np.cumsum(count) - count, count < 2
    trips.refuse(idle & idle.all(), "trip_id", "a trip with two stops or more in stop_times.txt")
    if idle.any():
        feed.warnings.append(
            f"Passed over {idle.sum():,} of the trips, which have no two timetabled stops. "
            f"The first is {quoted(ids[idle].iloc[0])}."
        )
    runs = _runs(feed, ids, count - 1)
    runs = runs[~idle[runs["trip"]]]
    rides = count[runs["trip"]] - 1
    runs = runs.take(np.repeat(np.arange(len(runs)), rides)).reset_index(drop=True)
    trip = runs["trip"].to_numpy()
    row = first[trip] + np.arange(len(runs)) - np.repeat(np.cumsum(rides) - rides, rides)
    here, there = (stops.take(each).reset_index(drop=True) for each in (row, row + 1))
    shift = (runs["starts"] - stops["departs"].to_numpy()[first[trip]]).fillna(0).astype(np.int64)
    days, departs = np.divmod(here["departs"] + shift, DAY)
    return pd.DataFrame(
        {
            "service": runs["name"] + ":" + here["sequence"].astype("str"),
            "from": here["city"],
            "to": there["city"],
            "mode": modes.array.take(route[trip]),
            "departs": _spelt(departs),
            "departs_day": days.where(days > 0).astype("Int64"),
            "seconds": there["arrives"] - here["departs"],
            "cost_per_kg": there["km"] * price,
            "trip": runs["name"],
            "calendar_id": trips["service_id"].array.take(trip),
            "no_pickup": here["no_pickup"].astype("boolean").where(here["no_pickup"]),
            "no_drop_off": there["no_drop_off"].astype("boolean").where(there["no_drop_off"]),
            "route": names.array.take(route[trip]),
        }
    )


def _runs(feed: Feed, ids: pd.Series, rides: np.ndarray) -> pd.DataFrame:
    """Each with its `trip`, its `name`, and when it `starts` if that is not the trip's own time."""
    file = feed.file("frequencies", "trip_id start_time end_time headway_secs", may_be_empty=True)
    trip, headway = file.places("trip_id", ids, "trips.txt"), file.whole("headway_secs", 1).to_numpy()
    start, end = (file.seconds(name).to_numpy() for name in ("start_time", "end_time"))
    file.refuse(np.isnan(start), "start_time", "a time")
    file.refuse(~(end >= start), "end_time", "a time no earlier than start_time")
    count = np.ceil((end - start) / headway).astype(np.int64)
    too_many = np.cumsum(count * np.maximum(rides[trip], 1)) > limits.ROWS
    file.refuse(too_many, "headway_secs", f"one that gives at most {limits.ROWS:,} services in all")
    row = np.repeat(np.arange(len(trip)), count)
    starts = start[row] + headway[row] * (np.arange(len(row)) - (np.cumsum(count) - count)[row])
    often = pd.DataFrame({"trip": trip[row], "starts": starts}).drop_duplicates(ignore_index=True)
    often["name"] = pd.Series(ids.array.take(often["trip"])) + "@" + _spelt(often["starts"].astype(np.int64))
    once = np.setdiff1d(np.arange(len(ids)), trip)
    runs = pd.concat([pd.DataFrame({"trip": once, "name": ids.array.take(once)}), often])
    return runs.sort_values(["trip", "starts"], ignore_index=True)


def _spelt(seconds: pd.Series) -> pd.Series:
    texts = {each: f"{each // 3600:02}:{each // 60 % 60:02}:{each % 60:02}" for each in seconds.unique()}
    return seconds.map(texts).astype("str")
