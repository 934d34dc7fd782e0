"""Lines become roads. They are joined where they share a vertex, and not where they only cross."""

from itertools import pairwise

import numpy as np
import pandas as pd

from planner.loaders.formats.road_tables import PIECE, SHARE

_ENDS = (("from", "to"), ("u", "v"), ("source", "target"))
_DEGREE_DIGITS, _METRE_DIGITS = 7, 2  # about a centimetre
_DIRECTIONS = {"b": "no", "f": "yes", "ft": "yes", "t": "-1", "tf": "-1", "n": "no"}  # of Geofabrik and Esri


def network(
    layers: list[tuple[pd.DataFrame, np.ndarray]], geographic: bool, listed: bool
) -> dict[str, pd.DataFrame]:
    """A row's index is its feature, which may have several lines. `listed`: there is a table of junctions."""
    import shapely

    rows = pd.concat([each for each, _ in layers], keys=range(len(layers)))
    feature, rows = pd.factorize(rows.index)[0], rows.reset_index(drop=True)
    points, line = shapely.get_coordinates(np.concatenate([each for _, each in layers]), return_index=True)
    digits = _DEGREE_DIGITS if geographic else _METRE_DIGITS
    points = points.round(digits) + 0.0
    if geographic:
        points[points[:, 0] == -180, 0] = 180
    moves = (np.diff(line, prepend=-1) != 0) | (points != np.roll(points, 1, axis=0)).any(axis=1)
    points, line = points[moves], line[moves]
    vertex = pd.factorize(points[:, 0] + 1j * points[:, 1])[0]
    headers = {str(name).lower(): name for name in rows}
    named = _named_ends(rows, headers, feature, line, vertex, listed)
    own = {headers[end] for ends in _ENDS for end in ends if end in headers} - {*named}
    rows = rows.rename(columns={end: f"own_{end}" for end in own if not named or end.lower() in _ENDS[0]})
    cuts = (np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0)
    owner = feature[line] if named else line
    if named:  # a feature that names its ends is one road
        cuts = (np.diff(owner, prepend=-1) != 0) | (np.diff(owner, append=-1) != 0)
    else:
        cuts |= np.bincount(vertex)[vertex] > 1
    spans = [(a, b) for a, b in pairwise(np.flatnonzero(cuts).tolist()) if owner[a] == owner[b]]
    first, last = np.array(spans, np.int64).reshape(-1, 2).T
    roads = rows.iloc[line[first]].reset_index(drop=True)
    text = [f"{x:.{digits}f} {y:.{digits}f}" for x, y in points.tolist()]
    roads["bends"] = ["; ".join(text[a + 1 : b]) for a, b in spans]
    if named:
        ids = pd.concat([roads[named[0]], roads[named[1]]]).to_numpy()
    else:
        ids = (
            pd.factorize(np.column_stack([vertex[first], vertex[last]]).ravel())[0].reshape(-1, 2).T.ravel()
            + 1
        )
        roads["from"], roads["to"] = ids[: len(first)], ids[len(first) :]
        roads[SHARE], roads[PIECE] = _shares(points, first, last, feature[line[first]], geographic)
    if "key" not in headers:  # a bare `length` may be in any unit, and the line itself tells
        roads = roads.rename(columns={headers.get("length"): "own_length"})
    if (
        "oneway" in headers
        and (said := roads[headers["oneway"]].astype("str").str.lower()).isin(("b", "ft", "tf")).any()
    ):
        roads[headers["oneway"]] = said.replace(_DIRECTIONS)
    junctions = pd.DataFrame(
        points[np.append(first, last)], columns=["lon", "lat"] if geographic else ["x", "y"]
    )
    junctions = junctions.assign(junction=ids).drop_duplicates("junction")
    return {"roads": roads} | ({} if named and listed else {"junctions": junctions})


def _named_ends(
    rows: pd.DataFrame,
    headers: dict[str, str],
    feature: np.ndarray,
    line: np.ndarray,
    vertex: np.ndarray,
    listed: bool,
) -> list[str]:
    """The columns that hold the ids of each road's junctions, if any do."""
    tips = [
        np.flatnonzero(np.diff(feature[line], prepend=-1)),
        np.flatnonzero(np.diff(feature[line], append=-1)),
    ]
    for ends in _ENDS:
        if set(ends) <= headers.keys() and rows[named := [headers[end] for end in ends]].notna().all(
            axis=None
        ):
            ids = np.concatenate(
                [rows[end].astype("str").iloc[line[at]] for end, at in zip(named, tips, strict=True)]
            )
            # In a town's street list, from and to are the cross streets, and each lies in many places.
            in_one_place = pd.Series(vertex[np.concatenate(tips)]).groupby(ids).nunique().max() == 1
            if in_one_place or listed or ends != _ENDS[0]:
                return named
    return []


def _shares(
    points: np.ndarray, first: np.ndarray, last: np.ndarray, feature: np.ndarray, geographic: bool
) -> tuple[pd.Series, pd.Series]:
    """Each piece's share of its feature, and its number if there are several."""
    east, north = np.diff(points, axis=0).T
    if geographic:
        east = ((east + 180) % 360 - 180) * np.cos(np.radians(points[1:, 1]))
    along = np.append(0, np.hypot(east, north).cumsum())
    lengths = pd.Series(along[last] - along[first])
    pieces = lengths.groupby(feature)
    return lengths / pieces.transform("sum"), (pieces.cumcount() + 1).where(pieces.transform("size") > 1)
