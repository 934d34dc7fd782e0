import pandas as pd
import pytest

from planner import memory
from planner.core.errors import InputError
from planner.core.run import Run
from planner.examples import parcels as example
from tests.planners.parcels.cases import HUBS, PARCELS, SERVICES, demo, orders, plan, typed


def told(planned, item, kind=PARCELS):
    blocks = kind.explainer.explain(*planned, item)
    return " ".join(each for each in blocks if isinstance(each, str)), [
        each.rows for each in blocks if not isinstance(each, str)
    ]


def test_a_parcel_is_shown_with_its_waits_beside_the_fastest_and_the_cheapest():
    services = SERVICES + "slow,A,C,Ship,10:00,6000,1.5\ndear,A,C,Plane,09:30,30,9\n"
    words, (legs, ways) = told(plan(typed(services, orders=orders("1,A,C,07:30,2,no,"))), "1")
    assert list(legs["waits"]) == ["30 min", "0 s"]
    assert ways.set_index("itinerary")["cost"].to_dict() == {"planned": 4, "fastest": 10, "cheapest": 3}
    assert "The fastest arrives 6 h sooner, costs 6 more" in words


@pytest.mark.parametrize(
    ("order", "options", "remedy"),
    [
        (
            "A,C",
            {"standard_bans": True, "max_legs": 1},
            "--max-legs 2 would admit it. Lifting the ban on liquid by plane",
        ),
        ("A,B", {"stage_legs": (1, 1, 0)}, "--stage-legs 1,1,1 would admit it."),
        ("A,C", {"standard_bans": True, "substations": True}, "Dropping --substations would admit it."),
        (
            "A,C",
            {"ban": ("Truck:Liquid", "Plane:Liquid"), "stage_legs": (0, 0, 0)},
            "No one change would admit it.",
        ),
        ("C,A", {}, "It takes a new service, such as one from C to A."),
        ("A,C", {"run": Run(time_limit=0)}, "longer --time-limit"),
    ],
)
def test_a_skipped_order_is_told_the_least_change_that_admits_it(order, options, remedy):
    assert remedy in told(plan(typed(orders=orders(f"1,{order},08:00,1,no,Liquid")), **options), "1")[0]


def test_hubs_and_the_orders_they_turn_away_are_explained():
    wanted = orders("1,A,B,07:00,6,no,", "2,A,B,07:00,4,no,")
    planned = plan(typed(orders=wanted, hubs="city,capacity_kg,build_cost\nA,6,0\nB,,5"), HUBS)
    assert "needs room at a hub" in told(planned, "2", HUBS)[0]
    assert "A is a hub" in told(planned, "hub:A", HUBS)[0]
    assert "build cost of 5" in told(planned, "b", HUBS)[0]
    assert "not in the hubs table" in told(planned, "C", HUBS)[0]
    with pytest.raises(InputError, match=r"no order.*no city"):
        told(planned, "Z", HUBS)


@pytest.mark.parametrize("kind", [PARCELS, HUBS], ids=["parcels", "hubs"])
@pytest.mark.parametrize(
    "order", ["1,A,<b>C,08:00,1,no,", "1,A,A,08:00,1,no,", "1,<b>C,A,08:00,1,no,", "1,A,B,08:00,0,no,"]
)
def test_any_plan_can_be_shown_with_no_positions_and_names_stay_text(kind, order):
    planned = plan(typed(SERVICES.replace(",C,", ",<b>C,"), orders=orders(order)), kind)
    figures = kind.figures.figures(*planned)
    assert bool(figures) == bool(len(planned[1]["legs"]))
    assert not any("<b>" in str(figure.to_dict()) for figure in figures)
    assert not any(list(layer) for layer in kind.export.features(*planned).values())
    assert len(kind.export.items(*planned)) == planned[1].planned
    assert bool(kind.explainer.summary(*planned)) or not planned[1].planned
    assert told(planned, "1", kind)[0].startswith("Order 1")


def test_the_demo_brings_its_first_orders_to_hangzhou_in_time():
    problem, result = plan(demo())
    first = PARCELS.export.items(problem, result)[:60]
    assert result.skipped.empty
    assert set(first["to"]) == {"Hangzhou"}
    assert PARCELS.export.arrivals(problem, result)[first["id"]].max() <= pd.Timestamp("2026-11-12 18:00")
    assert len(PARCELS.export.features(problem, result)["cities"]) == 40


def test_the_starter_plans_by_itself():
    assert plan(memory.network([example.starter()]))[1].planned == 3
