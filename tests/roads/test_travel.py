import random

import numpy as np
import pytest

from planner.kit import heap
from planner.roads import travel
from planner.roads.network import build
from tests.planners.routes import brute
from tests.planners.routes.cases import network


@pytest.mark.parametrize("seed", range(3))
def test_earliest_arrivals_match_brute_force_and_can_be_driven(seed):
    town = brute.town(seed)
    roads = build(network(town.tables()).tables)
    tree = travel.new_tree(roads.graph)
    for source, ready in ((0, -120), (3, -1), (5, 90)):
        travel.earliest(roads.graph, tree, source, ready, np.empty(0, np.int32), travel.NEVER)
        for target in range(town.size):
            expected = brute.earliest(town, source, target, ready, anywhere=True)
            assert tree.arrives[target] == (travel.NEVER if expected is None else expected)
            if expected is not None:
                here, now = source, ready
                for arc, enters in zip(*travel.route(roads.graph, tree, target), strict=True):
                    assert town.roads[arc].tail == here and enters >= now
                    here, now = town.roads[arc].head, enters + town.roads[arc].takes(enters)
                assert (here, now) == (target, expected)


def test_the_heap_sorts():
    values, room = random.Random(0).choices(range(-20, 20), k=99), np.empty(99, np.int64)
    for size, value in enumerate(values):
        heap.push(room, size, value)
    assert [heap.pop(room, size) for size in range(99, 0, -1)] == sorted(values)
