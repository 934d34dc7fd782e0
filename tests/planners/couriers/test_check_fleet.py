"""The checker against a van's day that breaks each of a fleet's rules in turn."""

from dataclasses import replace

import pandas as pd
import pytest

from tests.planners.couriers.days import at, kept, problem, table
from tests.planners.couriers.fleets import VAN_TOUR, driven, span, van_day
from tests.planners.couriers.test_check import SECOND, edited, rules

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def van():
    built = problem(van_day())
    return built, driven(built, van=VAN_TOUR)


def changed(name, row, **values):
    tables = van_day()
    tables["couriers"].loc[1] = tables["couriers"].loc[0].replace({"van": "other"})
    for column, value in values.items():
        tables[name][column] = tables[name].get(column, pd.Series(dtype=object)).astype(object)
        tables[name].loc[row, column] = value
    return problem(tables)


def test_the_day_is_as_worked_out_by_hand(van):
    (tour,) = van[1]["tours"].itertuples()
    assert (tour.km, tour.driving_seconds, tour.waiting_seconds, f"{tour.back:%H:%M}") == (
        50,
        3_000,
        0,
        "10:05",
    )
    assert tour.cost == van[1].totals["cost"] == 20 + 25 + 13


@pytest.mark.parametrize(
    ("rule", "name", "row", "values"),
    [
        ("capacity_kg", "couriers", 0, {"capacity_kg": 99}),
        ("capacity_kg", "deliveries", 0, {"collect_kg": 61}),
        ("skills", "couriers", 0, {"skills": "lift"}),
        ("courier", "deliveries", 1, {"courier": "other"}),
        ("window", "deliveries", 2, {"windows": f"{span(0, 52)}; {span(54, 55)}"}),
        ("opening_hours", "places", 1, {"windows": span(0, 12)}),
        ("opening_hours", "places", 0, {"windows": span(0, 28)}),
        ("setup", "places", 1, {"setup_minutes": 3}),
        ("setup", "places", 0, {"setup_minutes": 1}),
        ("ready", "deliveries", 0, {"ready": at(1)}),
        ("ready", "deliveries", 2, {"ready": at(34)}),
        ("max_ride", "deliveries", 0, {"max_ride_minutes": 11}),
        ("max_ride", "deliveries", 2, {"max_ride_minutes": 19}),
        ("max_ride", "deliveries", 3, {"max_ride_minutes": 9}),
        ("shift", "couriers", 0, {"ends": at(64)}),
        ("max_hours", "couriers", 0, {"max_hours": 1.08}),
        ("max_driving", "couriers", 0, {"max_driving_hours": 0.83}),
        ("max_km", "couriers", 0, {"max_km": 49.99}),
        ("max_stops", "couriers", 0, {"max_stops": 3}),
        ("reloads", "couriers", 0, {"reloads": 0}),
        ("timing", "couriers", 0, {"reload_minutes": 5}),
        ("travel", "couriers", 0, {"speed_factor": 0.99}),
        ("travel", "places", 3, {"x": 30_100}),
        ("break", "breaks", 0, {"minutes": 6}),
        ("break", "breaks", 0, {"earliest": at(21), "latest": at(22)}),
        ("break", "breaks", 1, {"earliest": at(40), "latest": at(64), "minutes": 1}),
        ("total", "couriers", 0, {"cost_per_hour": 13}),
        ("action", "deliveries", 3, {"from": None, "to": "farm", "pickup_minutes": 0}),
    ],
)
@pytest.mark.slow
def test_a_rule_that_is_made_stricter_is_named(van, rule, name, row, values):
    assert rule in rules(changed(name, row, **values), van[1])


@pytest.mark.parametrize(("earliest", "latest"), [(0, 10), (40, 65)])
def test_a_tour_needs_no_break_that_opens_by_its_start_or_closes_after_it(van, earliest, latest):
    assert not rules(changed("breaks", 1, earliest=at(earliest), latest=at(latest), minutes=9), van[1])


def test_a_plan_that_is_altered_is_named(van):
    built, result = van
    for rule, name, row, values in [
        ("on_board_kg", "stops", 0, {"loads": [40.0]}),
        ("on_board_kg", "reloads", 0, {"loads": [100.0]}),
        ("reloads", "reloads", 0, {"place": "shop"}),
        ("travel", "reloads", 0, {"arrives": lambda time: time - SECOND}),
        ("break", "taken_breaks", 0, {"starts": lambda time: time - 390 * SECOND}),
        ("sequence", "taken_breaks", 0, {"seq": 2}),
        ("total", "tours", 0, {"km": 49.0}),
        ("total", "tours", 0, {"km": float("nan")}),
        ("total", "tours", 0, {"waiting_seconds": 1}),
        ("total", "tours", 0, {"departs": lambda time: time + SECOND}),
    ]:
        assert rule in rules(built, edited(result, name, row, **values)), values
    assert "break" in rules(
        built, replace(result, tables=result.tables | {"taken_breaks": result["taken_breaks"][:0]})
    )
    for total in ("cost", "km"):
        assert rules(built, replace(result, totals=result.totals | {total: 1})) == {"total"}


def test_a_trip_that_has_left_takes_nothing_more_from_the_depot():
    tables = van_day() | {"deliveries": table("delivery to", ("a", "shop"), ("b", "farm"), ("c", "farm"))}
    before = problem(tables)
    fewer, more = (driven(before, van=tour) for tour in ("-a -b", "-a -b -c"))
    later = problem(tables, kept(before, fewer), keep="before", now="09:13")
    assert "past" not in rules(later, fewer) and "past" in rules(later, more)


def test_a_plan_of_an_earlier_release_states_no_costs(van):
    built, result = van
    tours = result["tours"].assign(departs=pd.NaT, km=float("nan"), waiting_seconds=pd.NA, cost=float("nan"))
    bare = replace(result, tables=result.tables | {"tours": tours})
    assert rules(built, bare) == {"total"}
    assert not rules(
        built, replace(bare, totals={name: result.totals[name] for name in ("couriers", "driving_seconds")})
    )
