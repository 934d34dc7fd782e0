"""Every method against brute force on random days, and the search on larger ones."""

import threading
from dataclasses import replace

import pytest

from benchmarks.couriers_days import metropolis, public, small_world
from planner import memory
from planner.core.run import Run
from planner.examples import couriers, roads
from planner.planners.couriers.problem.reasons import IMPOSSIBLE
from planner.planners.couriers.solve.data import Outcome
from planner.planners.couriers.solve.exact import method as exact
from planner.planners.couriers.solve.search import districts, schedule
from tests import data
from tests.planners.couriers import days
from tests.planners.couriers.days import KIND, at, problem, random_day, score, solve, table

NETWORKS = ("lines", "links", "roads")


def by(built, method):
    return solve(replace(built, options=replace(built.options, method=method)), 3_000)


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("seed", range(3))
def test_search_and_exact_find_the_optimum_and_no_bound_or_reason_is_false(seed, network):
    built = problem(random_day(seed, network), fewest_couriers=seed == 1, links="one-way")
    best = days.optimum(built)
    results = {method: by(built, method) for method in ("search", "exact", "share")}
    assert score(built, results["search"]) == score(built, results["exact"]) == best
    assert results["exact"].optimal
    alone = {
        str(min(made) + 1) for found in days.tours_by_brute_force(built) for made in found if len(made) == 1
    }
    for result in results.values():
        assert result.planned <= -best[0] <= result.bound
        for delivery, reason in result.skipped.itertuples(index=False):
            assert reason.startswith(IMPOSSIBLE) == (delivery not in alone)


@pytest.mark.parametrize("network", NETWORKS)
def test_exact_finds_the_optimum_with_no_help_from_the_search(network, monkeypatch):
    monkeypatch.setattr(exact.search, "plan", lambda day, *_: Outcome(day.first))
    built = problem(random_day(7, network), method="exact", links="one-way")
    found, best = score(built, solve(built, 20_000)), days.optimum(built)
    # Brute force sets out at once. In traffic, setting out later so as not to wait may also miss a jam.
    assert found[:2] == best[:2] and (found[2] <= best[2] if network == "roads" else found == best)


@pytest.mark.parametrize("network", NETWORKS[:2])
@pytest.mark.parametrize("seed", range(2))
def test_flow_is_exact_for_fixed_windows_without_sharing(seed, network):
    built = problem(random_day(seed, network, 7, 3, fixed=True), method="flow", fewest_couriers=bool(seed))
    result = solve(built)
    assert result.optimal and score(built, result) == days.optimum(built)


def test_the_least_fleet_is_that_of_hopcroft_and_karp_and_serves_everything():
    built = small_world(60, 1, periods=30, window=0, capacity=1)
    least = by(built, "flow").totals["least_fleet"]
    assert least == days.least_fleet(built)
    rows = {
        "deliveries": built.deliveries,
        "travel_times": built.network.links.rename(columns={"tail": "from", "head": "to"}),
    }
    ids = built.network.places["place"].to_numpy()
    rows["travel_times"] = rows["travel_times"].assign(
        **{end: ids[rows["travel_times"][end]] for end in ("from", "to")}
    )
    assert [
        solve(problem(rows, couriers=count, capacity=1, method="flow")).planned == 60
        for count in (least - 1, least)
    ] == [False, True]


@pytest.mark.parametrize("seed", range(3))
def test_the_model_for_coarse_times_finds_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(exact.search, "plan", lambda day, *_: Outcome(day.first))
    monkeypatch.setattr(exact, "Model", None)
    built = small_world(8, 2, periods=16, window=2, capacity=1, seed=seed)
    built = replace(built, options=replace(built.options, fewest_couriers=bool(seed)))
    result = by(built, "exact")
    assert result.optimal and score(built, result) == days.optimum(built)


@pytest.mark.slow
def test_recombining_tours_gives_a_sound_plan_that_repeats(monkeypatch):
    monkeypatch.setattr(schedule, "CYCLE", (1, 2_000))
    built = small_world(60, 5, periods=24, window=2, capacity=2)
    first, again = (solve(built, 8_000, workers=2) for _ in range(2))
    assert first["stops"].equals(again["stops"]) and first.planned > solve(built, 0).planned


@pytest.mark.slow
def test_each_method_gains_on_the_one_before_in_the_papers_setting():
    built = small_world(150, 5, periods=24, window=3, capacity=2)
    flow, split, share = (by(built, method).planned for method in ("flow", "split", "share"))
    assert flow < split < share < solve(built, 30_000).planned


@pytest.mark.slow
def test_a_run_repeats_on_several_threads_and_an_interrupt_keeps_a_plan():
    built = metropolis(900)
    first, again, other = (solve(built, 6_000, workers=2, seed=seed) for seed in (1, 1, 2))
    assert first["stops"].equals(again["stops"]) and not first["stops"].equals(other["stops"])
    pressed = threading.Event()
    pressed.set()
    hasty = memory.solve(KIND, built, Run(time_limit=600, interrupt=pressed))
    assert 0 < hasty.planned < first.planned


def test_a_tour_may_be_long():
    rows = table(
        "from_x from_y to_x to_y latest",
        *((each, 0, each + 500, 0, at(600)) for each in range(0, 200_000, 1_000)),
    )
    assert solve(problem({"deliveries": rows}, couriers=1), 200).planned == 200


@pytest.mark.slow
def test_districts_plan_a_day_with_too_many_places_for_one_matrix(monkeypatch):
    built = problem(couriers.demo() | roads.demo())
    whole = solve(built, 5_000)
    monkeypatch.setattr(districts, "WHOLE", 50)
    monkeypatch.setattr(districts, "DISTRICT", 45)
    assert 0.75 * whole.planned < solve(built, 5_000).planned <= whole.planned


def test_the_hours_bound_what_one_courier_can_serve():
    # Each takes 10 minutes of an hour, and the last may begin as the hour ends.
    rows = table(
        "from_x from_y to_x to_y ready latest dropoff_minutes", *[(0, 0, 0, 0, at(0), at(60), 10)] * 20
    )
    result = solve(problem({"deliveries": rows}, couriers=1))
    assert result.planned == result.bound == 7


@pytest.mark.slow
def test_a_real_day_serves_more_than_vroom_does(monkeypatch):
    monkeypatch.setattr("benchmarks.couriers_days.DATA", data.public("grubhub").parent)
    assert solve(public("grubhub/day0", speed_kmh=19.2), 100_000).planned > 392
