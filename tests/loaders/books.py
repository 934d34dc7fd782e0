"""Writes one description of a workbook as xlsx, xls or ods."""

import io
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import pytest
import xlsxwriter
import xlwt

from tests.loaders.loading import Heard, load
from tests.loaders.test_files import zipped

each_format = pytest.mark.parametrize("format", ["xlsx", "xls", "ods"])
HEADER = ["order", "from", "to", "placed", "weight_kg"]


class Cell(NamedTuple):
    """xlsx and xls hold the `code` of a format, and ods what it has `shown`."""

    value: object
    code: str = "General"
    shown: str | None = None
    struck: bool = False
    formula: str | None = None
    error: bool = False


@dataclass
class Page:
    rows: list
    merged: list = field(default_factory=list)  # top, left, bottom and right, from 0
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    hidden: bool = False

    def cells(self):
        for row, values in enumerate(self.rows):
            for column, each in enumerate(values):
                if each is not None:
                    yield row, column, each if isinstance(each, Cell) else Cell(each)


def orders(column, *cells):
    """The rows of sound orders, but for these cells in one column."""
    sound = dict(zip(HEADER, ["", "A", "B", "9:00", 1], strict=True))
    rows = [sound | {"order": f"o{at}", column: cell} for at, cell in enumerate(cells)]
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def loaded(format, from_1904=False, **pages):
    """The tables, and what the load said."""
    heard = Heard()
    return load({f"book.{format}": write(format, from_1904, **pages)}, heard).tables, heard


def write(format, from_1904=False, **pages):
    pages = {name: each if isinstance(each, Page) else Page(each) for name, each in pages.items()}
    return {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[format](pages, from_1904)


def _serial(value, from_1904):
    if isinstance(value, datetime):
        value -= datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    return value / timedelta(1) if isinstance(value, timedelta) else value


def _xlsx(pages, from_1904):
    book = xlsxwriter.Workbook(data := io.BytesIO(), {"date_1904": from_1904, "in_memory": True})
    book.calc_on_load = False
    for name, page in pages.items():
        sheet = book.add_worksheet(name)
        for block in page.merged:
            sheet.merge_range(*block, None)
        for row, column, cell in page.cells():
            style = book.add_format({"num_format": cell.code, "font_strikeout": cell.struck})
            if cell.formula or cell.error:
                sheet.write_formula(row, column, cell.formula or "NA()", style, cell.value)
            else:
                sheet.write(row, column, _serial(cell.value, from_1904), style)
        for row in page.hidden_rows:
            sheet.set_row(row, options={"hidden": True, "level": 1})
        for column in page.hidden_columns:
            sheet.set_column(column, column, options={"hidden": True})
        if page.hidden:
            sheet.hide()
    book.close()
    return data.getvalue()


def _xls(pages, from_1904):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    for name, page in pages.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, left, bottom, right in page.merged:
            sheet.merge(top, bottom, left, right)
        for row, column, cell in page.cells():
            style = xlwt.easyxf(f"font: struck_out {cell.struck}", cell.code)
            if cell.error:
                sheet.row(row).set_cell_error(column, cell.value.replace("#N/A", "#N/A!"))
            else:
                value = xlwt.Formula(cell.formula) if cell.formula else _serial(cell.value, from_1904)
                sheet.write(row, column, value, style)
        for each in [*map(sheet.row, page.hidden_rows), *map(sheet.col, page.hidden_columns)]:
            each.hidden = True
        sheet.visibility = int(page.hidden)
    book.save(data := io.BytesIO())
    return data.getvalue()


def ods(tables):
    """From the XML of its sheets."""
    names = ("office", "style", "table", "text")
    spaces = " ".join(f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in names)
    content = f"""<office:document-content {spaces}><office:automatic-styles>
    <style:style style:name="struck"><style:text-properties style:text-line-through-style="solid"/>
    </style:style>
    <style:style style:name="hidden"><style:table-properties table:display="false"/></style:style>
    </office:automatic-styles><office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>
    </office:document-content>"""
    return zipped({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def ods_cell(cell, more=""):
    value, shown = cell.value, str(cell.value) if cell.shown is None else cell.shown
    if isinstance(value, datetime):
        more += f' office:value-type="date" office:date-value="{value.isoformat()}"'
    elif isinstance(value, timedelta):
        sign, seconds = "-" * (value.days < 0), abs(value.total_seconds())
        more += (
            f' office:value-type="time" office:time-value="{sign}PT{seconds // 3600:.0f}H{seconds % 3600}S"'
        )
    elif isinstance(value, str):
        more += ' office:value-type="string"'
    else:
        more += f' office:value-type="float" office:value="{value}"'
    more += ' table:style-name="struck"' * cell.struck
    more += f' table:formula="of:={cell.formula}"' * bool(cell.formula or cell.error)
    return f"<table:table-cell{more}><text:p>{escape(shown)}</text:p></table:table-cell>"


def _ods(pages, from_1904):
    xml = '<table:null-date table:date-value="1904-01-01"/>' * from_1904
    collapsed = ' table:visibility="collapse"'
    for name, page in pages.items():
        spans = {
            (top, left): f' table:number-rows-spanned="{bottom - top + 1}"'
            f' table:number-columns-spanned="{right - left + 1}"'
            for top, left, bottom, right in page.merged
        }
        cells = {(row, at): ods_cell(cell, spans.get((row, at), "")) for row, at, cell in page.cells()}
        columns = range(max(map(len, page.rows)))
        xml += f"<table:table table:name={quoteattr(name)}" + ' table:style-name="hidden"' * page.hidden + ">"
        xml += "".join(f"<table:table-column{collapsed * (at in page.hidden_columns)}/>" for at in columns)
        for row in range(len(page.rows)):
            xml += f"<table:table-row{collapsed * (row in page.hidden_rows)}>"
            xml += "".join(cells.get((row, at), "<table:table-cell/>") for at in columns)
            xml += "</table:table-row>"
        xml += "</table:table>"
    return ods(xml)
