"""What the page's scripts read, small enough that a quarter of a million rows fit in a few megabytes.

table.js undoes `pack_table`: change them together.
"""

import base64
import json
import math
import zlib
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api import types

from planner.report import wording

MOST_ROWS = 400_000
_LARGEST_CODE = 2.0**47  # a script's numbers are whole up to 2**53


class Packed(NamedTuple):
    rows: int  # how many of the table's first rows it holds
    about: str  # JSON
    codes: str

    @property
    def size(self) -> int:
        return len(self.about) + len(self.codes)


def pack(data: str | bytes) -> str:
    """Deflated, in base64, which no text of a user's can break out of."""
    raw = data.encode(errors="replace") if isinstance(data, str) else data
    return base64.b64encode(zlib.compress(raw, 5)).decode()


def pack_table(table: pd.DataFrame, room: int) -> Packed:
    """As many of the first rows as fit in `room` bytes."""
    packed = _pack_rows(table.head(MOST_ROWS))
    while packed.size > room and packed.rows:
        packed = _pack_rows(table.head(int(0.95 * packed.rows * max(room, 0) / packed.size)))
    return packed


def _pack_rows(table: pd.DataFrame) -> Packed:
    """Each cell is a whole number, 0 if it is empty. Bytes lie in planes, as the high ones deflate well."""
    columns, planes = [], []
    for name, column in table.items():
        about, codes = _encode(str(name), column)
        width = (int(codes.max(initial=0)).bit_length() + 7) // 8
        columns.append(about | {"name": name, "label": wording.label(str(name)), "width": width})
        planes += [(codes >> 8 * plane).astype(np.uint8).tobytes() for plane in range(width)]
    whole = {"rows": len(table), "columns": columns, "day": _only_day(table)}
    described = json.dumps(whole, ensure_ascii=False, separators=(",", ":"))
    return Packed(len(table), pack(described), pack(b"".join(planes)))


def _only_day(table: pd.DataFrame) -> str | None:
    """If all its moments fall on one day, the table says that once and shows only their times."""
    ends = [
        end for _, column in table.select_dtypes("datetime").items() for end in (column.min(), column.max())
    ]
    days = {end.date().isoformat() for end in ends if pd.notna(end)}
    return days.pop() if len(days) == 1 else None


def _encode(name: str, column: pd.Series) -> tuple[dict[str, Any], NDArray[np.int64]]:
    if types.is_datetime64_any_dtype(column):
        return _amounts((column.dt.tz_localize(None) - pd.Timestamp(0)).dt.total_seconds(), "moment")
    if types.is_timedelta64_dtype(column):
        return _amounts(column.dt.total_seconds(), "seconds")
    if types.is_numeric_dtype(column) and not types.is_bool_dtype(column):
        return _amounts(column, wording.unit(name))
    codes, distinct = pd.factorize(column.map(wording.value) if column.dtype == object else column)
    return {"texts": ["", *map(wording.value, distinct.tolist())]}, codes.astype(np.int64) + 1


def _amounts(column: pd.Series, unit: str) -> tuple[dict[str, Any], NDArray[np.int64]]:
    values = column.to_numpy(float, na_value=np.nan)
    known = np.isfinite(values)
    whole_units = unit in ("moment", "seconds") or (unit == "m" and values[known].max(initial=0) >= 1000)
    decimals = 0 if whole_units else _decimals(values[known])
    scale = 10.0**decimals
    scale = min(scale, _LARGEST_CODE / max(np.abs(values[known]).max(initial=0), 1))
    whole = np.rint(np.where(known, values, 0) * scale)
    base = whole[known].min() - 1 if known.any() else 0
    about = {"unit": unit, "decimals": decimals, "scale": scale, "base": base}
    return about, np.where(known, whole - base, 0).astype(np.int64)


def _decimals(values: NDArray[np.float64]) -> int:
    """None for whole numbers, else two, or enough to give the middle value three digits."""
    if (values == np.rint(values)).all():
        return 0
    return min(max(2, 2 - math.floor(math.log10(np.median(np.abs(values[values != 0]))))), 8)
