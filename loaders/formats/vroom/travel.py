"""A VROOM file's places, matrices and clock."""

from datetime import UTC, datetime
from typing import Any

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.layout import DATED
from planner.core.times import DAY
from planner.loaders.cells.numbers import Floats
from planner.loaders.formats import routing
from planner.loaders.formats.vroom.objects import Object

_TIMESTAMPS = range(10**9 + 1, 2**31 - 1)  # an end outside these stands for `never`
_HORIZON = DATED - 2 * DAY


class Places:
    """A place is a row of the matrix, or with no matrix a position."""

    def __init__(self, top: Object, profile: str) -> None:
        given = top.object("matrices").object(profile)
        self.seconds = _matrix(given, "durations") if "matrix" not in top.value else _matrix(top, "matrix")
        self.metres = None if self.seconds is None else _matrix(given, "distances")
        if self.seconds is not None and self.metres is not None and self.metres.shape != self.seconds.shape:
            raise given.refusal("distances", "a matrix of the size of durations")
        self.positions: dict[str, list[float]] = {}

    def find(self, owner: Object, key: str, required: bool = False) -> str | None:
        position, index = owner.numbers(key), owner.number(f"{key}_index")
        if not position and index is None and not required:
            return None
        if len(position) != 2 and (position or self.seconds is None):
            raise owner.refusal(key, "[lon, lat]" + ", as there is no matrix" * (self.seconds is None))
        if self.seconds is None:
            place = "{:.12g},{:.12g}".format(*position)
        elif type(index) is int and index < len(self.seconds):
            place = str(index)
        else:
            raise owner.refusal(f"{key}_index", f"a row of the matrix, from 0 to {len(self.seconds) - 1}")
        self.positions[place] = self.positions.get(place) or position
        return place

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = [(place, *(position or (None, None))) for place, position in self.positions.items()]
        tables = {"places": pd.DataFrame(rows, columns=["place", "lon", "lat"])}
        if self.seconds is not None:
            used = np.array(sorted(map(int, self.positions)))
            tail, head = used[np.array(np.nonzero(~np.eye(len(used), dtype=bool) | (len(used) == 1)))]
            km = np.nan if self.metres is None else self.metres[tail, head] / routing.KM
            links = {"from": tail, "to": head, "seconds": self.seconds[tail, head], "km": km}
            tables["travel_times"] = pd.DataFrame(links)
        return tables


def _matrix(owner: Object, key: str) -> Floats | None:
    if owner.get(key) is None:
        return None
    try:
        found = np.array(owner.get(key), float)
    except (ValueError, TypeError, OverflowError):
        found = np.zeros(0)
    if found.ndim != 2 or found.shape[0] != found.shape[1] or not (found >= 0).all():
        raise owner.refusal(key, "a square matrix of numbers of 0 or more")
    return found


class Clock:
    """Times count from the start of the plan, or are timestamps, which are shown in UTC."""

    def __init__(self, windows: list[list[int]]) -> None:
        stamps = [opens for opens, _ in windows if opens >= DATED]
        stamps += [closes for _, closes in windows if closes in _TIMESTAMPS]
        self.dated = bool(stamps)
        self.first = min(stamps) - DAY if stamps else 0  # leaves time to reach the first window
        self.last = self.first + _HORIZON
        if any(opens > min(self.last, _TIMESTAMPS.stop) for opens, _ in windows):
            raise InputError(f"its time windows must start within {_HORIZON // DAY} days, and be in seconds.")

    def moment(self, seconds: int) -> str:
        seconds = min(max(seconds, self.first), self.last)
        if self.dated:
            return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%d %H:%M:%S")
        return routing.moment(seconds)

    def columns(self, windows: list[list[int]], opens: str, closes: str, several: str = "") -> dict[str, Any]:
        if len(windows) > 1:
            return {several: "; ".join(" to ".join(map(self.moment, each)) for each in windows)}
        return {opens: self.moment(windows[0][0]), closes: self.moment(windows[0][1])} if windows else {}
