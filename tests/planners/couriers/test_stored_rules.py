"""A fleet's rules in a real Neo4j: as Cypher sees them, as an edit changes them, and on older networks."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from planner import memory, registry
from planner.cli.shared import connected
from planner.graph import networks
from planner.loaders.spec import Hints

pytestmark = pytest.mark.slow

DAY = ("--day", "2026-11-11")
PLAN = ("plan", "couriers", "--iterations", 200)
PLACES = "place,x,y\nD,0,0\nA,1000,0"
VAN = "courier,at,starts,capacity_pallets\nvan,D,08:00,2"
FLEET = {
    "places": "place,x,y,windows,setup_minutes\nD,0,0,06:00-24:00,\nA,1000,0,2026-11-11 09:00-17:00,5",
    "travel_times": "from,to,minutes,km\nD,A,5,1.5",
    "deliveries": "delivery,from,to,weight,collect_crates,windows,skills,priority,courier,max_ride_minutes\n"
    "a,,A,40,2,08:00-12:00; 22:00-02:00,cold;lift,high,van-2,30\nb,A,,,,,,,,",
    "couriers": "courier,at,ends_at,count,capacity_kg,skills,max_hours\nvan,D,A,2,500,cold;lift,8",
    "breaks": "courier,earliest,latest,minutes\nvan,12:00,13:00,30",
}


def stored():
    with connected() as graph:
        return networks.Tables(graph, networks.named(graph, "test")).network(registry.kind("couriers").reads)


def test_the_graph_gives_back_what_was_loaded_and_shows_it_plainly(planner):
    planner.load(FLEET, *DAY)
    loaded, tables = memory.network([Path("tables-0")], Hints(date(2026, 11, 11))), stored()
    for table in registry.kind("couriers").reads:
        pd.testing.assert_frame_equal(tables[table], loaded[table])
    assert planner.query(
        "MATCH (d:Delivery {id: 'a'}), (c:Courier)-[:ENDS_AT]->(p), (c)-[:AT]->(depot), (b:Break) "
        "RETURN d.size_kg AS kg, d.skills[1] AS skill, d.windows[3].day AS day, c.max_hours AS hours, "
        "depot.windows[0].hour AS opens, p.id AS place, b.seconds AS pause"
    ) == [{"kg": 40, "skill": "lift", "day": 12, "hours": 8, "opens": 6, "place": "A", "pause": 1800}]


def test_a_column_that_cannot_be_read_never_passes_for_a_rule(planner):
    planner.load({"places": PLACES, "deliveries": "to,priority,size_class,prize\nA,gold,big,4"}, *DAY)
    planner.load({"deliveries": "to,priority,prize\nA,3,voucher"}, "--add")
    deliveries = stored()["deliveries"]
    assert deliveries["priority"].isna().all() and deliveries["prize"].fillna(0).tolist() == [4, 0]
    rows = planner.query("MATCH (d:Delivery) RETURN d.priority, d.size_class, d.own_prize ORDER BY d.id")
    assert [list(row.values()) for row in rows] == [["gold", "big", None], [3, None, "voucher"]]


def test_an_older_networks_properties_stay_plain_until_it_is_replaced(planner):
    tables = {"places": PLACES, "deliveries": "from,to\nD,A", "couriers": VAN}
    planner.load(tables, *DAY)
    planner.edit("MATCH (n:Network), (d:Delivery) REMOVE n.edition SET d.skills = 'crane', d.pallets = 9")
    said = " ".join(planner(*PLAN).err.split())
    assert "'pallets', 'skills' of deliveries; 'capacity_pallets' of couriers" in said and "--replace" in said

    more = {"deliveries": "from,to,skills,pallets,prize\nD,A,crane,9,5"}
    assert "plain property" in " ".join(planner.load(more, "--add").err.split())
    deliveries = stored()["deliveries"]
    assert deliveries["skills"].isna().all() and "size_pallets" not in deliveries
    assert deliveries["prize"][1] == 5  # no stored row had that name
    assert planner.query("MATCH (d:Delivery) RETURN d.skills AS skills") == [{"skills": "crane"}] * 2

    planner.load(tables | more, "--replace", *DAY)
    assert stored()["deliveries"]["skills"].tolist() == [["crane"]]


def test_a_size_added_or_removed_in_cypher_makes_plans_stale(planner):
    planner.load({"places": PLACES, "deliveries": "from,to\nD,A", "couriers": VAN}, *DAY)
    assert planner.json(*PLAN, "--name", "before")["skipped"] == 0
    planner.edit("MATCH (d:Delivery) SET d.size_pallets = 3")
    assert [row["stale"] for row in planner.json("plans", "list")] == [True]
    assert planner.json(*PLAN, "--name", "after")["skipped"] == 1
    planner.edit("MATCH (d:Delivery) REMOVE d.size_pallets")
    assert [row["stale"] for row in planner.json("plans", "list")] == [False, True]
    planner.edit("MATCH (d:Delivery) SET d.windows = [localtime('09:00')]")
    assert "its windows is not a list" in " ".join(planner(*PLAN, code=2).err.split())


def test_a_plan_of_counted_couriers_with_no_plain_capacity_opens_again(planner):
    planner.load(FLEET, *DAY)
    assert planner.json(*PLAN, "--name", "day")["planned"] > 0
    assert planner.json("check", "day")["valid"]
