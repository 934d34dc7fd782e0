"""The parcels solver on Double 11 under each rule, with no database, beside shortest paths by SciPy."""

import argparse
import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.measure import DATA, peak_mb, table
from planner import memory, registry
from planner.core.network import Network
from planner.core.run import Run
from planner.planners.parcels.problem import Problem
from planner.planners.parcels.solve.gathering.evaluator import lanes_of
from planner.planners.parcels.solve.itineraries import Itineraries

CASES: dict[str, dict[str, Any]] = {
    "plain": {},
    "--standard-bans": {"standard_bans": True},
    "--substations": {"substations": True},
    "--max-legs 4": {"max_legs": 4},
    "--stage-legs 1,4,2": {"stage_legs": (1, 4, 2)},
    "--rate 0.1": {"rate": (0.1,)},
    "--rate 1": {"rate": (1,)},
    "--rate 2": {"rate": (2,)},
}


def double11(times: int = 1) -> Network:
    """Each further copy of the orders is placed a day and an hour after the last."""
    network = memory.network([DATA / "double11"])
    given = network["orders"]
    copies = [given.assign(placed=given["placed"] + np.timedelta64(25 * day, "h")) for day in range(times)]
    orders = pd.concat(copies, ignore_index=True)
    orders["order"] = (orders.index + 1).astype("str")
    return replace(network, tables={**network.tables, "orders": orders})


def measure(name: str, network: Network, options: dict[str, Any], run: Run) -> dict[str, object]:
    kind, began = registry.kind(name), time.perf_counter()
    problem = memory.problem(kind, network, kind.options(**options))
    built = time.perf_counter()
    result = kind.solver.solve(problem, run)
    solved = time.perf_counter()
    memory.checked(kind, problem, result)
    return {
        "objective": result.objective,
        "bound": result.bound,
        "hubs": result.totals.get("hubs"),
        "build s": built - began,
        "solve s": solved - built,
        "check s": time.perf_counter() - solved,
    }


def cheapest_paths(problem: Problem) -> dict[str, object]:
    """What a graph library gives: the cheapest path, blind to the clock, and then its score."""
    began, services, orders = time.perf_counter(), problem.services, problem.orders
    lanes = lanes_of(problem, np.arange(len(services.tail)))
    cheapest = lanes.service[lanes.first_offer[:-1]]
    ends, shape = (services.head[cheapest], services.tail[cheapest]), (problem.cities,) * 2
    _, following = dijkstra(csr_array((services.price[cheapest], ends), shape), return_predecessors=True)
    service = csr_array((cheapest, ends), shape).toarray()
    city, steps = orders.source, []
    while (going := city != orders.target).any():
        after = np.where(going, following[orders.target, city], city)
        steps.append(np.where(going, service[after, city], -1))
        city = after
    legs = np.column_stack(steps)
    found = Itineraries.riding(problem, np.arange(len(legs)), (legs >= 0).sum(1), 2 * legs[legs >= 0])
    return {"objective": float(found.scores(problem).sum()), "solve s": time.perf_counter() - began}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--times", type=int, default=1, help="copies of the orders; above 1, the plain case only"
    )
    times, kind = parser.parse_args().times, registry.kind("parcels")
    network = double11(times)
    kind.solver.warm()
    cases = CASES if times == 1 else {"plain": {}}
    rows = [{"case": case, **measure("parcels", network, options, Run())} for case, options in cases.items()]
    if times == 1:
        rows.append(
            {"case": "SciPy, cheapest paths", **cheapest_paths(memory.problem(kind, network, kind.options()))}
        )
    table([{name: value for name, value in row.items() if name not in ("bound", "hubs")} for row in rows])
    print(f"{len(network['orders']):,} orders. Peak memory: {peak_mb():,} MB.")


if __name__ == "__main__":
    main()
