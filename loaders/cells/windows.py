"""Lists of windows, as `08:00-12:00; 14:00-17:00`, with each end in any spelling of a time."""

import re
import unicodedata
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.loaders.cells import stamps
from planner.loaders.cells.stamps import EPOCH, Stamps
from planner.loaders.faults import Mask
from planner.loaders.read.sheet import TEXT
from planner.loaders.tables import clock

_LONGEST = 170  # characters of one window
_BETWEEN = re.compile(r"[;|\n、&]| and |(?:(?<=:\d\d)|(?<=[ap]m)) ?,(?= ?\d\d?(?:[:h]|\d\d-| ?[ap]m))")
_UNTIL = re.compile(r"--?|[–—−~〜/至到]|\.\.| (?:to|until|till|bis) ")
_TIME_OF_DAY = re.compile(r"\d(?:[:h时点]| ?[ap]\.?m)|^1\d{9}$|t\d{4}")
_WHOLE_HOURS = re.compile(r"(\d\d?) ?[-–] ?(\d\d?) ?(?:h|uhr)?", re.A)
_ONE_HALF = re.compile(r"(\d\d?)((?::\d\d)?) ?[-–] ?(\d\d?)((?::\d\d)?) ?([ap])\.?m\.?", re.A)


class Windows(NamedTuple):
    ends: Stamps  # two for each window
    owner: NDArray[np.int64]  # each window's text
    unread: Mask  # by text
    ambiguous: Mask


def parse(text: pa.Array, order: str | None) -> Windows:
    """A dash may also be part of a date or an offset, so each is tried until both sides are times."""
    pieces = [(at, piece) for at, each in enumerate(text.to_pylist()) for piece in _pieces(each)]
    cuts = [(nth, *sides) for nth, (_, piece) in enumerate(pieces) for sides in _cuts(piece)]
    read = stamps.parse(pa.array([side for _, *sides in cuts for side in sides], TEXT), order)
    piece = np.array([nth for nth, *_ in cuts], np.int64)
    owner = np.array([at for at, _ in pieces], np.int64)
    sound = np.flatnonzero(~np.isnan(read.seconds).reshape(-1, 2).any(axis=1))
    found, first = np.unique(piece[sound], return_index=True)
    sides = np.arange(2 * len(cuts)).reshape(-1, 2)[sound[first]].ravel()
    ends = Stamps(
        read.days[sides], read.seconds[sides], read.offsets[sides], read.ambiguous[sides], read.remark
    )
    texts = np.arange(len(text))
    unread = np.isin(texts, np.delete(owner, found)) | ~np.isin(texts, owner)
    ambiguous = unread & np.isin(texts, owner[piece[read.ambiguous.reshape(-1, 2).any(axis=1)]])
    _inherit_dates(ends, np.repeat(owner[found], 2))
    opens, closes = (ends.days * DAY + ends.seconds - np.nan_to_num(ends.offsets)).reshape(-1, 2).T
    unread[owner[found][closes <= opens - DAY]] = True  # further back than a night would explain
    return Windows(ends, owner[found], unread, ambiguous)


def _pieces(text: str) -> list[str]:
    pieces = _BETWEEN.split(unicodedata.normalize("NFKC", text).casefold())
    return list(filter(None, (piece.strip(" \t\r[]") for piece in pieces)))


def _cuts(piece: str) -> list[tuple[str, str]]:
    if len(piece) > _LONGEST:
        return []
    if hours := _WHOLE_HOURS.fullmatch(piece):  # 9-5 may be a day or a night
        return [(f"{hours[1]}:00", f"{hours[2]}:00")] if int(hours[1]) < int(hours[2]) <= 24 else []
    if half := _ONE_HALF.fullmatch(piece):  # 1-5 pm, and 9-5 pm
        same = int(half[1]) % 12 <= int(half[3]) % 12
        first = half[5] if same else "a" if half[5] == "p" else "p"
        return [(f"{half[1]}{half[2]} {first}m", f"{half[3]}{half[4]} {half[5]}m")]
    sides = [(piece[: cut.start()].strip(), piece[cut.end() :].strip()) for cut in _UNTIL.finditer(piece)]
    return [both for both in sides if all(map(_TIME_OF_DAY.search, both))]


def _inherit_dates(ends: Stamps, owner: NDArray[np.int64]) -> None:
    """A time with no date has that of the time before it in its cell."""
    latest = np.maximum.accumulate(np.where(np.isnan(ends.days), 0, np.arange(len(owner))))
    same = owner[latest] == owner
    ends.days[same] = ends.days[latest[same]]


def settle(windows: Windows, day: date, zone: str | None) -> list[list[int] | None]:
    """For each text, open, close, open, close...: seconds since 1970, or since midnight if it has no date."""
    seconds = clock.on_wall_clock(windows.ends, day, zone).astype(np.int64).reshape(-1, 2)
    seconds[:, 1] += DAY * (seconds[:, 1] < seconds[:, 0])
    dated = ~np.isnan(windows.ends.days).reshape(-1, 2).all(axis=1)
    seconds[~np.isin(windows.owner, windows.owner[dated])] -= (day - EPOCH).days * DAY
    found: list[list[int]] = [[] for _ in windows.unread]
    for at, both in zip(windows.owner.tolist(), seconds.tolist(), strict=True):
        found[at] += both
    return [None if unread else each for each, unread in zip(found, windows.unread, strict=True)]
