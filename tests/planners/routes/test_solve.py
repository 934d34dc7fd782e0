"""Cases that can be solved by hand, and what is said of bad input."""

import random
import threading
from itertools import count, permutations

import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.core.run import Run
from planner.examples import roads as town
from planner.planners.routes.explain.restore import restore
from planner.planners.routes.solve import objectives, order
from tests.planners.routes.cases import FIGURE_1, LINE, clocks, journeys, moment, network, plan

ROUND = "appointment,journey,from,to,arrive_by,depart_at,stay_minutes\n"


@pytest.mark.parametrize(
    ("choice", "departs", "via", "objective"),
    [("latest", "09:05:00", "3", 1500), ("fastest", "09:00:59", "1", 1200), ("cheapest", "09:00:00", "2", 2)],
)
def test_figure_1(choice, departs, via, objective):
    result = plan(FIGURE_1, prefer=choice)[1]
    assert clocks(result["journeys"]["departs"]) == [departs]
    assert result["drives"]["to"].tolist() == [via, "d"]
    assert result.objective == result.bound == objective


def test_a_driver_who_may_not_wait_drives_round_the_block():
    # The first road is slow after 8:00 and the second until 8:10, so ten minutes must pass between them.
    tables = {
        "roads": "road,from,to,minutes,oneway\nin,a,b,,yes\nout,b,c,,yes\nblock,b,b,4,yes",
        "traffic": "road,starts,minutes\nin,0:00,0\nin,8:00:01,99\nout,0:00,99\nout,8:10,0",
        "appointments": "from,to,arrive_by\na,c,8:11",
    }
    waiting, circling = (plan(tables, wait=wait)[1]["drives"] for wait in ("anywhere", "origin"))
    assert clocks(waiting["departs"]) == ["08:00:00", "08:10:00"]
    assert clocks(circling["departs"]) == ["07:59:00", "07:59:00", "08:03:00", "08:07:00", "08:11:00"]


def test_roads_of_days_and_a_departure_before_the_networks_day():
    tables = {"roads": "from,to,hours\na,b,50\nb,c,1", "traffic": "road,starts,hours\n2,0:00,1\n2,12:00,30"}
    result = plan(tables, origin="a", destination="c", arrive_by="0:30")[1]
    assert str(result["journeys"]["departs"][0]) == "2026-11-08 09:59:59"


def test_a_trip_to_where_it_starts_takes_no_time():
    for choice in ("latest", "fastest", "cheapest"):
        result = plan(LINE, origin="a", destination="a", arrive_by="9:00", prefer=choice)[1]
        assert clocks(result["journeys"]["departs"]) == ["09:00:00"] and result["drives"].empty


def test_skips_say_why():
    rows = "appointment,from,to,arrive_by\nlost,a,x,9:00\nlate,a,d,8:20\njust,a,c,8:20"
    result = plan(LINE | {"appointments": rows}, not_before="8:00")[1]
    assert result.skipped.to_numpy().tolist() == [
        ["lost", "no route: no roads lead from a to x"],
        [
            "late",
            "too late: leaving a from 08:00:00 on, the earliest arrival is 08:30:00, "
            "which is 10 min after 08:20:00",
        ],
    ]
    assert result.planned == 1 and result.optimal


def test_a_journey_goes_on_past_a_stop_that_it_cannot_keep():
    rows = ROUND + "1,j,a,b,9:00,,30\n2,j,,x,9:00,,\n3,j,,c,9:15,,\n4,j,,a,,12:00,"
    result = plan(LINE | {"appointments": rows})[1]
    assert clocks(result["visits"]["departs"]) == ["08:25:00", "09:05:00", "12:00:00"]
    assert result.skipped["id"].tolist() == ["2"]


def test_a_journey_that_departs_at_a_time_ends_as_early_as_it_can():
    rows = ROUND + "1,j,a,d,,8:00,5\n2,j,,b,18:00,,5\n3,j,,c,18:00,,5"
    given, best = (plan(LINE | {"appointments": rows}, any_order=free)[1] for free in (False, True))
    assert clocks(given["visits"]["arrives"]) == ["08:30:00", "08:55:00", "09:10:00"]
    assert clocks(best["visits"]["arrives"]) == ["08:10:00", "08:25:00", "08:40:00"]


def test_a_lone_appointment_is_not_merged_with_a_journey_of_its_id():
    result = plan(LINE | {"appointments": "journey,from,to,arrive_by\n2,a,b,9:00\n,a,c,9:00"})[1]
    assert result["journeys"]["journey"].tolist() == ["2", "2 (alone, row 2)"]


def rush_hour_round(stops, seed=0):
    dice, tables = random.Random(seed), town.demo()
    places = dice.sample(tables["junctions"]["junction"].tolist(), stops)
    rows = [("j", "J001", place, moment(dice.randint(31_000, 34_000)), 120) for place in places]
    columns = ["journey", "from", "to", "arrive_by", "stay_seconds"]
    return network(tables | {"appointments": pd.DataFrame(rows, columns=columns)})


@pytest.mark.parametrize("seed", range(2))
def test_the_exact_order_needs_no_good_start(seed):
    problem, result = plan(rush_hour_round(6, seed), Run(iterations=0), any_order=True)
    driver, kept, _ = restore(problem, result, 0)
    assert journeys(result)["departs"]["j"] == max(
        driver.drive(each)[0].departs for each in permutations(kept)
    )
    assert result["journeys"]["method"][0] == "exact"


def test_local_search_says_so_and_comes_near_the_exact_order(monkeypatch):
    stops = rush_hour_round(12)
    exact = plan(stops, any_order=True)[1]
    monkeypatch.setattr(order, "EXACT_STOPS", 11)
    searched = plan(stops, any_order=True)[1]
    assert (exact.optimal, searched.optimal, searched["journeys"]["method"][0]) == (
        True,
        False,
        "local search",
    )
    assert exact.objective <= searched.objective <= 1.02 * exact.objective


def test_the_fastest_is_not_sought_second_by_second():
    # The whole trip is in the rush hour, and each second sooner takes a little more of it out.
    tables = {
        "roads": pd.DataFrame({"from": range(600), "to": range(1, 601), "oneway": "yes"}),
        "traffic": pd.concat(
            pd.DataFrame({"road": range(1, 601), "starts": starts, "seconds": seconds})
            for starts, seconds in (("0:00", 2), ("7:00", 3))
        ),
    }
    driver, kept, _ = restore(*plan(tables, origin="0", destination="600", arrive_by="7:30"), 0)
    steps = count()
    (route,), finished = objectives.fastest(driver, kept, lambda: next(steps) > 100)
    assert finished and (route.departs, route.arrives) == (7 * 3600 - 1199, 7 * 3600 + 1)


def test_workers_do_not_change_the_plan():
    tables, dice = town.demo(), random.Random(0)
    ids = tables["junctions"]["junction"].tolist()
    rows = [(f"j{at % 150}", "J001", dice.choice(ids), moment(30_000 + at)) for at in range(200)]
    loaded = network(
        tables | {"appointments": pd.DataFrame(rows, columns=["journey", "from", "to", "arrive_by"])}
    )
    one, three = (plan(loaded, Run(workers=workers), any_order=True)[1] for workers in (1, 3))
    pd.testing.assert_frame_equal(one["drives"], three["drives"])


def test_a_run_that_is_stopped_says_what_it_left():
    interrupt = threading.Event()
    interrupt.set()
    result = plan(FIGURE_1, Run(interrupt=interrupt))[1]
    assert not result.optimal and result.skipped["reason"][0].startswith("stopped:")


def test_positions_snap_when_appointments_load():
    tables = town.starter() | {
        "appointments": "from_lon,from_lat,to_lon,to_lat,arrive_by\n120,30.3,120.1,30.3,9:00"
    }
    assert network(tables)["appointments"][["from", "to"]].to_numpy().tolist() == [["home", "office"]]
    assert "3,360 m from the nearest road" in plan(tables)[1].skipped["reason"][0]


def test_a_from_that_will_not_be_visited_is_pointed_out():
    with pytest.warns(UserWarning, match="such as 2"):
        network(LINE | {"appointments": ROUND + "1,j,a,b,9:00,,\n2,j,c,d,10:00,,"})


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("1,,a,b,,,", "not in both"),
        ("1,,a,b,9:00,8:00,", "not in both"),
        ("1,j,,b,9:00,,", "a junction, or else"),
    ],
)
def test_bad_appointments_are_refused(row, said):
    with pytest.raises(InputError, match=said):
        network(LINE | {"appointments": ROUND + row})


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "has no appointments"),
        ({"origin": "a", "arrive_by": "9:00"}, "both --from and --to"),
        ({"origin": "a", "destination": "b"}, "--arrive-by or --depart-at"),
        ({"origin": "a", "destination": "q", "arrive_by": "9:00"}, "--to: there is no junction"),
        ({"origin": "a", "destination": "b", "arrive_by": "soon"}, "--arrive-by must be a time"),
        ({"origin": "a", "destination": "b", "arrive_by": "3/4/2026 9:00"}, "--arrive-by must be a time"),
        ({"origin": "a", "destination": "b", "depart_at": "2026-11-11T09:00+02:00"}, "wall clock"),
    ],
)
def test_bad_options_are_refused(options, said):
    with pytest.raises(InputError, match=said):
        plan(LINE, **options)
