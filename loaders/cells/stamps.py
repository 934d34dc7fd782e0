"""Dates and times of day as people write them, taken apart but not yet put on the network's clock."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.core.times import DAY
from planner.loaders import limits
from planner.loaders.cells.numbers import Floats
from planner.loaders.faults import Mask
from planner.loaders.read.sheet import matches

EPOCH = date(1970, 1, 1)
_SERIAL_ZERO = (date(1899, 12, 30) - EPOCH).days
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(星期|周)[一二三四五六日天]")
_REGULAR = r"(^|\d[ T])[0-2]\d:[0-5]\d:[0-5]\d$"
_TIME = re.compile(
    r"(?:(?P<date>.*?)(?:,? (?:at )?|(?<=\d)t|(?<=日)))??(?:(?P<before>上午|下午|早上|晚上) ?)?"
    r"(?P<hour>\d{1,3})"
    r"(?:[:h时点](?P<minute>[0-5]\d)分?(?::?(?P<second>[0-5]\d(?:[.,]\d+)?)秒?)?|[时点]|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?|uhr|h)?"
    r" ?(?P<zone>z|utc|gmt|(?:utc|gmt)?(?P<sign>[-+])(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?",
    re.A,
)
# The dates that spreadsheets put before a bare time, and how many days later each means.
_NO_DATES = {"1899-12-30": 0, "1899-12-31": 0, "1900-01-00": 0, "1900-01-01": 1}
_NAN = float("nan")


class Day(NamedTuple):
    """Days since 1970 if the day is written before the month, and if after; NaN where there is no such."""

    dmy: float = _NAN
    mdy: float = _NAN
    unsure: bool = False  # 26/11/10 may also begin with its year


class Stamps(NamedTuple):
    """For each text. NaN is no date, no time that could be read, and no offset."""

    days: Floats
    seconds: Floats
    offsets: Floats
    ambiguous: Mask  # the order of day and month matters, and nothing tells it
    remark: str = ""  # what was deduced


def parse(text: pa.Array, order: str | None) -> Stamps:
    """`order` is "dmy" or "mdy". Without it, a date such as 13/02/2026 tells the order of its column."""
    seconds, offsets = np.full(len(text), _NAN), np.full(len(text), _NAN)
    regular = matches(text, _REGULAR) & ~matches(text, "^(1899|1900|')")
    seconds[regular] = _regular_seconds(text.filter(regular))
    odd = [_split(each) for each in text.filter(~regular).to_pylist()]
    seconds[~regular], offsets[~regular] = [each[1] for each in odd], [each[2] for each in odd]
    dates = pc.utf8_slice_codeunits(text, 0, -9)
    if odd:
        dates = pc.replace_with_mask(dates, ~regular, pa.array([each[0] for each in odd], dates.type))
    coded = dates.dictionary_encode()
    written, codes = coded.dictionary.to_pylist(), coded.indices.to_numpy()
    days, ambiguous, remark = _days(written, order)
    seconds[(np.isnan(days) & np.array([bool(each) for each in written], bool))[codes]] = _NAN
    stamps = Stamps(days[codes], seconds, offsets, ambiguous[codes], remark)
    return _with_serials(stamps, text) if np.isnan(seconds).any() else stamps


def _regular_seconds(text: pa.Array) -> Floats:
    clocks = pc.utf8_slice_codeunits(text, -8).cast(pa.binary(8))
    digits = np.frombuffer(clocks.buffers()[1] or b"", np.uint8, 8 * len(text)).reshape(-1, 8) - ord("0")
    return digits @ np.array([36000, 3600, 0, 600, 60, 0, 10, 1], float)


def _split(text: str) -> tuple[str, float, float]:
    """The date as written, the seconds after its midnight, and the offset."""
    if not text or len(text) > 80:
        return "", _NAN, _NAN
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().replace("−", "-").split())
    text = re.sub(r"^(20\d{6}t\d\d)(\d\d)", r"\1:\2", text.removeprefix("'"))  # ISO 8601's basic form
    text = re.sub(r"([\d:]+) ?(上午|下午)$", r"\2\1", text)
    # A timetable writes the day after as +1, and an offset has two digits.
    if after := re.fullmatch(r"(\d\d?:[\d:]+(?: ?[ap]m)?) ?\(?\+([1-9]) ?d?\)?", text, re.A):
        return "", _split(after[1])[1] + int(after[2]) * DAY, _NAN
    if re.fullmatch(r"1\d{9}(\d{3})?", text, re.A):  # seconds or milliseconds since 1970
        days, seconds = divmod(int(text[:10]), DAY)
        return (EPOCH + timedelta(days)).isoformat(), seconds, 0
    parts = _TIME.fullmatch(text)
    if not parts:
        return text, 0 if text else _NAN, _NAN
    hour = int(parts["hour"])
    if parts["half"] or parts["before"]:
        late = parts["half"] == "p" or parts["before"] in ("下午", "晚上")
        if hour > (23 if late else 12) or (late and not hour) or (hour, parts["before"]) == (12, "晚上"):
            return "", _NAN, _NAN
        hour = hour % 12 + 12 * late
    second = int(float((parts["second"] or "0").replace(",", ".")) + 0.5)
    offset = _NAN
    if parts["zone"]:
        offset = int(parts["hours"] or 0) * 3600 + int(parts["minutes"] or 0) * 60
        offset *= -1 if parts["sign"] == "-" else 1
        # With no date, 9:00-11:00 is far more often a window than a time west of Greenwich.
        if abs(offset) > 14 * 3600 or (parts["zone"][0] == "-" and not parts["date"] and not parts["second"]):
            return "", _NAN, _NAN
    written = parts["date"] or ""
    if later := re.fullmatch(r"(\d{1,4}) days?", written, re.A):  # as Python writes 25:10
        written, hour = "", hour + 24 * int(later[1])
    elif written in _NO_DATES:
        written, hour = "", hour + 24 * _NO_DATES[written]
    return written, hour * 3600 + int(parts["minute"] or 0) * 60 + second, offset


def _days(written: list[str], order: str | None) -> tuple[Floats, Mask, str]:
    read = [_day(each) for each in written]
    dmy, mdy, unsure = np.array(read, float).reshape(-1, 3).T
    remark = ""
    if order is None:
        only = {"dmy": np.isnan(mdy) & ~np.isnan(dmy), "mdy": np.isnan(dmy) & ~np.isnan(mdy)}
        told = [name for name, mask in only.items() if (mask & (unsure == 0)).any()]
        if len(told) != 1:
            differ = (dmy != mdy) & ~(np.isnan(dmy) & np.isnan(mdy))
            return np.where(differ, _NAN, dmy), differ, ""
        order = told[0]
        if (np.abs(dmy - mdy) > 0).any():
            first = "day" if order == "dmy" else "month"
            example = written[np.argmax(only[order])]
            remark = f"dates were read with the {first} first, as {example} must be. --dates says otherwise."
    return dmy if order == "dmy" else mdy, np.zeros(len(read), bool), remark


@lru_cache(4096)
def _day(text: str) -> Day:
    text = _WEEKDAY.sub("", unicodedata.normalize("NFKC", text).casefold()).strip()
    if parts := re.fullmatch(
        r"(\d{4}) ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?) ?[日号.]?", text, re.A
    ) or re.fullmatch(r"(20\d\d)(\d\d)(\d\d)", text, re.A):
        day = _count(*map(int, parts.groups()))
        return Day(day, day)
    if parts := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", text, re.A):
        first, second, year = int(parts[1]), int(parts[3]), int(parts[4])
        unsure = year < 100 and len(parts[1]) == 2 and second <= 12
        year += 2000 * (year < 100)
        return Day(_count(year, second, first), _count(year, first, second), unsure)
    words = re.findall(r"[a-z]+|[0-9]+|[^-/., ]", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    digits = [word for word in words if word.isascii() and word.isdigit()]
    months = [
        at
        for at, name in enumerate(_MONTHS.split(), 1)
        for word in words
        if name.startswith(word) and word[2:]
    ]
    if len(words) == 3 and len(digits) == 2 and len(months) == 1 and len(text) < 40:
        number, year = map(int, digits[::-1] if len(digits[0]) == 4 else digits)
        day = _count(year + 2000 * (year < 100), months[0], number)
        return Day(day, day)
    return Day()


def _count(year: int, month: int, day: int) -> float:
    with suppress(ValueError, OverflowError):
        if year in limits.YEARS:
            return (date(year, month, day) - EPOCH).days
    return _NAN


def _with_serials(stamps: Stamps, text: pa.Array) -> Stamps:
    """A spreadsheet that has lost a column's format shows days and their fractions.

    Only fractions prove it: 43200 may as well be seconds, and 0.30 half past midnight.
    """
    for pattern, proof, zero in (
        (r"^[3-6]\d{4}([.,]\d+)?$", r"^[3-6]\d{4}[.,]\d*[1-9]", _SERIAL_ZERO),
        (r"^[01]([.,]\d+)?([eE]-0?\d)?$", r"^[01][.,]\d{3}|^0[.,](\d|[6-9]\d)$", _NAN),
    ):
        if matches(text, proof).any():
            serial = matches(text, pattern)
            values = pc.replace_substring(text.filter(serial), ",", ".").cast(pa.float64()).to_numpy()
            stamps.days[serial], stamps.seconds[serial] = zero, np.rint(values * DAY)
            if zero == _SERIAL_ZERO:
                whole, stamps.seconds[serial] = np.divmod(stamps.seconds[serial], DAY)
                stamps.days[serial] += whole
            stamps = stamps._replace(remark="its numbers were read as a spreadsheet's days and fractions.")
    return stamps
