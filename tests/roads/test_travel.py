import random

import networkx as nx
import numpy as np
import pytest

from planner.kit import heap
from planner.roads import graph as graphs
from planner.roads import travel
from planner.roads.contraction import contract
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


@pytest.mark.parametrize("seed", range(6))
def test_contraction_keeps_the_least_times_and_the_links_behind_them(seed):
    random, count = np.random.default_rng(seed), 80
    (tail, head), seconds = random.integers(count, size=(2, 200)), random.integers(4, size=200)
    graph = graphs.build(tail, head, count, (np.arange(200), np.zeros(200, np.int64), seconds))
    kept, metres = random.choice(count, 9, replace=False), random.random(200)
    small = contract(graph, metres, kept)

    def least(tails, heads, times, nodes):
        links = nx.MultiDiGraph()
        links.add_nodes_from(nodes)
        links.add_weighted_edges_from(zip(tails, heads, times, strict=True))
        return [[nx.single_source_dijkstra_path_length(links, a).get(b) for b in nodes] for a in nodes]

    assert small.node.max() < count / 2
    assert least(small.tail, small.head, small.seconds, small.node[kept]) == least(tail, head, seconds, kept)
    for link in range(len(small.tail)):
        run = small.links(link)
        assert (head[run[:-1]] == tail[run[1:]]).all()
        assert (small.node[tail[run[0]]], small.node[head[run[-1]]]) == (small.tail[link], small.head[link])
        assert (seconds[run].sum(), metres[run].sum()) == pytest.approx(
            (small.seconds[link], small.metres[link])
        )
