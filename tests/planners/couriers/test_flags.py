"""The flags and headers that couriers share with streets. Along the street, each 1,000 is a minute."""

import pytest

from tests.planners.couriers.days import at, kept, plan, problem, street, table

pytestmark = pytest.mark.filterwarnings("ignore:No courier has a capacity_kg", "ignore:--max-speed-kmh")
FAR = ("0", "20000", at(0), at(300), 400)


def day(header="courier", *couriers):
    return {
        "places": street(0, 20_000),
        "deliveries": table("from to ready latest weight_kg", FAR, FAR),
        "couriers": table(header, *couriers or [("van",)]).assign(at="0", starts=at(0), returns="yes"),
    }


@pytest.mark.parametrize(
    ("flags", "served", "cost"),
    [
        ({}, 2, 40),  # there and back, at 1 a minute
        ({"capacity_kg": 500}, 2, 80),  # twice
        ({"capacity_kg": 500, "shift_hours": 1}, 1, 40),
        ({"vehicle_cost": 60, "cost_per_km": 0.5, "cost_per_hour": 15}, 2, 60 + 20 + 10),
    ],
)
def test_a_flag_holds_for_couriers_with_no_value_of_their_own(flags, served, cost):
    _, result = plan(day(), **flags)
    assert (result.planned, result.totals["cost"]) == (served, pytest.approx(cost))


def test_a_couriers_own_value_comes_first():
    couriers = day("courier capacity_kg fixed_cost", ("big", 800, 70), ("small", None, None))
    built = problem(couriers, capacity_kg=300, vehicle_cost=5)
    assert built.rules.loads.capacity[:, 1].tolist() == [800, 300]
    assert built.rules.vehicles.fixed_cost.tolist() == [70, 5]


def test_the_flags_hold_for_added_couriers_and_in_a_re_plan():
    earlier = kept(*plan(day(), couriers=1, capacity_kg=300, max_speed_kmh=70))
    built, result = plan(day(), earlier, keep="before", now="09:00")
    assert (result.planned, built.options.max_speed_kmh) == (0, 70)


def test_a_weight_limit_with_no_weights_is_named_as_unused():
    tables = day()
    del tables["deliveries"]["weight_kg"]
    with pytest.warns(UserWarning, match="--capacity-kg plays no part"):
        plan(tables, capacity_kg=1)


def test_the_headers_of_a_street_plans_vehicles_are_rules_here_too():
    vehicles = problem(day("courier shift_hours vehicle_cost", ("van", 2, 30))).rules.vehicles
    assert (vehicles.max_seconds.tolist(), vehicles.fixed_cost.tolist()) == ([7200], [30])


def test_the_flags_pass_on_through_one_re_plan_after_another(planner):
    planner.load(day())
    planner("plan", "couriers", "--name", "a", "--capacity-kg", 300, "--speed-kmh", 60, "--iterations", 9)
    for name, before in ("ba", "cb"):
        words = ("--name", name, "--keep", before, "--now", "09:00", "--iterations", 9)
        assert planner.json("plan", "couriers", *words)["planned"] == 0  # each weighs 400 kg
    assert planner.json("plans", "show", "c")["options"]["speed_kmh"] == 60
