"""OpenDocument spreadsheets. calamine gives none of their errors, merged cells or hidden rows."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from planner.loaders.faults import Unreadable
from planner.loaders.read import sheet
from planner.loaders.read.looks import PLAIN
from planner.loaders.read.workbooks import odscells
from planner.loaders.read.workbooks.grid import LOCKED, Block, Grid, check_span, is_computed
from planner.loaders.read.workbooks.odscells import OFFICE, STYLE, TABLE, TEXT

_CELLS = (f"{TABLE}table-cell", f"{TABLE}covered-table-cell")
_WITHIN_A_ROW = {*_CELLS, f"{TEXT}p"}


def read(archive: ZipFile) -> list[Grid]:
    members = archive.namelist()
    if "META-INF/manifest.xml" in members and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise Unreadable(LOCKED)
    reader = _Reader()
    if "styles.xml" in members:
        for style in fromstring(archive.read("styles.xml")).iter(f"{STYLE}style"):
            reader.add_style(style)
    with archive.open("content.xml") as content:
        for event, element in iterparse(content, ("start", "end")):
            if element.tag in _WITHIN_A_ROW:
                continue
            if event == "end":
                reader.take(element)
            elif element.tag == f"{TABLE}table":
                reader.begin_sheet(element)
    if not reader.is_spreadsheet:
        raise Unreadable("it is an OpenDocument file, but no spreadsheet.")
    stale = "settings.xml" in members and _is_manual(fromstring(archive.read("settings.xml")))
    for grid in reader.grids:
        grid.stale, grid.from_1904 = stale, reader.from_1904
    return reader.grids


def _is_manual(settings: Element) -> bool:
    return any("AutoCalculate" in each.attrib.values() and each.text == "false" for each in settings.iter())


def _count(element: Element, name: str) -> int:
    return max(int(element.get(TABLE + name, 1)), 1)


def _is_hidden(element: Element) -> bool:
    return element.get(f"{TABLE}visibility", "visible") != "visible"


class _Reader:
    """Empty rows and cells are repeated to the sheet's very end, so they are only counted."""

    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.struck: set[str | None] = set()  # the names of styles
        self.hidden: set[str | None] = set()
        self.is_spreadsheet = self.from_1904 = False
        self.row = self.column = 0
        self.struck_columns: list[range] = []

    def begin_sheet(self, table: Element) -> None:
        self.grids.append(Grid(table.get(f"{TABLE}name", ""), table.get(f"{TABLE}style-name") in self.hidden))
        self.row, self.column, self.struck_columns = 0, 0, []

    def add_style(self, style: Element) -> None:
        name, struck = style.get(f"{STYLE}name"), style.get(f"{STYLE}parent-style-name") in self.struck
        for each in style:
            if lines := {each.get(f"{STYLE}text-line-through-{part}") for part in ("style", "type")} - {None}:
                struck = "none" not in lines
            if each.get(f"{TABLE}display") == "false":
                self.hidden.add(name)
        if struck and name:
            self.struck.add(name)

    def take(self, element: Element) -> None:
        tag = element.tag
        if tag == f"{TABLE}table-row":
            if not self.grids[-1].hidden:
                self._take_row(element)
            element.clear()
        elif tag == f"{TABLE}table-column":
            columns = range(self.column, self.column + _count(element, "number-columns-repeated"))
            self.column = columns.stop
            self.grids[-1].hidden_columns += [columns] * _is_hidden(element)
            self.struck_columns += [columns] * (element.get(f"{TABLE}default-cell-style-name") in self.struck)
        elif tag == f"{STYLE}style":
            self.add_style(element)
        elif tag == f"{TABLE}null-date":
            self.from_1904 = element.get(f"{TABLE}date-value", "").startswith("1904")
        elif tag == f"{OFFICE}spreadsheet":
            self.is_spreadsheet = True

    def _take_row(self, element: Element) -> None:
        grid = self.grids[-1]
        rows = range(self.row, self.row + _count(element, "number-rows-repeated"))
        self.row = rows.stop
        grid.hidden_rows += [rows] * _is_hidden(element)
        for cell, columns in _cells(element):
            down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
            if cell.find(f"{OFFICE}annotation") is not None:
                grid.comments.append((rows.start, columns.start))
            value, look = odscells.read(cell)
            formula = f"{TABLE}formula" in cell.attrib
            if value == "" and not formula:
                continue
            check_span(grid.name, rows.stop, columns.stop)
            sheet.check_size(rows.stop, columns.stop)
            grid.computed |= formula and is_computed(value)
            if self.struck and self._is_struck(cell, element, columns.start):
                look = look._replace(struck=True)
            for at in ((row, column) for row in rows for column in columns):
                grid.put(at, value)
                if formula:
                    grid.formulas.append(at)
                if look != PLAIN:
                    grid.looks[look].append(at)
                if down * across > 1:
                    grid.merged.append(Block(*at, at[0] + down - 1, at[1] + across - 1))

    def _is_struck(self, cell: Element, row: Element, column: int) -> bool:
        if any(each.get(f"{TEXT}style-name") in self.struck for each in cell.iter()):
            return True
        style = cell.get(f"{TABLE}style-name") or row.get(f"{TABLE}default-cell-style-name")
        return style in self.struck if style else any(column in each for each in self.struck_columns)


def _cells(row: Element) -> Iterator[tuple[Element, range]]:
    start = 0
    for cell in row:
        if cell.tag in _CELLS:
            columns = range(start, start + _count(cell, "number-columns-repeated"))
            start = columns.stop
            yield cell, columns
