"""Each way to write a value gives that value, and what has two readings or none is refused."""

from datetime import date

import pandas as pd
import pytest

from tests.loaders.loading import Heard, load, orders, refusal, values


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("1.5", 1.5),
        ("1,5", 1.5),
        (" +1.5 ", 1.5),
        (".5", 0.5),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1 234,5", 1234.5),
        ("1\u202f234", 1234),
        ("1'234.5", 1234.5),
        ("1,234,567", 1234567),
        ("1,23,456.5", 123456.5),
        ("1.5E+03", 1500),
        ("１２．５", 12.5),
        ("2 kg", 2),
        ("500g", 0.5),
        ("'12", 12),
    ],
)
def test_numbers(written, meant):
    assert values("weight_kg", written) == [meant]


@pytest.mark.parametrize(
    "written",
    ["-1", "(1)", "inf", "1e999", "1e13", "1-2", "1,2,3", "1 2", "5%", "2 m", "1_000", "0x10", "2²", "$5"],
)
def test_what_is_no_weight_is_named(written):
    assert f"row 2, column weight_kg: found '{written}', expected a number" in refusal(
        orders("weight_kg", written)
    )


def test_a_thousand_or_a_fraction_is_told_by_other_cells_or_by_the_user():
    assert "--decimal" in refusal(orders("weight_kg", "1,234"))
    assert "--decimal" in refusal(orders("weight_kg", "1.234", delimiter=";"))
    assert values("weight_kg", "1,234", "0.5") == [1234, 0.5]
    assert values("weight_kg", "1.234", "0,5", delimiter=";") == [1234, 0.5]
    assert values("weight_kg", "1,234", decimal=",") == [1.234]
    assert values("weight_kg", "1,234", decimal=".") == [1234]
    assert "the decimal mark ','" in refusal(orders("weight_kg", "0.5"), decimal=",")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("9:05", "2026-11-11 09:05"),
        ("09:05:07", "2026-11-11 09:05:07"),
        ("9:05:06.6", "2026-11-11 09:05:07"),
        ("9:05 PM", "2026-11-11 21:05"),
        ("9:05:07 p.m.", "2026-11-11 21:05:07"),
        ("12:05am", "2026-11-11 00:05"),
        ("12:05\u202fPM", "2026-11-11 12:05"),
        ("9pm", "2026-11-11 21:00"),
        ("9h05", "2026-11-11 09:05"),
        ("下午3：05", "2026-11-11 15:05"),
        ("3:05 下午", "2026-11-11 15:05"),
        ("24:00", "2026-11-12 00:00"),
        ("25:10", "2026-11-12 01:10"),
        ("1 day, 1:10:00", "2026-11-12 01:10"),
        ("0 days 09:05:00", "2026-11-11 09:05"),
        ("1899-12-30 09:05:00", "2026-11-11 09:05"),
        ("1900-01-01 01:10:00", "2026-11-12 01:10"),
        ("2026-12-01", "2026-12-01 00:00"),
        ("2026-12-01T09:05:00.000", "2026-12-01 09:05"),
        ("20261201T090500", "2026-12-01 09:05"),
        ("2026/12/1 9:05", "2026-12-01 09:05"),
        ("2026年12月1日 9时05分", "2026-12-01 09:05"),
        ("Tue, 1 Dec 2026 9:05", "2026-12-01 09:05"),
        ("December 1st, 2026 at 9:05 PM", "2026-12-01 21:05"),
        ("01-Dec-26 09:05", "2026-12-01 09:05"),
        ("30.11.2026 09:05", "2026-11-30 09:05"),
        ("11/30/2026 9:05 AM", "2026-11-30 09:05"),
        ("11/11/2026 9:05", "2026-11-11 09:05"),
        ("01:10+1", "2026-11-12 01:10"),
        ("1:10 PM (+2)", "2026-11-13 13:10"),
        ("1794387600000", "2026-11-11 09:00"),
        ("0.75", "2026-11-11 18:00"),
        ("46337.375", "2026-11-11 09:00"),
        ("0.378472222", "2026-11-11 09:05"),
    ],
)
def test_times(written, meant):
    assert values("placed", written) == [pd.Timestamp(meant)]


@pytest.mark.parametrize(
    "written",
    [
        "9:60",
        "9",
        "9.05",
        "905",
        "0.30",
        "9:00 CST",
        "13:00 AM",
        "-1:00",
        "9:00-11:00",
        "2026-02-30 9:00",
        "1026-11-11",
        "soon",
        "²",
    ],
)
def test_what_is_no_time_is_named(written):
    assert f"row 2, column placed: found '{written}', expected a" in refusal(orders("placed", written))


def test_day_and_month_are_never_guessed():
    assert "--dates dmy" in refusal(orders("placed", "01/12/2026 9:00"))
    assert "--dates dmy" in refusal(orders("placed", "13/11/2026", "11/14/2026"))
    assert values("placed", "01/12/2026", dates="dmy") == [pd.Timestamp("2026-12-01")]
    assert values("placed", "01/12/2026", dates="mdy") == [pd.Timestamp("2026-01-12")]
    assert values("placed", "01/12/2026", "30/11/2026")[0] == pd.Timestamp("2026-12-01")
    assert "with its month first" in refusal(orders("placed", "30/11/2026"), dates="mdy")


def test_the_day_is_the_one_given_else_the_earliest_else_today():
    files = orders("placed", "2026-03-05 1:00", "9:00", "2026-03-04 23:00")
    assert load(files, day=None).tables["orders"]["placed"][1] == pd.Timestamp("2026-03-04 9:00")
    assert load(files).day == date(2026, 11, 11)
    before = date.today()
    assert before <= load(orders("placed", "9:00"), day=None).day <= date.today()


def test_a_mistyped_year_is_named():
    said = refusal(orders("placed", "2026-03-05", "2026-03-06", "2062-03-05"), day=None)
    assert "1 fault" in said and "row 4, column placed" in said


def test_offsets_come_to_one_wall_clock_and_it_says_which():
    cells, heard = ("2026-11-11T09:00+08:00", "2026-11-11T10:00:00+0800", "2026-11-11T03:00Z"), Heard()
    assert [each.hour for each in values("placed", *cells, heard=heard)] == [9, 10, 11]
    assert "UTC+08:00" in heard and "--timezone" in heard
    assert [each.hour for each in values("placed", *cells, timezone="Europe/Berlin")] == [2, 3, 4]
    assert "--timezone must be" in refusal(orders("placed", *cells), timezone="Mars")


def test_flags():
    assert values("urgent", "Yes", "y", "TRUE", "1", "1.0", "是", "x", "Urgent") == [True] * 8
    assert values("urgent", "no", "N", "False", "0", "否", "", "-") == [False] * 7
    assert "found '2', expected yes or no" in refusal(orders("urgent", "2"))


def test_ids_are_text():
    written = ["007", "7.0", " a b ", "1e5", "NA", "1.10", '=""08""', "12345678901234567890", "e\u0301", ""]
    assert values("order", *written) == ["007", "7", "a b", "1e5", "NA", "1.10", "08", written[7], "é", "10"]
    assert values("order", "'007", "-") == ["007", "2"]
    assert "all its digits" in refusal(orders("order", "1.23457E+19"))
    assert "spreadsheet's error" in refusal(orders("from", "#REF!"))


@pytest.mark.parametrize(
    ("header", "cell", "seconds"),
    [
        ("minutes", "1.5", 90),
        ("Seconds", "90.4", 90),
        ("hours", "0.5", 1800),
        ("Duration (min)", "2", 120),
        ("travel_time_s", "2", 2),
        ("minutes", "1:30:00", 5400),
        ("hours", "1:30", 5400),
        ("minutes", "2 h", 7200),
        ("duration", "90 min", 5400),
        ("duration", "1h 30min", 5400),
        ("duration", "PT1H30M", 5400),
        ("duration", "1 days 01:00:00", 90_000),
    ],
)
def test_durations(header, cell, seconds):
    services = f"from,to,mode,departs,cost_per_kg,{header}\nA,B,van,9:00,1,{cell}\n"
    assert load({"services": services}).tables["services"]["seconds"].tolist() == [seconds]


def test_a_measure_needs_its_unit():
    assert "--column minutes=duration" in refusal({"roads": "from,to,duration\nA,B,5\n"})
    assert "found '1:30'" in refusal({"roads": "from,to,minutes\nA,B,1:30\n"})
    assert load({"roads": "from,to,Length (km)\nA,B,1.5\n"}).tables["roads"]["length_m"][0] == 1500


@pytest.mark.parametrize(
    ("header", "kg"), [("Weight (kg)", 500), ("weight_g", 0.5), ("Weight [lb]", 226.796185)]
)
def test_a_weight_takes_its_headers_unit(header, kg):
    table = load({"orders": f"from,to,placed,{header}\nA,B,9:00,500\n"}).tables["orders"]
    assert table["weight_kg"].tolist() == pytest.approx([kg])


def test_a_date_or_a_unit_in_a_column_of_its_own_is_taken_in():
    text = "from,to,Order date,Order time,weight,unit\nA,B,2026-11-12,9:00,500,g\nA,B,,9:00 PM,2,KG\n"
    table = load({"orders": text}).tables["orders"]
    assert table["placed"].tolist() == [pd.Timestamp("2026-11-12 9:00"), pd.Timestamp("2026-11-11 21:00")]
    assert table["weight_kg"].tolist() == [0.5, 2]
    heard = Heard()
    table = load({"orders": text.replace("Order date", "Invoice date")}, heard).tables["orders"]
    assert table["placed"][0] == pd.Timestamp("2026-11-11 9:00") and "rename that column date" in heard


def test_a_unit_of_something_else_is_not_a_weights():
    for text in ("weight_kg,unit\nA,B,9:00,2,g", "weight,unit\nA,B,9:00,2,boxes"):
        assert load({"orders": f"from,to,placed,{text}"}).tables["orders"]["weight_kg"].tolist() == [2]


def test_two_way_is_the_opposite_of_oneway():
    roads = load({"roads": "from,to,Two-way\nA,B,no\nB,C,yes\nC,D,\n"}).tables["roads"]
    assert roads["road"].tolist() == ["1", "2", "2", "3", "3"]


def test_degrees_may_name_their_side():
    cities = load({"cities": "city,lon,lat\nA,73.5 W,40.5°N\nB,116°30′36″E,8°15'S\n"}).tables["cities"]
    assert cities[["lon", "lat"]].to_numpy().round(9).tolist() == [[-73.5, 40.5], [116.51, -8.25]]
    for cell in ("40 N", "-73 W"):
        assert f"found '{cell}'" in refusal({"cities": f"city,lon,lat\nA,{cell},1\n"})


def test_money():
    rows = "".join(f"A,B,van,9:00,5,{each}\n" for each in ("$1.50", "2 €/kg", "¥3/kg", "$ -"))
    services = load({"services": "from,to,mode,departs,minutes,cost_per_kg\n" + rows}).tables["services"]
    assert services["cost_per_kg"].tolist() == [1.5, 2, 3, 0]


def test_a_category_has_one_spelling_in_all_tables():
    files = orders("category", "Dry goods", "Dry goods", "DRY  GOODS", "Ｄｒｙ goods.", "Dry")
    tables = load(
        files | {"bans": "mode,category\nvan,dry goods\n", "hubs": "city,refuses\nA,dry;Ice\n"}
    ).tables
    assert tables["orders"]["category"].tolist() == ["Dry goods"] * 4 + ["Dry"]
    assert (tables["bans"]["category"][0], tables["hubs"]["refuses"][0]) == ("Dry goods", ["Dry", "Ice"])


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        (orders("from", "??"), "letters were lost"),
        (orders("from", "ZÃ¼rich"), "letters were lost"),
        ({"hubs": 'city,refuses\nA,"Food, Liquid"\n'}, "only at semicolons"),
        ({"cities": "city,lon,lat\nA,116,40\nB,0,0\n"}, "row 3 lies at 0, 0"),
    ],
)
def test_what_can_be_read_but_is_likely_wrong_is_warned_of(files, warning):
    load(files, heard := Heard())
    assert warning in heard
