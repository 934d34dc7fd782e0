"""JSON: for each table a list of objects, one on each line."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.core.names import file_stem
from planner.core.progress import Advance
from planner.exports import columns


def write(
    tables: Mapping[str, pd.DataFrame], folder: Path, advance: Advance, warn: Callable[[str], None]
) -> None:
    for name, table in tables.items():
        keys = [_inside_quotes(str(each)) for each in table.columns]
        with (folder / f"{file_stem(name)}.json").open("wb") as file:
            file.write(b"[")
            file.writelines(columns.lines(table, partial(_rows, keys), advance))
            file.write(b"\n]\n")


def _inside_quotes(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)[1:-1]


def _value(array: pa.Array) -> pa.Array:
    if columns.is_text(array):
        return columns.joined(['"', columns.escaped(array, r'[\x00-\x1f"\\]', _inside_quotes), '"'])
    text = columns.plain(array)
    return columns.joined(['"', text, '"']) if pa.types.is_timestamp(array.type) else text


def _rows(keys: list[str], batch: list[pa.Array], start: int) -> pa.Array:
    parts = [pc.if_else(np.arange(len(batch[0])) + start == 0, "\n{", ",\n{")]
    for key, array in zip(keys, batch, strict=True):
        parts += [f'"{key}":', _value(array), ","]
    return columns.joined([*parts[:-1], "}"], "null")
