"""Positions as rows of two numbers: lon and lat where `geographic`, else x and y in metres."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

EARTH_M = 6_371_008.8

Points = NDArray[np.float64]


def positions(table: pd.DataFrame, prefix: str = "") -> tuple[Points, bool]:
    """A table's positions, NaN where it has none, and whether they are geographic."""
    both = table.reindex(columns=[prefix + axis for axis in ("lon", "lat", "x", "y")]).to_numpy(np.float64)
    geographic = not np.isnan(both[:, 0]).all()
    return (both[:, :2] if geographic else both[:, 2:]), geographic


def in_space(points: Points, geographic: bool) -> Points:
    """Coordinates in metres, in which the nearer of two points is the nearer on the ground."""
    if not geographic:
        return points
    lon, lat = np.radians(points).T
    return EARTH_M * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def metres(first: Points, second: Points, geographic: bool) -> NDArray[np.float64]:
    """The distance on the ground between the points of each row."""
    chord = np.linalg.norm(in_space(first, geographic) - in_space(second, geographic), axis=1)
    return 2 * EARTH_M * np.arcsin(np.minimum(1, chord / (2 * EARTH_M))) if geographic else chord
