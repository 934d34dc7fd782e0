"""The pipeline planner beside two first-fit waves, and beside CP-SAT on the plain model.

python -m benchmarks.pipeline [paper] [lines] [networks] [large]
"""

import sys
import time
from itertools import combinations

import numpy as np
import pandas as pd
from ortools.sat.python import cp_model

from benchmarks.measure import DATA, peak_mb, table
from planner import memory, registry
from planner.core import options
from planner.core.run import Run

KIND = registry.kind("pipeline")
SECONDS, WORKERS = 10, 2


def generate(shape, capsules, stations, spread=0, longest=5, seed=0):
    """Capsules between uniformly random stations, ready at uniformly random steps up to `spread`."""
    rng = np.random.default_rng(seed)
    origin = rng.integers(stations, size=capsules)
    destination = (origin + rng.integers(1, stations, size=capsules)) % stations
    ready = rng.integers(spread + 1, size=capsules)
    tables = {"capsules": pd.DataFrame({"from": origin, "to": destination, "ready": ready})}
    heads = np.arange(1, stations)
    if shape == "tree":
        tails = rng.integers(heads)
    elif shape == "deep tree":
        tails = rng.integers(np.maximum(heads - 5, 0), heads)
    elif shape == "ring":
        tails, heads = np.arange(stations), np.append(heads, 0)
    elif shape == "mesh":
        tails = rng.integers(np.maximum(heads - 20, 0), heads)
        tails, heads = np.append(tails, heads[:-25:5]), np.append(heads, heads[25::5])
    elif shape == "grid":
        side = round(stations**0.5)
        across, down = heads[heads % side > 0], heads[heads >= side]
        tails, heads = np.append(across - 1, down - side), np.append(across, down)
    else:
        return tables
    lengths = rng.integers(1, longest + 1, size=len(heads))
    return tables | {"pipes": pd.DataFrame({"from": tails, "to": heads, "length": lengths})}


def build(source):
    return memory.problem(KIND, memory.network([source]), options.build(KIND.options, {}))


def two_waves(capsules):
    """On a line: one direction as early as it can go, and the other as late, each first fit on diagonals."""
    origin, destination = capsules["from"].to_numpy(), capsules["to"].to_numpy()
    size, ends = max(origin.max(), destination.max()) + 1, []
    for here, there in ((origin, destination), (size - 1 - origin, size - 1 - destination)):
        up, down = here < there, here > there
        # With time reversed, the late wave too goes up the line as early as it can.
        early, late = _wave(here[up], there[up], size), _wave(there[down], here[down], size)
        ends.append(int(max((early + late).max() + 1, early.max(), late.max())))
    return min(ends)


def _wave(lows, highs, size):
    """The last step at which each station is taken."""
    last, front = np.full(size, -1), np.full(size + len(lows), size)
    for at in np.lexsort((lows, -highs)):
        low, high = lows[at], highs[at]
        start = int((front[size - low :] > high).argmax())
        front[size - low + start] = low
        last[low : high + 1] = np.maximum(last[low : high + 1], start + np.arange(high - low + 1))
    return last


def plain_cp_sat(capsules, seed=0):
    """On a line: each pair forbids one interval of the difference of its starts."""
    began, horizon, model = time.perf_counter(), 2 * two_waves(capsules), cp_model.CpModel()
    trips = [
        (a, b, model.new_int_var(0, horizon, "")) for a, b in capsules[["from", "to"]].to_numpy().tolist()
    ]
    last = model.new_int_var(0, horizon, "")
    model.add_max_equality(last, [start + abs(a - b) for a, b, start in trips])
    for (a, b, one), (c, d, other) in combinations(trips, 2):
        low, high = max(min(a, b), min(c, d)), min(max(a, b), max(c, d))
        if low <= high:
            meet = sorted(abs(x - c) - abs(x - a) for x in (low, high))
            model.add_linear_expression_in_domain(one - other, cp_model.Domain(*meet).complement())
    model.minimize(last)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = SECONDS, WORKERS
    solver.parameters.random_seed = seed
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return {
        "CP-SAT": round(solver.objective_value) if found else "none",
        "its bound": round(solver.best_objective_bound),
        "its s": time.perf_counter() - began,
    }


def measure(source, seed=0):
    """`solve s` includes finding the paths."""
    network, began = memory.network([source]), time.perf_counter()
    problem = memory.problem(KIND, network, options.build(KIND.options, {}))
    result = KIND.solver.solve(problem, Run(time_limit=SECONDS, seed=seed, workers=WORKERS))
    solved = time.perf_counter()
    memory.checked(KIND, problem, result)
    return {
        "planner": result.objective,
        "bound": result.bound,
        "gap": f"{result.objective / result.bound - 1:.2%}",
        "solve s": solved - began,
        "check s": time.perf_counter() - solved,
    }


def paper():
    capsules = pd.read_csv(DATA / "pipeline" / "capsules.csv")[["from", "to"]]
    for seed in range(3):
        row = {"seed": seed, **measure({"capsules": capsules}, seed), "two waves": two_waves(capsules)}
        yield row | plain_cp_sat(capsules, seed)


def lines():
    for capsules, stations in ((300, 100), (1_000, 100), (1_000, 1_000), (10_000, 1_000)):
        source = generate("line", capsules, stations)
        row = {"capsules": capsules, "stations": stations, **measure(source)}
        row["two waves"] = two_waves(source["capsules"])
        yield row | (plain_cp_sat(source["capsules"]) if capsules <= 300 else {})


def networks():
    """Pipes are 1 to 5 steps long. In a grid whose pipes are all alike, most capsules have several paths."""
    shapes = (("line", 500), ("tree", 0), ("deep tree", 500), ("ring", 0), ("mesh", 0), ("grid", 0))
    for shape, spread in shapes:
        yield {"shape": shape, "ready by": spread, **measure(generate(shape, 1_000, 100, spread))}
    yield {"shape": "grid, pipes alike", "ready by": 0, **measure(generate("grid", 1_000, 100, longest=1))}


def large():
    for shape, spread in (("line", 0), ("line", 50_000), ("tree", 0), ("mesh", 0)):
        row = measure(generate(shape, 100_000, 1_000, spread))
        yield {"shape": shape, "ready by": spread, **row, "peak MB": peak_mb()}


def main():
    parts = {part.__name__: part for part in (paper, lines, networks, large)}
    memory.solve(KIND, build(generate("line", 5, 5)), Run())  # loads the kernels
    for name in sys.argv[1:] or parts:
        print(f"{name}\n")
        table(list(parts[name]()))


if __name__ == "__main__":
    main()
