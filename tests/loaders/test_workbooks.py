"""A workbook is read as its owner sees it, or the load says where it is not."""

from datetime import datetime, timedelta

import pytest

from planner import registry
from planner.core import frames
from planner.core.errors import InputError
from planner.loaders.read.workbooks import codes
from planner.loaders.spec import Stored
from tests.loaders.books import HEADER, Cell, Page, each_format, loaded, orders, write
from tests.loaders.loading import Heard, load


def column(format, name, *cells, from_1904=False):
    tables, heard = loaded(format, from_1904, orders=orders(name, *cells))
    return tables["orders"][name].tolist(), heard


@each_format
def test_a_plain_workbook_loads_as_its_csv_does_and_without_a_word(format):
    tables, heard = loaded(format, orders=[HEADER, ["007", "A", 2, "9:00", Cell(1.5, "#,##0.00", "1,50")]])
    assert tables["orders"].equals(load({"orders": ",".join(HEADER) + "\n007,A,2,9:00,1.5"}).tables["orders"])
    assert not heard.lines


@each_format
@pytest.mark.parametrize("name", ["weight_kg", "to"])
def test_an_error_is_refused_by_its_row(format, name):
    with pytest.raises(InputError, match=f"row 3, column {name}: found '#N/A'"):
        column(format, name, 1, Cell("#N/A", error=True))


@each_format
def test_formulas_that_were_never_worked_out_are_named(format):
    _, heard = column(format, "boxes", 1, Cell(0, formula="2*3"), Cell(0, formula="2*4"))
    assert "formulas in column F, rows 3-4, seem never to have been worked out" in heard


@pytest.mark.parametrize("format", ["xlsx", "ods"])
def test_a_formula_may_come_to_zero_beside_one_that_does_not(format):
    values, heard = column(format, "weight_kg", Cell(6, formula="2*3"), Cell(0, formula="2*0"))
    assert values == [6, 0] and not heard.lines


@each_format
def test_hidden_rows_and_columns_are_read_and_named(format):
    page = Page([*orders("weight_kg", 1, 2, 3, 4), []], hidden_rows=(2, 4, 5), hidden_columns=(4,))
    tables, heard = loaded(format, orders=page, cities=Page([["city"], ["Z"]], hidden=True))
    assert tables["orders"]["weight_kg"].tolist() == [1, 2, 3, 4]
    assert "2 rows are hidden, and were read: rows 3, 5." in heard  # the third is empty
    assert "column E is hidden, and was read" in heard
    assert "sheet cities: it is hidden" in heard and "Z" not in tables["cities"]["city"].tolist()


@each_format
def test_struck_text_is_read_and_named(format):
    values, heard = column(format, "to", "B", Cell("B", struck=True), "B")
    assert values == ["B"] * 3 and "text in row 3 is struck through, and was read" in heard


@each_format
def test_a_merged_block_holds_for_each_of_its_rows(format):
    rows = [
        ["Monday's orders"],
        [*HEADER, "note"],
        [1, "A", "B", "9:00", Cell(2000, '0 "g"', "2000 g")],
        [2, None, "C", "9:00", None, "covered"],
        [3, "B", "C", "9:00", 5],
    ]
    tables, heard = loaded(format, orders=Page(rows, [(0, 0, 0, 5), (2, 1, 3, 1), (2, 4, 3, 5)]))
    assert tables["orders"][["from", "weight_kg"]].values.tolist() == [["A", 2], ["A", 2], ["B", 5]]
    assert tables["orders"]["note"].isna().all()
    assert "column weight_kg: a cell in rows 3-4 is merged with those to its right" in heard


@pytest.mark.parametrize(
    ("header", "merged"),
    [
        ([["order", "Route", None, "placed", "weight"], [None, "from", "to", None, "g"]], [0, 3]),
        ([["order", "from", "to", "placed", "weight"], [None, None, None, None, "(g)"]], [0, 1, 2, 3]),
        ([["order", "from", "to", "placed", "weight (g)"], []], [0, 1, 2, 3, 4]),
    ],
)
def test_a_header_merged_over_two_rows(header, merged):
    blocks = [(0, at, 1, at) for at in merged] + [(0, 1, 0, 2)] * (1 not in merged)
    rows = [*header, [1, "A", "B", "9:00", 1500], [2, "B", "A", "9:00", 500]]
    table = loaded("xlsx", orders=Page(rows, blocks))[0]["orders"]
    assert table[["order", "to", "weight_kg"]].values.tolist() == [["1", "B", 1.5], ["2", "A", 0.5]]


def test_headers_merged_across_name_the_columns_below_them():
    rows = [
        ["delivery", "from", None, "to", None, "ready"],
        [None, "lon", "lat", "lon", "lat"],
        ["d", 13.1, 52.1, 13.2, 52.2, "9:00"],
    ]
    page = Page(rows, [(0, 0, 1, 0), (0, 1, 0, 2), (0, 3, 0, 4), (0, 5, 1, 5)])
    assert loaded("xlsx", deliveries=page)[0]["places"]["lat"].tolist() == [52.1, 52.2]


@each_format
@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_and_times_in_either_date_system(format, from_1904):
    late = timedelta(hours=25, minutes=10)
    cells = [
        Cell(datetime(2026, 11, 13, 9, 5), "yyyy-mm-dd hh:mm"),
        Cell(timedelta(hours=9), "h:mm", "9:00"),
        Cell(late, "[h]:mm", "25:10"),
        Cell(late, "h:mm", "1:10"),
        Cell(timedelta(hours=30), "[h]", "30"),
        46339.5 - 1462 * from_1904,  # a date that has lost its format
    ]
    values, _ = column(format, "placed", *cells, from_1904=from_1904)
    days = ["13 09:05", "11 09:00", "12 01:10", "12 01:10", "12 06:00", "13 12:00"]
    assert [f"{each:%Y-%m-%d %H:%M}" for each in values] == [f"2026-11-{each}" for each in days]


@each_format
def test_a_date_that_the_format_hides_is_named(format):
    dated = datetime(2026, 11, 2, 9) - datetime(1899, 12, 30)  # ods holds it as a duration, too
    cells = [Cell(timedelta(hours=9), "h:mm", "9:00"), Cell(dated, "h:mm", "9:00")]
    values, heard = column(format, "placed", *cells)
    assert values[1].day == 2 and "the time in row 3 has a date that its format hides" in heard


@each_format
def test_a_time_below_zero_is_no_time_of_the_evening(format):
    with pytest.raises(InputError, match="row 2, column placed: found '-06:00:00'"):
        column(format, "placed", Cell(timedelta(hours=-6), "h:mm", "-6:00"), from_1904=True)


@each_format
def test_a_number_that_is_formatted_as_a_time(format):
    values, _ = column(format, "placed", Cell(930, '00":"00', "09:30"))
    assert f"{values[0]:%H:%M}" == "09:30"


@each_format
def test_ids_and_codes_keep_the_zeros_that_they_are_shown_with(format):
    cells = [Cell(7, "000", "007"), Cell(1234, "000"), Cell(8, '"N-"00', "N-08")]
    assert column(format, "order", *cells)[0] == ["007", "1234", "N-08"]
    assert column(format, "postcode", Cell(1067, "00000", "01067"), 10115)[0] == ["01067", "10115"]
    assert column(format, "weight_kg", Cell(7, "000", "007"))[0] == [7]


@pytest.mark.parametrize(
    ("reference", "id"),
    [("007", "007"), (Cell(7, "000", "007"), "007"), (7, "7"), (Cell(7, "00", "07"), "7")],
)
def test_a_formatted_id_meets_its_references(reference, id):
    cities = [["city"], ["A"], [Cell(7, "000", "007")]]
    tables, heard = loaded("xlsx", cities=cities, orders=orders("to", reference))
    assert tables["cities"]["city"].tolist() == ["A", id] and tables["orders"]["to"].tolist() == [id]
    assert ("'007' was read as 7" in heard) == (id == "7")


def test_a_formatted_id_meets_a_bare_one_that_is_stored():
    tables = load({"cities": "city\nA\n7\n"}).tables
    layouts = registry.layouts()
    stored = Stored(
        lambda name: frames.conform(layouts[name], tables.get(name)), {"cities": 2}, frozenset(tables), None
    )
    added = load({"a.xlsx": write("xlsx", orders=orders("to", Cell(7, "000")))}, stored=stored)
    assert added.tables["orders"]["to"].tolist() == ["7"]


@each_format
def test_a_unit_that_is_only_a_format_counts(format):
    cells = [Cell(2.25, '0 "kg"', "2 kg"), Cell(10, '0 "lb"', "10 lb"), Cell(1500, '0.0, "t"', "1.5 t"), 10]
    values, heard = column(format, "weight_kg", *cells)
    assert values == pytest.approx([2.25, 4.5359237, 1500, 10])
    assert "the unit in row 3 is that of the cell's format, as in '10 lb'" in heard


def test_a_format_gives_its_unit_to_a_header_with_none_and_to_a_matrix():
    roads = [["from", "to", "length"], ["A", "B", Cell(1.234, '0.0 "km"', "1.2 km")]]
    assert loaded("xlsx", roads=roads)[0]["roads"]["length_m"].tolist() == [1234, 1234]
    square = [["minutes", "A", "B"], ["A", 0, Cell(2, '0 "h"', "2 h")], ["B", 2, 0]]
    assert set(loaded("xlsx", travel_times=square)[0]["travel_times"]["seconds"]) - {0} == {7200, 120}


@each_format
@pytest.mark.parametrize(
    ("cell", "said"),
    [(Cell(12, '0 "oz"', "12 oz"), "'12 oz' is 12"), (Cell(0.5, "0%", "50%"), "'50%' is 0.5")],
)
def test_any_other_format_leaves_the_number_and_is_named(format, cell, said):
    values, heard = column(format, "weight_kg", 1, cell)
    assert values == [1, cell.value] and f"the format in row 3 was not read, so {said}." in heard


@pytest.mark.parametrize("format", ["xlsx", "xls"])
def test_a_value_that_its_format_hides_is_named(format):
    values, heard = column(format, "weight_kg", Cell(3, ";;;"))
    assert values == [3] and "a format hides the value in row 2" in heard


def test_a_whole_number_is_whole_despite_the_last_bit():
    assert column("xlsx", "order", 0.3 / 0.1 * 10 - 2e-15)[0] == ["30"]


def test_a_title_or_a_total_raises_no_warning_for_its_formats():
    rows = [[Cell("Old title", struck=True)], *orders("weight_kg", 1, 2), ["Total", None, None, None, 3]]
    heard = Heard()
    load({"a.xlsx": write("xlsx", orders=Page(rows, [(0, 0, 0, 4), (4, 0, 4, 3)]))}, heard)
    assert len(heard.lines) == 1 and "passed over row 5, as a total" in heard


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("General", "12.5"),
        ("#,##0.00", "12.5"),
        ('_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)', "12.5"),
        ("#,##0.00\\ [$€-407]", "12.5"),
        ("0.00E+00", "12.5"),
        ("# ?/?", "12.5"),
        ("d mmm yyyy", "12.5"),
        ("0000", "0012.5"),
        ("0\\-00", "0-12.5"),
        ('General" lb"', "12.5 lb"),
        ("[Red]0.0\\ \\k\\m;[Blue]0", "12.5 km"),
        ('0"%"', "12.5%"),
        ("0.0%", "1250%"),
    ],
)
def test_what_a_format_code_shows(code, shown):
    assert codes.look(code).show("12.5") == shown
