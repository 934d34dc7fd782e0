import threading
from itertools import combinations

import networkx as nx
import pandas as pd
import pytest

from planner import memory
from planner.core.run import Run
from tests.planners.streets import brute
from tests.planners.streets.cases import KIND, frame, line, plan, problem, random_case, yard


def test_a_dead_end_is_driven_there_and_back():
    _, result = plan({"roads": line(10, 10), "depots": yard()})
    assert (result.objective, result.bound, result.optimal) == (4, 4, True)


def test_every_term_of_the_cost_counts():
    # Two trips, of 2 km and 4 km. They carry 30 kg for 1 km and 40 kg for 2 km, at 0.5 a kg.
    stock = frame("depot good cost_per_kg", ("yard", "salt", 0.5))
    tables = {"roads": line(30, 40), "depots": yard(build_cost=1000, vehicle_cost=200), "stock": stock}
    _, result = plan(tables, capacity_kg=50, repeats=10, trip_cost=7, cost_per_km=2, cost_per_kg_km=0.1)
    assert result.objective == pytest.approx(1000 + 200 + 10 * (35 + 2 * 7 + 2 * 6 + 0.1 * 110))


@pytest.mark.parametrize(("collect", "loads"), [(False, [50, 20, 0, 0]), (True, [0, 0, 0, 20])])
def test_the_load_is_shed_early_or_gathered_late(collect, loads):
    built, result = plan({"roads": line(30, 20), "depots": yard()}, cost_per_kg_km=1, collect=collect)
    assert KIND.export.tables(built, result)["drives"]["load_kg"].tolist() == loads


@pytest.mark.parametrize(
    ("service", "served", "seconds"),
    [("once", [0, 40], 260), ("zigzag", [0, 40], 340), ("sides", [20, 20], 260)],
)
def test_each_service_has_its_passes_and_its_time(service, served, seconds):
    # 100 s each way and 60 s of service; a zigzag makes its 160 s last 240 s.
    _, result = plan({"roads": line(40, service=service, service_minutes=1), "depots": yard()})
    assert sorted(result["drives"]["served_kg"]) == served
    assert result["trips"]["seconds"].tolist() == [seconds]


def test_a_choice_is_a_zigzag_on_a_ring_and_sides_when_too_heavy():
    ring = frame("from to length_m demand_kg", (0, 1, 1000, 10), (1, 2, 1000, 10), (2, 0, 1000, 10))
    tables = {"roads": ring.assign(service="choose"), "depots": yard()}
    assert plan(tables)[1]["drives"]["service"].tolist() == ["zigzag"] * 3
    assert plan(tables, capacity_kg=5)[1]["drives"]["service"].dropna().tolist() == ["side"] * 6


@pytest.mark.parametrize(("shift_hours", "vehicles"), [(None, 1), (600 / 3600, 2), (1200 / 3600, 1)])
def test_a_vehicle_makes_as_many_trips_as_its_shift_allows(shift_hours, vehicles):
    # The trips take 200, 400 and 600 s.
    tables = {"roads": line(10, 10, 10), "depots": yard(vehicle_cost=50)}
    _, result = plan(tables, capacity_kg=10, shift_hours=shift_hours)
    assert (result.totals["trips"], result.totals["vehicles"]) == (3, vehicles)


@pytest.mark.parametrize(("depot_cost", "depots"), [(5, 2), (7, 1)])
def test_a_second_depot_opens_only_if_it_pays(depot_cost, depots):
    # It saves the 6 km of driving between the two ends.
    _, result = plan({"roads": line(10, 0, 0, 0, 10)}, iterations=3000, depot_cost=depot_cost)
    assert result.totals["depots"] == len(result["new_depots"]) == depots


def test_a_longer_but_quicker_road_is_taken_to_keep_the_shift():
    columns = "road from to length_m minutes demand_kg"
    roads = frame(
        columns, ("lane", 0, 1, 1000, 40, 0), ("bypass", 0, 1, 5000, 5, 0), ("end", 1, 2, 100, 1, 9)
    )
    tables = {"roads": roads, "depots": yard()}
    assert set(plan(tables)[1]["drives"]["road"]) == {"lane", "end"}
    assert set(plan(tables, shift_hours=0.5)[1]["drives"]["road"]) == {"bypass", "end"}


def test_drives_take_the_time_of_the_traffic_that_they_meet():
    traffic = frame("road starts minutes", ("r1", "00:00", 10), ("r1", "08:05", 30))
    _, result = plan({"roads": line(10), "traffic": traffic, "depots": yard()}, shift_hours=1)
    assert result["drives"]["arrives"].dt.strftime("%H:%M").tolist() == ["08:10", "08:40"]


def test_a_loop_and_a_road_of_no_length_are_served():
    roads = frame("from to length_m demand_kg service", (0, 1, 0, 5, "once"), (1, 1, 500, 8, "sides"))
    _, result = plan({"roads": roads, "depots": yard()})
    assert (result.planned, result.objective) == (2, 1)


@pytest.mark.parametrize("seed", range(20))
def test_small_cases_reach_the_optimum(seed):
    tables, options = random_case(seed)
    left_out, cost = brute.optimum(tables, options)
    _, result = plan(tables, iterations=6000, **options)
    assert (len(result.skipped), result.objective) == (left_out, pytest.approx(cost))


@pytest.mark.parametrize("method", ["search", "ants"])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_larger_cases_pass_the_checker(seed, method):
    tables, options = random_case(seed, junctions=25, extra=30, streets=40)
    _, result = plan(tables, iterations=3000 if method == "search" else 25, method=method, **options)
    assert result.planned + len(result.skipped) == 40
    assert result.planned


@pytest.mark.parametrize("seed", range(6))
def test_the_least_number_of_depots_is_that_of_brute_force(seed):
    roads = random_case(seed, junctions=12, extra=4)[0]["roads"]
    roads = roads.assign(demand_kg=1, oneway=False, service="once", service_seconds=0)
    graph = nx.from_pandas_edgelist(roads, "from", "to", "length_m", nx.MultiGraph)
    apart = nx.floyd_warshall(graph, weight="length_m")
    streets = roads[["from", "to", "length_m"]].to_numpy()
    reaching = [{at for at in graph if apart[at][a] + m + apart[b][at] <= 9000} for a, b, m in streets]
    covers = (set(sites) for count in range(1, 13) for sites in combinations(graph, count))
    least = len(next(sites for sites in covers if all(sites & each for each in reaching)))
    totals = plan({"roads": roads}, iterations=0, shift_hours=0.25, depot_cost=1e6)[1].totals
    assert totals["depots"] == least
    assert (totals["least_depots"], totals.get("least_depots_bound")) == (least, None)


@pytest.mark.parametrize("interrupted", [False, True])
def test_the_time_limit_and_ctrl_c_end_the_proof_of_the_least_depots(interrupted):
    # A shift drives 9 km, so a depot serves 4 km each way, and 12 km of streets need two.
    built = problem({"roads": line(*[10] * 12)}, speed_kmh=36, shift_hours=0.25)
    run = Run(time_limit=1000 if interrupted else 0)
    if interrupted:
        run.interrupt.set()
    whole, stopped = (memory.solve(KIND, built, each) for each in (Run(iterations=0), run))
    assert (whole.totals["least_depots"], whole.totals.get("least_depots_bound")) == (2, None)
    assert (stopped.planned, stopped.totals["least_depots_bound"]) == (12, 1)


@pytest.mark.parametrize("method", ["search", "ants"])
def test_the_same_seed_iterations_and_workers_give_the_same_plan(method):
    tables, options = random_case(3, junctions=25, extra=30, streets=40)
    built, run = (
        problem(tables, method=method, **options),
        Run(iterations=4000 if method == "search" else 25, workers=2),
    )
    pd.testing.assert_frame_equal(*(memory.solve(KIND, built, run)["drives"] for _ in range(2)))


@pytest.mark.parametrize("method", ["search", "ants"])
def test_an_interrupted_search_still_serves_every_street(method):
    interrupt = threading.Event()
    interrupt.set()
    built = problem({"roads": line(*[10] * 30)}, capacity_kg=45, depot_cost=9, method=method)
    assert memory.solve(KIND, built, Run(time_limit=1000, interrupt=interrupt)).planned == 30
