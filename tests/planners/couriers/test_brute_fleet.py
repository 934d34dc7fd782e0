"""The search against brute force, on each of a fleet's rules alone and on some together."""

import pytest

from tests.planners.couriers import brute_fleet, fleets
from tests.planners.couriers.days import at, kept, plan

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]


def assert_is_best(built, result, network):
    """In traffic not every departure is tried, so there only the deliveries served must be the best."""
    best, found = brute_fleet.optimum(built, result), brute_fleet.achieved(built, result)
    if best is not None:
        assert found[0] == best[0] if network == "traffic" else found == best
    assert network == "traffic" or not list(brute_fleet.late_starters(built, result))


@pytest.mark.parametrize(("seed", "rule"), list(enumerate(fleets.RULES)))
def test_each_rule_alone(seed, rule):
    network = fleets.NETWORKS[seed % 2]
    tables, options = fleets.day(seed, network, [rule])
    assert_is_best(*plan(tables, **options), network)


@pytest.mark.parametrize("seed", [*range(18), 47, 50])  # the last two need a departure after a jam
def test_rules_together_and_then_a_replan_with_one_more_delivery(seed):
    network = fleets.NETWORKS[seed % 3]
    tables, options = fleets.day(seed, network, fleets.some_rules(seed))
    assert_is_best(*plan(tables, **options), network)
    before = kept(*plan(tables | {"deliveries": tables["deliveries"][:-1]}, **options))
    assert_is_best(*plan(tables, before, keep="before", now=at(10 + seed % 18), **options), network)
