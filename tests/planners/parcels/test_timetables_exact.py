"""Random timetables with all the rules combined, against enumeration."""

from datetime import timedelta
from itertools import combinations, product

import pandas as pd
import pytest

from tests.planners.parcels import timetables
from tests.planners.parcels.cases import HUBS, PARCELS, plan
from tests.planners.parcels.timetables import Enumeration, drawn, drawn_rules

pytestmark = pytest.mark.filterwarnings("ignore:In trip")


def outcomes(problem, result):
    """By order, from the export: its cost and its instant of arrival."""
    shipments = PARCELS.export.tables(problem, result)["shipments"]
    arrives = pd.to_datetime(shipments["arrives"], utc=True)
    return dict(zip(shipments["order"], zip(shipments["cost"].round(9), arrives, strict=True), strict=True))


def expected(enumeration, lanes=()):
    ways = {order["order"]: enumeration.best(order, lanes) for order in enumeration.tables["orders"]}
    return {name: (round(way.cost, 9), way.arrives) for name, way in ways.items() if way}


@pytest.mark.parametrize("seed", range(30))
def test_every_order_gets_the_best_itinerary(seed):
    tables = drawn(seed)
    problem, result = plan(timetables.network(tables), **drawn_rules(seed))
    assert outcomes(problem, result) == expected(Enumeration(tables, problem.options))
    assert result.optimal


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_full_departures_serve_the_most_orders_for_the_least(seed):
    tables = drawn(seed, cities=4, trips=8, count=9, capacities=True)
    problem, result = plan(timetables.network(tables), **drawn_rules(seed) | {"allow_late": False})
    enumeration, prefer = Enumeration(tables, problem.options, waits=True), problem.options.prefer
    if prefer == "fastest":
        total = result.totals["mean_delivery_seconds"] * result.planned
        placed = {
            each["order"]: enumeration.instant(each["from"], each["placed"]) for each in tables["orders"]
        }
    else:
        total = result.totals["cost"] if prefer == "cheapest" else result.objective

    def measure(order, way):
        if prefer == "fastest":
            return (way.arrives - placed[order["order"]]) / timedelta(seconds=1)
        return way.cost if prefer == "cheapest" else way.score

    assert (result.planned, total) == pytest.approx(enumeration.most_and_least(measure))
    assert result.optimal


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_hubs_are_the_best_and_every_order_is_exact_for_them(seed):
    tables = drawn(seed, cities=4, trips=7, count=8, hubs=2)
    network, rules = timetables.network(tables), drawn_rules(seed)
    problem, result = plan(network, HUBS, **rules)
    enumeration = Enumeration(tables, problem.options)
    assert outcomes(problem, result) == expected(enumeration, set(result["lanes"]["service"]))
    assert outcomes(*plan(network, over=(problem, result), **rules)) == outcomes(problem, result)

    def total(lanes):
        ways = filter(None, (enumeration.best(order, lanes) for order in tables["orders"]))
        return sum(way.cost if rules["prefer"] == "cheapest" else way.score for way in ways)

    offers = (
        pd.DataFrame(tables["services"]).query("`from` != to").groupby(["from", "to"])["service"].agg(list)
    )
    least = min(
        sum(hub["build_cost"] for hub in opened) + total(set(picked))
        for size in range(3)
        for opened in combinations(tables["hubs"], size)
        for picked in product(
            *(each for (city, _), each in offers.items() if city in [h["city"] for h in opened])
        )
    )
    reached = total(set(result["lanes"]["service"])) + result.totals["build_cost"]
    assert reached == pytest.approx(least) or not result.optimal
    assert (result.bound or 0) <= least + 1e-9 or rules["prefer"] == "cheapest"
    assert reached <= least * 1.02


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_hubs_and_full_departures_together_pass_the_check_and_beat_no_hubs(seed):
    tables = drawn(seed, cities=4, trips=8, count=12, capacities=True, hubs=2)
    network, rules = timetables.network(tables), drawn_rules(seed) | {"prefer": "score"}
    without = plan(network, **rules)[1]
    chosen = plan(network, HUBS, capacity_kg=(None, 4)[seed % 2], **rules)
    for result in (chosen[1], plan(network, over=chosen, **rules)[1]):
        assert result.planned == without.planned or rules["allow_late"]
    assert chosen[1].objective <= without.objective + 1e-9 or rules["allow_late"]
