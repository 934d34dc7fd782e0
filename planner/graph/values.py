"""A property on its way between a pandas column and Cypher.

Temporal values cross as integers and are built or taken apart by the server: the driver packs an integer a
thousand times faster than a datetime.
"""

from datetime import datetime, time, timedelta
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from planner.core import frames
from planner.core.layout import DATED, Property, Value

CONSTANTS = {"epoch": datetime(1970, 1, 1), "midnight": time(), "second": timedelta(seconds=1)}

# By arithmetic, which costs the server a quarter of what its temporal functions do.
_ENCODE = {
    Value.MOMENT: "$epoch + $second * @",
    Value.DATE: "date($epoch + $second * @)",
    Value.CLOCK: "$midnight + $second * @",
    Value.DURATION: "$second * @",
    Value.CLOCKS: "[t IN @ | $midnight + $second * t]",
    Value.WINDOWS: f"[t IN @ | CASE WHEN t < {DATED} THEN $midnight ELSE $epoch END + $second * t]",
    Value.POINT: "point(@)",
}

# A value of another type comes back as that type's name, which the column then refuses.
_SECOND_OF_DAY = "@.hour * 3600 + @.minute * 60 + @.second"
_DECODE = {
    Value.MOMENT: ("LOCAL DATETIME | ZONED DATETIME | DATE", "duration.inSeconds($epoch, @).seconds"),
    Value.DATE: ("DATE", "duration.inSeconds($epoch, @).seconds"),
    Value.CLOCK: ("LOCAL TIME | ZONED TIME", _SECOND_OF_DAY),
    Value.DURATION: ("DURATION", f"@.seconds + @.days * 86400 + @.months * {2_629_746}"),
    Value.CLOCKS: ("LIST<LOCAL TIME> | LIST<ZONED TIME>", f"[t IN @ | {_SECOND_OF_DAY.replace('@', 't')}]"),
    Value.WINDOWS: (
        "LIST<LOCAL TIME> | LIST<ZONED TIME> | LIST<LOCAL DATETIME> | LIST<ZONED DATETIME>",
        f"[t IN @ | CASE WHEN t IS :: LOCAL TIME | ZONED TIME THEN {_SECOND_OF_DAY.replace('@', 't')} "
        "ELSE duration.inSeconds($epoch, localdatetime({datetime: t})).seconds END]",
    ),
    Value.POINT: ("POINT", "CASE WHEN @ IS NOT NULL THEN [@.x, @.y, toInteger(@.srid IN [4326, 4979])] END"),
}

_ARROW = {
    Value.TEXT: pa.large_string(),
    Value.FLOAT: pa.float64(),
    Value.INTEGER: pa.int64(),
    Value.FLAG: pa.bool_(),
    Value.MOMENT: pa.int64(),
    Value.DATE: pa.int64(),
    Value.CLOCK: pa.int64(),
    Value.DURATION: pa.int64(),
    Value.POINT: pa.list_(pa.float64()),
    Value.TEXTS: pa.list_(pa.string()),
    Value.FLOATS: pa.list_(pa.float64()),
    Value.INTEGERS: pa.list_(pa.int64()),
    Value.CLOCKS: pa.list_(pa.int64()),
    Value.WINDOWS: pa.list_(pa.int64()),
}

EXPECTED = {
    Value.TEXT: "a string",
    Value.FLOAT: "a number",
    Value.INTEGER: "an integer",
    Value.FLAG: "true or false",
    Value.MOMENT: "a localdatetime",
    Value.DATE: "a date",
    Value.CLOCK: "a localtime",
    Value.DURATION: "a duration",
    Value.POINT: "a point",
    Value.TEXTS: "a list of strings",
    Value.FLOATS: "a list of numbers",
    Value.INTEGERS: "a list of integers",
    Value.CLOCKS: "a list of localtimes",
    Value.WINDOWS: "a list of localtimes or localdatetimes: open, close, open, close",
}


def encoding(prop: Property, sent: str) -> str:
    """The Cypher that makes the stored value of what was sent."""
    build = _ENCODE.get(prop.value, "@").replace("@", sent)
    return f"CASE WHEN {sent} IS NOT NULL THEN {build} END" if prop.optional and build != sent else build


def decoding(prop: Property, stored: str) -> str:
    if prop.value not in _DECODE:
        return stored
    types, parts = _DECODE[prop.value]
    return f"CASE WHEN @ IS :: {types} THEN {parts} ELSE valueType(@) END".replace("@", stored)


def pack(prop: Property, rows: pd.DataFrame) -> list[Any]:
    if prop.value is Value.POINT:
        return [_point(*four) for four in rows[list(prop.columns)].to_numpy().tolist()]
    column = rows[prop.column]
    if column.dtype == object:
        return [cell if cell is None else np.asarray(cell).tolist() for cell in column]
    if prop.value in (Value.MOMENT, Value.DATE):
        return pa.array(column).cast(pa.int64()).to_pylist()
    return plain(column)


def plain(column: pd.Series) -> list[Any]:
    """Python's own values, with None for the missing."""
    if column.dtype == "str":
        return pa.array(column).to_numpy(zero_copy_only=False).tolist()
    if column.hasnans:
        return column.astype(object).where(column.notna(), None).tolist()
    return column.to_numpy().tolist()


def _point(lon: float, lat: float, x: float, y: float) -> dict[str, float] | None:
    if lon == lon and lat == lat:
        return {"longitude": lon, "latitude": lat}
    return {"x": x, "y": y} if x == x and y == y else None


def unpack(prop: Property, cells: Any) -> tuple[pa.Array, list[int]]:
    """The cells as a column, and the places of those of a wrong type, which are left empty."""
    kind = _ARROW[prop.value]
    try:
        column = pa.array(cells)
        if column.type == kind or _converts(column.type, kind):
            return column.cast(kind), []
    except (pa.ArrowException, OverflowError):
        pass
    cells = [_coerce(cell, kind) for cell in cells]
    wrong = [at for at, cell in enumerate(cells) if cell is _WRONG]
    return pa.array([None if cell is _WRONG else cell for cell in cells], kind), wrong


def missing(prop: Property, count: int) -> pa.ChunkedArray:
    return pa.chunked_array([pa.nulls(count, _ARROW[prop.value])])


_WRONG = object()


def _converts(found: pa.DataType, wanted: pa.DataType) -> bool:
    if pa.types.is_list(found) and pa.types.is_list(wanted):
        return _converts(found.value_type, wanted.value_type)
    texts = pa.types.is_string(found) and pa.types.is_large_string(wanted)
    return (
        found == wanted or texts or pa.types.is_null(found) or (found, wanted) == (pa.int64(), pa.float64())
    )


def _coerce(cell: Any, kind: pa.DataType) -> Any:
    """Takes what an edit plainly means, such as the id 7 for '7' or 90.0 for 90."""
    if cell is None:
        return None
    if pa.types.is_list(kind):
        parts = [_coerce(part, kind.value_type) for part in cell] if isinstance(cell, list) else [_WRONG]
        return _WRONG if _WRONG in parts else parts
    number = type(cell) in (int, float)
    if pa.types.is_boolean(kind):
        return bool(cell) if cell in (0, 1) else _WRONG
    if pa.types.is_floating(kind):
        return float(cell) if number else _WRONG
    if pa.types.is_integer(kind):
        return int(cell) if number and abs(cell) < 2**62 and cell == int(cell) else _WRONG
    return str(cell) if type(cell) in (str, int) else _WRONG


def to_pandas(prop: Property, column: pa.ChunkedArray) -> dict[str, pd.Series]:
    """In nullable types, as a value may be missing that should not be."""
    if prop.value is Value.POINT:
        flat = np.full((len(column), 3), np.nan)
        flat[column.is_valid().to_numpy()] = column.combine_chunks().flatten().to_numpy().reshape(-1, 3)
        degrees = np.where(flat[:, 2:] == 1, flat[:, :2], np.nan)
        metres = np.where(flat[:, 2:] == 0, flat[:, :2], np.nan)
        return dict(zip(prop.columns, map(pd.Series, (*degrees.T, *metres.T)), strict=True))
    if pa.types.is_list(column.type):
        return {prop.column: pd.Series(column.to_pylist(), dtype=object)}
    if prop.value in (Value.MOMENT, Value.DATE):
        column = column.cast(pa.timestamp("s"))
    return {prop.column: column.to_pandas().astype(frames.dtype(prop, nullable=column.null_count > 0))}
