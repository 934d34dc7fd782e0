"""The formats that name their columns and type their cells: DataFrames, Parquet and JSON."""

import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.loaders import limits
from planner.loaders.faults import Unreadable, plain, quoted
from planner.loaders.read import encoding, sheet
from planner.loaders.read.sheet import Cells, Sheet


def from_frame(frame: pd.DataFrame, place: str, name: str) -> Sheet:
    sheet.check_size(*frame.shape)
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    columns = [_from_series(column) for _, column in frame.items()]
    return Sheet(place, (name,), columns, np.arange(len(frame)) + 1, [sheet.spell(each) for each in frame])


def _from_series(column: pd.Series) -> Cells:
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":
        return sheet.from_values(column)
    try:
        return _from_arrow(pa.chunked_array(pa.array(column, from_pandas=True)))
    except (pa.ArrowException, UnicodeError, TypeError):
        return sheet.from_values(column)


def _from_arrow(column: pa.ChunkedArray) -> Cells:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _from_arrow(column.cast(kind.value_type))
    if pa.types.is_floating(kind):
        column = pc.if_else(pc.is_nan(column), None, column)
        # Arrow writes a long whole number with an exponent, which would spoil an id.
        whole = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**53))
        digits = column.cast(pa.int64(), safe=False).cast(sheet.TEXT)
        return sheet.from_text(pc.if_else(whole, digits, column.cast(sheet.TEXT)), typed=True)
    if pa.types.is_integer(kind) or pa.types.is_decimal(kind):
        return sheet.from_text(column, typed=True)
    if pa.types.is_timestamp(kind):
        return sheet.from_text(pc.round_temporal(column, unit="second").cast(pa.timestamp("s", kind.tz)))
    if kind in (pa.string(), pa.large_string(), pa.bool_(), pa.binary()):
        return sheet.from_text(column)
    return sheet.from_values(column.to_pylist())


def read_parquet(path: Path, place: str) -> list[Sheet]:
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path) as file:
            about = file.metadata
            sheet.check_size(about.num_rows, about.num_columns)
            unpacked = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
            if unpacked > limits.UNZIPPED_BYTES:
                raise Unreadable(f"it unpacks to over {limits.size(limits.UNZIPPED_BYTES)}, the limit.")
            table = file.read()
        table = table.drop_columns([name for name in table.column_names if name.startswith("__index_level_")])
        columns = [_from_arrow(column) for column in table.columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise Unreadable(f"it is not a whole Parquet file ({plain(str(error))}).") from None
    header = [sheet.clean(name) for name in table.column_names]
    return [Sheet(place, (path.stem,), columns, np.arange(len(table)) + 1, header)]


def read_json(path: Path, place: str, code_page: str | None) -> list[Sheet]:
    """A list of records, a record on each line, or an object of such lists by their tables' names."""
    if path.stat().st_size > limits.JSON_BYTES:
        raise Unreadable(f"JSON may be {limits.size(limits.JSON_BYTES)} at most. Save it as CSV or Parquet.")
    decoded = encoding.decode(path.read_bytes(), code_page)
    try:
        found = list(_lists(_parse(decoded.utf8.decode()), place, (path.stem,)))
        return [_from_records(*each, decoded) for each in found]
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise Unreadable(f"it is not valid JSON at {where}: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise Unreadable("its JSON is nested too deeply, or has a number that is too long.") from None


def _parse(text: str) -> Any:
    decoder = json.JSONDecoder(object_pairs_hook=_unique, parse_constant=str)
    values, at = [], len(text) - len(text.lstrip())
    while at < len(text):
        value, at = decoder.raw_decode(text, at)
        values.append(value)
        while at < len(text) and text[at].isspace():
            at += 1
    return values[0] if len(values) == 1 else values


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        twice = next(key for key, after in pairwise(keys) if key == after)
        raise Unreadable(f"one of its objects has the key {quoted(twice)} twice.")
    return found


def _lists(value: Any, place: str, names: tuple[str, ...]) -> Iterator[tuple[list, str, tuple[str, ...]]]:
    value = _as_records(value)
    if not isinstance(value, dict):
        yield value if isinstance(value, list) else [value], place, names
        return
    lists = {key: each for key, each in value.items() if isinstance(each, list)}
    tables = {key: each for key, each in lists.items() if not each or isinstance(each[0], dict)}
    if any(tables.values()) or (tables and len(tables) == len(value)):
        for key, records in tables.items():
            yield records, f"{place}, list {plain(key)}", (key, *names)
    elif len(lists) == len(value) and len({len(each) for each in lists.values()}) == 1:
        yield [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)], place, names
    else:
        yield [value], place, names


def _as_records(value: Any) -> Any:
    """The other shapes in which a table is saved: rows under a header, and those that pandas writes."""
    match value:
        case {"columns": list(header), "data": list(rows)} | [list(header), *rows] if all(
            isinstance(row, list) and len(row) == len(header) for row in rows
        ):
            return [_unique(list(zip(map(str, header), row, strict=True))) for row in rows]
        case {"schema": dict(), "data": list(records)}:
            return records
        case dict() if value and all(isinstance(each, dict) for each in value.values()):
            rows = list(dict.fromkeys(row for each in value.values() for row in each))
            if all(map(str.isdigit, rows)):
                sheet.check_size(len(rows), len(value))
                return [{name: each.get(row) for name, each in value.items()} for row in rows]
            if all(map(str.isdigit, value)):
                return list(value.values())
    return value


def _from_records(records: list, place: str, names: tuple[str, ...], decoded: encoding.Decoded) -> Sheet:
    odd = [row for row, each in enumerate(records, 1) if not isinstance(each, dict)]
    if odd:
        raise Unreadable(f'expected a list of objects, as [{{"from": "A"}}], but item {odd[0]} is not one.')
    flat = [dict(_flatten(each)) for each in records]
    keys = list(dict.fromkeys(key for each in flat for key in each))
    sheet.check_size(len(flat), len(keys))
    columns = [sheet.from_values(each.get(key) for each in flat) for key in keys]
    rows, header = np.arange(len(flat)) + 1, [sheet.clean(key) for key in keys]
    return Sheet(place, names, columns, rows, header, faults=decoded.faults, warnings=decoded.warnings)


def _flatten(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """`{"from": {"lon": 1}}` has the column from_lon."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}_")
        else:
            yield prefix + key, value
