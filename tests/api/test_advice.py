"""Whoever follows the advice of `explain` to the letter gets the item planned."""

import pandas as pd
import pytest

import planner as api
from planner.core.times import spell, spell_in_full


@pytest.mark.parametrize(
    ("seconds", "short", "full"),
    [
        (0, "0 s", "0 s"),
        (3940, "1 h 5 min", "1 h 5 min 40 s"),
        (3640, "1 h", "1 h 40 s"),
        (90_061, "1 d 1 h", "1 d 1 h 1 min 1 s"),
        (59.2, "59 s", "1 min"),
    ],
)
def test_a_duration_in_full_is_never_less_than_the_duration(seconds, short, full):
    assert (spell(seconds), spell_in_full(seconds)) == (short, full)


def delivered(ends, latest):
    """The one drive sets out at 09:00 and arrives at 10:15:40."""
    tables = {
        "travel_times": pd.DataFrame({"from": ["a"], "to": "b", "seconds": 4540}),
        "couriers": pd.DataFrame({"at": ["a"], "starts": "09:00", "ends": ends}),
        "deliveries": pd.DataFrame({"from": ["a"], "to": "b", "ready": "09:00", "latest": latest}),
    }
    return api.solve("couriers", tables, day="2026-11-11", iterations=10, workers=1)


def test_a_longer_shift_and_a_later_deadline_are_given_to_the_second():
    assert "a shift that ends 1 h 5 min 40 s later" in delivered("09:10", "12:00").explain(1)
    assert "`latest` were 1 h 5 min 40 s later" in delivered("12:00", "09:10").explain(1)
    assert (delivered("10:15:39", "12:00").planned, delivered("10:15:40", "10:15:40").planned) == (0, 1)


def test_an_earlier_start_is_given_to_the_second():
    roads = {"roads": pd.DataFrame({"from": ["a"], "to": "b", "seconds": 4540, "length_m": 1000})}
    trip = {"day": "2026-11-11", "origin": "a", "destination": "b", "arrive_by": "09:10"}
    late = api.solve("routes", roads, not_before="09:00", **trip)
    assert "1 h 5 min 40 s sooner" in late.explain(late.skipped["id"][0])
    assert api.solve("routes", roads, not_before="07:54:20", **trip).planned == 1
