"""The columns of a real timetable, however they are written."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.loaders.cells import weekdays
from tests.loaders.loading import ORDERS, Heard, load, refusal

HEAD, ROW = "from,to,mode,departs,minutes,cost_per_kg", "A,B,Van,08:00,60,1"


def services(header, *cells):
    return {"services": f"{HEAD},{header}\n" + "".join(f"{ROW},{each}\n" for each in cells)}


@pytest.mark.parametrize(
    ("days", "texts"),
    [
        (
            "12345",
            "Mon-Fri|mo – fr|Monday to Friday|weekdays|1-5|1111100|MTWTF--|X67|Mo.-Fr.|Montag bis Freitag",
        ),
        ("12345", "周一至周五|星期一到星期五|工作日|daily except Sat, Sun|täglich außer Sa/So|12345..|M-F"),
        (
            "135",
            "Mo,We,Fr|135|1.3.5..|1, 3, 5|Mon/Wed/Fri|MoWeFr|Mo Mi Fr|周一、周三、周五|周一三五|1-3-5--|MWF",
        ),
        ("1234567", "daily|Every day|täglich|每天|1234567|Mon-Sun|1111111"),
        ("1567", "Fri-Mon|Mon, Fri-Sun"),
        ("123456", "werktags|Mo-Sa|except Sunday"),
        ("7", "Sundays only|So|周日|星期天|7|......7"),
        ("", "never|none|0000000"),
    ],
)
def test_weekdays_are_read_as_timetables_write_them(days, texts):
    for text in texts.split("|"):
        assert weekdays.parse(text) == list(map(int, days)), text


@pytest.mark.parametrize("text", ["8", "0", "11", "T", "Mon-", "Mon-Fry", "2 days", "on request", "-", "not"])
def test_what_is_no_list_of_weekdays_is_refused(text):
    assert weekdays.parse(text) is None


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from([*"1578-., x周一至\0ß", "Mon", "fr", "except", "daily", "to"]), max_size=9).map(
        "".join
    )
    | st.text()
)
def test_any_text_is_weekdays_or_nothing(text):
    days = weekdays.parse(text)
    assert days is None or days == sorted(set(days) & set(weekdays.ALL))


def test_everyday_headers_and_dates():
    text = services(
        "Operating days,Valid from,Valid until,Minimum charge,Capacity (t)", "135,13.11.2020,31.12.9999,€5,2"
    )
    loaded = load(text, day=None)
    row = loaded.tables["services"].iloc[0]
    assert [row[name] for name in ("days", "min_charge", "capacity_kg")] == [[1, 3, 5], 5, 2000]
    assert (row["valid_from"], row["valid_to"].year) == (pd.Timestamp("2020-11-13"), 2199)
    assert loaded.day.year > 2020


def test_seven_columns_are_weekdays_and_fewer_are_not():
    table = load(services("Mo,Di,Mi,Do,Fr,Sa,So", "x,,x,,,,", "0,0,0,0,0,1,1")).tables["services"]
    assert table["days"].tolist() == [[1, 3], [6, 7]] and "mon" not in table
    heard = Heard()
    assert load(services("sat", "yes"), heard).tables["services"]["days"].isna().all()
    assert "a column for each day" in heard


@pytest.mark.parametrize(
    ("header", "cells", "due"),
    [
        ("Due date", "2026-11-12", "2026-11-12 23:59:59"),
        ("due", "2026-11-12 00:00", "2026-11-12 00:00"),
        ("Deadline", "8:00", "2026-11-12 08:00"),
        ("Due date,Due time", "2026-11-13,8:00", "2026-11-13 08:00"),
    ],
)
def test_a_deadline_with_only_a_date_or_only_a_time(header, cells, due):
    heard = Heard()
    table = load({"orders": f"{ORDERS.strip()},{header}\n1,A,B,9:00,1,{cells}\n"}, heard).tables["orders"]
    assert table["due"].tolist() == [pd.Timestamp(due)]
    assert "no planner reads it" not in heard


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        (services("days", "Mon", "Mon-Fry"), "row 3, column days: found 'Mon-Fry', expected weekdays"),
        (services("valid_from", "2026-11-01", "2026-02-30"), "row 3, column valid_from: found '2026-02-30'"),
        (services("valid_from", "03/04/2026"), "--dates"),
        ({"orders": f"{ORDERS.strip()},due\n1,A,B,9:00,1,03/04/2026 9:00\n"}, "--dates"),
        (services("valid_from,valid_to", "2026-11-02,2026-11-01"), "row 2, column valid_to"),
        (services("capacity_kg", "5", "-1"), "row 3, column capacity_kg"),
        ({"services": f"{HEAD},arrives\nA,B,Van,8:00,,1,\n"}, "row 2, column minutes: found nothing"),
        ({"services": f"{HEAD},trip\n{ROW},t\nB,C,Van,9:00,5,1,t\n{ROW},t\n"}, "row 4, column from"),
        ({"cities": "city,timezone\nA,europe/berlin\nB,Mars/Base\n"}, "row 3, column timezone"),
        (
            services("days", "Mon") | {"exceptions": "service,date,runs\n9,2026-11-11,no\n"},
            "one of the services",
        ),
        (
            services("days", "Mon") | {"exceptions": "date,runs\n2026-11-11,no\n2026-11-11,yes\n"},
            "the opposite",
        ),
    ],
)
def test_a_bad_cell_is_named_by_its_row(files, fault):
    assert fault in refusal(files)


@pytest.mark.parametrize(
    ("files", "said"),
    [
        (services("trip", "north", "north"), "no row of a trip starts where"),
        (services("arrives", "10:00"), "The minutes hold"),
        ({"services": f"{HEAD},trip,days\n{ROW},t,Mon\nB,C,Van,9:00,5,1,t,Tue\n"}, "first row's days holds"),
        ({"cities": "city,timezone\nA,Asia/Tokyo\nB,\n"}, "took Asia/Tokyo"),
        (
            services("days", "Mon") | {"exceptions": "date,runs,mode\n2026-11-11,no,Ship\n"},
            "whatever its 'mode'",
        ),
        (services("days", "Mon") | {"exceptions": "date,remark\n2026-11-11,fair\n"}, "it needs runs"),
    ],
)
def test_what_is_not_obeyed_is_said(files, said):
    heard = Heard()
    load(files, heard)
    assert said in heard
