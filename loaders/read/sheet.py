"""What every format is read into: columns of text, each holding its distinct values once."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import count
from numbers import Integral, Real
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from planner.loaders import limits
from planner.loaders.faults import Mask, Rows, Unreadable
from planner.loaders.read.looks import PLAIN

TEXT = pa.large_string()
_UNSEEN = {0: None, 0x1A: None, 0x200B: None, 0xFEFF: None, 0xA0: " ", 0x202F: " "}


class Cells(NamedTuple):
    """Row i holds `text[codes[i]]`, trimmed, and "" if it is empty. Every text is in some row."""

    codes: NDArray[np.int32]
    text: pa.Array
    typed: Mask  # for each text: the file stored a number, so its point is a decimal point
    looks: NDArray[np.object_] | None = None  # for each text: its `Look` in a workbook

    def at(self, row: int) -> str:
        return self.text[int(self.codes[row])].as_py()

    def matches(self, pattern: str) -> Mask:
        """For each row."""
        return matches(self.text, pattern)[self.codes]

    def equals(self, text: str) -> Mask:
        return pc.equal(self.text, text).to_numpy(zero_copy_only=False)[self.codes]

    def filled(self) -> Mask:
        return ~self.equals("")

    def take(self, rows: Rows) -> "Cells":
        codes = self.codes[rows]
        used = np.zeros(len(self.text), bool)
        used[codes] = True
        codes = (np.cumsum(used, dtype=np.int32) - 1)[codes]
        looks = None if self.looks is None else self.looks[used]
        return Cells(codes, self.text.filter(used), self.typed[used], looks)


@dataclass(frozen=True)
class Sheet:
    place: str  # as a message names it
    names: tuple[str, ...]  # the sheet's, then the file's
    columns: list[Cells]
    rows: Rows  # as the user's editor numbers them
    header: list[str] | None = None  # None while it is still one of the rows
    point: bool = True  # whether the format makes 1.234 a fraction, where no other cell tells
    delimited: bool = False
    faults: tuple[str, ...] = ()  # these and the warnings count only if the sheet is a table
    warnings: tuple[str, ...] = ()
    given: Mapping[str, str] = field(default_factory=dict)  # columns whose one value is in the sheet's name

    def row(self, at: int) -> list[str]:
        return [cells.at(at) for cells in self.columns]

    def take(self, rows: Rows) -> Self:
        return replace(self, columns=[cells.take(rows) for cells in self.columns], rows=self.rows[rows])

    def counts(self) -> Rows:
        """How many cells each row fills."""
        counts = np.zeros(len(self.rows), np.int64)
        for cells in self.columns:
            counts += cells.filled()
        return counts


def check_size(rows: int, columns: int) -> None:
    for found, most, what in (
        (rows, limits.ROWS, "rows"),
        (columns, limits.COLUMNS, "columns"),
        (rows * columns, limits.CELLS, "cells"),
    ):
        if found > most:
            raise Unreadable(f"it has over {most:,} {what}, which is the limit.")


def matches(text: pa.Array, pattern: str) -> Mask:
    return pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False)


def rewrite(text: pa.Array, where: Mask, change: Callable[[str], str]) -> pa.Array:
    """Python sees only the few texts that need it."""
    if not where.any():
        return text
    return pc.replace_with_mask(text, where, pa.array(map(change, text.filter(where).to_pylist()), TEXT))


def from_text(column: pa.Array | pa.ChunkedArray, typed: bool = False) -> Cells:
    coded = pc.fill_null(column.cast(TEXT), "").dictionary_encode()
    if isinstance(coded, pa.ChunkedArray):
        coded = coded.combine_chunks()
    text = coded.dictionary
    raw = np.frombuffer(text.buffers()[2] or b"", np.int8)
    if len(raw) and raw.min() < ord(" "):  # as signed bytes, all that is not printable ASCII
        text = rewrite(text, matches(text, "[^ -~]"), clean)
    return Cells(coded.indices.to_numpy(), pc.ascii_trim_whitespace(text), np.full(len(text), typed))


def from_values(values: Iterable[Any], change: Callable[[Any], Any] = lambda each: each) -> Cells:
    """Python's objects, of any mix of types. `change` sees each distinct one before it is spelt."""
    given = list(values)
    # Some values make no key: True equals 1, and a list has no hash.
    if odd := {
        kind for kind in set(map(type, given)) if kind in (bool, np.bool_, tuple) or kind.__hash__ is None
    }:
        given = [spell(each) if type(each) in odd else each for each in given]
    known = dict(zip(dict.fromkeys(given), count()))
    codes = np.fromiter(map(known.__getitem__, given), np.int32, len(given))
    numeric = {kind: issubclass(kind, Real | Decimal) for kind in set(map(type, known))}
    text = pa.array([spell(change(each)) for each in known], TEXT)
    return Cells(codes, text, np.array([numeric[type(each)] for each in known], bool))


def constant(text: str, rows: int) -> Cells:
    return from_values([text][:rows])._replace(codes=np.zeros(rows, np.int32))


def concatenate(columns: Sequence[Cells]) -> Cells:
    starts = np.cumsum([0] + [len(cells.text) for cells in columns], dtype=np.int32)
    return Cells(
        np.concatenate([cells.codes + start for cells, start in zip(columns, starts, strict=False)]),
        pa.concat_arrays([cells.text for cells in columns]),
        np.concatenate([cells.typed for cells in columns]),
        np.concatenate(list(map(_looks, columns)))
        if any(each.looks is not None for each in columns)
        else None,
    )


def _looks(cells: Cells) -> NDArray[np.object_]:
    return np.fromiter([PLAIN], object).repeat(len(cells.text)) if cells.looks is None else cells.looks


def clean(text: str) -> str:
    """Texts that look the same are the same."""
    if text.isascii() and text.isprintable():
        return text.strip()
    whole = text.encode(errors="replace").decode()  # JSON and Python allow half a surrogate pair
    return unicodedata.normalize("NFC", whole.translate(_UNSEEN)).strip()


def spell(value: Any) -> str:
    """A typed value as the text that reads back as that value."""
    match value:
        case str():
            return clean(value)
        case float() | np.floating():
            if value.is_integer() and abs(float(value)) < 2**53:
                return str(int(value))
            return "" if math.isnan(value) else str(value)
        case time():
            return value.isoformat()
        case bool() | np.bool_():
            return "true" if value else "false"
        case list() | tuple() | np.ndarray():
            return ";".join(map(spell, value))
        case set() | frozenset():
            return ";".join(sorted(map(spell, value)))
        case _ if pd.isna(value) is True:
            return ""
        case timedelta() | np.timedelta64():
            seconds = round(pd.Timedelta(value).total_seconds())
            minutes, second = divmod(abs(seconds), 60)
            return f"{'-' * (seconds < 0)}{minutes // 60:02}:{minutes % 60:02}:{second:02}"
        case Integral():
            return str(value)
        case date():
            return value.isoformat()
    return clean(str(value))
