"""Puts every time of a load on the network's day and wall clock."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from planner.core.progress import Progress
from planner.core.times import DAY
from planner.loaders import limits
from planner.loaders.cells import windows
from planner.loaders.cells.parts import Part
from planner.loaders.cells.stamps import EPOCH
from planner.loaders.faults import plain
from planner.loaders.spec import Cell, Hints
from planner.loaders.tables import clock, clockchange


def settle(
    parts: Sequence[Part], hints: Hints, zone: str | None, progress: Progress, usual_day: date | None = None
) -> tuple[date, str | None]:
    """Fills in each part's values, and returns the day and the wall clock."""
    columns = [(part, each) for part in parts for each in part.table.columns if each.name in part.times]
    lists = [(part, each.name) for part, each in columns if each.cell is Cell.WINDOWS]
    ends = [part.times[name].values.ends for part, name in lists]
    columns = [(part, each) for part, each in columns if each.cell is not Cell.WINDOWS]
    zone = clock.choose_zone([part.times[each.name].values for part, each in columns] + ends, zone, progress)
    moments = [(part, each.name) for part, each in columns if each.cell is Cell.MOMENT]
    _refuse_far_dates(moments, hints.day)
    day = (
        hints.day
        or clock.choose_day([part.times[name].values for part, name in moments] + ends, zone)
        or usual_day
        or date.today()
    )
    for part, name in lists:
        found = pd.Series(windows.settle(part.times[name].values, day, zone), dtype=object)
        part.values[name] = found.to_numpy()[part.cells[name][1].codes]
    for part, column in columns:
        header, cells = part.cells[column.name]
        stamps = part.times[column.name].values
        seconds = clock.on_wall_clock(stamps, day, zone)
        missing = np.isnan(seconds)[cells.codes]
        whole = np.nan_to_num(seconds).astype(np.int64)[cells.codes]
        if column.cell is Cell.MOMENT:
            part.values[column.name] = np.where(
                missing, np.datetime64("NaT", "s"), whole.astype("datetime64[s]")
            )
            continue
        part.values[column.name] = pd.arrays.IntegerArray(whole % DAY, missing)
        if not np.isnan(stamps.days + stamps.seconds).all():
            progress.warn(
                f"{part.sheet.place}, column {plain(header)}: its times hold every day, whatever their dates."
            )
    clockchange.warn(parts, day, zone, progress)
    return day, zone


def _refuse_far_dates(moments: Sequence[tuple[Part, str]], day: date | None) -> None:
    """Far from the network's day or else the middle date: the earliest may itself be the mistyped one."""
    written = [part.times[name].values.days[part.cells[name][1].codes] for part, name in moments]
    dates = np.concatenate([days[~np.isnan(days)] for days in written] or [np.zeros(0)])
    if not len(dates):
        return
    middle = (day - EPOCH).days if day else np.quantile(dates, 0.5, method="lower")
    reach = limits.SPAN_DAYS
    around = clock.to_datetime(float(middle) * DAY).date()
    for (part, name), days in zip(moments, written, strict=True):
        part.fault(np.abs(days - middle) > reach, name, f"a date within {reach:,} days of {around}")
