"""Five operators go from their own workbook to sheets or a report, and then on to the next day."""

import csv
import io
from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest

import planner as api
from planner.examples import bakery
from tests.loaders.loading import load, read
from tests.loaders.test_files import workbook
from tests.operators.workbooks import MONDAY, OPERATORS, TUESDAY

QUICKLY = ("--iterations", "2000", "--workers", "1")


def written(name, sheets):
    Path(name).write_bytes(workbook(**sheets))
    return name


def exported(planner, plan):
    folder = Path(f"out-{len(list(Path().glob('out-*')))}")
    planner("export", plan, "--to", folder)
    return {path.stem: path.read_text(encoding="utf-8") for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["bakery", *OPERATORS])
def test_two_days_from_file_to_driver(planner, name):
    if name == "bakery":
        planner("init", "bakery", ".")
        files, words = bakery.FILES[:2], ("couriers",)
    else:
        first, second, words = OPERATORS[name]
        files = written("monday.xlsx", first), written("tuesday.xlsx", second)
    plans = {}
    for day, file, more in zip((MONDAY, TUESDAY), files, ((), ("--update",)), strict=True):
        assert "Warning" not in planner(
            "load", file, "--network", name, "--day", day, "--strict", *more
        ).err.replace("Warning: These plans are now stale", "")
        assert planner.json("plan", *words, "--name", day, "--strict", *QUICKLY)["skipped"] == 0
        assert planner.json("check", day)["valid"]
        plans[day] = exported(planner, day)
        assert all(day in text for table, text in plans[day].items() if table in ("stops", "drives", "legs"))
        if words[0] == "parcels":
            planner("report", day, "--to", "report.html")
        else:
            assert ".html" in planner("export", day, "--to", day, "--format", "sheets").out
    assert exported(planner, MONDAY) == plans[MONDAY] != plans[TUESDAY]
    assert [row["stale"] for row in planner.json("plans", "list")] == [True, False]
    assert planner.json("plans", "compare", MONDAY, TUESDAY)["changed"]


def solved(name, tmp_path, **options):
    operator = OPERATORS[name]
    path = written(tmp_path / "monday.xlsx", operator.first)
    return api.solve(
        operator.plan[0], path, day=MONDAY, strict=True, iterations=2000, workers=1, **options
    ).tables


def test_the_furniture_shop_keeps_its_crews_slots_and_opening_hours(tmp_path):
    stops = solved("furniture", tmp_path)["stops"].set_index("delivery")
    assert stops["courier"].to_dict() == {
        "SO-501": "Crew A",
        "SO-502": "Crew A",
        "SO-503": "Crew B",
        "SO-504": "Crew B",
    }
    assert stops.at["SO-504", "starts"] >= datetime(2026, 11, 9, 14)
    assert stops.loc["SO-501", ["Items", "Mobile", "courier_name"]].tolist() == [
        "Three-seat sofa",
        "07700 900014",
        "AB21 XYZ",
    ]


def test_the_taxi_firm_keeps_its_seats_and_pickup_times(tmp_path):
    stops = solved("taxi", tmp_path, speed_kmh=35)["stops"].query("action == 'pickup'")
    assert stops[["delivery", "courier", "on_board"]].to_numpy().tolist() == [
        ["B31", "D1", 3],
        ["B32", "D2", 1],
        ["B33", "D2", 6],
    ]
    assert stops["starts"].dt.hour.tolist() == [6, 9, 13]


def test_the_forwarder_flies_only_what_has_a_deadline(tmp_path):
    tables = solved("forwarder", tmp_path)
    assert tables["legs"].groupby("order")["mode"].sum().to_dict() == {
        "CN7001": "railtruck",
        "CN7002": "air",
        "CN7003": "truck",
    }
    assert tables["shipments"]["cost"][1] == 90
    assert tables["shipments"]["Shipper"].tolist() == ["Valve Works", "Lab Supply", "Paper Mill"]


def test_the_winter_service_spreads_its_salt_the_right_way_round(tmp_path):
    drives = solved("winter", tmp_path, capacity_kg=700)["drives"]
    assert drives["served_kg"].sum() == 600
    assert drives.loc[drives["road"] == "S3", ["from", "Ward", "road_name"]].to_numpy().tolist() == [
        ["School", "North", "Mill Road"]
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", OPERATORS)
@pytest.mark.parametrize(
    ("encoding", "delimiter", "spell"),
    [("utf-8-sig", ",", str.upper), ("utf-16", "\t", str.lower), ("utf-8", ";", str)],
)
def test_the_sheets_saved_as_text_give_the_same_tables(name, encoding, delimiter, spell, tmp_path):
    def cell(value):
        return str(value).replace(".", ",") if isinstance(value, float) and delimiter == ";" else value

    files, sheets = {}, OPERATORS[name].first
    for sheet, (header, *rows) in sheets.items():
        lines = [map(spell, header), *(map(cell, row) for row in rows)]
        csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(lines)
        files[f"{spell(sheet)}.csv"] = text.getvalue().encode(encoding)
    expected, found = read(written(tmp_path / "monday.xlsx", sheets)).tables, load(files).tables
    assert found.keys() == expected.keys()
    for table, rows in expected.items():
        both = (
            each.rename(columns=str.lower).sort_values(each.columns[0], ignore_index=True)
            for each in (found[table], rows)
        )
        pd.testing.assert_frame_equal(*both, check_like=True, obj=table)
