"""What the vehicle routing benchmarks have in common. A unit of distance becomes a kilometre that costs 1."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.core.errors import InputError
from planner.core.times import DAY, clock
from planner.loaders import limits
from planner.loaders.faults import quoted

KM = 1000


class Scale(NamedTuple):
    """A unit of time is so many seconds that each length of a multiple of `step_m` takes a whole number."""

    seconds: int
    step_m: float
    rounds_down: bool = False

    def defaults(self, format: str) -> dict[str, float | str]:
        rounding = {"step_m": self.step_m, "rounds_down": float(self.rounds_down)}
        return {"format": format, "speed_kmh": 3600 / self.seconds, **rounding}

    def moments(self, units: ArrayLike) -> list[str]:
        return [moment(round(each * self.seconds)) for each in np.asarray(units, float).tolist()]


WHOLE = Scale(60, KM)
TENTHS = Scale(60, KM / 10, rounds_down=True)
THOUSANDTHS = Scale(1000, 1)
UNROUNDED = Scale(1000, 0)


def moment(seconds: int) -> str:
    """So long after the midnight that opens the network's day. A benchmark's `never` is cut to the limit."""
    seconds = min(seconds, limits.SPAN_DAYS * DAY)
    return f"{seconds // DAY} days {clock(seconds)}"


def opening(path: Path, suffixes: Iterable[str]) -> bytes:
    if path.suffix.lower() not in suffixes:
        return b""
    with path.open("rb") as file:
        return file.read(2048).removeprefix(b"\xef\xbb\xbf")


def lines(path: Path) -> Iterator[tuple[int, str]]:
    """Those that are not empty, with their numbers."""
    text = path.read_bytes().decode("utf-8-sig", "replace").replace("\x1a", "")
    return ((number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip())


def numbers(number: int, line: str, count: int | None = None) -> list[float]:
    try:
        found = [float(word) for word in line.split()]
    except ValueError:
        found = [math.nan]
    if not all(abs(each) <= limits.MAGNITUDE for each in found) or count not in (None, len(found)):
        wanted = "numbers" if count is None else "a number" if count == 1 else f"{count} numbers"
        raise InputError(f"line {number}: found {quoted(line)}, expected {wanted}.")
    return found


def places(ids: ArrayLike, points: ArrayLike) -> pd.DataFrame:
    x, y = (np.asarray(points, float) * KM).round(6).T
    return pd.DataFrame({"place": ids, "x": x, "y": y})


def one_fleet(count: float, capacity: float, depot: pd.Series, scale: Scale) -> pd.DataFrame:
    starts, ends = scale.moments([depot["opens"], depot["closes"]])
    shift = {"at": depot["node"], "starts": starts, "ends": ends, "returns": True}
    return pd.DataFrame(
        [{"courier": "vehicle", **shift, "count": count, "capacity": capacity, "cost_per_km": 1}]
    )
