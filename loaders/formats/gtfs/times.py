"""A feed's stop times in the order of their trips, with none left blank."""

import numpy as np
import pandas as pd

from planner.loaders import limits
from planner.loaders.formats.gtfs.files import Feed, File
from planner.loaders.formats.osm.times import EARTH_M

_NONE_AVAILABLE = "1"
_OPTIONAL = "pickup_type drop_off_type shape_dist_traveled location_id location_group_id"


def read(feed: Feed, trips: pd.Series, places: pd.DataFrame) -> pd.DataFrame:
    """`trip` is a place in `trips`, and `km` the straight line from the stop before."""
    file = feed.file("stop_times", "trip_id arrival_time departure_time stop_id stop_sequence", _OPTIONAL)
    on_demand = file["trip_id"][(file["location_id"] != "") | (file["location_group_id"] != "")]
    rows = file.rows.assign(
        trip=file.places("trip_id", trips, "trips.txt"), sequence=file.whole("stop_sequence")
    )
    file = File(file.path, rows[~rows["trip_id"].isin(on_demand)].sort_values(["trip", "sequence"]))
    file.refuse(
        file.rows.duplicated(["trip", "sequence"]), "stop_sequence", "a number of its own in its trip"
    )
    stops = places.take(file.places("stop_id", places.index, "stops.txt"))
    first, last = file["trip"].diff().ne(0), file["trip"].diff(-1).ne(0)
    km = _km(stops["lon"].to_numpy(), stops["lat"].to_numpy()) * ~first
    arrives, departs = file.seconds("arrival_time"), file.seconds("departure_time")
    arrives, departs = arrives.fillna(departs), departs.fillna(arrives)
    file.refuse(first & departs.isna(), "departure_time", "a time at a trip's first stop")
    file.refuse(last & arrives.isna(), "arrival_time", "a time at a trip's last stop")
    file.refuse(departs < arrives, "departure_time", "a time no earlier than arrival_time")
    file.refuse(
        ~first & (arrives < departs.ffill().shift()),
        "arrival_time",
        "a time no earlier than the departure before it (01:10 on the next day is 25:10:00)",
    )
    between = _interpolated(arrives, departs, file.numbers("shape_dist_traveled", 0, limits.MAGNITUDE), km)
    kinds = ("", "0", _NONE_AVAILABLE, "2", "3")
    return pd.DataFrame(
        {
            "trip": file["trip"],
            "sequence": file["sequence"],
            "city": stops["city"].array,
            "km": km,
            "arrives": arrives.fillna(between).astype(np.int64),
            "departs": departs.fillna(between).astype(np.int64),
            "no_pickup": file.choice("pickup_type", *kinds) == _NONE_AVAILABLE,
            "no_drop_off": file.choice("drop_off_type", *kinds) == _NONE_AVAILABLE,
        }
    ).reset_index(drop=True)


def _km(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon), np.radians(lat)
    across, up = (np.sin((each - np.roll(each, 1)) / 2) ** 2 for each in (lon, lat))
    haversine = up + np.cos(lat) * np.cos(np.roll(lat, 1)) * across
    return 2 * EARTH_M / 1000 * np.arcsin(np.sqrt(haversine.clip(0, 1)))


def _interpolated(arrives: pd.Series, departs: pd.Series, along: pd.Series, km: pd.Series) -> pd.Series:
    """At an even speed between the timed stops: along the shape, else the straight lines, else by count."""
    timed, share = arrives.notna(), pd.Series(np.nan, arrives.index)
    gap = timed.cumsum()
    for way in (along, km.cumsum(), pd.Series(np.arange(len(km), dtype=float), km.index)):
        start, end = (way.where(timed).groupby(each).transform("first") for each in (gap, gap - timed))
        part = ((way - start) / (end - start)).mask(timed, 0)
        sound = part.between(0, 1) & ~(part.groupby(gap).diff() < 0)
        share = share.fillna(part.where(sound.groupby(gap).transform("all")))
    return (departs.ffill() + share * (arrives.bfill() - departs.ffill())).round()
