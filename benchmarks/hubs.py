"""Choosing hubs on Double 11, with no database, beside the paper's choice and a choice by today's traffic."""

import argparse
import time
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.measure import peak_mb, table
from benchmarks.parcels import double11, measure
from planner import memory, registry
from planner.core.network import Network
from planner.core.run import Run
from planner.planners.parcels import solve
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.routing import route

CASES: dict[str, dict[str, Any]] = {
    "thirty": {"max_hubs": 30},
    "capacity": {"max_hubs": 30, "capacity_kg": 200_000},
    "cost": {"build_cost": 100_000},
}


def by_todays_savings(network: Network, hubs: int) -> dict[str, object]:
    """Each lane's service and then the hubs, by what a discount saves on the itineraries with no hub."""
    kind, run, began = registry.kind("hubs"), Run(), time.perf_counter()
    problem = memory.problem(kind, network, kind.options())
    services = problem.services
    today = route(problem, timetable(problem), np.arange(len(network["orders"])), run, run.stop()).itineraries
    off = replace(today, gathered=~today.gathered).leg_discounts(problem)
    offers = network["services"].assign(
        hub=services.tail, saves=np.bincount(today.service, off, len(services.tail))
    )
    lanes = offers.sort_values(["saves", "cost_per_kg"], ascending=[False, True]).drop_duplicates(
        ["from", "to"]
    )
    best = lanes.groupby("hub")["saves"].sum().nlargest(hubs).index
    result = solve.plan(
        replace(problem, lanes=lanes.index[lanes["hub"].isin(best)].to_numpy()), run, run.stop()
    )
    return {"objective": result.objective, "hubs": hubs, "solve s": time.perf_counter() - began}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", choices=CASES, default="thirty")
    parser.add_argument("--time-limit", type=float)
    given, network = parser.parse_args(), double11()
    options = CASES[given.case]
    registry.kind("hubs").solver.warm()
    rows = [{"method": "search", **measure("hubs", network, options, Run(time_limit=given.time_limit))}]
    if "max_hubs" in options and not given.time_limit:
        rows.append({"method": "degree", **measure("hubs", network, options | {"method": "degree"}, Run())})
    if given.case == "thirty" and not given.time_limit:
        rows.append({"method": "today's savings", **by_todays_savings(network, options["max_hubs"])})
    table(rows)
    print(f"{options}. Peak memory: {peak_mb():,} MB.")


if __name__ == "__main__":
    main()
