"""Small networks, written as a user would, and a way to plan them with no database."""

import numpy as np
import pandas as pd

from planner import memory, registry
from planner.core.run import Run
from planner.planners.streets.options import Options

KIND = registry.kind("streets")


def frame(columns, *rows):
    return pd.DataFrame(list(rows), columns=columns.split())


def line(*kg, **columns):
    """Junctions 0, 1, 2, ... a kilometre apart, joined by roads r1, r2, ... with these demands."""
    rows = [(f"r{at}", at - 1, at, 1000, each) for at, each in enumerate(kg, 1)]
    return frame("road from to length_m demand_kg", *rows).assign(**columns)


def yard(**columns):
    return frame("depot junction", ("yard", 0)).assign(**columns)


def problem(tables, **options):
    return memory.problem(KIND, memory.network([tables]), Options(**options))


def plan(tables, iterations=600, **options):
    """The problem, and a result that the checker has passed. A kilometre takes 100 s."""
    built = problem(tables, **{"speed_kmh": 36} | options)
    return built, memory.solve(KIND, built, Run(iterations=iterations, workers=1))


def reasons(result):
    return dict(zip(result.skipped["id"], result.skipped["reason"], strict=True))


def random_case(seed, junctions=5, extra=2, streets=4):
    """Tables and options that mix every rule. A road takes a second for each 10 m."""
    random = np.random.default_rng(seed)

    def maybe(value, otherwise=None, chance=0.5):
        return value if random.random() < chance else otherwise

    ends = [(int(random.integers(at)), at) for at in range(1, junctions)]
    ends += random.integers(junctions, size=(extra, 2)).tolist()
    roads = pd.DataFrame(ends, columns=["from", "to"])
    count = len(roads)
    roads = roads.assign(
        road=[f"r{at}" for at in range(count)],
        length_m=random.integers(1, 20, count) * 200,
        oneway=random.random(count) < 0.2,
        service=random.choice(["once", "zigzag", "sides", "choose"], count, p=[0.55, 0.15, 0.15, 0.15]),
        service_seconds=random.integers(0, 3, count) * 40,
    )
    roads.loc[roads["oneway"] & roads["service"].eq("sides"), "service"] = "once"
    served = random.choice(roads["road"], streets, replace=False)
    demands = pd.DataFrame({"road": served, "good": random.choice(["salt", "sand"], streets)})
    demands["kg"] = random.integers(1, 10, streets) * 10
    sites = random.choice(junctions, min(junctions, 2 + streets // 4), replace=False)
    depots = pd.DataFrame({"depot": [f"d{at}" for at in sites], "junction": sites})
    depots["build_cost"] = random.integers(0, 20, len(sites)) * maybe(1, 0, 0.8)
    depots["vehicle_cost"] = random.integers(0, 10, len(sites)) * maybe(1, 0, 0.8)
    depots["max_vehicles"] = maybe(random.integers(1, 3, len(sites)), chance=0.3)
    tables = {"roads": roads, "demands": demands, "depots": depots}
    if maybe(True, chance=0.4):
        stock = depots[["depot"]].merge(pd.DataFrame({"good": ["salt", "sand"]}), how="cross")
        stock["kg"] = random.integers(2, 20, len(stock)) * 10
        tables["stock"] = stock.assign(cost_per_kg=random.integers(0, 5, len(stock)) / 50)
    options = {
        "capacity_kg": maybe(int(random.integers(6, 16)) * 10, chance=0.8),
        "shift_hours": maybe(int(random.integers(3, 8)) / 16, chance=0.7),
        "repeats": maybe(3, 1),
        "trip_cost": maybe(2, 0),
        "cost_per_kg_km": maybe(0.02, 0),
        "collect": maybe(True, False),
    }
    return tables, options
