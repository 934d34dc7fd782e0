"""The dispatcher's own rounds, a plan to start from, and moving one delivery."""

import random
from dataclasses import replace
from itertools import combinations

import pandas as pd
import pytest

import planner as api
from planner import memory
from planner.core.errors import InputError, PlannerError
from planner.core.result import Earlier
from planner.core.run import Run
from planner.planners.couriers.problem.numbering import BREAK
from planner.planners.couriers.problem.tours import numbered
from planner.planners.couriers.solve import replan, travel
from planner.planners.couriers.solve.schedules import Schedule
from tests.planners.couriers import fleets
from tests.planners.couriers.days import DAY, KIND, plan, problem, street, table
from tests.planners.couriers.loading import Said

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# At a minute for each km, east of the depot. `far` is due before `near` opens.
TABLES = {
    "places": street(0, 5_000, 10_000, 20_000),
    "deliveries": table(
        "delivery order to earliest latest weight skills",
        ("near", "501", "5000", "9:30", None, 40, None),
        ("mid", "502", "10000", None, None, 40, "cold"),
        ("far", "503", "20000", None, "9:25", 40, None),
    ),
    "couriers": table(
        "courier at starts returns capacity_kg skills",
        ("van", "0", "9:00", "yes", 80, "cold"),
        ("bike", "0", "9:00", "yes", 40, None),
    ),
}
FAULTS_OF_A_RESULT = {"total", "travel", "timing", "setup", "sequence", "coverage", "reason", "bound", "tour"}


def timed(rounds, tables=TABLES, **options):
    """`rounds` gives each courier's deliveries, split by spaces."""
    rows = [(courier, each) for courier, some in rounds.items() for each in some.split()]
    return of_table(problem(tables, **options), table("courier delivery", *rows))


def of_table(built, rows, said=None):
    result = memory.conformed(KIND, KIND.editor.rounds(built, rows, Run(progress=said or Said())))
    return result, KIND.checker.check(built, result)


def test_rounds_that_keep_the_rules_are_timed_and_priced():
    result, broken = timed({"van": "mid near", "bike": "far"})
    assert (broken, result.planned, result.totals["km"], result.totals["cost"]) == ([], 3, 60, 60)


def test_each_broken_rule_is_named():
    result, broken = timed({"bike": "near mid far"})
    assert {(each.rule, each.item) for each in broken} == {
        ("window", "far"),
        ("skills", "mid"),
        ("capacity_kg", "bike"),
    }
    assert "its dropoff is 20 min late" in [each.detail for each in broken]
    assert (result.totals["km"], result.totals["late"]) == (40, 1)


def test_what_is_in_no_round_is_skipped():
    result, broken = timed({"van": "mid"})
    assert broken == [] and result.skipped["reason"].tolist() == ["it is in none of the rounds"] * 2


@pytest.mark.parametrize(
    "rows",
    [
        table("Van Order", ("VAN", 502), (None, 501), ("bike", 503)),
        table("Driver Customer", ("van", 0), ("van", 10000), ("van", 5000), ("van", 0), ("bike", 20000)),
        table(
            "courier delivery action",
            ("van", "mid", "dropoff"),
            ("van", None, "break"),
            ("van", "near", None),
            ("bike", "far", None),
        ),
    ],
)
@pytest.mark.slow
def test_rounds_may_be_in_the_dispatchers_words(rows):
    result, broken = of_table(problem(TABLES), rows)
    assert broken == [] and result["stops"]["delivery"].tolist() == ["mid", "near", "far"]


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        (
            table("courier delivery", ("van", "mid"), ("car", "far")),
            "row 2, column courier: found 'car', expected one of the couriers",
        ),
        (table("courier delivery", ("van", "mid"), ("van", "farr")), "Did you mean 'far'?"),
        (
            table("courier delivery", ("van", "mid"), ("bike", "mid")),
            "row 2, column delivery: found 'mid', expected each stop",
        ),
        (
            table("courier delivery action", ("van", "mid", "pickup")),
            "expected a stop that this delivery has",
        ),
        (table("courier colour", ("van", "red")), "need the columns courier and delivery"),
    ],
)
@pytest.mark.slow
def test_rounds_that_cannot_be_read_are_refused_by_row(rows, fault):
    with pytest.raises(InputError, match="Nothing was planned") as caught:
        of_table(problem(TABLES), rows)
    assert fault in str(caught.value)


def test_numbers_that_contradict_the_rows_are_not_passed_over():
    of_table(
        problem(TABLES), table("courier seq delivery", ("van", 2, "mid"), ("van", 1, "near")), said := Said()
    )
    assert "not that of 'seq'" in said


def test_a_courier_reloads_when_full_unless_the_rounds_say_where():
    tables = TABLES | {"couriers": TABLES["couriers"].assign(reloads=2)}
    result, broken = timed({"van": "far mid near"}, tables)
    assert broken == [] and result["reloads"]["seq"].tolist() == [3]
    assert timed({"van": "far reload mid near"}, tables)[0]["reloads"]["seq"].tolist() == [2]


def test_deliveries_listed_once_are_picked_up_together_where_they_fit():
    deliveries = table("delivery from to", *((each, "0", each) for each in ("5000", "10000", "20000")))
    tables = TABLES | {"deliveries": deliveries, "couriers": table("courier at capacity", ("van", "0", 2))}
    result, broken = timed({"van": "5000 10000 20000"}, tables)
    assert broken == [] and "".join(result["stops"]["action"].str[0]) == "ppddpd"


def random_plan(seed, deliveries=5):
    tables, options = fleets.day(seed, fleets.NETWORKS[seed % 3], fleets.some_rules(seed), deliveries)
    return tables, options, *plan(tables, iterations=300, **options)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_a_plans_own_stops_cost_the_same_and_shuffled_ones_are_judged_truly(seed):
    _, _, built, result = random_plan(seed)
    stops = KIND.export.tables(built, result)["stops"]
    if stops.empty:
        return
    again, broken = of_table(built, stops)
    assert broken == [] and again.totals["cost"] == pytest.approx(result.totals["cost"])
    luck, data = random.Random(seed), replan.whole_day(built, travel.build(built.network))
    everything = [
        (built.deliveries["delivery"][row], ("pickup", "dropoff")[stop % 2])
        for row in range(5)
        for stop in data.stops_of(row)
    ]
    for _ in range(4):
        rows = [
            (luck.choice(list(built.couriers["courier"])), *each)
            for each in luck.sample(everything, len(everything))
        ]
        shuffled, broken = of_table(built, table("courier delivery action", *rows))
        assert shuffled.planned == 5 and not {each.rule for each in broken} & FAULTS_OF_A_RESULT, broken


def starting_from(tables, built, result, **options):
    start = Earlier("before", "couriers", built.day, built.options, result, pd.Series(), built.deliveries)
    return problem(tables, {"start_from": start}, start_from="before", **options)


def moved(rounds, item, to):
    built = problem(TABLES)
    after = starting_from(TABLES, built, timed(rounds)[0])
    return memory.checked(KIND, after, KIND.editor.move(after, item, to, Run()))


@pytest.mark.slow
def test_a_delivery_moves_to_its_best_place_by_id_or_order():
    for item in ("far", "503"):
        stops = moved({"van": "near", "bike": "far"}, item, "van")["stops"]
        assert stops[["courier", "delivery"]].to_numpy().tolist() == [["van", "far"], ["van", "near"]]


@pytest.mark.parametrize(
    ("rounds", "item", "to", "rule"),
    [
        ({"van": "mid"}, "mid", "bike", r"\(skills\)"),
        ({"van": "mid near", "bike": "far"}, "far", "van", r"\(capacity_kg\)"),
        (
            {"van": "near far", "bike": "mid"},
            "mid",
            "van",
            r"even without it, the tour of van breaks a rule \(window\)",
        ),
    ],
)
@pytest.mark.slow
def test_a_forbidden_move_names_its_rule(rounds, item, to, rule):
    with pytest.raises(PlannerError, match=rule) as caught:
        moved(rounds, item, to)
    assert not isinstance(caught.value, InputError)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_a_move_is_the_best_of_all_positions(seed):
    tables, options, built, result = random_plan(seed)
    after, data = (
        starting_from(tables, built, result, **options),
        replan.whole_day(built, travel.build(built.network)),
    )
    rows = numbered(result.tables, built.deliveries, built.couriers, built.day).query(f"stop != {BREAK}")
    for courier, name in enumerate(built.couriers["courier"]):
        delivery = random.Random(seed + courier).randrange(5)
        stops, costs = data.stops_of(delivery), []
        others = [stop for stop in rows["stop"][rows["owner"] == courier] if stop not in stops]
        for places in combinations(range(len(others) + len(stops)), len(stops)):
            new, old = iter(stops), iter(others)
            tour = [next(new if at in places else old) for at in range(len(others) + len(stops))]
            costs += [found.cost] if isinstance(found := data.schedule(courier, tour), Schedule) else []
        try:
            changed = memory.checked(KIND, after, KIND.editor.move(after, f"d{delivery}", name, Run()))
        except PlannerError as error:
            assert "bug" not in str(error) and (not costs or "even without it" in str(error)), error
        else:
            assert changed["tours"].set_index("courier").at[name, "cost"] <= min(costs, default=1e9) + 1e-6
            assert set(changed["stops"].query(f"delivery == 'd{delivery}'")["courier"]) == {name}


def town(count, seed=0):
    luck = random.Random(seed)
    spots = [(f"d{n}", luck.randrange(-9000, 9000), luck.randrange(-9000, 9000)) for n in range(count)]
    return {
        "deliveries": table("delivery to_x to_y", *spots),
        "couriers": table("courier x y returns capacity count", ("van", 0, 0, "yes", 12, 8)),
    }


def owners(solved):
    return solved.tables["stops"].set_index("delivery")["courier"]


@pytest.mark.slow
def test_starting_from_a_plan_keeps_most_deliveries_with_their_courier():
    run = {"day": DAY, "iterations": 20_000, "workers": 1}
    before = api.solve("couriers", town(70), speed_kmh=30, **run)
    afresh = api.solve("couriers", town(74), speed_kmh=30, seed=1, **run)
    after = api.solve("couriers", town(74), start_from=before, seed=1, **run)
    kept = owners(after).reindex(owners(before).index).eq(owners(before))
    assert after.planned == 74 and after.totals["with_another_courier"] == (~kept).sum() <= 14
    assert after.totals["cost"] < 1.04 * afresh.totals["cost"]  # so it took the speed too


@pytest.mark.slow
def test_starting_from_bad_rounds_mends_them():
    run, tables = {"day": DAY, "iterations": 20_000, "workers": 1}, town(70)
    rounds = table("courier delivery", *((f"van-{n % 5 + 1}", f"d{n}") for n in range(70)))
    with pytest.warns(UserWarning, match="is invalid"):
        theirs = api.solve("couriers", tables, day=DAY, rounds=rounds)
    assert set(theirs.violations["rule"]) == {"capacity"}
    ours = api.solve("couriers", tables, start_from=theirs, **run)
    assert (
        ours.violations.empty
        and ours.totals["cost"] < 1.05 * api.solve("couriers", tables, **run).totals["cost"]
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_no_plan_is_worse_than_the_one_it_starts_from(seed):
    tables, options, built, result = random_plan(seed)
    after = starting_from(tables, built, result, **options)
    data = replan.whole_day(built, travel.build(built.network))

    def objective(found):
        rows = numbered(found.tables, built.deliveries, built.couriers, built.day).query(f"stop != {BREAK}")
        return data.objective(
            [rows["stop"][rows["owner"] == each].tolist() for each in range(len(built.couriers))]
        )[:-1]

    assert objective(memory.solve(KIND, after, Run(iterations=50, workers=1, seed=9))) <= objective(result)


def test_the_next_days_orders_stay_with_the_courier_of_their_place():
    built = problem(TABLES)
    result = timed({"van": "mid near", "bike": "far"})[0]
    renamed = TABLES | {"deliveries": TABLES["deliveries"].assign(delivery=["x", "y", "z"], order=None)}
    stops = starting_from(renamed, built, result).start.stops
    assert stops[["courier", "delivery"]].to_numpy().tolist() == [["van", "y"], ["van", "x"], ["bike", "z"]]


@pytest.mark.slow
def test_only_the_search_starts_from_a_plan():
    built = problem(TABLES)
    after = starting_from(TABLES, built, timed({"van": "mid"})[0])
    with pytest.raises(InputError, match="--start-from"):
        memory.solve(KIND, replace(after, options=replace(after.options, method="exact")), Run())


def test_the_commands(planner):
    planner.load(TABLES, "--day", DAY)
    planner.folder({"rounds": "courier,delivery\nvan,near\nvan,far\nbike,mid\n"})
    ran = planner(
        "plan", "couriers", "--rounds", "tables-1/rounds.csv", "--speed-kmh", 60, "--name", "theirs"
    )
    assert "is invalid" in ran.err and "skills" in ran.out and "window" in ran.out
    assert [each["rule"] for each in planner.json("check", "theirs", code=1)["violations"]] == [
        "window",
        "skills",
    ]
    assert "invalid" in planner("plans", "list").out and "is invalid" in planner("report", "theirs").err
    assert planner.query("MATCH (p:Plan) RETURN p.valid AS valid, p.km + 1 AS km") == [
        {"valid": False, "km": 61}
    ]

    planner("plan", "couriers", "--start-from", "theirs", "--name", "ours", "--iterations", 500)
    assert "working time" in planner("plans", "compare", "theirs", "ours").out
    planner("plans", "delete", "theirs", "--yes")
    assert planner.json("check", "ours")["valid"] and not planner.json("plans", "show", "ours")["stale"]

    assert "(skills)" in planner("plans", "move", "ours", "502", "--to", "bike", code=1).err
    assert "Did you mean bike?" in planner("plans", "move", "ours", "mid", "--to", "bik", code=2).err
    assert planner.json("plans", "move", "ours", "mid", "--to", "van")["plan"] == "ours-moved"
    assert planner.json("check", "ours-moved")["valid"] and len(planner.json("plans", "list")) == 2
    planner("export", "ours", "--to", "out", "--format", "xlsx")
    assert planner.json("plan", "couriers", "--rounds", "out/plan.xlsx", "--speed-kmh", 60)["valid"]
