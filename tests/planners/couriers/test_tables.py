"""From the cells of a fleet's tables to the rules of its problem."""

import numpy as np
import pytest

from planner.core.errors import InputError
from planner.planners.couriers.problem.rules import OPEN, Break, plain
from tests.planners.couriers.loading import HOUR, LINE, problem_of

VAN = "courier,at,starts\nvan,D,08:00"
ONE = "delivery,to\nd,A"


def hours(windows):
    return [(opens / HOUR, closes / HOUR) for opens, closes in windows]


def windows_of(problem, stop):
    return hours(problem.rules.windows.get(stop, [(problem.stops.opens[stop], problem.stops.closes[stop])]))


def test_a_day_with_no_new_column_has_the_plain_rules():
    problem, said = problem_of(deliveries="from,to,latest,size\nD,A,9:00,2\nA,B,9:00,", couriers=VAN)
    np.testing.assert_equal(problem.rules, plain(problem.stops, problem.shifts, 3))
    assert problem.shifts.capacity.tolist() == [3] and not problem.priced
    assert not said.notes and not said.warnings


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("08:00-12:00; 14:00-17:00", [(8, 12), (14, 17)]),
        ("14:00 – 17:00, 8:00 – 12:00", [(8, 12), (14, 17)]),
        ("8-12;11-13", [(8, 13)]),
        ("9 AM to 5:30 PM", [(9, 17.5)]),
        ("1-5pm", [(13, 17)]),
        ("9-5 pm", [(9, 17)]),
        ("8h30~9h00", [(8.5, 9)]),
        ("22:00-02:00", [(22, 26)]),
        ("25:00-26:00", [(25, 26)]),
        ("2026-11-12 08:00-12:00; 14:00-15:00", [(32, 36), (38, 39)]),
        ("2026-11-11T20:00/2026-11-12T06:00", [(20, 30)]),
        ("2026-11-11T08:00-05:00-2026-11-11T09:00-05:00", [(8, 9)]),
        ("上午8:00至下午3:00", [(8, 15)]),
    ],
)
def test_windows_may_be_spelt_in_many_ways(cell, expected):
    problem, _ = problem_of(deliveries=f'to,windows\nA,"{cell}"\nB,', couriers=VAN)
    assert windows_of(problem, 1) == expected
    assert problem.stops.closes[3] == OPEN


def test_a_date_column_dates_the_windows_of_its_row():
    problem, _ = problem_of(deliveries="to,date,windows\nA,2026-11-12,08:00-09:00; 10:00-11:00", couriers=VAN)
    assert windows_of(problem, 1) == [(32, 33), (34, 35)]


def test_a_stop_keeps_its_own_times_its_windows_and_its_places_hours_on_every_day():
    problem, _ = problem_of(
        places="place,x,y,opening hours\nD,0,0,00:00-24:00\nA,1,0,09:00-15:00\nB,2,0,22:00-02:00",
        deliveries="to,earliest,latest,windows\nA,10:00,,8:00-11:00;14:00-18:00\nA,,34:00,\nB,,23:00,\nA,,8:00,",
        couriers=VAN,
    )
    assert windows_of(problem, 1) == [(10, 11), (14, 15)]
    assert windows_of(problem, 3) == [(9, 15), (33, 34)]
    assert windows_of(problem, 5) == [(0, 2), (22, 23)]
    assert problem.stops.opens[7] > problem.stops.closes[7]
    assert len(problem.rules.hours[0]) == 1


def test_a_collection_has_one_stop_and_a_depot_delivery_no_pickup():
    problem, said = problem_of(
        deliveries="delivery,from,to,ready,pickup_by,latest,pickup_minutes,dropoff_minutes,collect\n"
        "out,,A,9:00,9:30,12:00,5,2,1\nback,B,,9:00,,11:00,,3,1",
        couriers=VAN,
    )
    stops = problem.stops
    assert stops.place.tolist() == [-1, 1, 2, -1]
    assert (stops.opens / HOUR).tolist() == [9, 0, 9, 0]
    assert stops.closes.tolist() == [OPEN, 12 * HOUR, 11 * HOUR, OPEN]
    assert stops.service.tolist() == [0, 120, 180, 0]
    assert problem.rules.loads.collect.tolist() == [[1], [0]]
    assert "'pickup_by' and 'pickup_minutes' can play no part for delivery out" in said
    assert "'collect' can play no part for delivery back" in said
    assert "the one stop of delivery back, and it takes 'latest' and 'dropoff_minutes'" in said


def test_sizes_meet_their_capacities_in_one_unit():
    problem, said = problem_of(
        deliveries="from,to,Weight (t),volume_l,pallets,Size crates,collect_crates\nD,A,0.4,500,1,2,3",
        couriers="courier,Max weight,capacity_m3,capacity_crates,capacity_seats\nvan,500,2,,4\ncar,50,1,9,4",
    )
    loads = problem.rules.loads
    assert loads.names == ("", "crates", "kg", "m3", "pallets")
    assert loads.size.tolist() == [[1, 2, 400, 0.5, 1]] and loads.collect.tolist() == [[0, 3, 0, 0, 0]]
    assert loads.capacity.tolist() == [[np.inf, np.inf, 500, 2, np.inf], [np.inf, 9, 50, 1, np.inf]]
    assert "'pallets' is unlimited" in said and "'capacity_seats' limits nothing" in said


@pytest.mark.parametrize(
    ("deliveries", "couriers", "size", "capacity"),
    [
        ("to,demand\nA,0.5", "courier,capacity\nvan,7", [0.5], [7]),
        ("to,size,quantity\nA,2,5", "courier,capacity\nvan,7", [2, 5], [7, 7]),
        ("to,demand\nA,5", "courier,capacity,capacity_demand\nvan,7,9", [1, 5], [7, 9]),
        ("from,to,demand\nD,A,5", VAN, [5], [np.inf]),
    ],
)
def test_demand_and_quantity_fall_back_on_the_plain_capacity(deliveries, couriers, size, capacity):
    loads = problem_of(deliveries=deliveries, couriers=couriers)[0].rules.loads
    assert (loads.size.tolist(), loads.capacity.tolist()) == ([size], [capacity])


def test_counts_skills_own_couriers_and_breaks():
    problem, _ = problem_of(
        deliveries="to,skills,courier\nA,Cold; lift,\nA,,van\nA,,VAN-2\nA,,Ann",
        couriers="courier,name,count,skills\nvan,,2,cold;lift\nspare,,0,\nbike,Ann,,cold",
        breaks="courier,earliest,latest,minutes\n,12:00,13:00,30\nvan-1,10:00,11:00,15",
    )
    asked = problem.rules.requests
    assert problem.couriers["courier"].tolist() == ["van-1", "van-2", "bike"]
    assert problem.couriers["of"].fillna("").tolist() == ["van", "van", ""]
    assert (asked.skilled & asked.permitted)[asked.group].tolist() == [
        [1, 1, 0],
        [1, 1, 0],
        [0, 1, 0],
        [0, 0, 1],
    ]
    lunch, tea = Break(12 * HOUR, 13 * HOUR, 1800), Break(10 * HOUR, 11 * HOUR, 900, row=1)
    assert problem.rules.breaks == ((tea, lunch), (lunch,), (lunch,))


def test_priorities_are_levels_and_a_prize_stands_outside_them():
    problem, said = problem_of(
        deliveries="to,priority,prize\nA,High,\nA,,\nA,low,\nA,10,\nA,9,4", couriers=VAN
    )
    asked = problem.rules.requests
    assert (asked.level.tolist(), asked.weight.tolist()) == ([2, 1, 0, 3, 0], [1, 1, 1, 1, 0])
    assert "with a prize, it is optional" in said


def test_costs_and_limits_come_in_the_solvers_units():
    problem, said = problem_of(
        deliveries=ONE,
        couriers="courier,at,fixed_cost,cost_per_km,cost_per_hour,max_hours,max_km,max_stops,reloads,reload_minutes\n"
        "van,D,€50,2,36,7:30,80,9,2,10\nbike,,,,,,,,1,",
    )
    van, bike = zip(*problem.rules.vehicles, strict=True)
    assert van == (50, 0.002, 0.01, 0, 7.5 * HOUR, OPEN, 80_000, 9, 2, 600, 1)
    assert bike == (0, 0, 0, 0, OPEN, OPEN, np.inf, OPEN, 0, 0, 1)
    assert problem.priced and "`reloads` can play no part for courier bike" in said


def test_a_stops_own_set_up_comes_before_its_places():
    places = "place,x,y,setup_minutes\nD,0,0,5\nA,1,0,15"
    problem, _ = problem_of(places=places, deliveries="to,dropoff_setup_minutes\nA,\nA,0\nA,2", couriers=VAN)
    assert problem.rules.setup.tolist() == [0, 900, 0, 0, 0, 120]
    assert problem.rules.place_setup.tolist() == [300, 900]


@pytest.mark.parametrize(
    ("columns", "cells", "home", "ends"),
    [
        ("ends_at", "B", 2, OPEN),
        ("Ends at", "17:00", -1, 17 * HOUR),
        ("end_x,end_y,returns", "5,5,yes", 3, OPEN),
    ],
)
def test_ends_at_is_a_place_unless_its_cells_are_times(columns, cells, home, ends):
    problem, said = problem_of(deliveries=ONE, couriers=f"courier,at,{columns}\nvan,D,{cells}")
    assert (problem.shifts.home[0], problem.shifts.ends[0]) == (home, ends)
    assert ("overrules `returns`" in said) == ("returns" in columns)


def test_where_all_shifts_run_overnight_early_times_are_on_the_next_morning():
    tables = {
        "deliveries": "to,ready,earliest,latest,windows\nA,21:00,23:30,02:00,\nA,,,,01:00-02:00\n"
        "A,,,2026-11-11 03:00,\nA,10:00,,23:00,",
        "breaks": "earliest,latest,minutes\n01:00,02:00,30",
    }
    problem, said = problem_of(couriers="courier,at,starts,ends\nvan,D,22:00,06:00", **tables)
    assert problem.shifts.ends[0] == 30 * HOUR
    assert [windows_of(problem, stop) for stop in (1, 3, 5)] == [[(23.5, 26)], [(25, 26)], [(0, 3)]]
    assert (problem.stops.opens[[0, 6]] / HOUR).tolist() == [21, 10]
    assert problem.rules.breaks[0][0].earliest == 25 * HOUR
    assert "next morning" in said


def test_beside_a_day_shift_only_a_night_couriers_own_break_moves():
    problem, _ = problem_of(
        deliveries="to,latest\nA,02:00",
        couriers="courier,at,starts,ends\nowl,D,22:00,06:00\nlark,D,01:00,09:00",
        breaks="courier,earliest,latest,minutes\nowl,02:00,03:00,30\nlark,02:00,03:00,30",
    )
    assert problem.stops.closes[1] == 2 * HOUR
    assert [each[0].earliest / HOUR for each in problem.rules.breaks] == [26, 2]


def test_a_square_matrix_has_a_row_for_where_one_leaves(tmp_path):
    for name, text in {
        "travel_times": "Drives\n\nminutes;d;A\nD;0;5,5\nA;30;-\nTotal;30;5,5",
        "distances": "km,A,D\nD,4,0\nA,0,7",
        "deliveries": ONE,
        "couriers": "courier,at,max_km\nvan,D,50",
    }.items():
        (tmp_path / f"{name}.csv").write_text(text)
    links = problem_of(tmp_path)[0].network.links
    assert links[["tail", "head", "seconds", "length_m"]].to_numpy().tolist() == [
        [0, 1, 1800, 7000],
        [1, 0, 330, 4000],
        [1, 1, 0, 0],
    ]


def test_a_length_that_a_rule_needs_is_given_guessed_with_a_warning_or_refused():
    tables = {
        "deliveries": ONE,
        "couriers": "courier,at,cost_per_km\nvan,D,1",
        "travel_times": "from,to,minutes\nD,A,5",
    }
    problem, said = problem_of(**tables)
    assert problem.network.links["length_m"].tolist() == [10_000] * 2 and "straight lines stand in" in said
    with pytest.raises(InputError, match="cost_per_km cannot do without the length of the drive from A to D"):
        problem_of(places=None, **tables)


def test_couriers_who_stand_in_for_the_table_name_the_rules_that_they_drop():
    tables = {"deliveries": "to,weight\nA,5", "couriers": "courier,at,capacity_kg,max_hours\nvan,D,1,8"}
    _, said = problem_of(options={"couriers": 2}, **tables)
    assert "without its capacity_kg, max_hours" in said and "has no depot" in said


@pytest.mark.parametrize(
    ("table", "text", "fault"),
    [
        ("deliveries", "delivery,from,to\na,,A\nb,,", "row 2, column to: found nothing"),
        (
            "deliveries",
            "to,windows\nA,8:00-9:00\nA,8:00-9:00; noon",
            "row 2, column windows: found '8:00-9:00; noon'",
        ),
        ("deliveries", "to,windows\nA,8:00-9:00\nA,9-5", "row 2, column windows"),
        ("deliveries", "to,windows\nA,03/04/2026 8:00-9:00", "--dates dmy"),
        ("deliveries", "to,size_crates\nA,1\nA,-1", "row 2, column size_crates: found '-1'"),
        ("deliveries", "to,priority\nA,low\nA,soon", "row 2, column priority: found 'soon'"),
        ("deliveries", "to,courier\nA,van\nA,van-1", "row 2, column courier: found 'van-1'"),
        ("deliveries", "to,earliest,latest\nA,23:00,01:00", "row 1, column latest"),
        ("couriers", "courier,count\nvan,2\nvan-2,", "row 2, column courier: found 'van-2'"),
        ("couriers", "courier,ends_at\nvan,A\ncar,Z", "row 2, column ends_at: found 'Z'"),
        ("couriers", "courier,speed_factor\nvan,1\ncar,0", "row 2, column speed_factor"),
        ("breaks", "courier,earliest,latest,minutes\ncar,12:00,13:00,5", "row 1, column courier"),
        ("breaks", "earliest,latest,minutes\n13:00,12:00,5", "row 1, column latest"),
        ("breaks", "earliest,minutes\n12:00,30", "to be read as breaks, it needs latest"),
        ("travel_times", "minutes,D,A\nD,0,5\nA,far,0", "row 2, column minutes: found 'far'"),
        ("travel_times", "place,D,A\nD,0,5\nA,5,0", "names its unit in its corner"),
    ],
)
def test_a_bad_cell_is_named(table, text, fault):
    with pytest.raises(InputError) as caught:
        problem_of(**{"places": LINE, "deliveries": ONE, "couriers": VAN, table: text})
    assert fault in str(caught.value)


def test_a_column_that_no_planner_knows_is_named():
    _, said = problem_of(deliveries="to,volume_ft3\nA,3", couriers=VAN)
    assert "'volume_ft3' looks like a rule, but plays no part in planning." in said and "--column" not in said


def test_a_new_column_that_cannot_be_read_is_no_rule():
    problem, said = problem_of(
        deliveries="from,to,size_class,priority,courier,max_ride_minutes\nD,A,big,gold,Acme,ask",
        couriers="courier,at,ends_at\nvan,D,anywhere",
    )
    assert not problem.rules.used
    assert sum("is kept as a plain property" in each for each in said.warnings) == 5
