"""xlsx and xls workbooks, read by calamine."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pyarrow as pa

from planner.loaders import limits
from planner.loaders.faults import Unreadable, plain
from planner.loaders.read import sheet
from planner.loaders.read.sheet import Sheet

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)

Lost = dict[tuple[int, int], str]  # by row and column, from 0

_FAR_COLUMN = re.compile(rb"""r\s*=\s*["']([A-Za-z]{2,})\d""")
_FAR_ROW = re.compile(rb"""r\s*=\s*["'][A-Za-z]*(\d{4,})""")
_BEYOND_Z1000000 = r"""r\s*=\s*["'](?:[A-Za-z]{2,}\d|[A-Za-z]?\d{7})"""
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f.*?</f>)?<v>([^<]*)')
_UNCOMPUTED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_DAY_ZERO = datetime(1899, 12, 31)


def read(path: Path, place: str) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

    lost = _inspect(path) if zipfile.is_zipfile(path) else {}
    sheets = []
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            for about in book.sheets_metadata:
                where = f"{place}, sheet {plain(about.name)}"
                if about.visible != SheetVisibleEnum.Visible:
                    sheets.append(Sheet(where, (), [], np.arange(0), warnings=("it is hidden.",)))
                    continue
                content = book.get_sheet_by_name(about.name)
                if rows := content.to_python(skip_empty_area=False):
                    _fill_merged(rows, content.merged_cell_ranges or [])
                    sheets.append(_sheet(rows, lost.get(about.name, {}), where, (about.name, path.stem)))
    except PasswordError:
        raise Unreadable("it is locked by a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic in Rust is no Exception, and has no class that can be imported.
        if not isinstance(error, CalamineError | OSError) and type(error).__name__ != "PanicException":
            raise
        raise Unreadable(f"it is not a whole workbook ({plain(str(error))}).") from None
    return sheets


def _fill_merged(rows: list[list[Any]], ranges: list[tuple[tuple[int, int], tuple[int, int]]]) -> None:
    """A cell merged down a column holds for each of its rows, though the file gives it only to the first."""
    for (top, left), (bottom, right) in ranges:
        if left == right < len(rows[0]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]


def _sheet(rows: list[list[Any]], lost: Lost, place: str, names: tuple[str, ...]) -> Sheet:
    sheet.check_size(len(rows), len(rows[0]))
    for (row, column), text in lost.items():
        if 0 <= row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    columns = [sheet.from_values(column, _hours) for column in zip(*rows, strict=True)]
    return Sheet(place, names, columns, np.arange(len(rows)) + 1, point=False)


def _hours(value: Any) -> Any:
    """A spreadsheet keeps 25:10 as a moment in the first days of 1900."""
    if isinstance(value, date) and value.year <= 1900:
        return (value if isinstance(value, datetime) else datetime.combine(value, time())) - _DAY_ZERO
    return value


def _inspect(path: Path) -> dict[str, Lost]:
    """Refuse what would fill the memory, and find the cells that calamine would pass off as empty."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(each.file_size for each in archive.infolist()) > limits.WORKBOOK_BYTES:
                most = limits.size(limits.WORKBOOK_BYTES)
                raise Unreadable(f"it unzips to over {most}, the limit for a workbook. Save it as CSV.")
            return {name: _scan(name, archive.read(member)) for name, member in _members(archive)}
    except (*ZIP_ERRORS, KeyError, ElementTree.ParseError) as error:
        raise Unreadable(f"it is not a whole workbook ({plain(str(error))}).") from None


def _members(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for each in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        target = targets[next((value for key, value in each.items() if key.endswith("}id")), None)]
        yield each.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _check_span(name: str, xml: bytes) -> None:
    """calamine holds every cell up to the last row and column with a value, so one far cell is enough."""
    valued = re.sub(rb"<(?:c|row) [^>]*/>|<row [^>]*>", b"", xml)
    columns = max(map(_column, set(_FAR_COLUMN.findall(valued))), default=26)
    rows = max(map(int, set(_FAR_ROW.findall(valued))), default=1000)
    if rows * columns > limits.WORKBOOK_CELLS and (columns > 26 or rows > 2**20):
        raise Unreadable(
            f"its sheet {plain(name)} spans over {limits.WORKBOOK_CELLS:,} cells, the limit for a workbook. "
            "Clear any stray cell far from the table, or save it as CSV."
        )


def _scan(name: str, xml: bytes) -> Lost:
    if sheet.matches(pa.array([xml], pa.large_binary()), _BEYOND_Z1000000)[0]:  # far quicker than re
        _check_span(name, xml)
    errors = _ERROR.findall(xml) if b't="e"' in xml else []
    formulas = [(*each, b"#FORMULA!") for each in _UNCOMPUTED.findall(xml)] if b"</f>" in xml else []
    return {(int(row) - 1, _column(at) - 1): text.decode() for at, row, text in errors + formulas}


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()[:8])))
