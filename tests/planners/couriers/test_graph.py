"""Whole commands, on a real Neo4j."""

import json
from pathlib import Path

import pandas as pd

from planner.examples import couriers, parcels, pipeline, roads
from tests.planners.couriers.fleets import van_day

QUICK = ("--iterations", 2_000)


def test_a_plan_is_stored_checked_queried_and_exported(planner):
    planner.load(couriers.meals())
    figures = planner.json("plan", "couriers", "--name", "lunch", *QUICK)
    assert (figures["objective"], figures["bound"], figures["skipped"]) == (5, 5, 0)
    planner("check", "lunch")
    planner("export", "lunch", "--to", "out")
    stops, tours = pd.read_csv("out/stops.csv"), pd.read_csv("out/tours.csv")
    assert list(stops)[:7] == ["courier", "seq", "delivery", "action", "arrives", "starts", "on_board"]
    assert list(tours) == [
        "courier",
        "deliveries",
        "driving_seconds",
        "departs",
        "km",
        "waiting_seconds",
        "cost",
    ]
    assert tours["driving_seconds"].sum() == figures["driving_seconds"]

    tour = planner.query("tour", courier="bike-1")
    assert [row["delivery"] for row in tour] == stops["delivery"][stops["courier"] == "bike-1"].tolist()
    assert tour[0]["place"] == "Noodle Kitchen"
    assert [row["deliveries"] for row in planner.query("courier-workload")] == [3, 2]
    spare = [row["spare_seconds"] for row in planner.query("tightest-deliveries", limit=3)]
    assert len(spare) == 3 and spare == sorted(spare) and spare[0] >= 0

    planner("export", "lunch", "--to", "map", "--format", "geojson")
    assert len(json.loads(Path("map/stops.geojson").read_text())["features"]) == 10


def test_an_edit_in_cypher_fails_the_check_and_changes_the_next_plan(planner):
    planner.load(couriers.meals())
    planner("plan", "couriers", "--name", "before", *QUICK)
    planner.edit("MATCH (d:Delivery {id: 'D1'}) SET d.size = 9")
    assert "capacity" in "".join(planner("check", "before", code=1)[1:])
    planner("plan", "couriers", "--name", "after", *QUICK)
    (skipped,) = planner.query("skipped-deliveries", plan="after")
    assert skipped["delivery"] == "D1" and "its size is 9" in skipped["reason"]
    assert "capacity of 9" in planner("explain", "after", "D1").out


def test_added_couriers_belong_to_their_plans_and_last_through_a_replan(planner):
    planner.load({name: table for name, table in couriers.meals().items() if name != "couriers"})
    planner("plan", "couriers", "--name", "morning", "--couriers", 2, *QUICK)
    planner.load({"deliveries": "delivery,from,to,ready,latest\nD6,office,school,12:20,13:30\n"}, "--add")
    figures = planner.json(
        "plan", "couriers", "--name", "noon", "--keep", "morning", "--now", "11:50", *QUICK
    )
    assert figures["planned"] == 6
    planner("check", "noon")
    assert planner.query("MATCH (a:Plan)-[:KEEPS]->(b) RETURN a.name + b.name AS both") == [
        {"both": "noonmorning"}
    ]
    for name in ("noon", "morning"):
        planner("plans", "delete", name, "--yes")
    assert planner.query("MATCH (c:Courier) RETURN c.id") == []


def test_an_order_is_followed_from_seller_to_door(planner):
    first = parcels.demo()
    planner.load(
        first | {"orders": first["orders"].head(60)} | roads.demo() | couriers.demo() | pipeline.demo()
    )
    planner.json("plan", "parcels", "--name", "far")
    planner("plan", "couriers", "--name", "near", "--after", "far", *QUICK)
    planner(
        "plan",
        "pipeline",
        "--name",
        "tube",
        "--after",
        "far",
        "--start",
        "2026-11-12 06:00",
        "--time-limit",
        0.2,
    )
    planner("check", "near")
    for order, stage, plan in (("1", "courier", "near"), ("41", "capsule", "tube")):
        *legs, last = planner.query("door-to-door", order=order)
        assert legs and {(leg["stage"], leg["plan"]) for leg in legs} == {("parcel", "far")}
        assert (last["stage"], last["plan"]) == (stage, plan)
        assert legs[-1]["arrives"] <= last["departs"] < last["arrives"]
    assert planner.query("door-to-door", order="nobody's") == []


def test_a_vans_day_is_stored_checked_queried_and_exported(planner):
    tables = van_day()
    tables["couriers"]["count"], tables["deliveries"]["order"] = 2, ["1", "2", "3", "4"]
    tables["deliveries"].loc[4, ["delivery", "to", "size_kg"]] = "piano", "farm", 300
    tables["couriers"]["fixed_cost"] = 500
    planner.load(tables)
    figures = planner.json("plan", "couriers", "--name", "day", "--speed-kmh", 60, *QUICK)
    assert (figures["objective"], figures["km"], figures["cost"]) == (4, 50, 538)
    planner("check", "day")
    (van,) = planner.query("courier-workload")
    assert (van["km"], van["cost"], van["waiting_minutes"]) == (50, 538, 0)
    assert planner.query("MATCH (:Tour)-[:FOR]->()-[:OF]->(c) RETURN c.id AS id") == [{"id": "van"}]
    actions = [row["action"] for row in planner.query("tour", courier=van["courier"])]
    assert actions == ["dropoff", "dropoff", "break", "reload", "dropoff", "pickup"]
    planner("export", "day", "--to", "out")
    assert pd.read_csv("out/stops.csv")["action"].tolist() == actions
    spare = {row["delivery"]: row["spare_seconds"] for row in planner.query("tightest-deliveries")}
    assert spare == {"a": 0, "b": 0, "c": 120}
    assert [(row["delivery"], row["from"]) for row in planner.query("skipped-deliveries")] == [
        ("piano", None)
    ]
    for order, way in (("3", ("depot", "farm", "09:33", "09:53")), ("4", ("farm", "home", "09:54", "10:05"))):
        (leg,) = planner.query("door-to-door", order=order)
        assert (leg["from"], leg["to"], str(leg["departs"])[11:16], str(leg["arrives"])[11:16]) == way
    planner("plans", "delete", "day", "--yes")
    assert planner.query("MATCH (c:Courier) RETURN c.id AS id") == [{"id": "van"}]
