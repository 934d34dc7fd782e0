"""What is particular to the files of each format, and damage to them."""

import io
import random
import re
import zipfile
from contextlib import suppress
from datetime import datetime

import pytest
import xlsxwriter

from planner.core.errors import InputError
from planner.loaders import limits
from planner.loaders.faults import Unreadable
from planner.loaders.read import workbooks
from tests.loaders.books import HEADER, Cell, Page, each_format, ods, ods_cell, orders, write
from tests.loaders.loading import Heard, load, read, refusal
from tests.loaders.test_files import workbook, zipped

SHEET = "xl/worksheets/sheet1.xml"
RICH = Page(
    [
        HEADER,
        [Cell(7, "000", "007"), "A", "B", Cell(datetime(2026, 11, 11, 9), "h:mm", "9:00"), 1],
        [8, "", Cell("C", struck=True), "9:00", Cell(10, '0 "lb"', "10 lb")],
    ],
    merged=[(1, 1, 2, 1)],
    hidden_rows=(2,),
    hidden_columns=(1,),
)


def members(book):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited(book, member, pattern, replacement):
    parts = members(book)
    parts[member], count = re.subn(pattern, replacement, parts[member])
    assert count
    return zipped(parts)


def outcome(name, book):
    heard = Heard()
    return load({name: book}, heard).tables["orders"].to_csv(), [
        line.partition(name)[2] for line in heard.lines
    ]


def ods_orders(*rows):
    header = "".join(ods_cell(Cell(each)) for each in HEADER[1:])
    return ods(f'<table:table table:name="orders">{ods_row(header)}{"".join(rows)}</table:table>')


def ods_row(cells, repeated=1):
    return f'<table:table-row table:number-rows-repeated="{repeated}">{cells}</table:table-row>'


START = ods_cell(Cell("A")) + ods_cell(Cell("B")) + ods_cell(Cell("9:00"))
ORDER = START + ods_cell(Cell(1))
EMPTY = '<table:table-cell table:number-columns-repeated="16380"/>'


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (rb'<c (r="\w+") ([^>/]*)', rb"<c \2 \1"),
        (rb'<(c|row) r="\w+"', rb"<\1"),
        (rb"<(/?)(\w)|xmlns=", lambda found: b"<%sx:%s" % found.groups() if found[2] else b"xmlns:x="),
        (rb"><(c|row|/c)\b", rb">\n  <\1"),
        (rb'<row r="3"[^>]*>', rb'<row r="3" ht="0" customHeight="1">'),
    ],
    ids=["positions last", "no positions", "a prefix", "indented", "no height"],
)
def test_xlsx_as_other_programs_write_it(pattern, replacement):
    book = write("xlsx", orders=RICH)
    assert outcome("a.xlsx", edited(book, SHEET, pattern, replacement)) == outcome("a.xlsx", book)


@pytest.mark.parametrize("setting", [b'fullCalcOnLoad="1"', b'calcMode="manual"', b'calcCompleted="0"'])
def test_an_xlsx_that_says_its_formulas_are_stale(setting):
    book = write("xlsx", orders=orders("weight_kg", Cell(5, formula="2*3")))
    table, said = outcome("a.xlsx", edited(book, "xl/workbook.xml", b"<calcPr", b"<calcPr " + setting))
    assert ",5.0," in table and "formulas in column E, row 2, may be out of date" in said[0]


def test_false_saved_as_a_formula_is_no_formula_left_undone():
    book = write("xlsx", orders=orders("urgent", Cell(False, formula="FALSE()")))
    assert outcome("a.xlsx", book) == outcome("a.xlsx", write("xlsx", orders=orders("urgent", "no")))


def test_a_total_with_no_value_is_no_row():
    table, said = outcome("a.xlsx", workbook(orders=[*orders("to", "B"), [None] * 4 + ["=SUM(E2:E2)"]]))
    assert len(table.splitlines()) == 2 and "formulas in column E, row 3, seem never" in said[-1]


def test_a_shared_formula_with_no_value_is_refused():
    book = write("xlsx", orders=orders("weight_kg", 1, Cell(5, formula="2*3")))
    book = edited(book, SHEET, rb"<f>.*</v>", b'<f t="shared" si="0"/>')
    assert "row 3, column weight_kg: found '#FORMULA!'" in refusal({"a.xlsx": book})


def test_comments_and_partly_struck_text_in_xlsx():
    book = xlsxwriter.Workbook(data := io.BytesIO())
    sheet = book.add_worksheet("orders")
    for at, row in enumerate(orders("to", "B", "B")):
        sheet.write_row(at, 0, row)
    sheet.write_comment("D2", "Not before ten")
    sheet.write_rich_string("C3", book.add_format({"font_strikeout": True}), "Bonn", " Bern")
    book.add_chartsheet().set_chart(chart := book.add_chart({"type": "bar"}))
    chart.add_series({"values": "=orders!$E$2:$E$3"})
    book.close()
    _, (comments, struck) = outcome("a.xlsx", data.getvalue())
    assert "comments on cells of row 2 were not read" in comments and "row 3 is struck" in struck


def test_an_xls_with_damaged_formats_gives_its_values():
    book = write("xls", orders=orders("weight_kg", 2))
    font = book.index(b"\x05\x00Arial")
    table, said = outcome("a.xls", book[:font] + b"\x05\x01" + book[font + 2 :])  # too short for UTF-16
    assert ",2.0," in table and "its formats are damaged" in said[0]


def test_ods_repeats_rows_and_cells_and_counts_the_empty_ones():
    twice = ods_cell(Cell("C"), ' table:number-columns-repeated="2"') + ods_cell(Cell("9:00"))
    rows = [ods_row(ORDER + EMPTY, 2), ods_row(EMPTY, 3), ods_row(twice + ods_cell(Cell(1)))]
    table = load({"a.ods": ods_orders(*rows, ods_row(EMPTY, 1_048_000))}).tables["orders"]
    assert (table["from"] + table["to"]).tolist() == ["AB", "AB", "CC"]
    assert "row 8, column weight_kg" in refusal({"a.ods": ods_orders(*rows, ods_row(START))})


def test_an_ods_whose_calculation_is_off():
    parts = members(ods_orders(ods_row(START + ods_cell(Cell(5, formula="2*3")))))
    parts["settings.xml"] = '<settings><item name="AutoCalculate">false</item></settings>'
    assert "formulas in column D, row 2, may be out of date" in outcome("a.ods", zipped(parts))[1][0]


def test_ods_text_has_its_spaces_and_not_its_comments():
    cell = """<table:table-cell><office:annotation><text:p>Ring first</text:p></office:annotation>
    <text:p>New<text:s/><text:span text:style-name="struck">York</text:span></text:p></table:table-cell>"""
    table, (comments, struck) = outcome(
        "a.ods", ods_orders(ods_row(cell + ORDER.partition("</table:table-cell>")[2]))
    )
    assert (
        ",New York,B," in table and "comments on cells of row 2" in comments and "row 2 is struck" in struck
    )


@pytest.mark.parametrize(
    ("cell", "found"),
    [
        ('<table:table-cell table:formula="of:=2*3"/>', "#FORMULA!"),
        (ods_cell(Cell(0, shown="Err:502", error=True)), "#ERROR!"),
    ],
)
def test_an_ods_formula_with_no_value_is_refused(cell, found):
    assert f"row 2, column weight_kg: found '{found}'" in refusal(
        {"a.ods": ods_orders(ods_row(START + cell))}
    )


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        (ods_orders(ods_row(ORDER, 10**9)), "the limit"),
        (ods_orders(ods_row(EMPTY, 10**6), ods_row(EMPTY + ORDER)), "stray cell"),
        (ods_orders(ods_row(ods_cell(Cell(1), ' table:number-columns-repeated="1000000"'))), "the limit"),
        (zipped({"content.xml": "", "META-INF/manifest.xml": "<encryption-data/>"}), "password"),
        (zipped({"content.xml": "<text/>"}), "no spreadsheet"),
        (zipped({"xl/workbook.bin": ""}), "Save it as xlsx"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(book, cause):
    assert cause in refusal({"a.ods": book})


def test_an_ods_in_a_zip_loads_within_the_limits(tmp_path, monkeypatch):
    (path := tmp_path / "a.zip").write_bytes(zipped({"a.ods": ods_orders(ods_row(ORDER))}))
    assert len(read(path).tables["orders"]) == 1
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1000)
    with pytest.raises(InputError, match="the limit for a workbook"):
        read(path)


@each_format
def test_a_workbook_that_is_cut_short_is_refused(format):
    book = write(format, orders=RICH)
    for share in (0.01, 0.2, 0.5, 0.8):
        assert "not a whole workbook" in refusal({f"a.{format}": book[: int(len(book) * share)]})


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(content))
        if content.startswith(b"<") and (numbers := list(re.finditer(rb"\d+", content))):
            number = chance.choice([b"0", b"-1", b"", b"99999999999", b"1e999", b"nan", b"9" * 30, b"40"])
            content[slice(*chance.choice(numbers).span())] = number
        else:
            content[at] = chance.choice([0, 1, 255, chance.randrange(256)])
    return bytes(content)


def damaged_book(format, book, seed):
    """A zip's checksums would catch damage to its bytes, so its members are damaged before it is packed."""
    chance = random.Random(seed)
    if format == "xls":
        return damaged(book, chance)
    parts = members(book)
    name = chance.choice(
        [each for each in parts if re.search("sheet1|Strings|styles|workbook|content", each)]
    )
    return zipped(parts | {name: damaged(parts[name], chance)})


@each_format
@pytest.mark.slow
def test_damage_gives_sheets_or_a_refusal(format, tmp_path):
    book, path, readable = write(format, orders=RICH), tmp_path / "book", 0
    for seed in range(40):
        path.write_bytes(damaged_book(format, book, seed))
        with suppress(Unreadable):
            readable += bool(workbooks.read(path, "book"))
    assert readable
