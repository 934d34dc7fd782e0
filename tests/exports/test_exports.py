import csv
import json
import subprocess
import sys
from datetime import datetime
from functools import partial
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from planner import exports
from planner.core.errors import InputError, PlannerError
from planner.core.progress import Progress
from planner.core.result import Result, skipped_table
from planner.core.views import Feature
from planner.exports import columns, workbook
from planner.exports.extras import Extras
from tests.data import ROOT

LEGS = pd.DataFrame(
    {
        "order": pd.array(["007", '杭州, "west"', None], "str"),
        "seq": pd.array([1, None, -3], "Int64"),
        "cost": [0.1 + 0.2, -2.5, np.inf],
        "departs": np.array(["2026-11-11T09:05:01", "2026-11-12T00:00:00", "NaT"], "datetime64[s]"),
        "gathered": [True, False, True],
        "mode": pd.Categorical(["ship", "ship", None]),
        "path": [["a", "b"], [], None],
    }
)
FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "＝1", '=HYPERLINK("x","y")']
ODD = ["a\nb", "a\r\nb", "<&>]]>", "a\\b", "\x01", "_x0041_", "x;=1", "{=1}", "😀"]
read_excel = partial(pd.read_excel, engine="openpyxl")


def export(folder, format, tables=None, layers=None):
    room = SimpleNamespace(tables=lambda *_: tables or {"legs": LEGS}, features=lambda *_: layers or {})
    result = Result(0, None, False, 3, {}, skipped_table(["9"], ["no route: none leaves A"]))
    return exports.write(SimpleNamespace(export=room), None, result, folder, format, Progress(), Extras())


def read_csv(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize(
    ("format", "names"),
    [
        ("csv", ["legs.csv", "skipped.csv"]),
        ("json", ["legs.json", "skipped.csv", "skipped.json"]),
        ("xlsx", ["plan.xlsx", "skipped.csv"]),
        ("geojson", ["hubs.geojson", "skipped.csv"]),
    ],
)
def test_every_format_has_skipped_csv_and_leaves_nothing_else(tmp_path, format, names):
    files = export(tmp_path / "a" / "b", format, layers={"hubs": [Feature([(1, 2)], {})]})
    assert files == [tmp_path / "a" / "b" / name for name in names] == sorted(files[0].parent.iterdir())
    assert read_csv(files[0].with_name("skipped.csv")) == [["id", "reason"], ["9", "no route: none leaves A"]]


def test_csv_has_iso_times_and_no_float_noise(tmp_path):
    assert export(tmp_path, "csv")[0].read_text("utf-8").splitlines() == [
        "order,seq,cost,departs,gathered,mode,path",
        '007,1,0.3,2026-11-11T09:05:01,true,ship,"a;b"',
        '"杭州, ""west""",,-2.5,2026-11-12T00:00:00,false,ship,',
        ",-3,,,true,,",
    ]


def test_json_keeps_types(tmp_path):
    rows = json.loads(export(tmp_path, "json")[0].read_text("utf-8"))
    assert list(rows[0].values()) == ["007", 1, 0.3, "2026-11-11T09:05:01", True, "ship", "a;b"]
    assert rows[2] == dict.fromkeys(LEGS.columns) | {"seq": -3, "gathered": True}


def test_xlsx_keeps_types(tmp_path):
    book = openpyxl.load_workbook(export(tmp_path, "xlsx")[0])
    rows = list(book["legs"].values)
    assert book.sheetnames == ["legs", "skipped"]
    assert rows[0] == tuple(LEGS.columns)
    assert rows[1] == ("007", 1, 0.3, datetime(2026, 11, 11, 9, 5, 1), True, "ship", "a;b")
    assert rows[3] == (None, -3, None, None, True, None, None)
    assert book["legs"]["D2"].number_format == 'yyyy-mm-dd"T"hh:mm:ss'


def test_csv_formulas_become_text_and_negative_ids_stay(tmp_path):
    (file,) = exports.write_tables({"t": pd.DataFrame({"=id": [*FORMULAS, *ODD, "-12", None]})}, tmp_path)
    assert [row[0] for row in read_csv(file)] == ["'=id", *("'" + each for each in FORMULAS), *ODD, "-12", ""]


def test_xlsx_and_json_give_any_text_back(tmp_path):
    table = {"t": pd.DataFrame({"=id": FORMULAS + ODD})}
    (book,) = exports.write_tables(table, tmp_path, "xlsx")
    (records,) = exports.write_tables(table, tmp_path, "json")
    assert {cell.data_type for cell in openpyxl.load_workbook(book)["t"]["A"]} == {"s"}
    cells = CalamineWorkbook.from_path(book).get_sheet_by_index(0).to_python()
    assert [row[0] for row in cells] == ["=id", *FORMULAS, *ODD]
    assert [row["=id"] for row in json.loads(records.read_text("utf-8"))] == FORMULAS + ODD


@pytest.mark.parametrize("rows", [0, 1, 7, 100])
def test_batches_keep_their_order(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(columns, "BATCH", 7)
    table = pd.DataFrame({"n": range(rows), "id": [f"a{n}" for n in range(rows)]})
    for format, read in (("csv", pd.read_csv), ("json", pd.read_json), ("xlsx", read_excel)):
        (file,) = exports.write_tables({"t": table}, tmp_path, format)
        assert read(file).to_dict("records") == table.to_dict("records")


def test_a_long_table_goes_on_in_further_sheets(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS", 4)
    with pytest.warns(UserWarning, match="up to the sheet 'legs 3'"):
        file = export(tmp_path, "xlsx", {"legs": pd.DataFrame({"n": range(9)})})[0]
    sheets = read_excel(file, sheet_name=["legs", "legs 2", "legs 3"])
    assert [sheet["n"].tolist() for sheet in sheets.values()] == [[0, 1, 2, 3], [4, 5, 6, 7], [8]]


def test_a_text_too_long_for_a_cell_is_cut_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="cut short"):
        file = export(tmp_path, "xlsx", {"legs": pd.DataFrame({"path": ["é" * 40_000]})})[0]
    assert read_excel(file)["path"][0] == "é" * 32_767


def test_geojson_has_points_lines_and_plain_values(tmp_path):
    values = {"n": np.int64(2), "at": np.datetime64("2026-11-11T09:05"), "no": pd.NaT, "kg": np.nan}
    features = [Feature([(120, 30)], values), Feature(np.eye(2), {}), Feature([(np.nan, 1)], {})]
    with pytest.warns(UserWarning, match="position is missing: 1 of"):
        file = export(tmp_path, "geojson", layers={"map": iter(features)})[0]
    point, line = json.loads(file.read_text())["features"]
    assert point["geometry"] == {"type": "Point", "coordinates": [120, 30]}
    assert point["properties"] == {"n": 2, "at": "2026-11-11T09:05:00", "no": None, "kg": None}
    assert line["geometry"] == {"type": "LineString", "coordinates": [[1, 0], [0, 1]]}


def test_geojson_warns_of_metres(tmp_path):
    with pytest.warns(UserWarning, match="in metres"):
        export(tmp_path, "geojson", layers={"map": [Feature([(1, 2)], {}, metres=True)]})


def test_geojson_without_positions_is_refused_and_makes_no_folder(tmp_path):
    with pytest.raises(InputError, match="has a position"):
        export(tmp_path / "a" / "b", "geojson", layers={"map": []})
    assert not list(tmp_path.iterdir())


def test_bad_places_and_formats_are_named(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "skipped.csv").mkdir()
    for folder, format, cause in (
        (tmp_path / "file", "csv", "it is a file"),
        (tmp_path / "file" / "below", "csv", "within one"),
        (tmp_path, "csv", "a folder has that name"),
        (tmp_path, "pdf", "one of csv, xlsx, json, geojson"),
    ):
        with pytest.raises(PlannerError, match=cause):
            export(folder, format)
    assert sorted(each.name for each in tmp_path.iterdir()) == ["file", "skipped.csv"]


def test_a_table_name_cannot_leave_the_folder(tmp_path):
    assert exports.write_tables({"../up": LEGS}, tmp_path) == [tmp_path / "up.csv"]


_FULL_DISK = """
import resource, sys, pandas as pd
from planner import exports
from planner.core.errors import PlannerError
tables = {"a": pd.DataFrame({"n": [1]}), "b": pd.DataFrame({"n": range(10**5)})}
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
for format in ("csv", "json", "xlsx"):
    try:
        exports.write_tables(tables, sys.argv[1], format)
    except PlannerError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_write_that_runs_out_of_room_leaves_the_earlier_export(tmp_path):
    (tmp_path / "a.csv").write_text("earlier")
    command = [sys.executable, "-B", "-c", _FULL_DISK, tmp_path]
    said = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True).stdout
    assert said.count(f"Cannot write into {tmp_path}: File too large") == 3
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("a.csv", "earlier")]
