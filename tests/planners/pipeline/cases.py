"""Small cases, and the slow and plain reference that the planner is tested against."""

from itertools import pairwise, product

import networkx as nx
import numpy as np
import pandas as pd

from planner import memory, registry
from planner.core import options
from planner.core.run import Run

KIND = registry.kind("pipeline")
SHAPES = ("line", "tree", "forest", "cycles")


def tables(capsules, pipes=None):
    """Capsules are (from, to) or (from, to, ready), and get the ids 1, 2, ..."""
    given = {"capsules": pd.DataFrame([(*each, 0)[:3] for each in capsules], columns=["from", "to", "ready"])}
    return given | ({"pipes": pd.DataFrame(pipes, columns=["from", "to", "length"])} if pipes else {})


def build(source, earlier=None, **given):
    return memory.problem(KIND, memory.network([source]), options.build(KIND.options, given), earlier)


def plan(source, run=None, earlier=None, **given):
    problem = build(source, earlier, **given)
    return problem, memory.solve(KIND, problem, run or Run(iterations=300, workers=2))


def random_case(shape, seed, capsules=5, stations=6):
    rng = np.random.default_rng(seed)
    spread = rng.choice([1, 1, 4, 12])
    trips = [(*rng.integers(stations, size=2).tolist(), int(rng.integers(spread))) for _ in range(capsules)]
    if shape == "line":
        return trips, None
    name = rng.permutation(stations).tolist()
    pairs = [(name[rng.integers(head)], name[head]) for head in range(1, stations)]
    if shape == "forest":
        del pairs[rng.integers(len(pairs))]
    if shape == "cycles":
        pairs += [tuple(rng.choice(stations, 2, replace=False).tolist()) for _ in range(stations // 2)]
    return trips, [(*pair[:: rng.choice([1, -1])], int(rng.integers(1, 4))) for pair in pairs]


def graph(capsules, pipes):
    stations = [station for capsule in capsules for station in capsule[:2]]
    pipes = pipes or [(at, at + 1, 1) for at in range(min(stations), max(stations))]
    network = nx.Graph()
    network.add_nodes_from(map(str, stations))
    longest_first = sorted(pipes, key=lambda pipe: -pipe[2])
    network.add_weighted_edges_from((str(tail), str(head), length) for tail, head, length in longest_first)
    return network


def places(network, path):
    """Where a capsule is at each half step. Capsules that swap places share one of the odd ones."""
    found = path[:1] if len(path) > 1 else []
    for tail, head in pairwise(path):
        halves = range(1, 2 * network[tail][head]["weight"])
        found += [(*sorted((tail, head)), half) for half in (halves if tail < head else reversed(halves))]
        found.append(head)
    return found


def cells(passed, start):
    return set(enumerate(passed, 2 * start))


def collide(network, paths, starts):
    taken = [cells(places(network, path), start) for path, start in zip(paths, starts, strict=True)]
    return sum(map(len, taken)) != len(set().union(*taken))


def optimum(network, capsules):
    """The soonest end over every choice of starts and of shortest paths, for the capsules that have one."""
    trips = []
    for origin, destination, ready in capsules:
        if nx.has_path(network, str(origin), str(destination)):
            paths = nx.all_shortest_paths(network, str(origin), str(destination), "weight")
            trips.append((ready, [places(network, path) for path in paths]))
    trips.sort(key=lambda trip: -len(trip[1][0]))

    def fits(at, taken, end):
        if at == len(trips):
            return True
        ready, choices = trips[at]
        starts = range(ready, end - len(choices[0]) // 2 + 1)
        tries = (cells(*each) for each in product(choices, starts))
        return any(taken.isdisjoint(each) and fits(at + 1, taken | each, end) for each in tries)

    end = max((ready + len(choices[0]) // 2 for ready, choices in trips), default=0)
    while not fits(0, set(), end):
        end += 1
    return end


def exported(problem, result):
    """The paths and starts, as a user reads them."""
    rows = KIND.export.tables(problem, result)["schedule"]
    return [path.split(";") for path in rows["path"]], rows["starts"].tolist()
