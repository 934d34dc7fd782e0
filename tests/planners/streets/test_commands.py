"""Through the command line and a real graph."""

import json
from pathlib import Path

import pandas as pd
import pytest

from planner.examples import streets as example
from tests.planners.streets.cases import frame, line, yard

PLAN = ("plan", "streets", "--iterations", 2000, "--workers", 1)


def test_the_starter_is_planned_checked_explained_and_exported(planner):
    planner.load(example.starter())
    made = planner.json(*PLAN, "--name", "p", "--capacity-kg", 300)
    assert (made["planned"], made["skipped"], made["least_depots"]) == (6, 0, 1)
    planner("check", "p")
    assert "one side at a time" in " ".join(planner("explain", "p", "R2").out.split())
    planner("export", "p", "--to", "out")
    drives, trips, depots = (pd.read_csv(f"out/{name}.csv") for name in ("drives", "trips", "depots"))
    assert list(drives)[:11] == [
        "vehicle",
        "depot",
        "trip",
        "seq",
        "road",
        "from",
        "to",
        "served_kg",
        "load_kg",
        "departs",
        "arrives",
    ]
    assert list(trips) == ["vehicle", "depot", "trip", "kg", "length_m", "seconds", "cost"]
    assert depots.to_dict("records") == [{"depot": "west", "junction": "A", "vehicles": 1}]
    assert made["objective"] == pytest.approx(120 + trips["cost"].sum())
    assert drives["served_kg"].sum() == 700
    planner("export", "p", "--to", "map", "--format", "geojson")
    assert json.loads(Path("map/trips.geojson").read_text())["type"] == "FeatureCollection"


def test_the_named_queries(planner):
    planner.load({"roads": line(30, 40), "depots": yard()})
    planner(*PLAN, "--capacity-kg", 50, "--cost-per-kg-km", 1, "--speed-kmh", 36)
    assert planner.query("depot-work") == [
        {"depot": "yard", "junction": "0", "vehicles": 1, "trips": 2, "kg": 70, "km": 6, "cost": 116}
    ]
    assert [(row["vehicle"], row["trips"], row["minutes"]) for row in planner.query("vehicle-work")] == [
        (1, 2, 10)
    ]
    assert [(row["road"], row["passes"]) for row in planner.query("deadheading")] == [("r1", 3), ("r2", 1)]
    sheets = sorted([row["road"] for row in planner.query("trip-sheet", trip=trip)] for trip in "12")
    assert sheets == [["r1", "r1"], ["r1", "r2", "r2", "r1"]]


def test_depots_that_a_plan_adds_go_with_it(planner):
    planner.load({"roads": line(10, 0, 0, 0, 10)})
    planner(*PLAN, "--name", "p", "--depot-cost", 1)
    planner("check", "p")
    assert len(planner.query("MATCH (:Plan)-[:OPENS]->(:Depot)-[:AT]->(j:Junction) RETURN j.id")) == 2
    planner("plans", "delete", "p", "--yes")
    assert not planner.query("MATCH (n:Depot|Trip) RETURN n.id")


def test_an_edit_changes_the_next_plan_and_fails_the_last(planner):
    stock = frame("depot good kg", ("yard", "salt", 100))
    planner.load(
        {"roads": line(None, None), "depots": yard(), "stock": stock, "demands": "road,kg\nr1,30\nr2,40"}
    )
    assert planner.json(*PLAN, "--name", "before")["skipped"] == 0
    planner.edit("MATCH (s:Stock) SET s.kg = 35")
    ran = planner("check", "before", code=1)
    assert "stock" in ran.out + ran.err
    assert planner.json(*PLAN, "--name", "after")["skipped"] == 1
    assert "Add 35 kg of salt" in " ".join(planner("explain", "after", "r2").out.split())
    assert "r2" in planner("plans", "compare", "before", "after").out


def test_a_classic_file_keeps_its_defaults_in_the_graph(planner):
    from tests.planners.streets.test_problem import MIXED

    Path("tiny.txt").write_text(MIXED)
    planner("load", "tiny.txt")
    assert planner.json(*PLAN)["objective"] == 359
