"""Routes through the command line, on a real Neo4j."""

from pathlib import Path

import pytest

from planner.examples import roads, routes
from tests.planners.routes.cases import FIGURE_1

DAY = ("--day", "2026-11-11")


def departs(planner, name):
    found = planner.query("departures", plan=name)
    return found[0]["departs"][11:19]


def test_figure_1_from_load_to_export(planner):
    planner.load(FIGURE_1, *DAY)
    assert "o-3-d" in planner("plan", "routes", "--name", "p").out
    assert [row["to"] for row in planner.query("journey", journey=1)] == ["3", "d"]
    planner("export", "p", "--to", "out")
    assert Path("out/journeys.csv").read_text("utf-8-sig").splitlines()[1].startswith("1,2026-11-11T09:05:00")
    planner("check", "p")
    planner.edit("MATCH ()-[d:DRIVES {seq: 1}]->() SET d.departs = d.departs + duration('PT1M')")
    checked = planner("check", "p", code=1)
    assert "not its road's" in checked.out + checked.err


def test_later_traffic_and_edits_change_the_next_plan(planner):
    planner.load({"roads": FIGURE_1["roads"]}, *DAY)
    trip = ("plan", "routes", "--from", "o", "--to", "d", "--arrive-by", "9:30", "--name", "p", "--replace")
    planner(*trip)
    assert departs(planner, "p") == "09:10:00"
    planner.load({"traffic": FIGURE_1["traffic"]}, "--add")
    planner(*trip)
    assert departs(planner, "p") == "09:05:00"
    planner.load({"traffic": "road,starts,minutes\n2,9:17,11"}, "--add")
    found = planner.query("MATCH ()-[r:ROAD {id: '2'}]->() RETURN r.seconds AS seconds")
    assert found == [{"seconds": [600, 1800, 660]}]
    planner.edit("MATCH ()-[r:ROAD {id: '4'}]->() SET r.seconds = [60]")
    planner(*trip)
    assert departs(planner, "p") == "09:19:00"
    assert planner.json(*trip, "--not-before", "9:20")["skipped"] == 1
    planner("check", "p")
    assert "A deadline of 09:31:00" in planner("explain", "p", "trip").out


def test_the_named_queries_on_the_demo_town(planner):
    planner.load(roads.demo() | routes.demo())
    planner("plan", "routes", "--any-order", "--name", "p")
    stops = {row["journey"]: row["stops"] for row in planner.query("departures")}
    assert stops["engineer"] == ["Hospital", "Technology Park", "Town Hall", "West Gate"]
    assert planner.query("journey", journey="lift") == planner.query("journey", journey="engineer") != []
    busiest = planner.query("busiest-roads", limit=1)[0]
    assert busiest["journeys"] >= 2 and busiest["name"]
    worst = planner.query("rush-hours", limit=1)[0]
    assert worst["worst_from"].startswith("07:45") and worst["worst_seconds"] > 3 * worst["best_seconds"]


def test_a_cluster_gives_the_same_plan(planner):
    distributed = pytest.importorskip("distributed")
    planner.load(roads.demo() | routes.demo())
    here = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        n_workers=2, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}, **here
    ) as cluster:
        for name, where in (("local", ()), ("cluster", ("--scheduler", cluster.scheduler_address))):
            planner("plan", "routes", "--any-order", "--name", name, *where)
            planner("export", name, "--to", name)
    assert Path("local/drives.csv").read_bytes() == Path("cluster/drives.csv").read_bytes()
