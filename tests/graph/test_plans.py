from pathlib import Path

import pandas as pd
import pytest

from tests.graph.tables import SMALL

# Order 007: 2 kg on two trucks, 6 hours from its placing. Order 8: 1 kg on one, 2 hours.
SCORE = 4 * (6 / 24) ** 0.5 + (2 / 24) ** 0.5
NODES = "MATCH (n) RETURN count(n) AS nodes, COUNT { ()-->() } AS edges"
NEW_ORDER = {"orders": "order,from,to,placed,weight_kg\n10,A,B,2026-11-11 06:00,1\n"}


@pytest.fixture
def planned(planner):
    planner.load(SMALL)
    return planner.json("plan", "parcels", "--name", "p")


def stale(planner):
    return {row["plan"]: row["stale"] for row in planner.json("plans", "list")}


def test_a_plan_prints_the_promised_object(planned):
    assert planned["objective"] == planned["bound"] == pytest.approx(SCORE)
    said = [planned[name] for name in ("plan", "kind", "optimal", "planned", "skipped")]
    assert said == ["p", "parcels", True, 2, 1]
    assert set(planned["seconds"]) == {"read", "solve", "write"}


def test_a_plan_lies_in_the_graph_as_documented(planner, planned):
    legs = planner.query(
        "MATCH (:Network {name: 'test'})<-[:ON]-(:Plan {name: 'p'})-[:HAS]->(s:Shipment) "
        "MATCH (s)-[:FOR]->(:Order {id: $order}), (s)-[leg:LEG]->(city:City) "
        "RETURN leg.from AS from, city.id AS to, leg.arrives AS arrives ORDER BY leg.seq",
        order="007",
    )
    assert legs == [
        {"from": "A", "to": "B", "arrives": "2026-11-11T10:00:00"},
        {"from": "B", "to": "C", "arrives": "2026-11-11T12:00:00"},
    ]
    assert planner.query("MATCH (:Plan)-[s:SKIPS]->(o:Order) WHERE s.reason <> '' RETURN o.id AS id") == [
        {"id": "9"}
    ]
    assert planner.json("check", "p")["valid"]


def test_a_name_is_taken_only_with_replace(planner, planned):
    before = planner.query(NODES)
    assert "--replace" in planner("plan", "parcels", "--name", "p", code=2).err
    planner("plan", "parcels", "--name", "p", "--replace", "--rate", "0")
    assert planner.query(NODES) == before
    assert planner.json("plans", "show", "p")["objective"] == pytest.approx(5)


def test_unnamed_plans_are_numbered(planner):
    planner.load(SMALL)
    assert [planner.json("plan", "parcels")["plan"] for _ in "ab"] == ["test-parcels", "test-parcels-2"]


def test_deleting_a_plan_leaves_the_network_as_it_was(planner):
    planner.load(SMALL)
    before = planner.query(NODES)
    planner("plan", "parcels", "--name", "p")
    planner("plans", "delete", "p", "--yes")
    assert planner.query(NODES) == before


def test_the_network_must_be_named_when_several_could_be_meant(planner):
    assert "planner load" in planner("plan", "parcels", code=2).err
    planner.load(SMALL, network="one")
    planner.load(SMALL, network="two")
    assert "one, two" in planner("plan", "parcels", code=2).err


def test_an_edit_changes_the_next_plan_and_fails_the_last(planner, planned):
    planner.edit("MATCH ()-[s:SERVICE {id: 'bc'}]->() SET s.cost_per_kg = 3")
    assert stale(planner) == {"p": True}
    assert planner.json("check", "p", code=1)["violations"]
    assert planner.json("plan", "parcels")["objective"] == pytest.approx(8 * 0.5 + 3 * (2 / 24) ** 0.5)


def test_an_edit_elsewhere_makes_no_plan_stale(planner, planned):
    planner.edit("CREATE (:Note)")
    assert stale(planner) == {"p": False}


def test_an_order_made_in_cypher_is_planned(planner, planned):
    planner.edit(
        "MATCH (a:City {id: 'A'}), (b:City {id: 'B'}) CREATE (a)<-[:FROM]-"
        "(:Order {network: 'test', id: 'new', placed: localdatetime('2026-11-11T07:00'), weight_kg: 1})"
        "-[:TO]->(b)"
    )
    assert planner.json("plan", "parcels")["planned"] == 3
    planner.load(SMALL, "--replace")
    assert planner.json("plan", "parcels")["planned"] == 2


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        ("SET o.weight_kg = 'heavy'", "weight_kg is not a number"),
        ("SET o.weight_kg = -1", "weight_kg is below 0"),
        ("REMOVE o.placed", "has no placed"),
        ("MATCH (o)-[to:TO]->() DELETE to", "has no TO"),
    ],
)
def test_a_bad_edit_is_named(planner, edit, fault):
    planner.load(SMALL)
    planner.edit(f"MATCH (o:Order {{id: '8'}}) {edit}")
    said = planner("plan", "parcels", code=2).err
    assert "Order 8" in said and fault in said


@pytest.mark.parametrize(
    "edit",
    [
        "MATCH ()-[leg:LEG {service: 'ab'}]->() DELETE leg",
        "MATCH ()-[leg:LEG {service: 'ab'}]->() SET leg.departs = leg.departs + duration('PT1M')",
        "MATCH (s:Shipment) WITH s LIMIT 1 DETACH DELETE s",
        "MATCH (s:Shipment) SET s.cost = 'free'",
        "MATCH (p:Plan) SET p.objective = 1.0",
        "MATCH ()-[s:SKIPS]->() DELETE s",
        "MATCH (o:Order {id: '8'}) DETACH DELETE o",
    ],
)
def test_check_fails_a_plan_that_was_tampered_with(planner, planned, edit):
    planner.edit(edit)
    assert planner.json("check", "p", code=1)["violations"]


def test_added_rows_make_a_plan_stale_and_replacing_drops_it(planner, planned):
    assert "stale: p" in planner.load(NEW_ORDER, "--add").err
    assert stale(planner) == {"p": True}
    assert "dropped its plans: p" in planner.load(SMALL, "--replace").err
    assert stale(planner) == {}
    assert planner.query("MATCH (s:Shipment) RETURN s") == []


def test_export_gives_the_stored_plan(planner, planned):
    planner("export", "p", "--to", "out")
    assert list(pd.read_csv("out/legs.csv", dtype=str)["service"]) == ["ab", "bc", "bc"]
    assert Path("out/skipped.csv").read_text().startswith("id,reason\n9,")


def test_compare_puts_first_what_changed_most(planner, planned):
    planner("plan", "parcels", "--name", "q", "--max-legs", "1")
    said = planner.json("plans", "compare", "p", "q")
    assert [(row["id"], row["first"]) for row in said["items"]] == [("007", pytest.approx(2))]
    assert "007" in planner("plans", "compare", "p", "q").out


def test_a_hostile_name_stays_a_name(planner):
    name = "../x' <b>[red]"
    planner.load(SMALL)
    planner("plan", "parcels", "--name", name)
    assert name in planner("plans", "list").out
    assert Path(planner("report", name).out.strip()).resolve().parent == Path.cwd()


def test_other_peoples_nodes_survive_every_command(planner):
    theirs = "MATCH (n {theirs: true}) RETURN labels(n), properties(n), COUNT { (n)--() } ORDER BY n.at"
    planner.edit(
        "CREATE (:Network {name: 'test', theirs: true, at: 1})"
        "<-[:ON]-(:Plan {name: 'p', theirs: true, at: 2})-[:HAS]->(:Shipment {theirs: true, at: 3}), "
        "(:City {network: 'test', id: 'A', theirs: true, at: 4})"
        "-[:SERVICE {id: 'x'}]->(:City {network: 'test', id: 'Z', theirs: true, at: 5}), "
        "(:Order {network: 'test', id: '8', theirs: true, at: 6})"
    )
    before = planner.query(theirs)
    planner.load(SMALL)
    assert planner.json("plan", "parcels", "--name", "p")["objective"] == pytest.approx(SCORE)
    planner("plan", "parcels", "--name", "p", "--replace")
    planner("plans", "delete", "p", "--yes")
    planner.load(NEW_ORDER, "--add")
    planner.load(SMALL, "--replace")
    planner("networks", "delete", "test", "--yes")
    assert len(before) == 6 and planner.query(theirs) == before
