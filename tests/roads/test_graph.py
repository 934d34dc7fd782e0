"""Turns and positions through the command line, on a real Neo4j."""

import csv
from pathlib import Path

import networkx as nx
import pytest

import planner as api
from planner.operations.examples import starter
from tests.roads.maps import osm
from tests.roads.test_turns import BAN, ROADS

TRIP = ("plan", "routes", "--depart-at", "9:00", "--name", "p", "--replace")


def exported(planner, table):
    planner("export", "p", "--to", "out")
    return list(csv.DictReader(Path(f"out/{table}.csv").read_text("utf-8-sig").splitlines()))


def test_cypher_lists_edits_and_adds_turns(planner):
    def seconds():
        return planner.json(*TRIP, "--from", "a", "--to", "c", "--u-turn-minutes", 9)["travel_seconds"]

    planner.load({"roads": ROADS, "turns": BAN})
    (turn,) = planner.query("turns")
    assert [turn[each] for each in ("from_road", "via", "to_road", "banned")] == ["ab", "b", "bc", True]
    assert seconds() == 180
    planner.edit("MATCH (turn:Turn) SET turn.banned = false, turn.seconds = 20")
    assert seconds() == 140
    assert "turn in 20 s" in planner("explain", "p", "trip").out
    planner.edit(
        "MATCH (via:Junction {id: 'b'}) CREATE (:Turn {network: 'test', id: 'works', "
        "from_road: 'ab', to_road: 'bc', banned: true})-[:VIA]->(via)"
    )
    assert "forbidden" in "".join(planner("check", "p", code=1)[1:])
    assert seconds() == 180
    planner.load({"turns": "from_road,via,to_road,minutes\nab,b,bd,1"}, "--add")
    assert seconds() == 240
    planner.edit("MATCH ()-[road:ROAD {id: 'dc'}]->() SET road.closed = true")
    assert seconds() == 5 * 60 + 9 * 60  # out to d, round, and back to b


def test_a_stored_plan_reaches_the_door_of_an_extract(planner):
    town = osm(Path(), tags={2: {"maxheight": "3"}})
    planner("load", town, "--profile", "truck", "--height-m", 3.5)
    made = planner.json(*TRIP, "--from", "10,0.0005", "--to", "9.9985,0.0011")
    assert made["length_m"] == pytest.approx(667, abs=1)  # round the block
    assert planner.json("check", "p")["valid"]
    assert [(row["from"], row["to"]) for row in exported(planner, "drives")] == [
        ("1", "2"),
        ("2", "3"),
        ("3", "7"),
    ]
    assert exported(planner, "visits")[0]["snap_m"] == "11.1"
    planner("export", "p", "--to", "out", "--format", "gpx")
    assert 'lat="0.0010000" lon="9.9985000"' in Path("out/journeys.gpx").read_text()


def test_services_roads_and_pipes_go_out_to_networkx(planner):
    with api.connect() as db:
        for kind in ("routes", "parcels", "pipeline"):
            db.load(starter(kind), kind)
        roads, services = db.networkx("routes", "roads"), db.networkx("parcels", "services")
        assert isinstance(roads, nx.MultiDiGraph) and roads.number_of_edges() == 11
        assert (roads.edges["gate", "office", "R4"]["toll"], roads.nodes["home"]["lon"]) == (5, 120)
        assert nx.shortest_path(roads, "home", "office", "length_m") == ["home", "bridge", "office"]
        assert services.number_of_edges() == len(starter("parcels")["services"])
        assert db.networkx("pipeline", "pipes").number_of_edges() >= len(starter("pipeline")["pipes"])
        with pytest.raises(api.InputError, match="table must be one of"):
            db.networkx("routes", "orders")
