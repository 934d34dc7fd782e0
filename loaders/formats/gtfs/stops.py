"""A feed's agency, and its stops as cities."""

import numpy as np
import pandas as pd

from planner.loaders.cells.calendars import zone_name
from planner.loaders.formats.gtfs.files import Feed, File

_STOP, _STATION = ("", "0"), "1"
_DEPTH = 2  # a boarding area lies on a platform, which lies in a station


def agency(feed: Feed) -> tuple[str, str]:
    """The first one's name, and the zone of all the feed's times."""
    agencies = feed.file("agency", "agency_timezone", "agency_name")
    agencies.refuse(agencies["agency_timezone"] == "", "agency_timezone", "a time zone")
    zones = _zones(agencies, "agency_timezone")
    agencies.refuse(zones != zones.iloc[0], "agency_timezone", f"{zones.iloc[0]}, as a feed has only one")
    return agencies["agency_name"].iloc[0][:100], zones.iloc[0]


def read(feed: Feed, zone: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By stop, its city and position; and the cities."""
    stops = feed.file(
        "stops", "stop_id stop_lat stop_lon", "stop_name parent_station location_type stop_timezone"
    )
    ids, parents = stops.ids("stop_id"), stops["parent_station"]
    kind = stops.choice("location_type", *_STOP, _STATION, "2", "3", "4")
    lon, lat = stops.numbers("stop_lon", -180, 180), stops.numbers("stop_lat", -90, 90)
    parent = pd.Index(ids).get_indexer(parents.where(parents != "", ids))
    stops.refuse(parent < 0, "parent_station", "an id from stops.txt")
    top = np.arange(len(ids))
    for _ in range(_DEPTH):
        top = parent[top]
    stops.refuse((parents != "").to_numpy()[top], "parent_station", "a station, which has no parent itself")
    lon, lat = (each.fillna(pd.Series(each.to_numpy()[top], each.index)) for each in (lon, lat))
    served = kind.isin([*_STOP, _STATION])
    stops.refuse(served & lon.isna(), "stop_lon", "a longitude")
    stops.refuse(served & lat.isna(), "stop_lat", "a latitude")
    places = pd.DataFrame({"city": ids.array.take(top), "lon": lon, "lat": lat}).set_index(ids)
    cities = pd.DataFrame(
        {
            "city": ids,
            "name": stops["stop_name"],
            "lon": lon,
            "lat": lat,
            "timezone": _zones(stops, "stop_timezone").fillna(zone),
        }
    )
    return places[served.to_numpy()], cities[(parents == "") & served]


def _zones(file: File, column: str) -> pd.Series:
    zones = file[column].map({text: zone_name(text) for text in file[column].unique() if text}).astype("str")
    file.refuse((file[column] != "") & zones.isna(), column, "a time zone, as Europe/Berlin")
    return zones
