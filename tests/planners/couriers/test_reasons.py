"""A skip names the rule that binds, `explain` says what would lift it, and the checker knows a false one."""

from dataclasses import replace

import pandas as pd
import pytest

from planner.core.result import skipped_table
from planner.planners.couriers.problem import reasons
from tests.planners.couriers.days import KIND, at, problem, street, table
from tests.planners.couriers.fleets import driven, span
from tests.planners.couriers.test_check import rules

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def day(delivery=(), courier=(), other=(), hours=None, rest=None):
    """From the depot, a is 10 minutes one way and b 10 minutes the other. Each takes 5 to drop off."""
    tables = {
        "places": street(0, 10_000, 20_000).assign(windows=[None, None, hours]),
        "deliveries": pd.DataFrame(
            [
                {"delivery": "a", "to": "0", "dropoff_minutes": 5, **dict(other)},
                {"delivery": "b", "to": "20000", "dropoff_minutes": 5, **dict(delivery)},
            ]
        ),
        "couriers": pd.DataFrame([{"courier": "van", "at": "10000", "starts": at(0), **dict(courier)}]),
    }
    return problem(tables | ({"breaks": table("earliest latest minutes", rest)} if rest else {}))


def with_reason(result, reason):
    return replace(result, skipped=skipped_table(["b"], [reason]))


NEAR, FIRST = {"to": "10000"}, {"latest": at(10)}
IMPOSSIBLE = [
    ("skills", {"delivery": {"skills": "cold"}}, "with the `skills`"),
    ("capacity_kg", {"delivery": {"size_kg": 9}, "courier": {"capacity_kg": 8}}, "a capacity_kg of 9"),
    ("capacity", {"delivery": {"collect": 9}, "courier": {"capacity": 8}}, "a capacity of 9"),
    ("windows", {"delivery": {"windows": f"{span(0, 2)}; {span(5, 9)}"}}, "closed 1 min later"),
    ("opening hours", {"hours": span(0, 8)}, "20000 closed 2 min later"),
    ("shift", {"courier": {"ends": at(9)}}, "ends 6 min later"),
    ("max_ride_minutes", {"delivery": {"max_ride_minutes": 9}}, "longer `max_ride_minutes`"),
    ("max_stops", {"delivery": {"from": "0"}, "courier": {"max_stops": 1}}, "2 more of `max_stops`"),
    ("max_km", {"courier": {"max_km": 9.5}}, "0.5 more of `max_km`"),
    ("max_hours", {"courier": {"max_hours": 0.2}}, "`max_hours` that is 8 min longer"),
    ("break", {"delivery": FIRST, "rest": (at(6), at(8), 5)}, "without a break"),
]
NO_ROOM = [
    (
        "capacity_kg",
        {"delivery": {"size_kg": 5}, "other": {"size_kg": 5}, "courier": {"capacity_kg": 8}},
        "2 more of `capacity_kg`",
    ),
    ("capacity", {"courier": {"capacity": 1}}, "one more of `reloads`"),
    ("windows", {"delivery": FIRST, "other": FIRST}, "`latest` were 25 min later"),
    ("shift", {"courier": {"ends": at(30)}}, "ends 5 min later"),
    (
        "max_ride_minutes",
        {"delivery": {"max_ride_minutes": 10}, "other": {"max_ride_minutes": 10}},
        "in place of a",
    ),
    ("max_stops", {"courier": {"max_stops": 1}}, "1 more of `max_stops`"),
    ("max_km", {"courier": {"max_km": 25}}, "5 more of `max_km`"),
    ("max_hours", {"courier": {"max_hours": 0.5}}, "10 min longer"),
    ("break", {"courier": {"ends": at(35)}, "other": FIRST, "rest": (at(20), at(22), 5)}, "without a break"),
]


@pytest.mark.parametrize(("rule", "changes", "remedy"), IMPOSSIBLE)
@pytest.mark.slow
def test_the_rule_that_stops_every_courier_is_named(rule, changes, remedy):
    built = day(other=NEAR, **changes)
    result = driven(built, van="-a")
    (reason,) = result.skipped["reason"]
    assert reasons.parts(reason) == (reasons.IMPOSSIBLE, None, rule)
    assert remedy in " ".join(KIND.explainer.explain(built, result, "b"))
    for false in {each for each, *_ in IMPOSSIBLE} - {rule} | {"courier", "reloads", "weather"}:
        assert rules(built, with_reason(result, f"{reasons.IMPOSSIBLE}: it cannot be ({false})")) == {
            "reason"
        }, false


@pytest.mark.parametrize(("rule", "changes", "remedy"), NO_ROOM)
@pytest.mark.slow
def test_the_rule_that_leaves_no_room_is_named(rule, changes, remedy):
    built = day(**changes)
    result = driven(built, van="-a")
    (reason,) = result.skipped["reason"]
    assert reasons.parts(reason) == (reasons.NO_ROOM, "van", rule)
    assert remedy in " ".join(KIND.explainer.explain(built, result, "b"))
    for false in {"skills", "capacity_kg", "max_km", "max_stops", "max_hours", "break"} - {rule}:
        assert rules(built, with_reason(result, reason.replace(f"({rule})", f"({false})"))) == {"reason"}, (
            false
        )
    for cause in (reasons.IMPOSSIBLE, reasons.NOT_WORTH):
        assert rules(built, with_reason(result, reason.replace(reasons.NO_ROOM, cause))) == {"reason"}


def test_a_prize_is_weighed_against_what_it_would_add():
    built = day({"prize": 9.5}, other=NEAR)
    result = driven(built, van="-a")
    (reason,) = result.skipped["reason"]
    assert reason.startswith(reasons.NOT_WORTH) and "10.00 more, and its prize is 9.50" in reason
    assert result.totals["cost"] == 9.5
    assert "at a cost of 10.00" in KIND.explainer.explain(built, result, "b")[-1]


def test_a_prize_that_an_idle_courier_could_earn_is_worth_its_cost():
    fleet = {"count": 2, "max_stops": 1}
    result = driven(day({"prize": 9.5}, fleet, NEAR), **{"van-1": "-a"})
    assert reasons.parts(result.skipped["reason"][0]) == (reasons.NOT_WORTH, "van-2", None)
    assert "reason" in rules(day({"prize": 10.5}, fleet, NEAR), result)
