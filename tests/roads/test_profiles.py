"""What an extract's restrictions, barriers and tags mean for each vehicle."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import roads as benchmark
from benchmarks.roads_audit import FAULTS, Map
from planner.core.errors import InputError
from tests.data import public
from tests.roads.maps import BLOCK, NODES, osm, passed, solved, trip

pytestmark = pytest.mark.slow

NO_LEFT = {"restriction": "no_left_turn"}


def metres(plan):
    return round(plan.result.totals["length_m"])


@pytest.mark.parametrize(
    ("relation", "members", "profile", "direct"),
    [
        (NO_LEFT, "w1 n2 w2", "car", False),
        ({"restriction": "only_straight_on"}, "w1 n2 w3", "car", False),
        (NO_LEFT | {"except": "psv;bicycle"}, "w1 n2 w2", "bike", True),
        (NO_LEFT | {"except": "bicycle"}, "w1 n2 w2", "car", False),
        ({"restriction:hgv": "no_left_turn"}, "w1 n2 w2", "car", True),
        ({"restriction:hgv": "no_left_turn"}, "w1 n2 w2", "truck", False),
    ],
)
def test_a_restriction_binds_those_that_it_names(tmp_path, relation, members, profile, direct):
    town = osm(tmp_path, relations=[(relation, members)])
    assert metres(trip(town, 1, 3, profile=profile, u_turn_minutes=5)) == (222 if direct else 667)


def test_a_restriction_through_a_way_binds_only_those_who_come_from_its_start(tmp_path):
    town = osm(tmp_path, relations=[({"restriction": "no_u_turn"}, "w1 w2 w6")])
    assert metres(trip(town, 1, 8, u_turn_minutes=5)) == 778
    assert (passed(trip(town, 6, 8)), passed(trip(town, 1, 7))) == ("2 3 8", "2 3 7")


def test_an_only_restriction_through_a_way_holds_at_both_its_ends(tmp_path):
    town = osm(tmp_path, relations=[({"restriction": "only_left_turn"}, "w1 w2 w6")])
    assert passed(trip(town, 1, 6)) == "2 3 8 3 2 6"


def test_what_is_passed_over_is_counted_and_named(tmp_path):
    relations = [(NO_LEFT, "w1 n2 w99"), (NO_LEFT, "w1 n3 w5"), (NO_LEFT, "w1 w2")]
    said = []
    town = osm(tmp_path, tags={1: {"access:conditional": "no @ (22:00-06:00)"}}, relations=relations)
    assert passed(trip(town, 1, 3, said)) == "2 3"
    assert "3 broken turn restrictions" in said[0] and "access:conditional (1)" in said[1]


@pytest.mark.parametrize(
    ("way", "node", "options", "direct"),
    [
        ({}, {"barrier": "bollard"}, {}, False),
        ({}, {"barrier": "bollard"}, {"profile": "bike"}, True),
        ({}, {"barrier": "gate", "access": "private"}, {}, False),
        ({}, {"barrier": "bollard", "access": "unknown"}, {}, False),
        ({}, {"barrier": "toll_booth"}, {}, True),
        ({}, {"barrier": "height_restrictor", "maxheight": "2.2"}, {"height_m": 2.5}, False),
        ({"maxheight": "12'6&quot;"}, {}, {}, True),
        ({"maxheight": "12'6&quot;"}, {}, {"profile": "truck"}, False),
        ({"maxweight": "7.5"}, {}, {"profile": "truck", "weight_t": 7}, True),
        ({"hgv": "no"}, {}, {"profile": "truck"}, False),
        ({"vehicle:forward": "no"}, {}, {}, False),
        ({"vehicle:backward": "no"}, {}, {}, True),
        ({"oneway": "-1", "oneway:bicycle": "no"}, {}, {"profile": "bike"}, True),
        ({"impassable": "yes"}, {}, {}, False),
        ({"construction": "residential"}, {}, {}, False),
        ({"access": "destination"}, {}, {}, False),
    ],
)
def test_what_a_vehicle_cannot_pass(tmp_path, way, node, options, direct):
    town = osm(tmp_path, BLOCK | {2: [2, 9, 3]}, {2: way}, {9: node}, nodes=NODES | {9: (-0.5, 1)})
    assert metres(trip(town, 1, 7, **options)) == (334 if direct else 778)


def test_a_destination_road_serves_its_own_addresses_and_those_behind_it(tmp_path):
    town = osm(tmp_path, tags={2: {"motor_vehicle": "delivery"}, 4: {"access": "destination"}})
    assert [metres(trip(town, *ends)) for ends in ((1, "9.9995,0.001"), ("9.9995,0.001", 7), (1, 6))] == [
        167,
        167,
        222,
    ]
    assert metres(trip(town, 1, "9.9985,0.001")) == 723


def test_a_destination_road_is_no_short_cut_where_nothing_leads_back(tmp_path):
    tags = {way: {"oneway": "yes"} for way in BLOCK} | {2: {"oneway": "yes", "access": "destination"}}
    assert metres(trip(osm(tmp_path, tags=tags), 1, 7)) == 778


def test_the_member_of_a_relation_that_fits_still_binds(tmp_path):
    town = osm(tmp_path, relations=[(NO_LEFT, "w1 n2 w2")])
    stale = '<relation id="1"><member type="way" ref="5" role="from"/>'
    town.write_text(town.read_text().replace('<relation id="1">', stale))
    assert metres(trip(town, 1, 3, u_turn_minutes=5)) == 667


def test_the_lights_of_one_crossroads_are_one_wait(tmp_path):
    nodes = {1: (0, 0), 2: (0, 1), 3: (0, 1.1), 4: (0, 1.2), 5: (0, 2), 6: (0, 3)}
    lights, crossing = {"highway": "traffic_signals"}, {"highway": "crossing", "crossing": "traffic_signals"}
    tags = {2: lights, 3: crossing, 4: lights, 5: crossing}
    town = osm(tmp_path, {1: list(nodes)}, {1: {"maxspeed": "50"}}, tags, nodes=nodes)
    assert trip(town, 1, 6).result.totals["travel_seconds"] == 30 + 8 + 3


def test_no_depot_of_our_own_choice_stands_at_a_barrier(tmp_path):
    town = osm(tmp_path, {1: [1, 2, 4]}, node_tags={2: {"barrier": "bollard"}})
    plan = solved("streets", town, demand_per_km=10, depot_cost=100, iterations=50)
    assert sorted(plan.result["opened"]["depot"]) == ["1", "4"]


def test_a_ferry_takes_its_duration_and_a_toll_road_costs(tmp_path):
    town = osm(tmp_path, tags={4: {"route": "ferry", "duration": "01:10"}, 2: {"toll": "yes"}})
    assert trip(town, 2, 6, speed_factor=2, max_speed_kmh=0.05).result.totals["travel_seconds"] == 4200
    assert trip(town, 2, 3).result.totals["toll"] > 0


def test_times_follow_the_signals_the_factor_and_the_top_speed(tmp_path):
    def seconds(node=None, **options):
        town = osm(tmp_path, {1: [1, 2, 4]}, {1: {"maxspeed": "DE:urban"}}, {2: node or {}})
        return trip(town, 1, 4, **options).result.totals["travel_seconds"]

    assert seconds() == 30  # 334 m at 40 km/h
    assert (
        seconds({"highway": "traffic_signals"}),
        seconds(speed_factor=0.5),
        seconds(max_speed_kmh=10),
    ) == (38, 60, 120)
    with pytest.raises(InputError, match="--profile must be one of"):
        seconds(profile="boat")


def test_a_position_is_reached_on_the_street_and_not_in_the_tunnel_under_it(tmp_path):
    nodes = {1: (0, 0), 2: (10, 0), 3: (4, 0.3), 4: (4, 5)}
    plan = trip(
        osm(tmp_path, {1: [1, 2], 2: [2, 3, 4]}, {2: {"tunnel": "yes"}}, nodes=nodes), 1, "10.004,0.00025"
    )
    exported = plan.kind.export.tables(plan.problem, plan.result)
    assert (metres(plan), passed(plan), exported["visits"]["snap_m"][0]) == (445, "2", 27.8)
    (line,) = plan.kind.export.features(plan.problem, plan.result)["journeys"]
    assert line.points == [(10, 0), (10.004, 0)]


def test_a_position_far_from_any_road_is_skipped_with_its_distance(tmp_path):
    plan = trip(osm(tmp_path), 1, "0,0")
    assert "too far from a road: it is 1,111,728 m" in plan.result.skipped["reason"][0]
    assert "--snap-m 1111729" in plan.explain("trip")[-1]


def test_a_way_in_two_extracts_counts_once(tmp_path):
    osm(tmp_path, {1: [1, 2], 2: [2, 3]}, name="east.osm")
    osm(tmp_path, {2: [2, 3], 5: [3, 7]}, name="west.osm")
    assert solved("streets", tmp_path, demand_per_km=1000, iterations=10).result.totals[
        "served_kg"
    ] == pytest.approx(333.6, abs=0.1)


def test_roads_that_meet_at_the_dateline_are_joined(tmp_path):
    nodes = {1: (169_999, 0), 2: (170_000, 0), 3: (-190_000, 0), 4: (-189_999, 0)}
    assert metres(trip(osm(tmp_path, {1: [1, 2], 2: [3, 4]}, nodes=nodes), 1, "-179.9995,0")) == 167


def test_times_in_a_real_town_are_near_osrms():
    trips = pd.read_csv(public("osm") / "harrisburg-trips.csv")
    plan = solved("routes", [public("osm") / "harrisburg.osm.pbf", {"appointments": trips}])
    found = plan.result["journeys"]
    theirs = trips["osrm_seconds"].to_numpy()[found["journey"].astype(int) - 1]
    assert 0.9 < np.median((found["arrives"] - found["departs"]).dt.total_seconds() / theirs) < 1.3
    assert (plan.problem.snap_m <= 5).all(axis=1).mean() > 0.9


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_no_planner_breaks_a_rule_of_a_real_extract():
    raw = Map(public("osm") / "helsinki.osm.pbf")
    town = benchmark.with_work(public("osm") / "helsinki.osm.pbf", raw)
    for kind in ("routes", "couriers", "streets"):
        found = benchmark.judged(raw, kind, *benchmark.planned(kind, town))
        assert found["steps"] > 2000 and [found[each] for each in FAULTS] == [0, 0, 0], kind
    town.tables["turns"] = town["turns"][:0]
    found = benchmark.judged(raw, "streets", *benchmark.planned("streets", town))
    assert found["forbidden turn"] > 0 and found["barrier"] > 0
