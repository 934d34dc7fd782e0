"""One xlsx workbook, with a sheet for each table and further sheets for a table too long for one.

XlsxWriter lays out the workbook and its headers. It takes a Python call for each cell, so the rows are
spelt in Arrow and spliced into its sheets. Text is an inline string, which is never a formula.
"""

import html
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from planner.core.names import file_stem
from planner.core.progress import Advance
from planner.core.times import DAY
from planner.exports import columns

ROWS = 2**20 - 1  # below the header
_CHARACTERS = 32_767
_DAYS_TO_1970 = 25_569
_NOT_XML = "[\x00-\x08\x0b-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_"


def write(
    tables: Mapping[str, pd.DataFrame], folder: Path, advance: Advance, warn: Callable[[str], None]
) -> None:
    sheets = dict(_sheets(tables, warn))
    outline, moment_style = _outline(sheets)
    filled = {f"xl/worksheets/sheet{at}.xml": rows for at, rows in enumerate(sheets.values(), 1)}
    with zipfile.ZipFile(folder / "plan.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for member in outline.namelist():
            if member not in filled:
                book.writestr(member, outline.read(member))
                continue
            rows = filled[member]
            head, end, tail = outline.read(member).partition(b"</sheetData>")
            corner = f"{xl_col_to_name(len(rows.columns) - 1)}{len(rows) + 1}"
            with book.open(member, "w") as sheet:
                sheet.write(re.sub(b'(?<=<dimension ref=")[^"]*', f"A1:{corner}".encode(), head))
                for data in columns.lines(rows, partial(_rows, moment_style), advance):
                    sheet.write(data)
                sheet.write(end + tail)


def _sheets(
    tables: Mapping[str, pd.DataFrame], warn: Callable[[str], None]
) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, table in tables.items():
        title = file_stem(name)[:26]
        starts = range(0, max(len(table), 1), ROWS)
        if len(starts) > 1:
            warn(f"A sheet holds {ROWS:,} rows, so {name} goes on up to the sheet '{title} {len(starts)}'.")
        for header, column in table.select_dtypes(["str", "object"]).items():
            array = columns.typed(column)
            if columns.is_text(array) and (pc.max(pc.utf8_length(array)).as_py() or 0) > _CHARACTERS:
                warn(f"A cell holds {_CHARACTERS:,} characters, so some of {name}' {header} are cut short.")
        for part, start in enumerate(starts, 1):
            yield (f"{title} {part}" if start else title), table.iloc[start : start + ROWS]


def _outline(sheets: Mapping[str, pd.DataFrame]) -> tuple[zipfile.ZipFile, int]:
    """The workbook without its rows, and the number of the style that shows a moment."""
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        moment = book.add_format({"num_format": 'yyyy-mm-dd"T"hh:mm:ss'})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows), len(rows.columns) - 1)
            for at, (header, column) in enumerate(rows.head(200).items()):
                array = columns.typed(column)
                widest = pc.max(pc.utf8_length(columns.plain(array))).as_py() or 0
                style = moment if pa.types.is_timestamp(array.type) else None
                sheet.set_column(at, at, min(max(len(str(header)) + 4, widest + 2), 80), style)
                sheet.write_string(0, at, str(header), bold)
    return zipfile.ZipFile(data), moment.xf_index or 0


def _xml(text: str) -> str:
    """The format spells a character that XML forbids as _x0001_, so that very spelling needs escaping too."""
    return re.sub(_NOT_XML, lambda odd: f"_x{ord(odd[0][0]):04X}_{odd[0][1:]}", html.escape(text, False))


def _cell(array: pa.Array, moment_style: int) -> list[pa.Array | str]:
    """What follows a cell's address."""
    if columns.is_text(array):
        text = columns.escaped(pc.utf8_slice_codeunits(array, 0, _CHARACTERS), f"[&<>]|{_NOT_XML}", _xml)
        return ['" t="inlineStr"><is><t xml:space="preserve">', text, "</t></is></c>"]
    opening = '"><v>'
    if pa.types.is_boolean(array.type):
        opening, array = '" t="b"><v>', array.cast(pa.int8())
    elif pa.types.is_timestamp(array.type):
        days = pc.divide(array.cast(pa.int64()), float(DAY))
        opening, array = f'" s="{moment_style}"><v>', pc.add(days, _DAYS_TO_1970)
    return [opening, columns.plain(array), "</v></c>"]


def _rows(moment_style: int, batch: list[pa.Array], start: int) -> pa.Array:
    numbers = columns.plain(pa.array(np.arange(len(batch[0])) + start + 2))
    cells = [
        columns.joined([f'<c r="{xl_col_to_name(at)}', numbers, *_cell(array, moment_style)])
        for at, array in enumerate(batch)
    ]
    return columns.joined(['<row r="', numbers, '">', *cells, "</row>"], "")
