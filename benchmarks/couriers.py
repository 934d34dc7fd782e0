"""Couriers beside VROOM, PyVRP, the best known plans and the paper's methods.

python -m benchmarks.couriers [grubhub | sartori | optimum | methods | scale] [CASE ...] [--seeds N]
"""

import argparse
import time
from collections.abc import Iterator
from functools import partial

import pandas as pd

from benchmarks import couriers_peers as peers
from benchmarks.couriers_days import KIND, metropolis, public, small_world, solved
from benchmarks.measure import DATA, peak_mb, table
from planner import memory
from planner.core.run import Run

Rows = Iterator[dict[str, object]]

_DAYS = {"day0": (10, 5), "day6": (10, 1), "day7": (20, 1)}  # our seconds, and VROOM's level


def grubhub(cases: list[str], seeds: int, with_peers: bool) -> Rows:
    for day in cases or _DAYS:
        problem, (limit, level) = public(f"grubhub/{day}", speed_kmh=19.2), _DAYS[day]
        runs = [(f"planner, seed {seed}", *solved(problem, Run(limit, seed=seed))) for seed in range(seeds)]
        for name, peer in (
            (f"VROOM, level {level}", partial(peers.by_vroom, problem, level, 2)),
            ("PyVRP, one core", partial(peers.by_pyvrp, problem, 2 * limit)),
        ) * with_peers:
            began = time.perf_counter()
            tours, seconds = peer(), time.perf_counter() - began
            runs.append((name, memory.checked(KIND, problem, peers.as_result(problem, tours)), seconds))
        for name, result, seconds in runs:
            hours = result.totals["driving_seconds"] / 3600
            yield {
                "day": day,
                "solver": name,
                "served": result.planned,
                "bound": result.bound,
                "driving h": hours,
                "s": seconds,
            }


def sartori(cases: list[str], seeds: int) -> Rows:
    known = pd.read_csv(DATA / "sartori" / "best-known.csv", index_col="instance")
    for name in cases or known.index:
        problem, (couriers, minutes) = (
            public(f"sartori/{name}", fewest_couriers=True),
            known.loc[name].tolist(),
        )
        for seed in range(seeds):
            result, seconds = solved(problem, Run(30, seed=seed))
            driving = result.totals["driving_seconds"] // 60
            yield {
                "instance": name,
                "skipped": len(result.skipped),
                "couriers": result.totals["couriers"],
                "best known": couriers,
                "driving min": driving,
                "best known min": minutes,
                "gap": f"{driving / minutes - 1:.2%}",
                "s": seconds,
            }


def optimum(cases: list[str], seeds: int) -> Rows:
    """The paper's first table: no sharing, and few enough orders to prove the most that can be served."""
    for window in map(int, cases or (1, 3, 5)):
        for orders in (60, 80, 100):
            problem = small_world(orders, couriers=6, periods=28, window=window, capacity=1)
            best, seconds = solved(problem, Run(8), "exact")
            row = {
                "window": window,
                "orders": orders,
                "bound": best.bound,
                "exact": _cell(best.planned, seconds),
            }
            for method, run in (("search", Run(3.5)), ("split", Run()), ("flow", Run())):
                result, seconds = solved(problem, run, method)
                row[method] = _cell(result.planned, seconds)
            yield row


def methods(cases: list[str], seeds: int) -> Rows:
    """The paper's second table: a fixed fleet, sharing, and more and more orders."""
    for orders in map(int, cases or range(2_000, 10_001, 2_000)):
        row: dict[str, object] = {"orders": orders}
        problem = small_world(orders, couriers=50, periods=96, window=3, capacity=2)
        for method, run in (
            ("search", Run(orders / 1_000)),
            ("share", Run()),
            ("split", Run()),
            ("flow", Run()),
        ):
            result, seconds = solved(problem, run, method)
            row[method] = _cell(result.planned, seconds)
        yield row


def scale(cases: list[str], seeds: int) -> Rows:
    for count in map(int, cases or [50_000]):
        problem = metropolis(count)
        result, seconds = solved(problem, Run(20))
        served = {"served": result.planned, "bound": result.bound}
        yield {
            "deliveries": count,
            "couriers": len(problem.couriers),
            **served,
            "s": seconds,
            "peak MB": peak_mb(),
        }


def _cell(served: int, seconds: float) -> str:
    return f"{served:,} in {seconds:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["scale", "grubhub", "sartori", "optimum", "methods"])
    parser.add_argument("cases", nargs="*", help="days, instances, windows or counts, by the part")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--no-peers", action="store_true")
    given = parser.parse_args()
    beside_peers = partial(grubhub, with_peers=not given.no_peers)
    parts = {
        "scale": scale,
        "grubhub": beside_peers,
        "sartori": sartori,
        "optimum": optimum,
        "methods": methods,
    }
    KIND.solver.warm()
    for name in [given.part] if given.part else parts:
        table(list(parts[name](given.cases, given.seeds)))


if __name__ == "__main__":
    main()
