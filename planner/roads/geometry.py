"""Positions as rows of two numbers: lon and lat where `geographic`, else x and y in metres."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

EARTH_M = 6_371_008.8

Points = NDArray[np.float64]
Line = list[tuple[float, float]]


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


def between(first: Points, second: Points, shares: np.ndarray, geographic: bool) -> Points:
    """The point at that share of the way in each row. Longitudes go the short way round."""
    step = second - first
    if geographic:
        step[:, 0] -= 360 * np.round(step[:, 0] / 360)
    found = first + step * shares[:, None]
    if geographic:
        found[:, 0] -= 360 * np.round(found[:, 0] / 360)
    return found


def part(points: Points, begins: float, ends: float, geographic: bool) -> Line:
    """The stretch of a line between two shares of its length."""
    steps = metres(points[:-1], points[1:], geographic)
    along = np.append(0, steps.cumsum())
    cuts = np.array([begins, ends]) * along[-1]
    at = (np.searchsorted(along, cuts, "right") - 1).clip(max=len(steps) - 1)
    first, last = between(points[at], points[at + 1], (cuts - along[at]) / steps[at].clip(1e-9), geographic)
    inner = points[(along > cuts[0]) & (along < cuts[1])]
    return [(x, y) for x, y in np.vstack([first, inner, last]).round(7).tolist()]
