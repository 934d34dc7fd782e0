"""Roads and traffic, from the rows that a user types to the times that a search sees."""

import pytest

from planner.core.errors import InputError
from planner.roads import snap
from planner.roads.network import build
from tests.planners.routes.cases import network

HOUR = 3600
PLACED = "junction,name,x,y\na,Mill,0,0\nb,Ford,3000,4000\nc,Ford,3000,0\nd,Island,90000,0"


def roads(speed_kmh=None, **tables):
    return build(network(tables).tables, speed_kmh)


def takes(built, tail, head, *seconds):
    arcs = built.arcs.index[(built.arcs["from"] == tail) & (built.arcs["to"] == head)]
    return [built.seconds_at([arc] * len(seconds), seconds).tolist() for arc in arcs]


def test_a_road_runs_both_ways_unless_it_is_one_way():
    arcs = roads(roads="from,to,minutes,oneway\na,b,1,\nb,c,1,yes").arcs
    assert arcs[["road", "from", "to"]].to_numpy().tolist() == [
        ["1", "a", "b"],
        ["1", "b", "a"],
        ["2", "b", "c"],
    ]


def test_length_comes_from_positions_and_time_from_speed_to_the_nearest_second():
    built = roads(junctions=PLACED, roads="from,to,speed_kmh,length_m\na,b,70,\na,c,36,25")
    assert built.arcs["length_m"].tolist() == [5000, 5000, 25, 25]
    assert built.least_seconds.tolist() == [257, 257, 3, 3]  # 257.1 and 2.5


def test_a_degree_of_latitude_is_111_km():
    built = roads(junctions="junction,lon,lat\na,10,50\nb,10,51", roads="from,to,minutes\na,b,1")
    assert built.arcs["length_m"][0] == pytest.approx(111_195, abs=1)


def test_bends_lengthen_a_road_and_turn_round_with_it():
    built = roads(junctions=PLACED, roads="from,to,minutes,bends\na,b,1,0 1000; 0 4000")
    assert built.arcs["length_m"][0] == 7000
    assert built.line([1]) == built.line([0])[::-1] == [(3000, 4000), (0, 4000), (0, 1000), (0, 0)]


def test_a_traffic_row_holds_until_the_next_round_the_clock():
    built = roads(roads="road,from,to,minutes\nr,a,b,1", traffic="road,starts,minutes\nr,22:00,5\nr,7:00,20")
    seconds = (0, 7 * HOUR - 1, 7 * HOUR, 22 * HOUR, 31 * HOUR, -HOUR)
    assert (
        takes(built, "a", "b", *seconds)
        == takes(built, "b", "a", *seconds)
        == [[300, 300, 1200, 300, 1200, 300]]
    )


def test_traffic_by_its_ends_holds_in_that_direction_on_every_road_between_them():
    built = roads(roads="from,to,minutes\na,b,1\nb,a,2", traffic="from,to,starts,minutes\na,b,7:00,20")
    assert takes(built, "a", "b", 0) == [[1200], [1200]]
    assert takes(built, "b", "a", 0) == [[60], [120]]


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"traffic": "from,to,starts,minutes\nb,a,7:00,2"}, "row 1.*may be driven in this direction"),
        ({"traffic": "road,starts,minutes\nr,7:00,2\nr,7:00,3"}, "these rows differ"),
        ({"traffic": "road,starts,speed_kmh\nr,7:00,30"}, "the road has no length"),
        ({"traffic": "road,starts,minutes\ns,7:00,2"}, "one of the roads"),
        ({"traffic": "road,starts,minutes\nr,7:00,"}, "a time, or else speed_kmh"),
        ({"roads": "from,to,speed_kmh\na,b,30"}, "a length, or positions"),
        ({"roads": "from,to,minutes\na,b,-1"}, "minutes"),
        ({"roads": "from,to,minutes,bends\na,b,1,left"}, "the positions between"),
    ],
)
def test_rows_that_make_no_sense_are_refused(tables, said):
    with pytest.raises(InputError, match=said):
        network({"roads": "road,from,to,minutes,oneway\nr,a,b,1,yes"} | tables)


def test_a_road_with_no_time_waits_for_a_speed():
    table = "from,to,length_m\na,b,1000"
    with pytest.raises(InputError, match="--speed-kmh"):
        roads(roads=table).require_times()
    assert roads(60, roads=table).least_seconds.tolist() == [60, 60]


@pytest.fixture(scope="module")
def placed():
    return roads(junctions=PLACED, roads="from,to,minutes,oneway\na,b,1,no\nb,c,1,no\nd,a,1,yes")


@pytest.mark.parametrize(("text", "junction"), [("c", 2), ("mill", 0), ("2900,3900", 1), ("(3000 10)", 2)])
def test_a_place_is_an_id_a_name_or_a_position(placed, text, junction):
    assert snap.find(placed, text, "--from") == (junction, [])


def test_a_position_snaps_within_the_largest_part_and_warns_if_that_is_far(placed):
    assert placed.parts.tolist() == [0, 0, 0, 1]
    junction, (warning,) = snap.find(placed, "90000,0", "--to")
    assert junction == 2 and "87.0 km" in warning


@pytest.mark.parametrize(("text", "said"), [("Ford", "2 junctions.*b, c"), ("Mil", "Did you mean 'Mill'")])
def test_an_unclear_place_is_refused(placed, text, said):
    with pytest.raises(InputError, match=said):
        snap.find(placed, text, "--from")


def test_latitude_first_is_noticed():
    built = roads(junctions="junction,lon,lat\na,7.4,43.7\nb,7.5,43.7", roads="from,to,minutes\na,b,1")
    with pytest.raises(InputError, match="longitude first"):
        snap.find(built, "43.7,7.4", "--from")
