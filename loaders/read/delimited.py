"""CSV and its kin. Arrow reads a regular file; Python's reader takes one whose rows differ in length."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from planner.loaders import limits
from planner.loaders.faults import Unreadable
from planner.loaders.read import encoding, sheet
from planner.loaders.read.sheet import Sheet

_DELIMITERS = "\t;,|，"
_BATCH = 20_000


def read(path: Path, place: str, code_page: str | None) -> list[Sheet]:
    data, faults, warnings = encoding.decode(path.read_bytes(), code_page)
    if data[:200].lstrip().lower().startswith((b"<html", b"<!doctype", b"<?xml", b"<table")):
        raise Unreadable("it is a web page or XML. Open it in a spreadsheet, and save it as xlsx or CSV.")
    found = _parse(data, place, (path.stem,))
    return [replace(found, faults=faults + found.faults, warnings=warnings)]


def split_again(found: Sheet) -> Sheet:
    """A spreadsheet that opens CSV with the wrong delimiter keeps each line whole, and saves it so."""
    if len(found.columns) != 1 or found.header is not None:
        return found
    cells = found.columns[0]
    lines, filled = cells.text.take(cells.codes), cells.filled()
    parted = cells.matches(f"[{_DELIMITERS}]|  ")[filled]
    if len(parted) < 2 or not parted.all():
        return found
    text = "\n".join(lines.to_pylist())
    if not re.search(f"[{_DELIMITERS}]", lines[int(filled.argmax())].as_py()):
        text = re.sub("  +", "\t", text)  # columns lined up with spaces
    again = _parse(text.encode(), found.place, found.names)
    return replace(again, faults=found.faults + again.faults, warnings=found.warnings)


def _parse(data: bytes, place: str, names: tuple[str, ...]) -> Sheet:
    csv.field_size_limit(max(csv.field_size_limit(), limits.TEXT_LENGTH))
    if said := re.match(rb'"?sep=([\t -~])"?\r?\n', data):  # Excel's own hint, which it shows as no row
        data, delimiter = data[said.end() :], said[1].decode()
    else:
        delimiter = _delimiter(data)
    lines = max(data.count(b"\n"), data.count(b"\r")) + (not data.endswith((b"\n", b"\r")))
    sheet.check_size(lines, 1)
    columns = _regular(data, delimiter, lines) or _ragged(data, delimiter, lines)
    rows = len(columns[0]) if columns else 0
    faults = _open_quote(data, delimiter) if rows < lines or data.count(b'"') % 2 else ()
    cells = [sheet.from_text(column) for column in columns]
    return Sheet(place, names, cells, np.arange(rows) + 1, None, delimiter == ",", True, faults)


def _reader(data: bytes, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8", "replace", newline="")
    return csv.reader(text, delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict)


def _delimiter(data: bytes) -> str:
    """The one that splits most of the first rows into the same number of cells.

    Decimal commas can split the data as evenly as semicolons do, but never the header too.
    """

    def evenness(delimiter: str) -> tuple[int, int]:
        rows = islice(_reader(data[: limits.TEXT_LENGTH // 4], delimiter), 60)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return widths.total(), max(widths.values(), default=0)

    scores = {each: evenness(each) for each in _DELIMITERS}
    most = max(split for split, _ in scores.values())
    if not most:
        return ","
    # A title or a footer may hold a comma, so a few more split rows prove nothing.
    return max(_DELIMITERS, key=lambda each: (2 * scores[each][0] > most, scores[each][1]))


def _regular(data: bytes, delimiter: str, lines: int) -> list[pa.ChunkedArray] | None:
    if not delimiter.isascii() or b' "' in data:  # Arrow takes a quote after a space for text
        return None
    width = len(next(_reader(data[: limits.TEXT_LENGTH], delimiter), []))
    if not width:
        return None
    sheet.check_size(lines, width)
    names = [str(at) for at in range(width)]
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 24),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, sheet.TEXT)),
        ).columns
    except (pa.ArrowInvalid, ValueError):
        return None


def _ragged(data: bytes, delimiter: str, lines: int) -> list[pa.ChunkedArray]:
    reader = _reader(data, delimiter)
    batches: list[tuple[int, list[pa.Array]]] = []
    try:
        while rows := list(islice(reader, _BATCH)):
            sheet.check_size(lines, max(map(len, rows)))
            batches.append((len(rows), [pa.array(column, sheet.TEXT) for column in zip_longest(*rows)]))
    except csv.Error:
        cause = _open_quote(data, delimiter)
        raise Unreadable(cause[0]) from None
    return [
        pa.chunked_array(
            [some[at] if at < len(some) else pa.nulls(rows, sheet.TEXT) for rows, some in batches]
        )
        for at in range(max((len(some) for _, some in batches), default=0))
    ]


def _open_quote(data: bytes, delimiter: str) -> tuple[str, ...]:
    """A quote that is never closed swallows the rows after it, and no reader complains by default."""
    row = 0
    try:
        for _ in _reader(re.sub(rb'" +(?=[,;\t|\r\n]|\Z)', b'"', data), delimiter, strict=True):
            row += 1
    except csv.Error:
        return (
            f'row {row + 1} opens a quote (") that does not close at the end of a cell, '
            f"or has a cell of over {limits.TEXT_LENGTH:,} characters.",
        )
    return ()
