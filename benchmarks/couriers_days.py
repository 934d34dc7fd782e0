"""The days that the couriers benchmarks plan: public ones, the paper's setting, and a very large one."""

import time
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from benchmarks.measure import DATA
from planner import memory, registry
from planner.core.result import Result
from planner.core.run import Run
from planner.planners.couriers.options import Options
from planner.planners.couriers.problem import Problem

KIND = registry.kind("couriers")
_MIDNIGHT = pd.Timestamp("2026-01-05")
_PERIOD = 5  # minutes


def public(name: str, **options: Any) -> Problem:
    return memory.problem(KIND, memory.network([DATA / name]), Options(**options))


def solved(problem: Problem, run: Run, method: str = "search") -> tuple[Result, float]:
    """The checked plan, and the seconds that the solve took."""
    problem = replace(problem, options=replace(problem.options, method=method))
    began = time.perf_counter()
    result = KIND.solver.solve(problem, run)
    seconds = time.perf_counter() - began
    return memory.checked(KIND, problem, result), seconds


def small_world(
    orders: int, couriers: int, periods: int, window: int, capacity: int, seed: int = 0
) -> Problem:
    """Fifty regions on a Watts-Strogatz graph, whose links take one period. A window spans `window` more."""
    random, graph = np.random.default_rng(seed), nx.connected_watts_strogatz_graph(50, 4, 0.2, seed=seed)
    ends = np.array([random.choice(50, 2, replace=False) for _ in range(orders)])
    earliest = random.integers(6, periods, orders)
    tables = {
        "travel_times": pd.DataFrame(graph.edges, columns=["from", "to"]).assign(minutes=_PERIOD),
        "deliveries": pd.DataFrame(ends, columns=["from", "to"]).assign(
            earliest=_moments(earliest * _PERIOD), latest=_moments((earliest + window) * _PERIOD)
        ),
        "couriers": pd.DataFrame({"at": random.integers(50, size=couriers), "capacity": capacity}),
    }
    return memory.problem(KIND, memory.network([tables]), Options(links="two-way"))


def metropolis(deliveries: int) -> Problem:
    """Meals from a kitchen for every twenty, at lunch and dinner, with a courier for every fifteen."""
    random, side = np.random.default_rng(0), 200 * deliveries**0.5
    kitchens = random.uniform(0, side, (deliveries // 20, 2))
    start = kitchens[random.integers(len(kitchens), size=deliveries)]
    end = start + random.normal(0, 1_500, start.shape)
    ready = random.normal(random.choice([750, 1_110], deliveries), 80).clip(540, 1_320).round()
    homes = random.uniform(0, side, (deliveries // 15, 2))
    starts = random.choice([540, 630, 690, 900, 990, 1_050], len(homes))
    tables = {
        "deliveries": pd.DataFrame(
            np.hstack([start, end]).round(), columns=["from_x", "from_y", "to_x", "to_y"]
        ).assign(ready=_moments(ready), latest=_moments(ready + 35), pickup_minutes=3, dropoff_minutes=3),
        "couriers": pd.DataFrame(homes.round(), columns=["x", "y"]).assign(
            starts=_moments(starts), ends=_moments(starts + 240)
        ),
    }
    return memory.problem(KIND, memory.network([tables]), Options(speed_kmh=20))


def _moments(minutes: np.ndarray) -> pd.DatetimeIndex:
    return _MIDNIGHT + pd.to_timedelta(minutes, "min")
