"""Faults that users of other routers have met, each on a small map of our own."""

import pytest

from tests.roads.maps import osm, passed, solved, tables

NO_LEFT = {"restriction": "no_left_turn"}


def trips(*rows):
    return tables(appointments="\n".join(["appointment,from_lon,from_lat,to_lon,to_lat,depart_at", *rows]))


def test_no_left_turn_goes_round_the_block_and_does_not_turn_in_the_road(tmp_path):
    town = osm(tmp_path, {1: [1, 2], 2: [2, 3], 3: [2, 4, 5, 3]}, relations=[(NO_LEFT, "w1 n2 w2")])
    plan = solved("routes", [town, trips("a,10,0,9.999,0.001,9:00")])
    assert plan.result.totals["length_m"] == pytest.approx(6 * 111.2, abs=0.5)


def test_null_island_is_skipped_and_the_others_are_served(tmp_path):
    plan = solved("routes", [osm(tmp_path), trips("near,10,0,10,0.002,9:00", "unknown,10,0,0,0,9:00")])
    assert plan.result["visits"]["appointment"].tolist() == ["near"]
    assert plan.result.skipped["id"].tolist() == ["unknown"]
    assert "1,111,728 m from the nearest road" in plan.result.skipped["reason"][0]


def test_an_island_is_not_served_from_the_shore(tmp_path):
    nodes = {1: (0, 0), 2: (0, 1), 3: (0, 2), 4: (1, 1), 5: (30, 0), 6: (30, 1)}
    town = osm(tmp_path, {1: [1, 2, 3], 2: [2, 4], 3: [5, 6]}, nodes=nodes)
    plan = solved("routes", [town, trips("island,10,0,10.03,0.001,9:00")])
    assert "3,225 m from the nearest road" in plan.result.skipped["reason"][0]


def test_reverse_cost_times_the_way_back():
    roads = "id,source,target,seconds,reverse_cost\n1,a,b,15,-1\n2,b,c,15,15\n3,a,c,70,90"
    plan = solved("routes", tables(roads=roads, appointments="from,to,depart_at\na,c,9:00\nc,a,9:00"))
    journeys = plan.result["journeys"]
    assert (journeys["arrives"] - journeys["departs"]).dt.total_seconds().tolist() == [30, 90]
    assert passed(plan) == "b c a"


@pytest.mark.slow
def test_streets_listed_both_ways_are_served_once():
    rows = ["a,b,0,5,False,80,4", "b,a,0,5,False,80,4", "b,c,0,6,False,60,7", "c,b,0,6,False,60,7"]
    roads = "\n".join(["u,v,key,osmid,oneway,length,demand_kg", *rows])
    plan = solved("streets", tables(roads=roads, depots="junction\na"), iterations=10)
    assert (plan.result.planned, plan.result.totals["served_kg"]) == (2, 11)
