"""Fleets beside PyVRP, VROOM and the best known plans, on two cores.

python -m benchmarks.fleets [vrplib | vans | lilim | scale] [CASE ...] [--seeds N] [--no-peers]
"""

import argparse
import time
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks import fleet_days as days
from benchmarks import fleet_peers as peers
from benchmarks.couriers_days import KIND, public, solved
from benchmarks.couriers_peers import as_result
from benchmarks.measure import DATA, peak_mb, table
from planner import memory
from planner.core.run import Run

Rows = Iterator[dict[str, object]]

_WORKERS = 2


def vrplib(cases: list[str], seeds: int, with_peers: bool) -> Rows:
    """Gaps in per cent. PyVRP's is that of the better of two seeds, one on each core."""
    gaps = []
    for path in days.instances(cases):
        problem, ours, theirs = public(str(path)), [], []
        for seed in range(seeds):
            result, seconds = solved(problem, Run(10, seed=seed, workers=_WORKERS))
            whole = result.skipped.empty or np.isfinite(problem.rules.requests.prize).any()
            ours.append(
                result.totals["cost"] / days.best_known(path, result.totals["cost"]) if whole else np.inf
            )
            cost = peers.by_pyvrp(path, 10, [2 * seed, 2 * seed + 1]) if with_peers else np.nan
            theirs.append(cost / days.best_known(path, cost) if np.isfinite(cost) else cost)
        gaps.append([100 * (np.mean(each) - 1) for each in (ours, theirs)])
        yield {"family": path.parent.name, "file": path.stem, **_gaps(gaps[-1]), "s": seconds}
    yield {"family": "mean", **_gaps(np.mean(gaps, axis=0))}


def _gaps(pair: list[float]) -> dict[str, str]:
    return {name: f"{gap:.2f}%" for name, gap in zip(("planner", "PyVRP"), pair, strict=True) if gap == gap}


def vans(cases: list[str], seeds: int, with_peers: bool) -> Rows:
    """VROOM's tours are timed, priced and checked as ours are."""
    for day in map(int, cases or range(3)):
        problem = days.van_day(day)
        runs = [("planner", *solved(problem, Run(10, seed=seed, workers=_WORKERS))) for seed in range(seeds)]
        if with_peers:
            began = time.perf_counter()
            tours, seconds = peers.by_vroom(problem, 5, _WORKERS), time.perf_counter() - began
            runs.append(("VROOM, level 5", memory.checked(KIND, problem, as_result(problem, tours)), seconds))
        for name, result, seconds in runs:
            figures = {
                "served": result.planned,
                "vans": result.totals["couriers"],
                "cost": result.totals["cost"],
            }
            yield {"day": day, "solver": name, **figures, "s": seconds}


def lilim(cases: list[str], seeds: int, with_peers: bool) -> Rows:
    known = pd.read_csv(DATA / "lilim" / "best-known.csv", index_col="instance")
    for name in cases or known.index:
        problem, (vehicles, distance) = public(f"lilim/{name}.txt", fewest_couriers=True), known.loc[name]
        for seed in range(seeds):
            result, seconds = solved(problem, Run(30, seed=seed, workers=_WORKERS))
            fleet = {
                "skipped": len(result.skipped),
                "vehicles": result.totals["couriers"],
                "best known": int(vehicles),
            }
            yield {
                "file": name,
                **fleet,
                "gap in distance": f"{result.totals['km'] / distance - 1:.2%}",
                "s": seconds,
            }


def scale(cases: list[str], seeds: int, with_peers: bool) -> Rows:
    """The first plan, and what a minute makes of it. A case is a count of deliveries."""
    for count in map(int, cases or [20_000]):
        problem = days.parcel_day(count)
        for run in (Run(iterations=0, workers=_WORKERS), Run(60, workers=_WORKERS)):
            result, seconds = solved(problem, run)
            figures = {"served": result.planned, "vans": result.totals["couriers"], "km": result.totals["km"]}
            yield {"deliveries": count, **figures, "s": seconds, "peak MB": peak_mb()}


def main() -> None:
    parts = {each.__name__: each for each in (scale, vrplib, vans, lilim)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts)
    parser.add_argument("cases", nargs="*", help="files, families, days or counts, by the part")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--no-peers", action="store_true")
    given = parser.parse_args()
    KIND.solver.warm()
    for name in [given.part] if given.part else parts:
        table(list(parts[name](given.cases, given.seeds, not given.no_peers)))


if __name__ == "__main__":
    main()
