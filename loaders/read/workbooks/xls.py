"""xls workbooks, read by xlrd, which keeps the errors, formats and hidden rows that calamine drops."""

import io
import re
import struct
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from planner.loaders.faults import Unreadable
from planner.loaders.read.looks import PLAIN, Look
from planner.loaders.read.workbooks import codes
from planner.loaders.read.workbooks.grid import LOCKED, At, Block, Grid, day_zero, error, is_computed

# The records that xlrd reads without a trace.
_FORMULA, _END, _CALCMODE, _FILEPASS, _UNCALCED, _SHEET, _BEGIN = 0x06, 0x0A, 0x0D, 0x2F, 0x5E, 0x85, 0x809
_LAST_SERIAL = 2_958_000  # in the year 9998, from 1900


class _Style(NamedTuple):
    look: Look
    is_time: bool  # xlrd takes some formats of times, as [h], for those of numbers


def read(path: Path) -> list[Grid]:
    stream = _stream(path)
    head = list(_records(stream, 0))
    if any(kind == _FILEPASS for kind, _ in head):
        raise Unreadable(LOCKED)
    # xlrd leaves out charts and macros, whose sixth byte is not 0.
    starts = [struct.unpack_from("<I", data)[0] for kind, data in head if kind == _SHEET and not data[5]]
    try:
        return _grids(stream, starts, formats=True)
    except Exception:  # xlrd is strict with formats, which some programs write carelessly
        return _grids(stream, starts, formats=False)


def _grids(stream: bytes, starts: list[int], formats: bool) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=stream, formatting_info=formats, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    styles = {at: _style(book, each) for at, each in enumerate(book.xf_list) if formats}
    grids = []
    for at, start in enumerate(starts):
        sheet = book.sheet_by_index(at)
        grid = Grid(sheet.name, bool(sheet.visibility), from_1904=bool(book.datemode), formats_read=formats)
        grids.append(grid)
        if not grid.hidden:
            _read_cells(grid, sheet, styles)
            _read_layout(grid, sheet)
            _find_formulas(grid, _records(stream, start))
        book.unload_sheet(at)
    return grids


def _stream(path: Path) -> bytes:
    """olefile stops at a chain of sectors that loops, where xlrd would go on until the memory is full."""
    import olefile

    with path.open("rb") as file, olefile.OleFileIO(file) as container:
        if container.exists("EncryptedPackage"):
            raise Unreadable(LOCKED)
        name = next(filter(container.exists, ("Workbook", "Book")), None)
        if name is None:
            raise Unreadable("it is not a whole workbook (it holds no sheets).")
        if container.get_size(name) > path.stat().st_size:
            raise Unreadable("it is not a whole workbook (it ends too soon).")
        return container.openstream(name).read()


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the part that begins at `at`, within which a chart has a beginning and an end of its own."""
    depth = 0
    while True:
        if at + 4 > len(stream):
            raise Unreadable("it is not a whole workbook (it ends too soon).")
        kind, length = struct.unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length
        depth += (kind == _BEGIN) - (kind == _END)
        if kind == _END and depth <= 0:
            return


def _is_struck(book: Any, font: int) -> bool:
    return font < len(book.font_list) and bool(book.font_list[font].struck_out)


def _style(book: Any, style: Any) -> _Style:
    written = getattr(book.format_map.get(style.format_key), "format_str", None)
    code = written or codes.BUILT_IN.get(style.format_key, "")
    look = codes.look(code)._replace(struck=_is_struck(book, style.font_index))
    return _Style(look, look.clock or bool(re.match(codes.ELAPSED, code, re.I)))


def _read_cells(grid: Grid, sheet: Any, styles: dict[int, _Style]) -> None:
    import xlrd

    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            value = cell.value
            if value == "":
                continue
            look, is_time = styles.get(cell.xf_index, (PLAIN, False))
            is_time = cell.ctype == xlrd.XL_CELL_DATE or (is_time and cell.ctype == xlrd.XL_CELL_NUMBER)
            if cell.ctype == xlrd.XL_CELL_ERROR:
                value = error(xlrd.error_text_from_code.get(value, ""))
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            elif is_time and abs(value) < _LAST_SERIAL:
                value = _moment(value, grid.from_1904)
            grid.put((row, column), value)
            if look != PLAIN:
                grid.looks[look].append((row, column))


def _moment(days: float, from_1904: bool) -> date | timedelta:
    """As calamine gives it for an xlsx file."""
    span = timedelta(milliseconds=round(days * 86_400_000))
    if days < 367:
        return span
    moment = day_zero(from_1904) + span
    return moment.date() if days.is_integer() else moment


def _read_layout(grid: Grid, sheet: Any) -> None:
    grid.merged = [Block(top, left, end - 1, stop - 1) for top, end, left, stop in sheet.merged_cells]
    rows, columns = sheet.rowinfo_map.items(), sheet.colinfo_map.items()
    grid.hidden_rows = [range(at, at + 1) for at, row in rows if row.hidden or not row.height]
    grid.hidden_columns = [range(at, at + 1) for at, column in columns if column.hidden or not column.width]
    grid.comments = list(sheet.cell_note_map)
    for at, runs in sheet.rich_text_runlist_map.items():
        if any(_is_struck(sheet.book, font) for _, font in runs):
            grid.looks[Look(struck=True)].append(at)


def _find_formulas(grid: Grid, records: Iterator[tuple[int, bytes]]) -> None:
    for kind, data in records:
        if kind == _FORMULA:
            at: At = struct.unpack_from("<HH", data)
            grid.formulas.append(at)
            grid.computed |= grid.holds(*at) and is_computed(grid.rows[at[0]][at[1]])
        elif kind == _UNCALCED or (kind == _CALCMODE and data == b"\0\0"):
            grid.stale = True
