"""VRPLIB, Solomon, Li and Lim, and VROOM files, as small as each can be."""

import json
import random
from contextlib import suppress

import numpy as np
import pytest

from planner.core.errors import InputError
from planner.planners.couriers.problem.rules import OPEN, Break
from tests.planners.couriers.loading import problem_of

VRPLIB = """NAME : tiny
TYPE : SDVRPTW
DIMENSION : 3
VEHICLES : 3
VEHICLES_MAX_DURATION : 90
EDGE_WEIGHT_TYPE : EUC_2D
COLOUR : red
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8.5
DEMAND_SECTION
1 0
2 4
3 5
BACKHAUL_SECTION
1 0
2 1
3 0
TIME_WINDOW_SECTION
1 0 100
2 10 20
3 0 50
CAPACITY_SECTION
1 9
2 9
3 5
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2
2 2
3 2 3
DEPOT_SECTION
1
-1
EOF
"""
EXPLICIT = """TYPE: CVRP
DIMENSION: 3
CAPACITY: 9
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: LOWER_ROW
EDGE_WEIGHT_SECTION
5 7
2
DEMAND_SECTION
1 0
2 4
3 5
"""
SOLOMON = """T1

VEHICLE
NUMBER     CAPACITY
  2         20

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    2000      0
    1      3      4      7     10    1500      9
"""
LILIM = "2\t20\t1\n0\t0\t0\t0\t0\t500\t0\t0\t0\n1\t3\t4\t-7\t30\t90\t2\t2\t0\n2\t1\t1\t7\t5\t20\t1\t0\t1\n"
VROOM = {
    "vehicles": [
        {
            "id": 7,
            "start_index": 0,
            "end_index": 2,
            "capacity": [4, 9],
            "skills": [1],
            "time_window": [80_000, 100_000],
            "max_travel_time": 5000,
            "costs": {"fixed": 10, "per_task_hour": 5},
            "breaks": [{"id": 1, "time_windows": [[81_000, 82_000]], "service": 300}],
        }
    ],
    "jobs": [
        {"id": 1, "location_index": 1, "delivery": [1, 2], "pickup": [0, 3], "setup": 60, "priority": 5},
        {"id": 2, "location_index": 2, "pickup": [2, 0], "time_windows": [[100, 200], [90_000, 91_000]]},
    ],
    "shipments": [
        {
            "amount": [1, 1],
            "skills": [2],
            "pickup": {"id": 1, "location_index": 1, "service": 30},
            "delivery": {"id": 4, "location_index": 0},
        }
    ],
    "matrices": {"car": {"durations": [[0, 10, 20], [11, 0, 30], [21, 31, 0]]}},
}
FILES = {"a.vrp": VRPLIB, "b.vrp": EXPLICIT, "c.txt": SOLOMON, "d.txt": LILIM, "e.json": json.dumps(VROOM)}


@pytest.fixture
def load(tmp_path):
    def loaded(name, text=None):
        (tmp_path / name).write_text(text or FILES[name], encoding="utf-8")
        return problem_of(tmp_path / name)

    return loaded


def test_vrplib_keeps_its_node_numbers_fleet_and_allowed_clients(load):
    problem, said = load("a.vrp")
    rules = problem.rules
    assert problem.deliveries["delivery"].tolist() == ["2", "3"]
    assert problem.couriers["courier"].tolist() == ["type1-1", "type1-2", "type2"]
    assert rules.requests.skilled[rules.requests.group].tolist() == [[1, 1, 1], [0, 0, 1]]
    assert (problem.network.speed_kmh, problem.network.step_m) == (3.6, 1)
    assert (problem.stops.opens[1], problem.stops.closes[1]) == (10_000, 20_000)
    assert rules.vehicles.max_seconds.tolist() == [90_000] * 3 and rules.loads.collect.tolist() == [[1], [0]]
    assert said.warnings == ["a.vrp: no plan honours COLOUR."]


def test_an_explicit_matrix_gives_lengths_and_times(load):
    links = load("b.vrp")[0].network.links
    assert links["length_m"].tolist() == [5000, 7000, 5000, 2000, 7000, 2000]
    assert (links["seconds"] * 1000 == links["length_m"] * 60).all()


def test_solomon_cuts_distances_to_a_tenth(load):
    problem, _ = load("c.txt")
    assert (problem.network.step_m, problem.network.rounds_down, problem.network.speed_kmh) == (100, True, 60)
    assert [each[1] for each in problem.stops] == [1, 600, 90_000, 540, -7]
    assert problem.shifts.ends.tolist() == [120_000] * 2


def test_li_and_lim_pairs_its_nodes_and_saves_couriers_first(load):
    problem, _ = load("d.txt")
    assert problem.options.fewest_couriers and problem.deliveries["delivery"].tolist() == ["2"]
    expected = [[2, 1], [5000, 30_000], [20_000, 90_000], [1000, 2000], [7, -7]]
    assert [each.tolist() for each in problem.stops] == expected


def test_vroom_adds_priorities_pays_for_driving_and_always_takes_breaks(load):
    problem, said = load("e.json")
    rules = problem.rules
    assert problem.deliveries["delivery"].tolist() == ["1", "2", "shipment-1"]
    places = problem.network.places["place"].reindex(problem.stops.place)
    assert places.fillna("").tolist() == ["", "1", "2", "", "1", "0"]
    assert (rules.requests.level.tolist(), rules.requests.weight.tolist()) == ([0, 0, 0], [21, 1, 1])
    assert rules.loads.size.tolist() == [[1, 2], [2, 0], [1, 1]] and rules.loads.collect[0].tolist() == [0, 3]
    assert rules.windows == {2: ((100, 200), (90_000, 91_000))} and rules.setup[1] == 60
    assert [each[0] for each in rules.vehicles][:6] == [10, 0, 0, 1, OPEN, 5000]
    assert rules.breaks == ((Break(81_000, 82_000, 300, always=True),),)
    assert rules.requests.skilled[rules.requests.group, 0].tolist() == [True, True, False]
    assert said.warnings == ["e.json: no plan honours vehicles.costs.per_task_hour."]


def test_vroom_takes_timestamps_and_positions(load):
    noon = 1_794_398_400  # on the network's day
    given = {
        "vehicles": [{"id": 1, "start": [2.35, 48.85], "time_window": [noon, 2**32 - 1]}],
        "jobs": [{"id": 5, "location": [2.36, 48.86], "time_windows": [[0, noon + 600]]}],
    }
    problem, said = load("e.json", json.dumps(given))
    assert (problem.shifts.starts[0], problem.stops.closes[1]) == (43_200, 43_800)
    assert np.isinf(problem.shifts.capacity).all() and "has no matrix" in said


@pytest.mark.parametrize(
    ("name", "sound", "spoilt", "fault"),
    [
        ("a.vrp", "3 6 8.5\n", "", "NODE_COORD_SECTION has 2 of 3 lines"),
        ("a.vrp", "2 10 20", "2 ten 20", "line 22: found '2 ten 20', expected 3 numbers"),
        ("a.vrp", "EUC_2D", "GEO", "found 'GEO' for EDGE_WEIGHT_TYPE"),
        ("b.vrp", "5 7", "5", "has 2 numbers, and needs 3"),
        ("c.txt", "1500      9", "1500", "line 11"),
        ("d.txt", "-7", "-6", "line 3: node 1 needs a partner"),
        ("e.json", '"location_index": 2', '"location_index": 3', "jobs[1].location_index: found '3'"),
        ("e.json", "[100, 200]", "[200, 100]", "jobs[1].time_windows"),
    ],
)
def test_a_fault_is_named(load, name, sound, spoilt, fault):
    with pytest.raises(InputError) as caught:
        load(name, FILES[name].replace(sound, spoilt))
    assert fault in str(caught.value)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*FILES, "deliveries.csv"])
def test_a_damaged_file_loads_or_is_refused(load, name):
    draw = random.Random(name)
    sound = FILES.get(name, "to_x,to_y,windows\n1,2,08:00-12:00; 2026-11-12 2:00 PM to 17:00\n3,4,9-11")
    junk = ["", "-1", "0", "1e400", "nan", "99999999999", "0.5", "[]", "null", '"x"', "\n", "-", ":", "é"]
    loaded = 0
    for _ in range(25):
        at = draw.choice([at for at, each in enumerate(sound) if each.isdigit()])
        with suppress(InputError):
            load(name, sound[:at] + draw.choice(junk) + sound[at + draw.choice([1, 1, 1, 9]) :])
            loaded += 1
    assert 0 < loaded < 25
