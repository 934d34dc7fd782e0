"""The checker against plans broken in one way each."""

from dataclasses import replace

import pandas as pd
import pytest

from planner.core.result import Result, skipped_table
from planner.planners.couriers.problem import reasons
from tests.planners.couriers.days import KIND, at, kept, plan, street, table

SECOND = pd.Timedelta(seconds=1)
TABLES = {
    "deliveries": table(
        "from to ready latest", ("0", "10000", at(2), at(12)), ("5000", "10000", at(0), at(12))
    ),
    "couriers": table("at starts ends capacity returns", ("0", at(0), at(22), 2, "yes")),
}
LINKS = table("from to minutes", ("0", "5000", 5), ("5000", "10000", 5))
NETWORKS = {"places": street(0, 5_000, 10_000), "travel_times": LINKS, "roads": LINKS}


@pytest.fixture(scope="module", params=NETWORKS)
def sound(request):
    return plan(TABLES | {request.param: NETWORKS[request.param]})


def rules(built, result):
    return {each.rule for each in KIND.checker.check(built, result)}


def edited(result, name, row, **values):
    rows = result[name].copy()
    for column, value in values.items():
        rows.at[row, column] = value(rows.at[row, column]) if callable(value) else value
    return replace(result, tables=result.tables | {name: rows})


def test_a_sound_plan_passes_in_any_row_order(sound):
    built, result = sound
    assert result.planned == 2
    assert not rules(
        built, replace(result, tables={name: rows[::-1] for name, rows in result.tables.items()})
    )


def test_each_broken_stop_or_tour_is_named(sound):
    built, result = sound
    for rule, name, row, values in [
        ("window", "stops", 0, {"starts": lambda time: time - SECOND}),
        ("window", "stops", 3, {"starts": lambda time: time + SECOND, "late": True}),
        ("travel", "stops", 1, {"arrives": lambda time: time - SECOND}),
        ("timing", "stops", 1, {"departs": lambda time: time - SECOND}),
        ("on_board", "stops", 1, {"on_board": 1.0}),
        ("sequence", "stops", 3, {"seq": 9}),
        ("pairing", "stops", 0, {"seq": 9}),
        ("unknown", "stops", 0, {"courier": "nobody"}),
        ("action", "stops", 3, {"action": "lunch"}),
        ("coverage", "stops", 1, {"delivery": "1"}),
        ("total", "tours", 0, {"driving_seconds": 1}),
        ("shift", "tours", 0, {"back": lambda time: time + SECOND}),
        ("tour", "tours", 0, {"courier": "2"}),
    ]:
        assert rule in rules(built, edited(result, name, row, **values)), values
    assert rules(built, replace(result, objective=3)) == {"total"}
    assert rules(built, replace(result, bound=1)) == {"bound"}
    smaller = built.rules.loads._replace(capacity=built.rules.loads.capacity - 1)
    assert rules(replace(built, rules=built.rules._replace(loads=smaller)), result) == {"capacity"}
    assert rules(replace(built, blocked={0: "never"}), result) == {"order"}


def test_a_false_reason_for_a_skip_is_named(sound):
    built, result = sound

    def skipping(reason, problem=built):
        nothing = {name: rows[:0] for name, rows in result.tables.items()}
        skipped = skipped_table(["1", "2"], [reason] * 2)
        return rules(
            problem, Result(0, None, False, 0, nothing, skipped, {"couriers": 0, "driving_seconds": 0})
        )

    no_room = f"{reasons.NO_ROOM}: courier 1 could make it with nothing else to do"
    for reason in (no_room, reasons.IMPOSSIBLE, reasons.NO_COURIERS, reasons.NO_ORDER, "bad weather"):
        assert skipping(reason) == {"reason"}, reason
    # The second delivery takes the courier 20 of the shift's 22 minutes, and the first takes all.
    short = replace(built, shifts=built.shifts._replace(ends=built.shifts.ends - 121))
    assert not skipping(reasons.IMPOSSIBLE, short)
    assert skipping(no_room, short) == {"reason"}
    assert skipping(
        reasons.IMPOSSIBLE, replace(short, shifts=short.shifts._replace(ends=short.shifts.ends + 1))
    )


def test_no_method_skips_what_an_idle_courier_could_make():
    """The flow would drop off at `latest`, which is after the shift."""
    tables = {"deliveries": table("from to latest", ("0", "5000", at(300))), "couriers": TABLES["couriers"]}
    assert plan(tables | {"travel_times": LINKS}, method="flow")[1].planned == 1


def test_the_roads_must_lead_there():
    built, result = plan(TABLES | {"roads": LINKS})
    assert rules(built, edited(result, "stops", 1, roads=["2"])) == {"travel"}


def test_a_replan_may_not_change_the_past():
    tables = TABLES | {"places": NETWORKS["places"]}
    built, result = plan(tables, kept(*plan(tables)), keep="before", now="09:05")
    assert "past" in rules(built, edited(result, "stops", 0, arrives=lambda time: time + SECOND))
