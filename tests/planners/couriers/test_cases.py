"""Days that users of other tools have reported as planned wrongly. Each is small enough to plan by hand."""

from itertools import permutations

import pandas as pd
import pytest

from tests.planners.couriers.days import DAY, at, clocks, plan, street, table

VAN = {"courier": "van", "at": "0", "starts": at(0)}


def on_a_street(deliveries, places=None, **van):
    places = street(0, 4_000, 9_000, 15_000) if places is None else places
    return plan({"places": places, "deliveries": deliveries, "couriers": pd.DataFrame([VAN | van])})[1]


def test_what_has_no_from_is_loaded_at_the_depot():
    result = on_a_street(table("to", ("9000",), ("15000",), ("4000",), ("4000",)), returns="yes")
    assert result["stops"]["action"].tolist() == ["dropoff"] * 4
    assert result.totals["driving_seconds"] == 30 * 60


def test_two_loads_that_together_weigh_too_much_are_not_both_taken():
    rows = table("from to pickup_by weight_kg", ("0", "4000", at(0), 350), ("0", "9000", at(0), 300))
    (reason,) = on_a_street(rows, capacity_kg=600).skipped["reason"]
    assert reason.startswith("no room") and "weight" in reason and "capacity_kg" in reason


def test_a_window_that_cannot_be_reached_gives_way_to_the_next():
    result = on_a_street(table("from to windows", ("0", "15000", "08:00-09:10; 13:30-15:00")))
    assert clocks(result)["1", "dropoff"] == ("van", "13:30")


def test_a_night_shift_delivers_on_the_next_morning():
    rows = table("from to ready earliest latest", ("0", "4000", f"{DAY} 21:00", "02:30", "03:00"))
    result = on_a_street(rows, starts="21:00", ends="05:00")
    assert result["stops"]["starts"].max() == pd.Timestamp(f"{DAY} 02:30") + pd.Timedelta(days=1)


def test_a_van_parks_once_for_the_stops_at_one_place():
    rows = table("to latest dropoff_minutes", *[("4000", at(18), 2)] * 3)
    result = on_a_street(rows, street(0, 4_000).assign(setup_minutes=[0, 10]))
    assert sorted(time for _, time in clocks(result).values()) == ["09:14", "09:16", "09:18"]


def test_a_courier_ends_at_home():
    result = on_a_street(table("from to", ("0", "4000")), ends_at="15000")
    assert result.totals["driving_seconds"] == 15 * 60 and f"{result['tours']['back'][0]:%H:%M}" == "09:15"


def test_a_row_of_a_square_matrix_is_where_one_leaves():
    tables = {
        "travel_times": table("minutes hub x y", ("hub", 0, 8, 3), ("x", 4, 0, 25), ("y", 25, 2, 0)),
        "deliveries": table("delivery from to", ("to x", "hub", "x"), ("to y", "hub", "y")),
        "couriers": table("at starts returns", ("hub", at(0), "yes")),
    }
    result = plan(tables)[1]
    assert result["stops"].sort_values("seq")["delivery"].tolist()[2:] == ["to y", "to x"]
    assert result.totals["driving_seconds"] == 9 * 60


@pytest.mark.parametrize("rules", [{}, {"max_ride_minutes": 30}])
def test_two_deliveries_are_served_though_neither_can_be_made_alone(rules):
    chain = ["base", "mill", "dairy", "school", "cafe"]
    times = [(a, b, 5 if chain.index(b) == chain.index(a) + 1 else 50) for a, b in permutations(chain, 2)]
    tables = {
        "travel_times": table("from to minutes", *times),
        "deliveries": table("from to latest", ("mill", "cafe", at(25)), ("dairy", "school", at(20))).assign(
            **rules
        ),
        "couriers": table("at starts", ("base", at(0))),
    }
    result = plan(tables)[1]
    assert (result.planned, result.totals["driving_seconds"]) == (2, 20 * 60)
