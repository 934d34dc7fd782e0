"""Each rule of a timetable on a case that can be solved by hand. DAY is Wednesday, 11 November 2026."""

from dataclasses import replace

import pandas as pd
import pytest

from planner.core.result import skipped_table
from planner.core.run import Run
from tests.planners.parcels.cases import HUBS, PARCELS, plan, typed, ways
from tests.planners.parcels.test_check import edited, rules

HEAD = "service,from,to,mode,departs,minutes,cost_per_kg"
ORDER = "order,from,to,placed,weight_kg"
TWO_WAYS = f"{HEAD},capacity_kg\ntrain,A,B,Train,20:00,460,0.1,10\nplane,A,B,Plane,21:00,60,9,10\n"
TRIP = f"{HEAD},trip,days,min_charge\nab,A,B,Van,23:00,120,1,t,Wed,5\nbc,B,C,Van,01:00,60,1,t,,5\n"
ZONES = "city,timezone\nA,Europe/Berlin\nB,America/New_York\n"


def exported(planned, table, *columns):
    return PARCELS.export.tables(*planned)[table][list(columns)].astype("str").to_numpy().tolist()


def said(planned, order):
    return " ".join(each for each in PARCELS.explainer.explain(*planned, order) if isinstance(each, str))


@pytest.mark.parametrize(
    ("calendar", "exceptions", "leaves"),
    [
        ("Mon-Fri,,", "", "16"),  # placed on Friday after the truck has left
        ("Mon-Fri,,", ",2026-11-16,no", "17"),
        ("Mon-Fri,,", ",2026-11-16,no\nab,2026-11-16,yes", "16"),
        ("Mon-Fri,,", "ab,2026-11-15,yes", "15"),
        (",2026-11-20,2026-11-20", "", "20"),
        (",2026-11-20,", ",2026-11-15,yes", "20"),  # a working Sunday does not begin a timetable early
        ("never,,", "ab,2026-11-29,yes", "29"),
    ],
)
@pytest.mark.slow
def test_a_parcel_waits_for_a_day_on_which_its_service_runs(calendar, exceptions, leaves):
    tables = {"exceptions": f"service,date,runs\n{exceptions}"} if exceptions else {}
    services = f"{HEAD},days,valid_from,valid_to\nab,A,B,Truck,08:00,120,1,{calendar}"
    planned = plan(typed(services, orders=f"{ORDER}\n1,A,B,2026-11-13 09:00,10", **tables))
    assert exported(planned, "legs", "departs") == [[f"2026-11-{leaves} 08:00:00"]]


def test_a_departure_after_24_00_is_on_the_day_after_its_weekday():
    planned = plan(typed(f"{HEAD},days\nab,A,B,Truck,25:10,60,1,Fri", orders=f"{ORDER}\n1,A,B,08:00,1"))
    assert exported(planned, "legs", "departs") == [["2026-11-14 01:10:00"]]


@pytest.mark.parametrize(("arrives", "hours"), [("21:00", 1), ("06:00", 10), ("06:00+2", 34), ("30:00", 10)])
def test_an_arrival_gives_the_duration(arrives, hours):
    services = f"from,to,mode,departs,arrives,cost_per_kg\nA,B,Ship,20:00,{arrives},1"
    _, result = plan(typed(services, orders=f"{ORDER}\n1,A,B,20:00,1"))
    assert result.totals["mean_delivery_seconds"] == hours * 3600


def test_a_deadline_takes_the_plane_or_names_the_earliest_arrival():
    orders = f"{ORDER},due\n1,A,B,18:00,1,2026-11-12 02:00\n2,A,B,18:00,1,2026-11-12\n3,A,B,18:00,1,21:30"
    network = typed(TWO_WAYS, orders=orders)
    planned = plan(network)
    assert ways(planned[1]) == {"1": "plane", "2": "train"}
    reason = "too late: its earliest arrival is 2026-11-11 22:00:00, 30 min after it is due"
    assert planned[1].skipped["reason"].tolist() == [reason]
    assert "--allow-late" in said(planned, "3") and "4 h to spare" in said(planned, "1")
    planned = plan(network, allow_late=True)
    assert exported(planned, "shipments", "late") == [["False"], ["False"], ["True"]]
    assert ways(planned[1])["3"] == "plane" and "late by 30 min" in said(planned, "3")


def test_a_minimum_charge_sends_light_and_heavy_orders_different_ways():
    services = f"{HEAD},min_charge\nbulk,A,B,Truck,08:00,60,1,20\npost,A,B,Van,08:00,60,3,"
    planned = plan(typed(services, orders=f"{ORDER}\nlight,A,B,07:00,2\nheavy,A,B,07:00,10"))
    assert exported(planned, "legs", "service", "cost") == [["post", "6.0"], ["bulk", "20.0"]]
    assert "minimum charge on bulk" in said(planned, "heavy")


def test_staying_on_board_is_one_leg_with_no_transfer_on_the_days_of_the_first_departure():
    planned = plan(typed(TRIP, orders=f"{ORDER}\n1,A,C,08:00,2"), max_legs=1, transfer_minutes=30)
    assert exported(planned, "legs", "departs", "cost", "on_board") == [
        ["2026-11-11 23:00:00", "3.0", "False"],
        ["2026-11-12 01:00:00", "2.0", "True"],
    ]


def test_a_city_has_its_own_transfer_time():
    network = typed(orders=f"{ORDER}\n1,A,C,07:00,1", cities="city,Transfer time (min)\nA,\nB,0\nC,")
    _, result = plan(network, transfer_minutes=600, prefer="cheapest")
    assert result.totals["mean_delivery_seconds"] == 9 * 3600


def test_times_are_local_and_durations_true_when_the_clocks_change():
    # Europe's clocks go back on 25 October, a week before America's.
    services = "from,to,mode,departs,arrives,cost_per_kg\nA,B,Plane,10:00,13:00,1"
    orders = f"{ORDER}\n1,A,B,2026-10-24 10:00,1\n2,A,B,2026-10-25 10:00,1\n3,A,B,2026-10-25T01:30Z,1"
    with pytest.warns(UserWarning, match="offset"):
        planned = plan(typed(services, cities=ZONES, orders=orders))
    assert exported(planned, "shipments", "arrives", "seconds") == [
        ["2026-10-24T13:00:00-04:00", str(9 * 3600)],
        ["2026-10-25T13:00:00-04:00", str(8 * 3600)],
        ["2026-10-25T13:00:00-04:00", str(int(15.5 * 3600))],  # placed at the second 02:30 of that night
    ]
    assert exported(planned, "legs", "departs")[:2] == [
        ["2026-10-24T10:00:00+02:00"],
        ["2026-10-25T10:00:00+01:00"],
    ]


def crowded(**options):
    """Two light orders take the train, a heavy one the plane, and the other finds no room in time."""
    rows = "".join(
        f"\n{name},A,B,18:00,{kg},2026-11-12 12:00" for name, kg in zip("abcd", (4, 5, 8, 9), strict=True)
    )
    return plan(typed(TWO_WAYS, orders=f"{ORDER},due{rows}"), **options)


@pytest.mark.slow
def test_full_departures_turn_orders_away_and_are_named():
    planned = crowded()
    assert ways(planned[1]) == {"a": "train", "b": "train", "c": "plane"} and planned[1].optimal
    full = "service train from A to B at 2026-11-11 20:00:00 carries 9 of its 10 kg"
    assert planned[1].skipped["reason"][0].startswith(f"no room: {full}")
    assert full in said(planned, "c") and "8 kg more capacity" in said(planned, "d")
    assert exported(planned, "departures", "service", "departs", "kg", "capacity_kg") == [
        ["train", "2026-11-11 20:00:00", "9.0", "10.0"],
        ["plane", "2026-11-11 21:00:00", "8.0", "10.0"],
    ]
    assert "How full" in PARCELS.figures.figures(*planned)[1].layout.title.text
    assert exported(crowded(allow_late=True), "shipments", "order", "late")[-1] == ["d", "True"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", [PARCELS, HUBS], ids=["parcels", "hubs"])
def test_a_queue_of_many_days_is_served_even_when_time_is_short(kind):
    orders = ORDER + "".join(f"\n{number},A,B,07:00,6" for number in range(40))
    network = typed(f"{HEAD},capacity_kg\nab,A,B,Van,08:00,60,1,10", orders=orders)
    for run in (Run(iterations=0), Run(time_limit=0.2)):
        _, result = plan(network, kind, run)
        assert result["legs"]["departs"].nunique() == result.planned
        assert result.planned == 40 or result.skipped["reason"].str.startswith("stopped").all()


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("valid_to", "2026-11-10", "not running"),
        ("capacity_kg", "1", "too heavy"),
        ("no_pickup", "yes", "no stop"),
    ],
)
def test_a_stranded_order_is_skipped_for_the_rule_that_strands_it(column, cell, cause):
    planned = plan(typed(f"{HEAD},{column}\nab,A,B,Van,08:00,60,1,{cell}", orders=f"{ORDER}\n1,A,B,07:00,2"))
    assert planned[1].skipped["reason"][0].startswith(f"{cause}: ")
    assert ("A capacity of 2 kg on ab" in said(planned, "1")) == (cause == "too heavy")


@pytest.mark.parametrize(
    ("tables", "rule"),
    [
        ({"services": TRIP.replace("Wed", "Thu")}, "calendar"),
        ({"exceptions": "date,runs\n2026-11-11,no"}, "calendar"),
        ({"services": TRIP.replace(",5", ",6")}, "price"),
        ({"services": TRIP.replace(",t,", ",,")}, "connection"),
        ({"services": TRIP.replace(",t,", ",,")}, "max-legs"),
        ({"services": TRIP.replace("min_charge", "capacity_kg").replace(",5", ",1")}, "capacity"),
        ({"services": TRIP.replace("min_charge", "capacity_kg")}, "load"),
        ({"services": TRIP.replace("min_charge", "no_pickup").replace(",5", ",yes")}, "pickup"),
        ({"services": TRIP.replace("min_charge", "no_drop_off").replace(",5", ",yes")}, "drop-off"),
        ({"orders": f"{ORDER},due\n1,A,C,08:00,2,23:30"}, "due"),
        ({"cities": "city,timezone\nA,+08:00\nB,+08:00\nC,+08:00"}, "timezone"),
    ],
)
@pytest.mark.slow
def test_the_checker_names_a_rule_that_a_plan_ignored(tables, rule):
    sound, options = (
        {"services": TRIP, "orders": f"{ORDER}\n1,A,C,08:00,2"},
        {"max_legs": 1, "transfer_minutes": 30},
    )
    assert rule in rules(
        PARCELS, plan(typed(**sound | tables), **options)[0], plan(typed(**sound), **options)[1]
    )


def test_the_checker_refuses_false_marks_and_needless_skips():
    network = typed(TRIP, orders=f"{ORDER},due\n1,A,C,08:00,2,2026-11-13")
    problem, result = plan(network, max_legs=1, allow_late=True)
    assert "trip" in rules(PARCELS, problem, edited(result, "legs", on_board=True))
    assert "due" in rules(PARCELS, problem, edited(result, "shipments", late=True))
    nothing = {name: rows[:0] for name, rows in result.tables.items()}
    skipped = replace(result, tables=nothing, skipped=skipped_table("1", ["too late: no"]))
    assert "skipped" in rules(PARCELS, problem, skipped)
    week = pd.Timedelta(days=7)
    tables = {
        "legs": result["legs"].assign(
            **{name: result["legs"][name] + week for name in ("departs", "arrives")}
        ),
        "shipments": result["shipments"].assign(arrives=result["shipments"]["arrives"] + week, late=True),
    }
    broken = PARCELS.checker.check(problem, replace(result, tables=result.tables | tables))
    assert any("could be on time" in each.detail for each in broken)


def test_rules_are_stored_queried_and_follow_an_edit(planner):
    services = TWO_WAYS.replace("_kg\n", "_kg,days,valid_to\n").replace(",10\n", ",10,Mon-Fri,2026-12-31\n")
    orders = (
        f"{ORDER},Deadline\n1,A,B,2026-11-11 18:00,8,2026-11-12\n2,A,B,2026-11-11 18:00,1,2026-11-11 12:00"
    )
    planner.load(
        {"services": services, "orders": orders, "cities": ZONES, "holidays": "date,runs\n2026-11-12,no"}
    )
    for kind in ("hubs", "parcels"):
        planner("plan", kind, "--name", kind, "--allow-late")
        planner("check", kind)
        fullest = planner.query("fullest-departures")
        assert [(row["service"], row["kg"], row["fill"]) for row in fullest] == [
            ("train", 8, 0.8),
            ("plane", 1, 0.1),
        ]
    assert [(row["order"], row["hours_late"]) for row in planner.query("late-orders")] == [("2", 4)]
    assert planner.query("slowest-orders", limit=1)[0]["hours"] == 9.67
    assert [len(planner.query("runs-on", date=f"2026-11-{day}")) for day in (11, 12, 13, 14)] == [2, 0, 2, 0]
    planner("export", "parcels", "--to", "out")
    assert pd.read_csv("out/departures.csv")["departs"][0] == "2026-11-11T20:00:00+01:00"
    planner("report", "parcels", "--to", "report.html")

    planner.edit("MATCH (e:Exception) SET e.date = date('2026-11-11')")
    assert "calendar" in "".join(planner("check", "parcels", code=1)[1:])
    planner("plan", "parcels", "--name", "again")
    assert planner.query("itinerary", order=1)[0]["departs"].startswith("2026-11-12")
    assert planner.query("late-orders")[0]["outcome"].startswith("too late")
    for name in ("again", "parcels", "hubs"):
        planner("plans", "delete", name, "--yes")
    assert planner.query("MATCH (n:Departure) RETURN count(n) AS n") == [{"n": 0}]
