"""The solver against brute force, around midnight, where the two waiting rules differ."""

import random
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest

from planner.planners.routes.solve.paths import router
from tests.planners.routes import brute, cases
from tests.planners.routes.cases import journeys, moment, plan

RULES = pytest.mark.parametrize("wait", ["origin", "anywhere"])
PAID = {"latest": None, "fastest": "seconds", "cheapest": "toll"}
SEEDS = range(8)


@cache
def trips(seed, column="arrive_by"):
    """35 trips are enough to bring in landmarks, which odd seeds go without."""
    dice, town = random.Random(seed), brute.town(seed)
    ends = [(dice.randrange(7), dice.randint(-100, 200)) for _ in range(3 if seed % 2 else 5)]
    asked = [(origin, target, time) for target, time in ends for origin in range(7)]
    rows = pd.DataFrame([(a, b, moment(time)) for a, b, time in asked], columns=["from", "to", column])
    return town, asked, cases.network(town.tables() | {"appointments": rows})


@cache
def rounds(seed, size=3):
    dice, town = random.Random(seed), brute.town(seed)
    asked = [
        (
            dice.randrange(7),
            [(dice.randrange(7), dice.randint(-20, 200), dice.choice([0, 9])) for _ in range(size)],
        )
        for _ in range(3)
    ]
    rows = [
        (f"j{at}", origin, to, moment(due), stay)
        for at, (origin, stops) in enumerate(asked)
        for to, due, stay in stops
    ]
    table = pd.DataFrame(rows, columns=["journey", "from", "to", "arrive_by", "stay_seconds"])
    return town, asked, cases.network(town.tables() | {"appointments": table})


def outcome(found, name, prefer):
    if name not in found.index:
        return None
    row = found.loc[name]
    return {"latest": 0, "fastest": row.arrives - row.departs, "cheapest": row.toll}[prefer], row.departs


@RULES
@pytest.mark.parametrize("prefer", PAID)
def test_no_second_does_better(wait, prefer):
    # The checker has replayed each answer, so it is on time; brute force tries every other second.
    for seed in SEEDS:
        town, asked, network = trips(seed)
        found = journeys(plan(network, wait=wait, prefer=prefer, not_before=moment(-200))[1])
        for at, (origin, target, due) in enumerate(asked, 1):
            if origin == 0:
                costs = brute.costs(town, [(target, due, 0)], -200, due, wait == "anywhere", PAID[prefer])
            least = costs[origin].min()
            expected = (
                None if least == brute.NEVER else (least, np.flatnonzero(costs[origin] == least)[-1] - 200)
            )
            assert outcome(found, str(at), prefer) == expected, (seed, origin, target, due)


def test_the_towns_tell_the_two_rules_apart():
    differ = 0
    for seed in SEEDS:
        strict, free = (
            journeys(plan(trips(seed)[2], wait=wait)[1])["departs"] for wait in ("origin", "anywhere")
        )
        assert (strict <= free).all()
        differ += (strict < free).sum()
    assert differ >= 10


@RULES
@pytest.mark.slow
def test_earliest_arrival(wait):
    for seed in SEEDS:
        town, asked, network = trips(seed, "depart_at")
        found = journeys(plan(network, wait=wait)[1])["arrives"]
        for at, (origin, target, ready) in enumerate(asked, 1):
            assert found.get(str(at)) == brute.earliest(town, origin, target, ready, wait == "anywhere")


@RULES
@pytest.mark.parametrize("prefer", PAID)
@pytest.mark.slow
def test_a_journey_in_row_order(wait, prefer):
    compared = 0
    for seed in SEEDS:
        town, asked, network = rounds(seed)
        result = plan(network, wait=wait, prefer=prefer, not_before=moment(-200))[1]
        for at, (origin, stops) in enumerate(asked):
            expected = brute.best(town, origin, stops, -200, wait == "anywhere", PAID[prefer])
            assert ((result["visits"]["journey"] == f"j{at}").sum() == len(stops)) == bool(expected)
            if expected:
                assert outcome(journeys(result), f"j{at}", prefer) == expected, (seed, at)
                compared += 1
    assert compared >= 10


@RULES
@pytest.mark.slow
def test_any_order_keeps_most_and_then_leaves_latest(wait):
    sizes = set()
    for seed in range(3):
        town, asked, network = rounds(seed)
        result = plan(network, wait=wait, any_order=True, not_before=moment(-60))[1]
        assert result.optimal
        for at, (origin, stops) in enumerate(asked):
            orders = [
                order
                for size in (1, 2, 3)
                for some in combinations(stops, size)
                for order in permutations(some)
            ]
            tried = [
                (len(order), brute.best(town, origin, order, -60, wait == "anywhere")) for order in orders
            ]
            expected = max(((size, found[1]) for size, found in tried if found), default=(0, None))
            kept = (result["visits"]["journey"] == f"j{at}").sum()
            assert (kept, journeys(result)["departs"].get(f"j{at}")) == expected
            sizes.add(kept)
    assert len(sizes) > 1


def test_memory_that_runs_out_grows_and_changes_nothing(monkeypatch):
    asked = [(trips(seed)[2], prefer) for seed in SEEDS[:3] for prefer in ("latest", "cheapest")]
    roomy = [plan(network, prefer=prefer)[1]["drives"] for network, prefer in asked]
    monkeypatch.setattr(router, "_FIRST_SIZE", 1)
    for (network, prefer), expected in zip(asked, roomy, strict=True):
        pd.testing.assert_frame_equal(plan(network, prefer=prefer)[1]["drives"], expected)
    monkeypatch.setattr(router, "_MOST_LABELS", 2)
    with pytest.raises(router.TooLarge, match="--not-before"):
        plan(asked[0][0])
