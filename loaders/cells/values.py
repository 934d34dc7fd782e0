"""Single values that users type after a flag, read by the same rules as the cells of their tables."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime
from difflib import get_close_matches

import numpy as np

from planner.core.errors import InputError
from planner.loaders import limits
from planner.loaders.cells import stamps
from planner.loaders.faults import listed, plain, quoted
from planner.loaders.read import sheet
from planner.loaders.tables import clock

_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+))"
_COMPARED = 20_000  # difflib takes some 10 µs for each candidate


def moment(text: str, day: date, flag: str) -> datetime:
    """A time on the network's wall clock. With no date it falls on `day`, and 25:10 on the day after."""
    read = stamps.parse(sheet.from_values([text]).text, None)
    if read.ambiguous[0]:
        raise InputError(f"{flag} {quoted(text)} does not tell day from month. Write it as 2026-11-30 9:05.")
    if math.isnan(read.seconds[0]) or read.remark:
        raise InputError(f"{flag} must be a time, as 9:05, 9:05 PM or 2026-11-30 9:05, not {quoted(text)}.")
    if not math.isnan(read.offsets[0]):
        raise InputError(f"{flag} is on the network's wall clock, so write {quoted(text)} with no offset.")
    found = clock.to_datetime(clock.on_wall_clock(read, day, None)[0])
    if abs((found.date() - day).days) > limits.SPAN_DAYS:
        raise InputError(f"{flag} must be within {limits.SPAN_DAYS:,} days of {day}, not {quoted(text)}.")
    return found


def position(text: str) -> tuple[float, float] | None:
    """Two numbers in the order typed, as `7.42,43.73`. None for any other text."""
    typed = unicodedata.normalize("NFKC", text).replace("−", "-").strip()
    parts = re.fullmatch(rf"[(\[]? *{_NUMBER} *[,;] *{_NUMBER} *[)\]]?", typed, re.A)
    return (float(parts[1]), float(parts[2])) if parts else None


def find(text: str, ids: Iterable[str], names: Iterable[object] | None, what: str) -> int:
    """The row of this id, or else of the one row with this name. `what` is a noun, as "junction"."""
    keys = np.asarray(ids if hasattr(ids, "__len__") else list(ids), object)
    if len(same := np.flatnonzero(keys == text)):
        return int(same[0])
    labels = [each if isinstance(each, str) else "" for each in (() if names is None else names)]
    wanted = fold(text)
    for column in (labels, keys):
        rows = [row for row, each in enumerate(column) if wanted and fold(each) == wanted]
        owners = list(dict.fromkeys(keys[rows]))  # a two-way road has two rows
        if len(owners) == 1:
            return rows[0]
        if owners:
            choice = listed(map(plain, owners[:8]), "or")
            raise InputError(f"More than one {what} is called {quoted(text)}. Give its id: {choice}.")
    raise InputError(f"There is no {what} {quoted(text)}.{suggest(text, [*labels, *keys])}")


def fold(text: str) -> str:
    """The same for texts that differ only in case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def suggest(text: str, known: Iterable[str]) -> str:
    """A sentence to append, or nothing."""
    wanted = fold(text).lstrip("0")
    folded = {each.casefold().lstrip("0"): each for each in known if each}
    near = [each for each in folded if len(folded) <= _COMPARED or each[:2] == wanted[:2]][:_COMPARED]
    close = [wanted] if wanted in folded else get_close_matches(wanted[:80], near, 3, 0.7)
    return f" Did you mean {listed((quoted(folded[each]) for each in close), 'or')}?" if close else ""
