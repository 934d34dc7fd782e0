"""Names and users' own columns in exports, and totals that are no longer true."""

import json
from pathlib import Path

import pandas as pd
import pytest

import planner as api
from tests.graph.tables import SMALL
from tests.planners.couriers.days import table

TABLES = {
    "places": table(
        "place name lon lat Phone", ("D", "Depot", 0.1, 51, "1 2"), ("A", "Shop", 0.2, 51.1, "3 4")
    ),
    "deliveries": table(
        "to size name arrives Phone", ("A", 0.1, "=Flat 1", "by bus", "5 6"), ("A", 0.2, "Flat 2", None, None)
    ),
    "couriers": table("courier name at count cost", ("van", "Blue", "D", 2, "dear")),
}


@pytest.mark.filterwarnings("ignore:.*kept")
def test_they_follow_todays_columns_in_every_format(tmp_path):
    plan = api.solve("couriers", TABLES, iterations=100, workers=1)
    stops, tours = plan.tables["stops"].sort_values("delivery"), plan.tables["tours"]
    added = ["lon", "lat", "place_name", "courier_name", "Phone", "own_arrives", "name", "own_Phone"]
    assert list(stops)[-len(added) :] == added
    assert stops.iloc[0][added].tolist() == [0.2, 51.1, "Shop", "Blue", "5 6", "by bus", "=Flat 1", "3 4"]
    assert tours[["courier_name", "own_cost"]].to_numpy().tolist() == [["Blue", "dear"]]
    plan.export(tmp_path, "csv"), plan.export(tmp_path, "geojson"), plan.export(tmp_path, "xlsx")
    assert (
        "'=Flat 1" in (tmp_path / "stops.csv").read_text()
        and "0000000" not in (tmp_path / "stops.csv").read_text()
    )
    features = json.loads((tmp_path / "stops.geojson").read_text())["features"]
    assert {each["properties"]["name"] for each in features} == {"=Flat 1", "Flat 2"}
    assert list(pd.read_excel(tmp_path / "plan.xlsx", "stops", engine="openpyxl")) == list(stops)


@pytest.mark.filterwarnings("ignore:.*kept")
def test_the_graph_gives_the_same_columns_back(planner):
    with api.connect() as db:
        db.load(TABLES, "test", day="2026-11-11")
        made = db.plan("couriers", iterations=100, workers=1)
        solved = api.solve("couriers", TABLES, day="2026-11-11", iterations=100, workers=1)
        for plan in (made, db.open(made.name)):
            for name, rows in solved.tables.items():
                assert plan.tables[name].to_csv() == rows.to_csv()


def test_an_edited_plan_does_not_export_its_old_totals(planner):
    planner.load(SMALL)
    planner("plan", "parcels", "--name", "p")
    assert "Warning" not in planner("export", "p", "--to", "out").err
    planner.edit("MATCH (:Shipment)-[leg:LEG {service: 'bc', seq: 2}]->() DELETE leg")
    assert "was edited and fails its check" in planner("export", "p", "--to", "out").err
    assert pd.read_csv("out/shipments.csv")[["cost", "score"]].isna().all(axis=None)
    page = Path(planner("report", "p").out.strip()).read_text(encoding="utf-8")
    assert "fails its check" in page and 'class="tiles' not in page


def test_a_query_is_warned_of_what_the_graph_lacks(planner):
    planner.load(SMALL)
    said = planner("query", "MATCH (o:Ordr)-[:FORM]->() RETURN o.wieght").err
    assert all(name in said for name in ("Ordr", "FORM", "wieght"))
    assert not planner("query", "MATCH (o:Order) RETURN o.weight_kg").err


def test_basemap_may_come_with_no_address(planner):
    planner.load(TABLES)
    planner("plan", "couriers", "--name", "p", "--iterations", 10)
    for words in (("p", "--basemap"), ("--basemap", "p"), ("--basemap", "--to", "p.html")):
        assert (
            "tile.openstreetmap.org"
            in Path(planner("report", *words).out.strip()).read_text(encoding="utf-8")[:3000]
        )
