"""GeoJSON, GeoPackages and Shapefiles: lines are roads, and points are rows with a position."""

import re
import warnings
from collections.abc import Iterator, Sequence, Set
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.loaders.faults import plain
from planner.loaders.formats.gis import lines
from planner.loaders.spec import Converted, Hints

SIDECARS = (".dbf", ".shx", ".prj", ".cpg", ".qix", ".sbn", ".sbx")  # the other files of a Shapefile
_MAGIC = {".gpkg": b"SQLite format 3", ".shp": b"\x00\x00\x27\x0a"}
_COLLECTION = re.compile(rb'"type"\s*:\s*"FeatureCollection"')
_ROADS, _JUNCTIONS = ("roads", "streets", "edges", "links"), ("junctions", "nodes", "intersections")
_TRIPS = ("deliver", "appointment")
_CUT_SHORT = {"travel_tim": "travel_time", "reverse_co": "reverse_cost"}  # a Shapefile keeps ten letters
_POINT, _LINE = 0, 1  # shapely's type ids


class Layer(NamedTuple):
    name: str
    rows: pd.DataFrame
    shapes: np.ndarray  # in lon and lat where `geographic`
    geographic: bool


def accepts(path: Path) -> bool:
    if path.suffix.lower() == ".json":
        with path.open("rb") as file:
            return bool(_COLLECTION.search(file.read(300)))
    return path.suffix.lower() in (".geojson", *_MAGIC)


def read(path: Path) -> Converted:
    return read_together([path], Hints(), set())


def read_together(paths: Sequence[Path], hints: Hints, others: Set[str]) -> Converted:
    try:
        import pyogrio  # noqa: F401
        import pyproj  # noqa: F401
        import shapely
    except ImportError as error:
        raise InputError(
            f"reading it needs {error.name}. Install planner with its extra: planner[gis]."
        ) from None
    said, drawn, tables = list[str](), list[Layer](), list[tuple[str, pd.DataFrame]]()
    for path in paths:
        for layer in _layers(path, said):
            parts, owner = shapely.get_parts(layer.shapes, return_index=True)
            kinds, sound = shapely.get_type_id(parts), np.isfinite(shapely.bounds(parts)).all(axis=1)
            is_line, is_point = sound & (kinds == _LINE), sound & (kinds == _POINT)
            is_line[is_line] = shapely.length(parts[is_line]) > 0
            is_point &= np.bincount(owner, minlength=1)[owner] == 1
            if is_line.any():
                drawn.append(layer._replace(rows=layer.rows.iloc[owner[is_line]], shapes=parts[is_line]))
            elif not is_point.any() and not shapely.is_geometry(layer.shapes).any():
                tables.append((layer.name, layer.rows))
                continue
            if is_point.any():
                rows = (
                    layer.rows
                    if not is_line.any()
                    else layer.rows.iloc[owner[is_point]].dropna(axis=1, how="all")
                )
                tables.append((layer.name, _placed(layer, rows, owner[is_point], parts[is_point])))
            if len(odd := np.setdiff1d(np.arange(len(layer.rows)), owner[is_line | is_point])):
                said.append(
                    f"{plain(path.name)}: passed over the geometry of {len(odd):,} features that are not a "
                    f"sound line or point, such as number {', '.join(map(str, odd[:5] + 1))} "
                    f"of {plain(layer.name)}."
                )
    if "roads" in others or any(layer.name.lower() in _ROADS for layer in drawn):
        stray = [layer.name for layer in drawn if not any(name in layer.name.lower() for name in _ROADS)]
        said += [f"Passed over the lines of {plain(name)}, as another table has the roads." for name in stray]
        drawn = [layer for layer in drawn if layer.name not in stray]
    if len({layer.geographic for layer in drawn}) > 1:
        raise InputError("some of the lines have a coordinate system, and others have none.")
    listed = "junctions" in others or any(name.lower() in _JUNCTIONS for name, _ in tables)
    network = (
        lines.network([(each.rows, each.shapes) for each in drawn], drawn[0].geographic, listed)
        if drawn
        else {}
    )
    return Converted({}, {}, tuple(said), (*network.items(), *tables))


def _placed(layer: Layer, rows: pd.DataFrame, owners: np.ndarray, points: np.ndarray) -> pd.DataFrame:
    import shapely

    axes = ["lon", "lat"] if layer.geographic else ["x", "y"]
    position = pd.DataFrame(shapely.get_coordinates(points), owners, axes)
    if layer.name.lower().startswith(_TRIPS):  # the point is the end that no column gives
        given = {str(header).lower().partition("_")[0] for header in rows}
        position = position.add_prefix(next((f"{end}_" for end in ("to", "from") if end not in given), ""))
    return rows.drop(columns=["lon", "lat", "x", "y"], errors="ignore").join(position)


def _layers(path: Path, said: list[str]) -> Iterator[Layer]:
    import pyogrio
    import pyogrio.raw
    import shapely

    # GDAL picks a driver by the content, and some of its drivers open other files and URLs.
    magic, source = _MAGIC.get(path.suffix.lower()), str(path.resolve())
    with path.open("rb") as file:
        start = file.read(300)
    if not (start.startswith(magic) if magic else start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")):
        raise InputError(f"{path}: it is not a whole {plain(path.suffix)} file.")
    source = source if magic else f"GeoJSON:{source}"
    try:
        names = pyogrio.list_layers(source)[:, 0]
        for name in names:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # GDAL's, about geometries that we count ourselves
                about, _, shapes, columns = pyogrio.raw.read(
                    source, layer=name, force_2d=True, datetime_as_string=True
                )
                shapes = None if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
            rows = pd.DataFrame(
                dict(zip(about["fields"], columns, strict=True)),
                None if shapes is None else range(len(shapes)),
            )
            rows = rows.rename(columns=_CUT_SHORT)
            shapes = np.full(len(rows), None) if shapes is None else shapes
            label = str(name) if path.suffix.lower() == ".gpkg" and len(names) > 1 else path.stem
            yield Layer(label, rows, *_in_degrees(path, shapes, about["crs"], said))
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{path}: it cannot be read ({plain(str(error), 200)}).") from None


def _in_degrees(path: Path, shapes: np.ndarray, crs: Any, said: list[str]) -> tuple[np.ndarray, bool]:
    import pyproj
    import shapely

    system = pyproj.CRS(crs) if crs else None
    if system and (system.is_projected or system.is_geographic):
        change = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform
        shapes = shapely.transform(shapes, lambda points: np.column_stack(change(*points.T)))
    points = shapely.get_coordinates(shapes)
    degrees = not len(points) or (np.abs(points) <= (180, 90)).all(axis=1).mean() > 0.5
    if len(points) and not (system and degrees):
        unit = "lon and lat" if degrees else "metres"
        said.append(
            f"{plain(path.name)}: it names no coordinate system that fits it, so it is read as {unit}."
        )
    return shapes, bool(degrees)
