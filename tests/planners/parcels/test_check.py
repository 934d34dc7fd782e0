"""Each rule is broken in a sound plan, or added to its problem, and the checker must name it."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

from planner import memory
from planner.core.result import skipped_table
from tests.planners.parcels.cases import HUBS, PARCELS, SERVICES, orders, plan, typed

HOUR = pd.Timedelta(hours=1)
WANTED = orders("1,A,C,08:00,2,no,Food", "2,A,B,07:00,3,no,Food", "3,C,A,07:00,1,no,")


@cache
def sound(kind):
    return plan(typed(orders=WANTED), kind)


def rules(kind, problem, result):
    return {each.rule for each in kind.checker.check(problem, result)}


def edited(result, table, **cells):
    """Changes the table's first row."""
    rows = result[table].copy()
    for column, change in cells.items():
        rows.loc[0, column] = change(rows.loc[0, column]) if callable(change) else change
    return replace(result, tables={**result.tables, table: rows})


@pytest.mark.parametrize("kind", [PARCELS, HUBS], ids=["parcels", "hubs"])
def test_row_order_does_not_matter(kind):
    problem, result = sound(kind)
    backwards = replace(
        result, tables={name: rows[::-1].reset_index(drop=True) for name, rows in result.tables.items()}
    )
    assert not rules(kind, problem, backwards)
    for name, table in kind.export.tables(problem, result).items():
        assert table.equals(kind.export.tables(problem, backwards)[name])


@pytest.mark.parametrize(
    ("table", "cells", "rule"),
    [
        ("legs", {"service": "none"}, "service"),
        ("legs", {"mode": "Ship"}, "service"),
        ("legs", {"to": "C"}, "service"),
        ("legs", {"order": "3"}, "order"),
        ("legs", {"seq": 7}, "sequence"),
        ("legs", {"service": "bc"}, "path"),
        ("legs", {"departs": lambda at: at + HOUR}, "timetable"),
        ("legs", {"arrives": lambda at: at - HOUR}, "timetable"),
        ("legs", {"departs": lambda at: at - 24 * HOUR, "arrives": lambda at: at - 24 * HOUR}, "connection"),
        ("legs", {"cost": 1.0}, "price"),
        ("legs", {"gathered": True}, "lane"),
        ("shipments", {"order": "9"}, "order"),
        ("shipments", {"cost": 1.0}, "cost"),
        ("shipments", {"score": float("nan")}, "score"),
        ("shipments", {"arrives": lambda at: at - HOUR}, "arrival"),
    ],
)
def test_an_edited_row_is_caught(table, cells, rule):
    problem, result = sound(PARCELS)
    assert rule in rules(PARCELS, problem, edited(result, table, **cells))


def test_missing_legs_orders_and_false_claims_are_caught():
    problem, result = sound(PARCELS)

    def without(order, *tables):
        return {
            name: rows[rows["order"] != order] if name in tables else rows
            for name, rows in result.tables.items()
        }

    dropped = without("2", "legs", "shipments")
    broken = {
        "path": replace(result, tables=without("2", "legs")),
        "coverage": replace(result, tables=dropped),
        "skipped": replace(result, tables=dropped, skipped=skipped_table("23", ["no service: none"] * 2)),
        "objective": replace(result, objective=1.0),
        "planned": replace(result, planned=3),
        "bound": replace(result, bound=0.0),
    }
    for rule, wrong in broken.items():
        assert rule in rules(PARCELS, problem, wrong)


@pytest.mark.parametrize(
    ("options", "big", "rule"),
    [
        ({"ban": ("truck:food",)}, "", "ban"),
        ({"max_legs": 1}, "", "max-legs"),
        ({"transfer_minutes": 1}, "", "connection"),
        ({"rate": (1,)}, "", "score"),
        ({"substations": True}, "AC", "substations"),  # order 1 leaves the trunk at B and rejoins it
        ({"substations": True}, "C", "substations"),  # order 2 passes none
        ({"stage_legs": (0, 1, 1)}, "B", "stage-legs"),
        ({"stage_legs": (1, 1, 1)}, "ABC", "stage-legs"),
        ({"stage_legs": (1, 1, 1)}, "A", "stage-legs"),
    ],
)
def test_a_rule_that_the_plan_ignores_is_caught(options, big, rule):
    cities = "city,big\n" + "".join(f"{city},{city in big}\n" for city in "ABC")
    problem = memory.problem(PARCELS, typed(orders=WANTED, cities=cities), PARCELS.options(**options))
    assert rule in rules(PARCELS, problem, sound(PARCELS)[1])


@pytest.mark.parametrize(
    ("options", "hubs", "rule"),
    [
        ({"max_hubs": 1}, "city\nA\nB", "max-hubs"),
        ({"capacity_kg": 4.9}, "city\nA\nB", "capacity"),
        ({"build_cost": 1}, "city\nA\nB", "build cost"),
        ({"discount": 0.8}, "city\nA\nB", "price"),
        ({}, "city,refuses\nA,food\nB,", "refusal"),
        ({}, "city\nA\nC", "hub"),
        ({}, "city,open\nA,no\nB,no\nC,yes", "hub"),
    ],
)
def test_a_hub_rule_that_the_plan_ignores_is_caught(options, hubs, rule):
    problem = memory.problem(HUBS, typed(orders=WANTED, hubs=hubs), HUBS.options(**options))
    assert rule in rules(HUBS, problem, sound(HUBS)[1])


def test_a_full_hub_is_caught_even_when_it_states_its_capacity():
    problem = memory.problem(HUBS, typed(orders=WANTED), HUBS.options(capacity_kg=4.9))
    result = sound(HUBS)[1]
    result = replace(result, tables={**result.tables, "opened": result["opened"].assign(capacity_kg=4.9)})
    assert [each[:2] for each in HUBS.checker.check(problem, result)] == [("capacity", "A")]


@pytest.mark.parametrize(
    ("table", "cells", "rule"),
    [
        ("opened", {"kg": 1.0}, "hub"),
        ("opened", {"saves": 99.0}, "hub"),
        ("opened", {"city": "C"}, "lane"),
        ("lanes", {"cost_per_kg": 0.1}, "lane"),
        ("lanes", {"service": "none"}, "lane"),
    ],
)
def test_an_edited_hub_or_lane_is_caught(table, cells, rule):
    problem, result = sound(HUBS)
    assert rule in rules(HUBS, problem, edited(result, table, **cells))


def test_two_services_on_a_lane_are_caught():
    problem, result = plan(typed(SERVICES + "twin,A,B,Truck,08:00,240,1\n", orders=WANTED), HUBS)
    lanes = pd.concat(
        [result["lanes"], result["lanes"][:1].assign(service="twin", kg=0.0)], ignore_index=True
    )
    found = HUBS.checker.check(problem, replace(result, tables={**result.tables, "lanes": lanes}))
    assert found == [("lane", "twin", "is a second service on its lane")]
