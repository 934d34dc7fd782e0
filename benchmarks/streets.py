"""`plan streets` beside the best known costs, published rounds, PyVRP and the ant colony, and on whole towns.

python -m benchmarks.streets [PART]... [--seeds K...] [--only NAME...]

The parts are classic, optima, located, waste, gritting, osm, town and tips.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pandas as pd

from benchmarks import streets_cases as cases
from benchmarks.measure import DATA, peak_mb, table
from planner import memory
from planner.core.result import Result
from planner.core.run import Run
from planner.planners.streets import solve
from planner.planners.streets.options import Options
from planner.planners.streets.problem import Problem

CLASSIC = (
    *("val10D", "mval10D", "egl-e4-C", "egl-s2-B", "egl-s4-C"),
    *("egl-g1-A", "egl-g2-E", "Lpr-b-04", "Lpr-c-04"),
)
OPTIMA = ("gdb1", "gdb8", "gdb13", "gdb23", "val4C", "egl-e1-A", "Lpr-a-01")
LOCATED = ("val10D", "egl-s4-C", "egl-g1-A", "Lpr-b-04")

Row = dict[str, object]


def timed(problem: Problem, seconds: float, seed: int) -> tuple[Result, float]:
    began = time.monotonic()
    return memory.solve(cases.KIND, problem, Run(seconds, seed=seed, workers=2)), time.monotonic() - began


def best_known(name: str) -> int:
    return int(pd.read_csv(DATA / "carp" / "best-known.csv", index_col="instance")["best_known"][name])


def percent(share: float) -> str:
    return f"{100 * share:.2f}%"


def classic(name: str, seeds: list[int]) -> Row:
    """PyVRP uses one core, so two of its seeds run side by side."""
    from benchmarks.streets_pyvrp import cost

    problem, best = cases.classic(name), best_known(name)
    results = [timed(problem, 10, seed)[0] for seed in seeds]
    ours = np.array([result.objective for result in results]) / best - 1
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        theirs = np.array(list(pool.map(cost, [problem] * len(seeds), [10] * len(seeds), seeds))) / best - 1
    return {
        "best known": best,
        "planner, mean": percent(ours.mean()),
        "worst": percent(ours.max()),
        "PyVRP, mean": percent(theirs.mean()),
        "best": percent(theirs.min()),
        "our bound": results[0].bound,
    }


def optima(name: str, seeds: list[int]) -> Row:
    runs = [timed(cases.classic(name), 5, seed) for seed in seeds]
    return {
        "optimum": best_known(name),
        "planner, by seed": ", ".join(f"{result.objective:,.0f}" for result, _ in runs),
        "proved": "yes" if all(result.optimal for result, _ in runs) else "no",
        "seconds": max(seconds for _, seconds in runs),
    }


def located(name: str, seeds: list[int]) -> Row:
    ours, ants = (timed(cases.located(name, method), 10, seeds[0])[0] for method in ("search", "ants"))
    saving = percent(1 - ours.objective / ants.objective)
    return {"ants": ants.objective, "search": ours.objective, "saving": saving} | _layout(ours)


def waste(name: str, seeds: list[int]) -> Row:
    published = pd.read_csv(DATA / "waste" / "best-known.csv", index_col="instance").loc[name].iloc[0]
    return {"published": published} | _rounds(cases.waste(name), seeds)


def gritting(name: str, seeds: list[int]) -> Row:
    return {"parity bound": cases.parity_metres(name)} | _rounds(cases.gritting(name), seeds)


def _rounds(problem: Problem, seeds: list[int]) -> Row:
    """As a user gets them, and with nothing spent on compact trips."""
    results, cheapest = (
        [timed(each, 30, seed)[0] for seed in seeds] for each in (problem, replace(problem, compact_share=0))
    )
    return {
        "skipped": max(len(result.skipped) for result in results + cheapest),
        "mean": np.mean([result.objective for result in results]),
        "worst": max(result.objective for result in results),
        "overlap": percent(np.mean([result.totals["overlap"] for result in results])),
        "cheapest, mean": np.mean([result.objective for result in cheapest]),
        "its overlap": percent(np.mean([result.totals["overlap"] for result in cheapest])),
        "our bound": results[0].bound,
    }


def osm(name: str, seeds: list[int]) -> Row:
    options = Options(demand_per_km=200, capacity_kg=2000, shift_hours=2, depot_cost=20, vehicle_cost=10)
    problem = memory.problem(cases.KIND, memory.network([DATA / "osm" / f"{name}.osm.pbf"]), options)
    return _whole(*timed(problem, 5, seeds[0]))


def town(name: str, seeds: list[int]) -> Row:
    options = Options(capacity_kg=5000, shift_hours=8, repeats=250)
    problem = memory.problem(cases.KIND, memory.network([cases.town(int(name))]), options)
    return _whole(*timed(problem, 58, seeds[0]))


def tips(name: str, seeds: list[int]) -> Row:
    options = Options(collect=True, capacity_kg=5000, shift_hours=8, repeats=250, u_turn_minutes=1)
    problem = memory.problem(cases.KIND, memory.network([cases.town_with_tips(int(name))]), options)
    return _whole(*timed(problem, 57, seeds[0]))


def _layout(result: Result) -> Row:
    return {name: result.totals[name] for name in ("depots", "vehicles", "trips")} | {"bound": result.bound}


def _whole(result: Result, seconds: float) -> Row:
    served = {"served": result.planned, "skipped": len(result.skipped), "cost": result.objective}
    passing = percent(result.totals["passing_m"] / result.totals["length_m"])
    return (
        served
        | _layout(result)
        | {
            "passing": passing,
            "overlap": percent(result.totals["overlap"]),
            "seconds": seconds,
            "MB": peak_mb(),
        }
    )


def main() -> None:
    parts = {
        classic: CLASSIC,
        optima: OPTIMA,
        located: LOCATED,
        waste: ("P1-IF-TP-1", "P1-IF-TP-4", "P2-IF-TP-e"),
        gritting: ("kerteminde",),
        osm: ("monaco", "helsinki"),
        town: ("10000",),
        tips: ("10000",),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0, 1])
    parser.add_argument("--only", nargs="+")
    given = parser.parse_args()
    solve.warm_search(days=False)
    solve.warm_search(days=True)
    for part, names in parts.items():
        chosen = [name for name in names if name in (given.only or names)]
        if chosen and part.__name__ in (given.parts or [part.__name__]):
            table([{part.__name__: name} | part(name, given.seeds) for name in chosen])


if __name__ == "__main__":
    main()
