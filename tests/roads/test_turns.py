"""Every planner keeps the turns, and every checker refuses a plan that does not."""

import random
from dataclasses import replace

import pandas as pd
import pytest

from planner import memory
from planner.core.errors import InputError
from tests.roads.maps import passed, solved, tables, trip

pytestmark = pytest.mark.slow

# From a to c by b takes 2 minutes, and round by d 3.
ROADS = (
    "road,from,to,minutes,length_m,demand_kg\nab,a,b,1,100,1\nbc,b,c,1,100,1\nbd,b,d,1,100,\ndc,d,c,1,100,"
)
BAN = "from_road,via,to_road,banned\nab,b,bc,yes"
TIMED = "from_road,via,to_road,seconds\nab,b,bc,30"
WORK = {
    "routes": {"appointments": "journey,from,to,depart_at,arrive_by\nj,a,b,9:00,\nj,,c,,10:00"},
    "couriers": {
        "deliveries": "from,to,ready,latest\nb,c,9:00,10:00",
        "couriers": "courier,at,starts\nvan,a,9:00",
    },
    "streets": {"depots": "depot,junction\nyard,a"},
}


def planned(kind, roads=ROADS, options=None, **more):
    return solved(kind, tables(roads=roads, **WORK[kind] | more), iterations=200, **(options or {}))


def broken(plan, problem):
    return {each.rule for each in plan.kind.checker.check(problem, plan.result)}


def test_a_turn_takes_its_time_between_two_drives():
    drives = trip(tables(roads=ROADS, turns=TIMED), "a", "c").result["drives"]
    assert (drives["departs"][1] - drives["arrives"][0]).total_seconds() == 30


@pytest.mark.parametrize("kind", WORK)
@pytest.mark.parametrize("turns", [BAN, TIMED])
def test_a_checker_refuses_a_plan_that_ignores_a_turn_even_across_a_stop(kind, turns):
    oneway = ROADS.replace("demand_kg", "demand_kg,oneway").replace("bc,b,c,1,100,1", "bc,b,c,1,100,1,yes")
    free, ruled = planned(kind, oneway), planned(kind, oneway, turns=turns)
    assert ruled.result.skipped.empty
    assert broken(free, ruled.problem) & {"turn", "travel"}


@pytest.mark.parametrize("kind", WORK)
def test_a_closed_road_is_not_driven(kind):
    shut = ROADS.replace("demand_kg", "demand_kg,closed").replace("bc,b,c,1,100,1", "bc,b,c,1,100,1,yes")
    ruled = planned(kind, shut)
    assert broken(planned(kind), ruled.problem) & {"closed", "travel"}
    assert [each.partition(":")[0] for each in ruled.result.skipped["reason"]] == ["closed"] * (
        kind == "streets"
    )


def test_a_checker_refuses_a_short_cut_and_a_position_that_is_too_far():
    roads = "road,from,to,minutes,destination_only\nza,z,a,1,\nab,a,b,1,{}\nac,a,c,1,\ncb,c,b,1,\nby,b,y,1,"
    free, ruled = (trip(tables(roads=roads.format(each)), "z", "y") for each in ("no", "yes"))
    assert (passed(ruled), broken(free, ruled.problem)) == ("a c b y", {"access"})
    near, far = (trip(tables(**SQUARE), "a", "50,-30", snap_m=metres) for metres in (31, 29))
    assert (near.result.planned, far.result.planned, broken(near, far.problem)) == (1, 0, {"place"})


def test_a_u_turn_is_free_priced_or_forbidden():
    roads = ROADS.replace("dc,d,c,1", "dc,d,c,3")
    given = tables(roads=roads, turns=BAN)
    assert passed(trip(given, "a", "c")) == "b d b c"
    assert passed(trip(given, "a", "c", u_turn_minutes=2)) == "b d c"
    assert passed(trip(given | tables(junctions="junction,u_turn\na,\nb,\nc,\nd,no"), "a", "c")) == "b d c"


def test_a_turn_between_roads_that_do_not_meet_is_refused():
    with pytest.raises(InputError, match=r"row 1.*a road that starts or ends at its via"):
        trip(tables(roads=ROADS, turns="from_road,via,to_road,banned\nab,b,dc,yes"), "a", "c")


def test_a_street_plan_says_what_its_turns_take_and_a_map_marks_the_bans():
    turns = "from_road,via,to_road,seconds\nab,b,bc,30\nbc,b,ab,30"
    assert "Turns take 1 min of its time" in " ".join(planned("streets", turns=turns).explain("bc"))
    plan = planned("routes", turns=BAN)
    marks = {trace.name: trace for trace in plan.kind.figures.figures(plan.problem, plan.result)[0].data}
    assert list(marks["a turn is banned"].hovertext) == ["b"]


def test_where_only_turns_are_in_the_way_explain_says_so():
    plan = trip(tables(roads=ROADS, turns=BAN + "\nab,b,bd,yes"), "a", "c")
    assert "forbidden turn" in plan.explain("trip")[-1]


SQUARE = {
    "junctions": "junction,x,y\na,0,0\nb,100,0\nc,100,100\nd,0,100",
    "roads": "from,to,seconds,oneway\na,b,100,yes\nb,c,100,yes\nc,d,100,yes\nd,a,100,yes",
}


def test_who_stops_on_a_one_way_street_goes_on_along_it():
    stops = "journey,from_x,from_y,to_x,to_y,depart_at\nj,10,0,70,3,9:00\nj,,,30,0,9:00\nj,,,50,0,9:00"
    plan = solved("routes", tables(**SQUARE, appointments=stops))
    assert plan.result.totals == {"journeys": 1, "travel_seconds": 440, "length_m": 440, "toll": 0}
    drives = plan.result["drives"].assign(ends=plan.result["drives"]["ends"] - 0.1)
    assert "gap" in broken(
        replace(plan, result=replace(plan.result, tables={**plan.result.tables, "drives": drives})),
        plan.problem,
    )


def test_couriers_drive_to_the_door_and_skip_what_is_far():
    work = {
        "deliveries": "delivery,from_x,from_y,to_x,to_y,ready,latest\n"
        "near,70,3,30,0,9:00,10:00\nfar,70,3,5100,0,9:00,10:00",
        "couriers": "courier,x,y,starts\nvan,10,0,9:00",
    }
    plan = solved("couriers", tables(**SQUARE, **work), iterations=50)
    assert plan.result.totals["driving_seconds"] == 420
    assert "5,000 m from the nearest road" in plan.result.skipped["reason"][0]
    assert plan.kind.export.tables(plan.problem, plan.result)["stops"]["snap_m"].tolist() == [3, 0]


def grid(seed):
    """One-way, closed and destination roads, and banned, timed and far-sighted turns, at random."""
    dice = random.Random(seed)
    ends = [
        (at, at + step) for at in range(16) for step in (1, 4) if at + step < 16 and (step == 4 or at % 4 < 3)
    ]
    rows = [
        (
            f"r{at}",
            *dice.sample(pair, 2),
            dice.randint(5, 60),
            *(dice.random() < share for share in (0.2, 0.05, 0.1)),
        )
        for at, pair in enumerate(ends)
    ]
    turns = []
    for into, *first in rows:
        for onto, *second in rows:
            for via in set(first[:2]) & set(second[:2]) if dice.random() < 0.25 else ():
                before = [row[0] for row in rows if row[0] != into and set(row[1:3]) & set(first[:2]) - {via}]
                after = dice.choice(before) if dice.random() < 0.3 else None
                turns.append((into, via, onto, dice.randint(0, 40), dice.random() < 0.5, after))
    junctions = [(at, at % 4 * 100, at // 4 * 100, dice.random() < 0.7) for at in range(16)]

    def spot():
        return dice.choice(
            [
                (dice.randrange(301), dice.randrange(4) * 100),
                (dice.randrange(4) * 100, dice.randrange(4) * 100),
            ]
        )

    stops = pd.DataFrame([(*spot(), *spot()) for _ in range(9)], columns=["from_x", "from_y", "to_x", "to_y"])
    return {
        "junctions": pd.DataFrame(junctions, columns=["junction", "x", "y", "u_turn"]),
        "roads": pd.DataFrame(
            rows, columns=["road", "from", "to", "seconds", "oneway", "closed", "destination_only"]
        ),
        "turns": pd.DataFrame(
            turns, columns=["from_road", "via", "to_road", "seconds", "banned", "after_roads"]
        ),
        "appointments": stops.assign(journey=stops.index % 3, arrive_by="10:00"),
        "deliveries": stops.assign(ready="9:00", latest="12:00"),
        "couriers": pd.DataFrame({"x": [100], "y": 130, "starts": "9:00"}),
        "depots": pd.DataFrame({"junction": [5, 10]}),
    }


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("routes", {"any_order": True}),
        ("couriers", {}),
        ("streets", {"demand_per_km": 10, "capacity_kg": 8, "shift_hours": 1}),
    ],
)
def test_with_every_rule_at_once_plans_pass_their_checks(kind, options):
    served = asked = 0
    for seed in range(6):
        plan = solved(kind, grid(seed), iterations=300, u_turn_minutes=seed % 2, **options)
        assert memory.checked(plan.kind, plan.problem, plan.result)
        served, asked = served + plan.result.planned, asked + plan.result.planned + len(plan.result.skipped)
    assert served > 0.7 * asked


def test_an_option_for_roads_is_named_where_there_are_none():
    said = []
    work = tables(deliveries="from_x,from_y,to_x,to_y,ready,latest\n0,0,50,0,9:00,10:00")
    solved("couriers", work, said, couriers=1, max_speed_kmh=5, iterations=10)
    assert said == ["--max-speed-kmh changes nothing, as there are no roads."]


def test_a_courier_may_drive_either_way_round_two_roads_that_share_both_ends():
    """The ids `north, south` fit both ways round. By b is 30 s, and by a 170 s."""
    work = tables(
        junctions="junction,x,y\na,0,0\nb,100,0",
        roads="road,from,to,seconds,length_m,bends\n"
        "north,a,b,100,100,0 1; 100 1\nsouth,a,b,100,100,0 -1; 100 -1",
        deliveries="from_x,from_y,to_x,to_y,ready,latest\n80.6,1,90.8,-1,9:00,10:00",
    )
    for first, second in (("80.6", "90.8"), ("19.4", "9.2")):
        work["deliveries"] = work["deliveries"].assign(from_x=first, to_x=second)
        totals = solved("couriers", work, couriers=1, u_turn_minutes=0, iterations=10).result.totals
        assert (totals["driving_seconds"], totals["km"]) == (30, 0.03)
