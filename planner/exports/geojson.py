"""GeoJSON as in RFC 7946: a FeatureCollection for each layer, written a feature at a time."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.names import file_stem
from planner.core.progress import Progress
from planner.core.views import Feature

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


@dataclass
class _Tally:
    written: int = 0
    unplaced: int = 0
    metres: bool = False


def write(layers: Mapping[str, Iterable[Feature]], folder: Path, progress: Progress) -> None:
    tally = _Tally()
    with progress.task("Writing"):
        for name, features in layers.items():
            _write_layer(features, folder / f"{file_stem(name)}.geojson", tally)
    if not tally.written:
        raise InputError(
            "Nothing in this plan has a position, so there is no map to export. "
            "Load its places with lon and lat, or give --format csv."
        )
    if tally.unplaced:
        progress.warn(f"Left out, as a position is missing: {tally.unplaced:,} of the map's features.")
    if tally.metres:
        progress.warn(
            "The positions are x and y in metres, but GeoJSON readers expect lon and lat. "
            "Tell yours the coordinate system, or it will draw them in the wrong place."
        )


def _write_layer(features: Iterable[Feature], path: Path, tally: _Tally) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write('{"type":"FeatureCollection","features":[')
        before = "\n"
        for feature in features:
            points = [(float(x), float(y)) for x, y in feature.points]
            if not points or not all(math.isfinite(x + y) for x, y in points):
                tally.unplaced += 1
                continue
            tally.written += 1
            tally.metres |= feature.metres or abs(points[0][0]) > 180 or abs(points[0][1]) > 90
            shape, coordinates = ("LineString", points) if len(points) > 1 else ("Point", points[0])
            geometry: dict[str, Any] = {"type": shape, "coordinates": coordinates}
            if not feature.metres and len(pieces := _cut_at_dateline(points)) > 1:
                geometry = {"type": "MultiLineString", "coordinates": pieces}
            elif len(points) > 1 and not feature.metres:
                geometry["coordinates"] = pieces[0]
            properties = {key: _plain(value) for key, value in feature.properties.items()}
            file.write(before + _encode({"type": "Feature", "geometry": geometry, "properties": properties}))
            before = ",\n"
        file.write("\n]}\n")


def _cut_at_dateline(points: list[tuple[float, float]]) -> list[list[tuple[float, float]]]:
    """A step of over 180° goes the short way round, and a map would draw it across the world."""
    pieces = [points[:1]]
    for (x0, y0), (x1, y1) in pairwise(points):
        if 180 < abs(x1 - x0) <= 360:
            edge, span = math.copysign(180, x0), 360 - abs(x1 - x0)
            y = y0 + (y1 - y0) * (abs(edge - x0) / span if span else 0)
            pieces[-1] += [(edge, y)] * (x0 != edge)
            pieces.append([(-edge, y)] * (x1 != -edge or y1 != y))
        pieces[-1].append((x1, y1))
    return [piece for piece in pieces if len(piece) > 1] or [points]


def _plain(value: Any) -> Any:
    match value:
        case str() | int():
            return value
        case float():
            return value if math.isfinite(value) else None
        case list() | tuple() | np.ndarray():
            return [_plain(each) for each in value]
        case _ if pd.isna(value):
            return None
        case np.datetime64():
            return str(value.astype("datetime64[s]"))
        case date() | time():
            return value.isoformat()
        case timedelta() | np.timedelta64():
            return pd.Timedelta(value).total_seconds()
        case np.generic():
            return _plain(value.item())
    return str(value)
