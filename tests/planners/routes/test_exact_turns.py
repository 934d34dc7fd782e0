"""The solver against a second-by-second search whose state is the road by which a driver came."""

import random
from functools import cache
from heapq import heappop, heappush
from itertools import permutations

import pandas as pd
import pytest

from tests.planners.routes import brute, cases
from tests.planners.routes.cases import journeys, moment, plan
from tests.planners.routes.test_exact import PAID, RULES, outcome

pytestmark = pytest.mark.slow

FIRST, LAST, U_TURN = -120, 200, 15


@cache
def drawn(seed):
    """A town; its turns' seconds, or None where one is banned; and journeys of one and two stops."""
    dice, town, turns, rows = random.Random(seed), brute.town(seed, 5), {}, []
    for a, into in enumerate(town.roads):
        for b, onto in enumerate(town.roads):
            if into.head == onto.tail:
                turns[a, b] = U_TURN * (onto.head == into.tail != into.head)
                if dice.random() < 0.5:
                    turns[a, b] = dice.choice([None, 0, 3, 11, 30])
                    rows.append((f"r{a}", into.head, f"r{b}", turns[a, b], turns[a, b] is None))
    asked = [
        (
            dice.randrange(5),
            [(dice.randrange(5), dice.randint(50, LAST), dice.choice([0, 9])) for _ in range(size)],
        )
        for size in (1, 1, 1, 2, 2, 2)
    ]
    stops = [
        (f"j{at}", origin, to, moment(due), stay)
        for at, (origin, each) in enumerate(asked)
        for to, due, stay in each
    ]
    tables = {
        "turns": pd.DataFrame(rows, columns=["from_road", "via", "to_road", "seconds", "banned"]),
        "appointments": pd.DataFrame(stops, columns=["journey", "from", "to", "arrive_by", "stay_seconds"]),
    }
    return town, turns, asked, cases.network(town.tables() | tables)


def best(town, turns, origin, stops, anywhere, paid):
    """The least cost, and the last departure that has it; or None. Every start second is tried."""
    takes = [road.takes(range(FIRST, LAST + 31)).tolist() for road in town.roads]
    queue = [(0, -second, second, 0, -1, False) for second in range(LAST, FIRST - 1, -1)]
    seen, timed = set(), paid == "seconds"
    while queue:
        cost, minus_start, now, done, came_by, stopped = heappop(queue)
        if now > stops[done][1] or (now, done, came_by, stopped) in seen:
            continue
        seen.add((now, done, came_by, stopped))
        here, (target, _, stay) = town.roads[came_by].head if came_by >= 0 else origin, stops[done]
        if here == target and done + 1 == len(stops):
            return cost, -minus_start
        steps = [(stay, 0, done + 1, came_by, True)] * (here == target) + [(1, 0, done, came_by, stopped)] * (
            anywhere or stopped
        )
        for at, road in enumerate(town.roads):
            if road.tail == here and (turn := turns.get((came_by, at), 0)) is not None:
                steps.append((turn + takes[at][now + turn - FIRST], road.toll, done, at, False))
        for seconds, toll, *state in steps:
            heappush(
                queue, (cost + seconds * timed + toll * (paid == "toll"), minus_start, now + seconds, *state)
            )
    return None


def planned(network, **options):
    return plan(network, not_before=moment(FIRST), u_turn_minutes=U_TURN / 60, **options)[1]


@RULES
@pytest.mark.parametrize("prefer", PAID)
def test_no_second_does_better_with_turns(wait, prefer):
    compared = 0
    for seed in range(6):
        town, turns, asked, network = drawn(seed)
        result = planned(network, wait=wait, prefer=prefer)
        for at, (origin, stops) in enumerate(asked):
            expected = best(town, turns, origin, stops, wait == "anywhere", PAID[prefer])
            assert ((result["visits"]["journey"] == f"j{at}").sum() == len(stops)) == bool(expected), (
                seed,
                at,
            )
            if expected:
                assert outcome(journeys(result), f"j{at}", prefer) == expected, (seed, at)
                compared += 1
    assert compared >= 15


@RULES
def test_any_order_with_turns(wait):
    compared = 0
    for seed in range(4):
        town, turns, asked, network = drawn(seed)
        found = journeys(planned(network, wait=wait, any_order=True))
        for at, (origin, stops) in enumerate(asked):
            tried = [
                best(town, turns, origin, order, wait == "anywhere", None) for order in permutations(stops)
            ]
            if any(tried):
                assert found["departs"][f"j{at}"] == max(filter(None, tried))[1], (seed, at)
                compared += 1
    assert compared >= 10
