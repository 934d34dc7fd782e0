"""Positions come in whole pairs, with longitude and latitude the right way round."""

from collections.abc import Iterator, Sequence

import numpy as np

from planner.core.progress import Progress
from planner.loaders.faults import Mask
from planner.loaders.joined import Joined
from planner.loaders.numbers import Floats

_TOWN = 2.0  # degrees across. Among places spread wider, a far one may be real
_FAR = 3.0


def check(tables: Sequence[Joined], progress: Progress) -> None:
    for joined in tables:
        sound = ~joined.bad
        for prefix in joined.table.positions:
            _check_pairs(joined, prefix, sound, progress)
    columns = [
        (joined, prefix, _degrees(joined, prefix)) for joined in tables for prefix in joined.table.positions
    ]
    for joined, prefix, points in columns:
        others = [each for _, _, each in columns]
        for swapped, certain in _swapped(points, others):
            if certain:
                joined.fault(swapped, f"{prefix}lon", "a longitude", lambda _: _ADVICE)
                break
            for row in np.flatnonzero(swapped)[:10]:
                progress.warn(f"In {joined.table.name}, {joined.where(row)} is far out.{_ADVICE}")
            break


_ADVICE = " Its lon and lat look swapped: the other way round, it lies among the other positions."


def _check_pairs(joined: Joined, prefix: str, sound: Mask, progress: Progress) -> None:
    frame = joined.frame
    has = {axis: frame[prefix + axis].notna().to_numpy() for axis in ("lon", "lat", "x", "y")}
    for axis, other in (("lon", "lat"), ("lat", "lon"), ("x", "y"), ("y", "x")):
        joined.fault(sound & has[other] & ~has[axis], prefix + axis, f"a number to go with {prefix}{other}")
    flat = [f"{prefix}x", f"{prefix}y"]
    if (both := has["lon"] & has["x"]).any():
        progress.warn(f"Where {joined.table.name} have both kinds of position, lon and lat are used.")
        frame.loc[both, flat] = np.nan
    degrees = np.abs(_degrees(joined, prefix)).max(axis=1)
    if (degrees == 0).any() and (degrees > 0).any() and degrees[degrees > 0].min() > _FAR:
        progress.warn(
            f"In {joined.table.name}, {joined.where(int((degrees == 0).argmax()))} lies at 0, 0, in the "
            "Atlantic. If its position is not known, leave it empty."
        )
    points = frame[flat].dropna().to_numpy()
    if len(points) > 1 and 1 < np.abs(points).max() <= 180 and 0 < np.ptp(points, axis=0).max() < 1:
        progress.warn(
            f"In {joined.table.name}, {flat[0]} and {flat[1]} are read as metres, but look like degrees. "
            f"If they are, give --column {prefix}lon={flat[0]} --column {prefix}lat={flat[1]}."
        )


def _degrees(joined: Joined, prefix: str) -> Floats:
    return joined.frame[[f"{prefix}lon", f"{prefix}lat"]].to_numpy()


def _swapped(points: Floats, crowds: Sequence[Floats]) -> Iterator[tuple[Mask, bool]]:
    """The points far from a larger crowd, but within it once swapped; and whether that is certain."""
    for crowd in crowds:
        crowd = crowd[~np.isnan(crowd).any(axis=1)]
        if len(crowd) < 2:
            continue
        centre = np.median(crowd, axis=0)
        radius = max(2 * float(np.median(np.abs(crowd - centre).max(axis=1))), 0.25)
        given, turned = (np.abs(each - centre).max(axis=1) for each in (points, points[:, ::-1]))
        swapped = (given > _FAR * radius) & (turned <= np.maximum(radius, given / 10))
        if 0 < swapped.sum() < (np.abs(crowd - centre).max(axis=1) <= radius).sum():
            yield swapped, radius <= _TOWN / 2
