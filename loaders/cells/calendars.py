"""The cells of a calendar: dates with no time of day, weekdays, and time zones."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import cache
from zoneinfo import available_timezones

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from planner.core.errors import InputError
from planner.core.times import DAY
from planner.loaders import limits
from planner.loaders.cells import stamps, weekdays
from planner.loaders.cells.columns import NOTHING, ONE_ORDER, Read
from planner.loaders.read.sheet import Cells, matches
from planner.loaders.spec import Cell, Hints
from planner.loaders.tables import clock

LAST_DATE = date(limits.YEARS[-1], 12, 31)
ZONE = "a time zone, as Europe/Berlin or +08:00"


def read_dates(cells: Cells, hints: Hints) -> Read:
    """Business systems write a year such as 9999 for no end."""
    endless = matches(cells.text, r"^[2-9]999\D?12\D?31|^(31\D12|12\D31)\D[2-9]999")
    text = pc.if_else(endless, LAST_DATE.isoformat(), cells.text)
    # In a column of dates, a whole number of five digits can only be a spreadsheet's count of days.
    read = stamps.parse(pc.replace_substring_regex(text, r"^([3-6]\d{4})$", r"\1.0000001"), hints.dates)
    whole_day = (read.seconds == 0) | ((read.seconds >= DAY - 60) & (read.seconds < DAY))
    wrong = [
        (read.ambiguous, ONE_ORDER),
        (np.isnan(read.days) | ~whole_day, "a date, as 2026-11-30"),
    ]
    dates = (np.nan_to_num(read.days).astype(np.int64) * DAY).astype("datetime64[s]")
    return Read(pd.array(dates), matches(cells.text, NOTHING), wrong)


def read_weekdays(cells: Cells, hints: Hints) -> Read:
    days = pd.Series([weekdays.parse(each) for each in cells.text.to_pylist()], dtype=object)
    unread = days.isna().to_numpy()
    expected = "weekdays, as Mon-Fri, Mo,We,Fr, 135 or daily"
    return Read(days.array, matches(cells.text, NOTHING) & unread, [(unread, expected)])


def read_zones(cells: Cells, hints: Hints) -> Read:
    names = pd.array([zone_name(each) for each in cells.text.to_pylist()], dtype="str")
    return Read(names, matches(cells.text, NOTHING), [(names.isna(), ZONE)])


def zone_name(text: str) -> str | None:
    """As the zone database spells it, or an offset as it was written."""
    if name := _zones().get(text.casefold().replace(" ", "_")):
        return name
    with suppress(InputError):
        if clock.zone(text).utcoffset(None) is not None:
            return text
    return None


@cache
def _zones() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones() - {"localtime"}}


READERS: dict[Cell, Callable[[Cells, Hints], Read]] = {
    Cell.DATE: read_dates,
    Cell.WEEKDAYS: read_weekdays,
    Cell.ZONE: read_zones,
}
