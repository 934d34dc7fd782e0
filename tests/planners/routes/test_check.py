"""The checker against plans that were broken on purpose."""

from dataclasses import replace

import pandas as pd
import pytest

from planner.core.result import skipped_table
from tests.planners.routes.cases import KIND, LINE, plan

ROWS = """appointment,journey,from,to,arrive_by,stay_minutes
p,j,a,c,9:00,15
q,j,,d,10:00,
r,,b,a,9:00,
s,,a,x,9:00,"""
SECOND = pd.Timedelta(seconds=1)


@pytest.fixture(scope="module")
def planned():
    return plan(LINE | {"appointments": ROWS}, not_before="8:00")


def rules(problem, result):
    return {each.rule for each in KIND.checker.check(problem, result)}


def edited(result, *edits):
    tables = {name: table.copy() for name, table in result.tables.items()}
    for name, row, column, value in edits:
        moved = isinstance(value, pd.Timedelta)
        tables[name].loc[row, column] = tables[name].loc[row, column] + value if moved else value
    return replace(result, tables=tables)


def test_row_order_does_not_matter(planned):
    problem, result = planned
    assert not rules(
        problem, replace(result, tables={name: rows[::-1] for name, rows in result.tables.items()})
    )


@pytest.mark.parametrize(
    ("rule", "edits"),
    [
        ("road", [("drives", 0, "road", "cd")]),
        ("gap", [("drives", 1, "from", "d"), ("drives", 1, "road", "cd")]),
        ("time", [("drives", 1, "arrives", -SECOND), ("visits", 0, "arrives", -SECOND)]),
        ("time", [("drives", 0, ["departs", "arrives"], SECOND), ("visits", 0, "departs", SECOND)]),
        ("wait", [("drives", 0, ["departs", "arrives"], -SECOND), ("visits", 0, "departs", -SECOND)]),
        (
            "late",
            [(name, row, ["departs", "arrives"], SECOND) for name, row in (("drives", 3), ("visits", 2))],
        ),
        (
            "early",
            [
                (name, row, ["departs", "arrives"], -3001 * SECOND)
                for name, row in (("drives", 3), ("visits", 2))
            ],
        ),
        (
            "stay",
            [
                (name, row, ["departs", "arrives"], -2101 * SECOND)
                for name, row in (("drives", 2), ("visits", 1))
            ],
        ),
        ("order", [("visits", 0, "appointment", "q"), ("visits", 1, "appointment", "p")]),
        ("journey", [("visits", 0, "appointment", "r"), ("visits", 2, "appointment", "p")]),
        ("place", [("visits", 2, "to", "c")]),
        ("sequence", [("drives", 1, "seq", 5)]),
        ("sequence", [("visits", 0, "drives", -1), ("visits", 1, "drives", 4)]),
        ("sequence", [("drives", 3, "journey", "nobody")]),
        ("unknown", [("visits", 0, "appointment", "z")]),
        ("repeated", [("visits", 0, "appointment", "s")]),
        ("total", [("journeys", 0, "toll", 1.0)]),
        ("total", [("journeys", 0, "length_m", 1.0)]),
        ("total", [("journeys", 0, "departs", SECOND)]),
    ],
)
def test_an_edit_is_named(planned, rule, edits):
    problem, result = planned
    assert rule in rules(problem, edited(result, *edits))


def test_what_is_left_out_or_miscounted_is_named(planned):
    problem, result = planned
    assert rules(problem, replace(result, skipped=result.skipped[:0])) == {"missing"}
    assert rules(problem, replace(result, objective=result.objective - 1)) == {"total"}
    assert rules(problem, replace(result, tables={**result.tables, "drives": result["drives"][:0]})) == {
        "sequence"
    }


def test_a_skip_that_is_not_true_is_named(planned):
    problem, result = planned
    tables = {name: rows[rows["journey"] == "j"] for name, rows in result.tables.items()}
    skipped = skipped_table(["r", "s"], ["no route: none"] * 2)
    found = KIND.checker.check(problem, replace(result, tables=tables, skipped=skipped, planned=2))
    assert [each.item for each in found if each.rule == "skipped"] == ["r"]
