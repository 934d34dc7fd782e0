"""`--keep` and `--now`."""

import pandas as pd
import pytest

from planner.core.errors import InputError
from tests.planners.couriers.days import at, clocks, kept, plan, problem, random_day, street, table


def morning(*more, ends=120, returns="no"):
    rows = [("0", "20000", at(0), at(25)), ("20000", "10000", at(50), at(70)), *more]
    couriers = [("a", "0", at(0), at(ends), returns), ("b", "10000", at(0), at(120), "no")]
    return {
        "places": street(0, 5_000, 10_000, 20_000),
        "deliveries": table("from to ready latest", *rows),
        "couriers": table("courier at starts ends returns", *couriers),
    }


@pytest.mark.parametrize("method", ["search", "exact", "share"])
def test_what_is_on_board_stays_and_nothing_new_is_in_the_past(method):
    earlier = kept(*plan(morning()))
    new = [("10000", "5000", at(0), at(30)), ("10000", "5000", at(0), at(12))]
    _, result = plan(morning(*new), earlier, keep="before", now="09:10", method=method)
    times = clocks(result)
    assert (times["1", "pickup"], times["1", "dropoff"]) == (("a", "09:05"), ("a", "09:25"))
    assert times["3", "pickup"][0] == "b" and times["3", "pickup"][1] >= "09:10"
    assert result.skipped["id"].tolist() == ["4"]


def test_what_is_on_board_is_delivered_late_if_it_must_be_and_says_so():
    earlier, tables = kept(*plan(morning())), morning()
    tables["deliveries"].loc[0, "latest"] = at(15)
    _, result = plan(tables, earlier, keep="before", now="09:10")
    assert (result.planned, result.totals["late"]) == (2, 1)


def test_a_courier_who_has_gone_home_takes_nothing_more():
    before = plan(morning(ends=45, returns="yes"))
    _, result = plan(
        morning(("20000", "0", at(0), at(200)), ends=45, returns="yes"),
        kept(*before),
        keep="before",
        now="10:30",
    )
    assert clocks(result)["3", "pickup"][0] == "b"
    assert f"{result['tours'].set_index('courier')['back']['a']:%H:%M}" == "09:40"


def test_a_begun_delivery_cannot_vanish():
    tables = morning()
    earlier = kept(*plan(tables))
    tables["deliveries"] = tables["deliveries"].assign(delivery=["x", "2"])
    with pytest.raises(InputError, match="begun stops of the delivery 1"):
        problem(tables, earlier, keep="before", now="09:10")


@pytest.mark.parametrize("network", ["lines", "links", "roads"])
@pytest.mark.slow
def test_a_day_replanned_again_and_again_keeps_its_past_and_loses_nothing(network):
    tables = random_day(3, network, 10, 3)
    built, result = plan(tables)
    for now in (15, 30):
        tables["deliveries"] = pd.concat([tables["deliveries"], random_day(now, network)["deliveries"]])
        before = result
        built, result = plan(tables, kept(built, result), keep="before", now=at(now))
        past = [
            {stop: when for stop, when in clocks(each).items() if when[1] < at(now)[-5:]}
            for each in (before, result)
        ]
        assert past[0] == past[1] and result.planned >= before.planned
    assert past[0]
