import threading
from dataclasses import replace

import numpy as np
import pytest

from planner.core.errors import InputError
from planner.core.run import Run
from planner.planners.parcels.hubs.solve import choosing
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.gathering import sharing, survey
from planner.planners.parcels.solve.gathering.evaluator import IncrementalEvaluator, lanes_of
from planner.planners.parcels.solve.routing import route
from tests.planners.parcels import brute
from tests.planners.parcels.cases import HUBS, SERVICES, demo, drawn, drawn_rules, orders, plan, typed, ways

# At rate 0 a score is a cost, so a hub at A saves 0.3 for each kg that goes to B.
FLAT = {"kind": HUBS, "rate": (0,)}
TO_B = orders("1,A,B,07:00,6,no,Food", "2,A,B,07:00,4,no,Books")


def case(seed, capacities):
    rules = drawn_rules(seed) | {
        "max_hubs": (None, 1, 2)[seed % 3],
        "discount": (0.7, 0.7, 0.4, 0.9)[seed % 4],
    }
    if capacities:  # at low rates parcels would wait for longer than the brute force tries
        rules |= {"rate": (max(0.5, rules["rate"][0]),), "discount": 0.7, "transfer_minutes": 0}
    return drawn(seed, cities=4, services=13, count=7, hubs=3, capacities=capacities), rules


@pytest.mark.parametrize("capacities", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_small_cases_are_solved_to_the_optimum(seed, capacities):
    network, rules = case(seed, capacities)
    chosen = problem, result = plan(network, HUBS, **rules)
    assert result.objective == pytest.approx(brute.least_total(network, problem.options))
    assert result.optimal
    del rules["max_hubs"], rules["discount"]
    again = plan(network, over=chosen, **rules)[1]
    assert again.objective == pytest.approx(result.objective - result.totals["build_cost"])


@pytest.mark.parametrize("room", [2_500_000, 6])
@pytest.mark.parametrize("seed", range(24, 32))
def test_the_bound_holds_and_routes_are_exact_with_no_model_and_little_room(seed, room, monkeypatch):
    monkeypatch.setattr(sharing, "_SMALL", 0)
    monkeypatch.setattr(survey, "_ITINERARIES", room)
    network, rules = case(seed, capacities=seed % 2)
    problem, result = plan(network, HUBS, **rules)
    assert result.bound <= brute.least_total(network, problem.options) + 1e-9 <= result.objective + 2e-9
    if not seed % 2:
        exact = brute.least_total(network, problem.options, result["lanes"]["service"])
        assert result["shipments"]["score"].sum() == pytest.approx(exact)


def test_the_ledger_prices_any_choice_as_routing_afresh_does():
    network = replace(demo(), tables={**demo().tables, "hubs": demo()["hubs"].assign(capacity_kg=np.nan)})
    problem, run = HUBS.problem.build(network, HUBS.options(standard_bans=True), {}), Run()
    plain = route(problem, timetable(problem), np.arange(3000), run, run.stop()).itineraries
    lanes = lanes_of(problem, np.flatnonzero(problem.hubs.candidate[problem.services.tail]))
    floor = 0.7 * plain.scores_by_order(problem)
    evaluator = IncrementalEvaluator(
        survey.survey(problem, lanes.service, plain, plain, floor, run, run.stop()), lanes
    )
    for hub in np.random.default_rng(0).choice(np.flatnonzero(problem.hubs.candidate), 12):
        evaluator.toggle(hub)
        if evaluator.opened[hub]:
            evaluator.tune(hub)
        found = route(
            problem, timetable(problem, evaluator.services()), plain.order, run, run.stop()
        ).itineraries
        exact, best = found.scores_by_order(problem), evaluator.valuation.best
        listed = evaluator.pool.reach >= best
        assert listed.mean() > 0.99
        assert np.allclose(best[listed], exact[listed], rtol=1e-9, atol=0)
        assert (np.minimum(best, evaluator.pool.reach) <= exact * (1 + 1e-9)).all()
        assert evaluator.total == pytest.approx(best.sum() + problem.hubs.build_cost @ evaluator.opened)


def test_a_deep_discount_is_listed_again_for_a_shortlist(monkeypatch):
    monkeypatch.setattr(survey, "_ITINERARIES", 6000)
    monkeypatch.setattr(choosing, "_CONTENDERS", 4)
    tables = {"hubs": demo()["hubs"][:0], "orders": demo()["orders"][:500]}
    network = replace(demo(), tables={**demo().tables, **tables})
    chosen = plan(network, HUBS, max_hubs=3, discount=0.3)
    assert chosen[1].objective == pytest.approx(plan(network, over=chosen)[1].objective)
    assert chosen[1].objective <= plan(network, HUBS, max_hubs=3, discount=0.3, method="degree")[1].objective


@pytest.mark.parametrize(("cost", "hubs", "total"), [(2.9, ["A"], 9.9), (3.1, [], 10)])
def test_a_hub_opens_only_if_it_pays(cost, hubs, total):
    _, result = plan(typed(orders=TO_B), build_cost=cost, **FLAT)
    assert (list(result["opened"]["city"]), result.objective) == (hubs, pytest.approx(total))


def test_a_built_hub_costs_nothing_and_counts_against_the_cap():
    network = typed(orders=TO_B, hubs="city,build_cost,open\nA,1,no\nB,50,yes")
    _, result = plan(network, max_hubs=1, **FLAT)
    assert (list(result["opened"]["city"]), result.objective) == (["B"], 10)
    with pytest.raises(InputError, match="already open"):
        plan(network, max_hubs=0, **FLAT)


def test_a_refused_parcel_rides_at_full_price():
    _, result = plan(typed(orders=TO_B, hubs="city,refuses\nA,toys;FOOD"), **FLAT)
    assert list(result["legs"]["cost"]) == pytest.approx([6, 2.8])
    assert result["opened"].iloc[0][["parcels", "kg", "saves"]].tolist() == pytest.approx([1, 4, 1.2])


def test_a_discount_draws_parcels_that_went_another_way():
    # Direct costs 1.9 against 2 through B, but a hub at B makes that 1.7.
    network = typed(SERVICES.replace(",5", ",1.9"), orders=orders("1,A,C,07:00,1,no,"), hubs="city\nB")
    _, result = plan(network, **FLAT)
    assert ways(result) == {"1": "ab bc"}
    assert result["opened"].iloc[0][["discounts", "saves"]].tolist() == pytest.approx([0.3, 0.2])


def test_room_goes_to_the_parcels_that_gain_most_per_kg(monkeypatch):
    monkeypatch.setattr(sharing, "_SMALL", 0)
    # The plane's discount is five times the truck's. Waiting a day for room would cost more than either.
    wanted = orders("truck,A,B,07:00,5,no,", "plane,A,C,08:30,3,no,", "small,A,B,07:00,2,no,")
    _, result = plan(typed(orders=wanted, hubs="city,capacity_kg\nA,5"), HUBS)
    assert set(result["legs"].query("gathered")["order"]) == {"plane", "small"}


def test_a_parcel_waits_for_tomorrows_room_where_that_pays():
    _, result = plan(typed(orders=TO_B, hubs="city,capacity_kg\nA,6"), **FLAT)
    assert result.objective == pytest.approx(7)
    assert result["legs"]["departs"].nunique() == 2


def test_degree_takes_the_best_connected_city_and_its_cheapest_services():
    network = typed(SERVICES + "cheap,A,B,Ship,20:00,900,0.5\n", orders=TO_B)
    _, result = plan(network, HUBS, method="degree", max_hubs=1, build_cost=99)
    assert (list(result["opened"]["city"]), set(result["lanes"]["service"])) == (["A"], {"cheap", "ac"})


@pytest.mark.slow
def test_the_demo_beats_degree_and_repeats_on_any_number_of_workers():
    first, second = (plan(demo(), HUBS, Run(workers=count), max_hubs=4)[1] for count in (1, 2))
    assert first["legs"].equals(second["legs"])
    assert first.objective < plan(demo(), HUBS, method="degree", max_hubs=4)[1].objective
    assert first.objective < 1.002 * first.bound
    assert first["opened"]["saves"].sum() == pytest.approx(first.totals["saved"] + first.totals["build_cost"])


@pytest.mark.parametrize("calls", [1, 3, 5, 30])
def test_ctrl_c_at_any_point_keeps_a_checked_plan(calls):
    class Later(threading.Event):
        left = calls

        def is_set(self):
            self.left -= 1
            return self.left < 0

    _, result = plan(demo(), HUBS, Run(workers=1, interrupt=Later()), max_hubs=4)
    assert result.planned > 0
    assert result.objective <= result.totals["score_without_hubs"]


def test_lanes_that_the_network_no_longer_runs_are_refused():
    chosen = plan(typed(orders=TO_B), **FLAT)
    with pytest.raises(InputError, match="service ab"):
        plan(typed(SERVICES.replace("ab,", "new,"), orders=TO_B), over=chosen)
