"""The network's one wall clock and its day, which only all of a load's times together can decide."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.progress import Progress
from planner.core.times import DAY
from planner.loaders.cells.numbers import Floats
from planner.loaders.cells.stamps import EPOCH, Stamps
from planner.loaders.faults import quoted


def zone(name: str) -> tzinfo:
    if name.upper() in ("Z", "UTC"):
        return UTC
    if parts := re.fullmatch(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4])(?::?([0-5]\d))?", name.upper(), re.A):
        return timezone(int(parts[1] + "1") * timedelta(hours=int(parts[2]), minutes=int(parts[3] or 0)))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"--timezone must be an offset or a zone, as +08:00 or Asia/Shanghai, not {quoted(name)}."
        ) from None


def choose_zone(columns: Sequence[Stamps], given: str | None, progress: Progress) -> str | None:
    """The one given, else the commonest offset. None if no time has an offset and none is given."""
    counts: Counter[float] = Counter()
    for each in columns:
        offsets, found = np.unique(each.offsets[~np.isnan(each.offsets)], return_counts=True)
        counts.update(dict(zip(offsets, found, strict=True)))
    if not counts:
        return given
    if given:
        progress.note(f"Times with an offset were converted to the wall clock of {given}.")
        return given
    offset = int(counts.most_common(1)[0][0])
    name = f"{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}:{abs(offset) // 60 % 60:02}"
    said = f"Times with an offset were converted to the wall clock of UTC{name}. --timezone names another."
    if any((np.isnan(each.offsets) & ~np.isnan(each.seconds)).any() for each in columns):
        progress.warn(f"{said} Times without an offset are taken to be on that clock already.")
    else:
        progress.note(said)
    return name


def choose_day(columns: Sequence[Stamps], name: str | None) -> date | None:
    """The earliest date that is written, on the wall clock."""
    firsts = []
    for each in columns:
        dated = ~np.isnan(each.days + each.seconds)
        local = on_wall_clock(each, EPOCH, name)
        days = np.where(np.isnan(each.offsets), each.days, local // DAY)[dated]
        firsts += [days.min()] if len(days) else []
    return EPOCH + timedelta(min(firsts)) if firsts else None


def on_wall_clock(stamps: Stamps, day: date, name: str | None) -> Floats:
    """Seconds since 1970, with NaN for no time."""
    seconds = np.where(np.isnan(stamps.days), (day - EPOCH).days, stamps.days) * DAY + stamps.seconds
    moved = ~np.isnan(stamps.offsets + seconds)
    if name and moved.any():
        instants = pd.to_datetime((seconds - stamps.offsets)[moved].astype(np.int64), unit="s", utc=True)
        seconds[moved] = instants.tz_convert(zone(name)).tz_localize(None).as_unit("s").asi8
    return seconds


def to_datetime(seconds: float) -> datetime:
    return datetime.combine(EPOCH, time()) + timedelta(seconds=seconds)
