"""`load --update`: the next day's tables, while earlier plans stay as they were made."""

from pathlib import Path

import pytest

import planner as api
from planner.graph import archives
from tests.graph.looking import cypher, size
from tests.graph.tables import SERVICES, SMALL, many
from tests.graph.test_faults import MANY, job, kill
from tests.operators.test_operators import exported

VANS = "courier,x,y,starts,ends,Colour\nvan,0,0,8:00,17:00,blue\n"
BREAKS = "earliest,latest,minutes\n2026-11-11 12:00,2026-11-11 13:00,30\n"
PLAN = ("plan", "couriers", "--iterations", "100", "--name")
ROADS = "road,from,to,minutes,Ward\nab,A,B,10,north\nbc,B,C,10,south\n"
TRAFFIC = "road,starts,minutes\nab,0:00,20\nab,12:00,30\n"


def drops(*metres):
    return {
        "deliveries": "to,to_x,to_y,latest,Note\n"
        + "".join(f"stop {n},{x},0,12:00,at {x}\n" for n, x in enumerate(metres))
    }


def test_each_plan_keeps_its_day_until_it_is_deleted(planner):
    planner.load(drops(1000, 2000) | {"couriers": VANS}, "--day", "2026-11-11")
    planner.edit("MATCH (c:Courier) SET c.capacity = 9, c.serviced = date('2026-01-02')")
    made = {}
    for day, metres in (("11", ()), ("12", (3000,)), ("13", (500,)), ("14", (4000, 100, 700))):
        if metres:
            planner.load(drops(*metres), "--update", "--day", f"2026-11-{day}")
        if day != "13":
            assert planner.json(*PLAN, day)["skipped"] == 0
            made[day] = exported(planner, day)
            assert f"2026-11-{day}T08:00" in made[day]["tours"] and "blue,2026-01-02" in made[day]["tours"]
    assert cypher("MATCH (c:Courier {network: 'test'}) RETURN c.capacity, toString(c.ends)") == [
        [9, "2026-11-14T17:00:00"]
    ]
    assert planner.json("networks", "show", "test")["rows"] == {"places": 4, "deliveries": 3, "couriers": 1}
    assert cypher("MATCH (d:Delivery) RETURN count(d)") == [[2 + 1 + 3]]
    for day in ("12", "11"):
        assert all(exported(planner, each) == tables for each, tables in made.items())
        assert planner.json("check", day)["valid"] and "is stale" in planner("explain", day, "1").err
        assert f"{day} November 2026" in Path(planner("report", day).out.strip()).read_text(encoding="utf-8")
        assert planner.query("tour", plan=day, courier="van")
        planner("plans", "delete", day, "--yes")
        del made[day]
    assert cypher("MATCH (n) WHERE n.network <> 'test' RETURN count(n)") == [[0]]


@pytest.mark.parametrize(
    "ending",
    [("networks", "delete", "test", "--yes"), ("load", "tables-0", "--network", "test", "--replace")],
)
def test_nothing_is_left_of_earlier_days_once_the_network_goes(planner, ending):
    planner.load(SMALL)
    planner("plan", "parcels")
    planner.load({"orders": many(2)["orders"]}, "--update")
    planner(*ending)
    assert cypher("MATCH (n) WHERE n.network <> 'test' RETURN count(n)") == [[0]]


def test_new_services_leave_the_orders_and_the_earlier_plan(planner):
    planner.load(SMALL)
    before = planner.json("plan", "parcels", "--name", "before")
    tables, legs = exported(planner, "before"), planner.query("itinerary", plan="before", order="007")
    planner.load({"services": SERVICES.replace(",120,1", ",120,3")}, "--update")
    assert planner.json("plan", "parcels", "--name", "after")["cost"] == before["cost"] + 4
    assert (
        exported(planner, "before") == tables
        and planner.query("itinerary", plan="before", order="007") == legs
    )
    assert cypher("MATCH (:City {network: 'test'})-[s:SERVICE]->() RETURN count(s)") == [[3]]


def test_roads_and_traffic_each_keep_the_other(planner):
    def minutes():
        return (
            planner.json("plan", "routes", "--from", "A", "--to", "C", "--depart-at", "13:00")["objective"]
            / 60
        )

    planner.load({"roads": ROADS, "traffic": TRAFFIC})
    assert minutes() == 40
    planner.load({"roads": ROADS.replace("C,10", "C,15")}, "--update")
    assert minutes() == 45
    planner.load({"traffic": "road,starts,minutes\nab,0:00,5\n"}, "--update")
    assert minutes() == 20
    assert (
        "keep their earlier traffic"
        in planner.load({"traffic": "road,starts,minutes\nbc,0:00,1\n"}, "--update").err
    )
    assert minutes() == 6
    assert (
        cypher("MATCH (:Junction {network: 'test'})-[r:ROAD]->() RETURN r.Ward ORDER BY r._planner")
        == [["north"]] * 2 + [["south"]] * 2
    )
    assert all(planner.json("check", each["plan"])["valid"] for each in planner.json("plans", "list"))


def test_a_kept_node_keeps_what_its_user_attached(planner):
    planner.load(drops(1000) | {"couriers": VANS}, "--day", "2026-11-11")
    planner.edit("MATCH (c:Courier) SET c:Leased CREATE (:Garage)-[:`LOOKS AFTER` {since: 3}]->(c)")
    planner.load(drops(2000), "--update", "--day", "2026-11-12")
    found = cypher(
        "MATCH (:Garage)-[r:`LOOKS AFTER`]->(c:Courier:Leased) RETURN r.since, c.network, c.starts.day"
    )
    assert found == [[3, "test", 12]]


def test_times_with_a_date_stay_and_are_named(planner):
    planner.load(drops(1000) | {"couriers": VANS, "breaks": BREAKS})
    said = planner.load(drops(2000), "--update", "--day", "2026-11-12").err
    assert (
        "couriers moved to 2026-11-12: starts and ends" in said and "breaks have dates of their own" in said
    )
    assert cypher("MATCH (b:Break) RETURN toString(b.latest)") == [["2026-11-11T13:00:00"]]
    assert (
        planner.json("load", planner.folder(drops(9)), "--network", "test", "--update")["day"] == "2026-11-12"
    )


def test_only_an_update_reuses_the_earlier_flags(planner):
    files = {"Liste": 'Ziel,Wann,Menge\nA,03/04/2026 9:00,"1,500"\n'}
    flags = (
        "--table",
        "deliveries=Liste",
        "--column",
        "to=Ziel",
        "--column",
        "latest=Wann",
        "--column",
        "size=Menge",
    )
    planner.load(files, *flags, "--dates", "dmy", "--decimal", ",")
    assert "names" not in planner.load({"couriers": "courier\nvan\n"}, "--update").err
    assert "--dates dmy" in planner.load(files, "--update").err
    assert cypher("MATCH (d:Delivery) RETURN d.size, d.latest.month") == [[1.5, 4]]
    planner.load(files, "--update", "--dates", "mdy", "--column", "earliest=Wann")
    assert cypher("MATCH (d:Delivery) RETURN d.latest, d.earliest.month") == [[None, 3]]
    for flag in ("--add", "--replace"):
        planner.load(files, flag, code=2)


def test_a_refused_or_rehearsed_update_changes_nothing(planner):
    planner.load(
        {"places": "place,x,y\nA,0,0\nB,9,9\n", "deliveries": "to\nB\n", "couriers": "courier,at\nvan,A\n"}
    )
    planner(*PLAN, "before")
    before = size()
    assert (
        "name 'A', which the new places lack"
        in planner.load({"places": "place,x,y\nB,1,1\n"}, "--update", code=2).err
    )
    planner.load({"deliveries": "to\nC\n"}, "--update", code=2)
    planner.load({"deliveries": "to,Max height\nA,3\n"}, "--update", "--strict", code=2)
    assert "Nothing was stored" in planner.load({"deliveries": "to\nA\nB\n"}, "--update", "--dry-run").out
    assert (
        "There is no network named 'other'"
        in planner.load({"deliveries": "to\nA\n"}, "--update", network="other", code=2).err
    )
    assert size() == before and not planner.json("plans", "show")["stale"]


@pytest.mark.parametrize(("moment", "count"), [("COUNT { (:Order) } > 3", 3), (job("finish-update"), MANY)])
def test_a_killed_update_is_whole_or_not_at_all(planner, moment, count):
    planner.load(SMALL)
    planner("plan", "parcels", "--name", "earlier")
    tables = exported(planner, "earlier")
    kill(
        planner.spawn(
            "load", planner.folder({"orders": many(MANY)["orders"]}), "--network", "test", "--update"
        ),
        moment,
    )
    assert planner.json("networks", "show", "test")["rows"]["orders"] == count
    assert exported(planner, "earlier") == tables
    assert cypher("MATCH (o:Order) RETURN count(o)") == [[count + 3 * (count > 3)]]


def test_a_rule_that_plays_no_part_is_named_until_it_is_gone(planner):
    tables = {"deliveries": "to_x,to_y,Max height,Colour\n5,5,3,red\n", "couriers": VANS}
    said = planner.json("load", planner.folder(tables), "--network", "test", "--dry-run")
    assert said["unused"] == {"couriers": ["Colour"], "deliveries": ["Max height", "Colour"]} and size() == (
        0,
        0,
    )
    assert "'Max height' of the deliveries" in planner.load(tables, "--strict", code=2).err
    planner.load(tables)
    assert "does not obey them: 'Max height' of the deliveries" in planner(*PLAN, "loose").err
    planner(*PLAN, "strict", "--strict", code=2)
    with api.connect() as db:
        db.load(planner.folder(drops(5)), "test", update=True, strict=True)
        assert db.plan("couriers", strict=True, iterations=10).tables["stops"]["Note"].tolist() == ["at 5"]
    assert "Max height" in Path(planner("report", "loose").out.strip()).read_text(encoding="utf-8")


def test_an_archive_is_needed_only_by_the_plans_that_read_from_it():
    first, second, third = found = [
        archives.Archive(10, ["deliveries"], {}, {}),
        archives.Archive(20, ["deliveries"], {"places": 12}, {}),
        archives.Archive(30, ["deliveries", "couriers"], {}, {}),
    ]
    assert archives.needed(found, [5]) == [first, third]
    assert archives.needed(found, [10, 30]) == [second, third]
    assert archives.needed(found, [30]) == [] and archives.decode(archives.encode(found)) == tuple(found)
