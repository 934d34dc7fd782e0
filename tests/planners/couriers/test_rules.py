"""Small days that can be solved by hand. Along the street, each 1,000 is a minute."""

import pandas as pd
import pytest

from planner.core.errors import InputError
from planner.core.result import Earlier, Result, skipped_table
from planner.planners.couriers.problem.reasons import IMPOSSIBLE, NO_ROOM
from tests.planners.couriers.days import DAY, KIND, at, clocks, plan, problem, street, table

METHODS = ("search", "flow", "split", "share", "exact")
ONE = [("0", at(0), at(120), 3, "no")]


def day(deliveries, couriers=ONE, columns="from to ready latest"):
    tables = {"places": street(0, 5_000, 10_000, 20_000), "deliveries": table(columns, *deliveries)}
    return tables | ({"couriers": table("at starts ends capacity returns", *couriers)} if couriers else {})


def reasons(result):
    return dict(zip(result.skipped["id"], result.skipped["reason"], strict=True))


def test_two_deliveries_on_one_way_share_it_unless_there_is_room_for_one():
    both = [("0", "10000", at(0), at(10)), ("5000", "10000", at(0), at(10))]
    _, shared = plan(day(both))
    assert (shared.planned, shared.totals["driving_seconds"], shared["stops"]["on_board"].max()) == (
        2,
        600,
        2,
    )
    _, alone = plan(day(both, [("0", at(0), at(120), 1, "no")]))
    assert alone.planned == 1
    assert alone.skipped["reason"][0] == f"{NO_ROOM}: courier 1 could make it with nothing else to do"


def test_sizes_that_add_up_to_the_capacity_fit_whatever_their_binary_digits():
    rows = [("0", "10000", at(0), at(10), size) for size in (0.1, 0.2)]
    for method in ("search", "share", "exact"):
        _, result = plan(
            day(rows, [("0", at(0), at(10), 0.3, "no")], "from to ready latest size"), method=method
        )
        assert result.planned == 2


@pytest.mark.parametrize(
    ("ends", "returns", "served"), [(10, "no", 1), (9, "no", 0), (25, "yes", 1), (24, "yes", 0)]
)
def test_the_last_stop_starts_by_the_end_of_the_shift_and_one_who_returns_is_back(ends, returns, served):
    rows = [("0", "10000", at(60), 5)]
    _, result = plan(day(rows, [("0", at(0), at(ends), 3, returns)], "from to latest dropoff_minutes"))
    assert result.planned == result.bound == served


def test_fewest_couriers_comes_before_driving():
    tables = day(
        [("0", "5000", at(0), at(90)), ("20000", "10000", at(0), at(90))],
        [("0", at(0), at(120), 3, "no"), ("20000", at(0), at(120), 3, "no")],
    )
    assert [plan(tables)[1].totals[each] for each in ("couriers", "driving_seconds")] == [2, 900]
    fewest = plan(tables, fewest_couriers=True)[1]
    assert [fewest.totals[each] for each in ("couriers", "driving_seconds")] == [1, 1_500]


@pytest.mark.parametrize("method", METHODS)
def test_one_place_for_both_ends_and_a_courier_with_no_work(method):
    couriers = [("5000", at(0), at(60), 3, "yes"), ("20000", at(100), at(120), 3, "yes")]
    built, result = plan(day([("5000", "5000", at(10), at(10))] * 3, couriers), method=method)
    assert (result.planned, result.totals["couriers"], result.totals["driving_seconds"]) == (3, 1, 0)
    assert "could make none" in KIND.explainer.explain(built, result, "courier 2")[1]


def test_with_no_couriers_everything_is_skipped_and_some_can_be_asked_for():
    tables = day([("5000", "10000", at(0), at(5))], None)
    built, result = plan(tables)
    assert (result.planned, result.bound, result.optimal) == (0, 0, True)
    assert "--couriers" in result.skipped["reason"][0]
    assert all(each.empty for each in KIND.export.tables(built, result).values())
    assert len(KIND.figures.figures(built, result)) == 1
    _, result = plan(tables, couriers=1_000)
    assert clocks(result)["1", "pickup"][1] == "09:00" and len(result["added_couriers"]) == 1


def test_each_impossible_delivery_is_told_what_binds_and_what_would_admit_it():
    rows = [
        ("0", "20000", at(0), at(15), 1),
        ("0", "5000", at(0), at(60), 4),
        ("20000", "20000", at(0), at(12), 1),
        ("0", "10000", at(115), at(130), 1),
    ]
    built, result = plan(day(rows, columns="from to ready latest size"))
    assert all(reason.startswith(IMPOSSIBLE) for reason in result.skipped["reason"])
    told = [" ".join(KIND.explainer.explain(built, result, each)) for each in "1234"]
    assert "arrives 5 min late" in told[0] and "`latest` were 5 min later" in told[0]
    assert "largest capacity is 3" in told[1] and "capacity of 4" in told[1]
    assert "`latest` were 8 min later" in told[2] and "One more courier, at 20000" in told[2]
    assert "a shift that ends 5 min later" in told[3]
    with pytest.raises(InputError, match="no delivery or courier named '9'"):
        KIND.explainer.explain(built, result, "9")


def test_a_delivery_with_no_room_is_told_whose_place_it_could_take():
    built, result = plan(
        day(
            [("5000", "0", at(0), at(5)), ("5000", "20000", at(0), at(15))],
            [("5000", at(0), at(90), 1, "no")],
        )
    )
    told = " ".join(KIND.explainer.explain(built, result, "2"))
    assert "in place of 1" in told and "`latest` were 10 min later" in told


def test_a_given_time_holds_and_a_missing_pair_takes_the_shortest_path():
    links = table("from to minutes", ("a", "b", 2), ("b", "c", 3), ("a", "c", 30), ("c", "d", 1))
    for end, seconds in (("c", 1_800), ("d", 360)):
        _, result = plan(
            {"travel_times": links, "deliveries": table("from to latest", ("a", end, at(60)))}, couriers=1
        )
        assert result.totals["driving_seconds"] == seconds


def test_a_delivery_may_need_another_to_open_the_quicker_way():
    links = table("from to minutes", ("a", "b", 2), ("b", "c", 3), ("a", "c", 30))
    rows = table("from to ready latest", ("a", "c", at(0), at(5)), ("b", "b", at(0), at(60)))
    tables = {"travel_times": links, "deliveries": rows}
    assert plan(tables, couriers=1, links="one-way")[1].planned == 2
    assert plan(tables | {"deliveries": rows[:1]}, couriers=1, links="one-way")[1].planned == 0


def test_a_courier_waits_for_the_jam_to_clear_where_that_arrives_sooner():
    tables = {
        "roads": table("road from to minutes", ("r", "a", "b", 5)),
        "traffic": table("road starts minutes", ("r", "08:00", 60), ("r", "09:10", 5)),
        "deliveries": table("from to ready latest", ("a", "b", at(0), at(15)), ("a", "b", at(0), at(14))),
    }
    _, result = plan(tables, couriers=1)
    assert clocks(result)["1", "dropoff"][1] == "09:15"
    assert "arrives 1 min late" in reasons(result)["2"]


def test_straight_lines_on_the_globe_are_rounded_up_to_the_second():
    # A hundredth of a degree along a meridian is 1,111.95 m: 66.7 s at 60 km/h.
    rows = table("from_lon from_lat to_lon to_lat latest", (10, 50, 10, 50.01, at(0)))
    assert plan({"deliveries": rows}, couriers=1)[1].totals["driving_seconds"] == 67


def test_a_delivery_waits_for_its_order_and_is_skipped_if_that_never_comes():
    rows = [("0", "5000", at(0), at(90), order) for order in ("A", "B", "C", None)]
    arrivals = pd.Series({"A": pd.Timestamp(at(40))})
    before = Result(0, None, False, 1, {}, skipped_table(["B"], ["no route: none"]))
    earlier = {"after": Earlier("far", "parcels", pd.Timestamp(DAY).date(), None, before, arrivals)}
    built, result = plan(day(rows, columns="from to ready latest order"), earlier, after="far")
    assert clocks(result)["1", "pickup"][1] == "09:40" and result.planned == 2
    assert "skipped order B (no route: none)" in reasons(result)["2"]
    assert "carries no order C" in reasons(result)["3"]
    assert KIND.export.arrivals(built, result).to_dict() == {"A": pd.Timestamp(at(45))}


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ({"deliveries": table("from to latest", ("a", "b", at(5)))}, {}, "no way to time a drive"),
        (
            day([("0", "5000", at(5), at(1))], columns="from to earliest latest"),
            {},
            "no earlier than `earliest`",
        ),
        (day([("0", "nowhere", at(0), at(5))]), {}, "nowhere"),
        (day([("0", "5000", at(0), at(5))]), {"now": "10:00"}, "go together"),
    ],
)
def test_bad_input_is_refused_with_its_cause(tables, options, message):
    with pytest.raises(InputError, match=message):
        problem(tables, **options)
