"""The reports and exports of every real planner."""

import json

import pandas as pd
import pytest

from planner import registry
from planner.loaders.spec import Cell
from tests.loaders.variants import as_text, columns, retyping
from tests.report.examples import DEMO_PLANS, demo, unplaced

pytestmark = pytest.mark.slow

HOSTILE = "=<img src=x onerror=alert(1)><a href='x'>%{x}</a></script>"
each_demo = pytest.mark.parametrize("name", DEMO_PLANS)
each_kind = pytest.mark.parametrize("kind", registry.kinds())


@pytest.fixture
def report(show, tmp_path):
    return lambda plan: show(plan.report(tmp_path / "plan.html").read_text(encoding="utf-8"))


def assert_drawn(page):
    assert page.locator("figure").count() == page.locator("figure:has(.trace)").count() > 0


@each_demo
def test_a_demo_is_drawn_and_its_items_are_found(report, name):
    page = report(demo(name))
    assert_drawn(page)
    item = page.locator("#planned tbody tr:last-child td").first.inner_text()
    page.fill("#planned input", item)
    assert page.locator("#planned td").first.inner_text() == item


@each_kind
def test_without_positions_and_with_hostile_names_a_plan_is_still_drawn(report, kind):
    def change(name, table):
        hostile = retyping([Cell.ID], HOSTILE.__add__)(name, as_text(table))
        for header, column in columns(name, table).items():
            if header in ("name", "mode", "category") and not column.choices:
                hostile[header] = HOSTILE + hostile[header]
        return hostile

    page = report(unplaced(kind, change))
    assert_drawn(page)
    for figure in page.locator("figure").all():
        figure.hover()
    assert page.locator("img, a[href], svg a").count() == 0
    assert page.locator("#planned td").first.inner_text().startswith(HOSTILE)


@each_demo
def test_a_workbook_holds_what_the_csv_files_hold(tmp_path, name):
    files = {path.stem: pd.read_csv(path) for path in demo(name).export(tmp_path / "csv")}
    demo(name).export(tmp_path, "xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="calamine")
    assert sheets.keys() == files.keys()
    for title, sheet in sheets.items():
        for header in sheet.select_dtypes("datetime"):
            sheet[header] = sheet[header].dt.round("s").dt.strftime("%Y-%m-%dT%H:%M:%S")
        pd.testing.assert_frame_equal(sheet, files[title], check_dtype=False, check_index_type=False)


@each_demo
def test_a_demos_map_lies_in_china(tmp_path, name):
    layers = [path for path in demo(name).export(tmp_path, "geojson") if path.suffix == ".geojson"]
    shapes = [each["geometry"] for path in layers for each in json.loads(path.read_bytes())["features"]]
    lines = [[each["coordinates"]] if each["type"] == "Point" else each["coordinates"] for each in shapes]
    assert lines and all(73 < lon < 135 and 18 < lat < 54 for line in lines for lon, lat in line)
