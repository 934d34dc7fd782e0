"""Tables hold moments as `datetime64[s]` on the network's wall clock; solvers count seconds from its day."""

import math
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from planner.core.errors import InputError

DAY = 86_400


def read_day(day: date | str | None) -> date | None:
    if day is None:
        return None
    if isinstance(day, date) and day is not pd.NaT:
        return date(day.year, day.month, day.day)
    if isinstance(day, str):
        with suppress(ValueError):
            return date.fromisoformat(day)
    raise InputError(f"--day must be a date like 2026-11-11, not {day!r}.")


def to_seconds(moments: pd.Series, day: date, missing: int = 0) -> NDArray[np.int64]:
    """Seconds since the midnight that opens `day`, with `missing` for an empty cell."""
    since = moments.to_numpy("datetime64[s]") - np.datetime64(day, "s")
    return np.where(np.isnat(since), missing, since.astype(np.int64))


def to_moments(seconds: ArrayLike, day: date) -> NDArray[np.datetime64]:
    return np.datetime64(day, "s") + np.asarray(seconds, np.int64).astype("timedelta64[s]")


def clock(seconds: int) -> str:
    """A time of day, as `09:05:00`."""
    minutes, second = divmod(int(seconds) % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def time_of_day(seconds: int) -> str:
    """To the minute, and with any days after the network's: `09:05`, `01:10+1`."""
    days = int(seconds) // DAY
    return clock(seconds)[:5] + (f"{days:+}" if days else "")


def spell(seconds: float, units: int = 2) -> str:
    """A duration in its largest units, as `2 d 3 h` or `4 min 10 s`. The rest is cut off."""
    left = round(abs(seconds))
    parts: list[str] = []
    for unit, size in (("d", DAY), ("h", 3600), ("min", 60), ("s", 1)):
        count, left = divmod(left, size)
        if count or parts:
            parts.append(f"{count} {unit}" if count else "")
    return ("-" if seconds < 0 and parts else "") + (" ".join(filter(None, parts[:units])) or "0 s")


def spell_in_full(seconds: float) -> str:
    """For advice, which would fall short if any of it were cut off: `1 h 5 min 40 s`."""
    return spell(math.ceil(seconds), units=4)
