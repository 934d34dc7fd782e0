"""Routes on Manhattan and on a generated network, beside static shortest paths in networkx and scipy.

python -m benchmarks.routes [manhattan] [journeys] [large]
python -m benchmarks.routes write FOLDER     the generated network as tables, for `planner load`
"""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.measure import DATA, peak_mb, table
from planner import memory, registry
from planner.core import frames, options
from planner.core.network import Network
from planner.core.result import Result
from planner.core.run import Run
from planner.core.times import DAY, to_moments
from planner.loaders.spec import Hints
from planner.planners.routes.problem import Problem

KIND = registry.kind("routes")
TODAY = date(2026, 11, 11)
RULES = ("origin", "anywhere")


def appointments(junctions: pd.Series, count: int, seed: int = 0) -> pd.DataFrame:
    """Between any two junctions, due on any second of the day."""
    random = np.random.default_rng(seed)
    ends = {end: random.choice(junctions, count) for end in ("from", "to")}
    due = to_moments(random.integers(DAY, size=count), TODAY)
    return pd.DataFrame({"appointment": np.arange(count).astype(str), **ends, "arrive_by": due})


def grid(side: int = 708) -> dict[str, pd.DataFrame]:
    """Uneven two-way streets, one in ten missing. Every tenth line is a main road with two rush hours."""
    random, at = np.random.default_rng(0), np.arange(side * side).reshape(side, side)
    tails, heads = np.append(at[:, :-1], at[:-1].T), np.append(at[:, 1:], at[1:].T)
    main = np.tile(np.repeat(np.arange(side) % 10 == 0, side - 1), 2)
    kept = main | (random.random(len(main)) > 0.1)
    seconds = np.where(main, random.integers(4, 9, len(main)), random.integers(10, 30, len(main)))
    roads = pd.DataFrame({"road": np.arange(len(main)), "from": tails, "to": heads, "seconds": seconds})
    busy = roads[main]
    hours = {"07:00": 4, "09:30": 1, "16:30": 5, "19:00": 1}
    traffic = pd.concat(
        busy[["road"]].assign(
            starts=starts, seconds=(busy["seconds"] * random.uniform(1, most, len(busy))).round()
        )
        for starts, most in hours.items()
    )
    junctions = pd.DataFrame(
        {"junction": at.ravel(), "x": at.ravel() % side * 100, "y": at.ravel() // side * 100}
    )
    return {"junctions": junctions, "roads": roads[kept], "traffic": traffic}


def planned(network: Network, rows: pd.DataFrame, **given: Any) -> tuple[Problem, Result, float]:
    """The checked plan, and the seconds of the whole solve: landmarks, searches and the plan's tables."""
    tables = {**network.tables, "appointments": frames.conform(registry.layouts()["appointments"], rows)}
    problem = memory.problem(KIND, replace(network, tables=tables), options.build(KIND.options, given))
    began = time.perf_counter()
    result = KIND.solver.solve(problem, Run())
    seconds = time.perf_counter() - began
    return problem, memory.checked(KIND, problem, result), seconds


def batches(network: Network, counts: tuple[int, ...], slow: int, peers: int) -> None:
    rows, lines = appointments(network["junctions"]["junction"], max(counts)), []
    leaving = rows.rename(columns={"arrive_by": "depart_at"})
    runs = [("latest departure", rows, count, "latest") for count in counts]
    runs += [
        ("earliest arrival", leaving, counts[0], "latest"),
        ("fastest of the day", rows, slow, "fastest"),
    ]
    for name, asked, count, prefer in runs:
        line: dict[str, object] = {"question": name, "appointments": count}
        for wait in RULES:
            problem, _, seconds = planned(network, asked[:count], wait=wait, prefer=prefer)
            line[f"ms each, wait {wait}"] = 1000 * seconds / count
        lines.append(line)
    table(lines)
    static_paths(problem, rows[:peers])


def static_paths(problem: Problem, rows: pd.DataFrame) -> None:
    """The peers answer an easier question: one time for each road, that of noon."""
    roads = problem.roads
    arcs = pd.DataFrame({"tail": roads.graph.tail, "head": roads.graph.head})
    arcs["weight"] = roads.seconds_at(arcs.index, np.full(len(arcs), DAY // 2)) + 1e-9
    arcs = arcs.groupby(["tail", "head"], as_index=False).min()
    matrix = csr_array((arcs["weight"], (arcs["tail"], arcs["head"])), (len(roads.junctions),) * 2)
    graph = nx.from_scipy_sparse_array(matrix, create_using=nx.DiGraph)
    pairs = np.column_stack([roads.ids.get_indexer(rows[end]) for end in ("from", "to")])
    pairs = pairs[(roads.parts[pairs] == 0).all(axis=1)].tolist()
    peers: dict[str, Callable[[int, int], object]] = {
        "networkx dijkstra_path": lambda a, b: nx.dijkstra_path(graph, a, b),
        "networkx bidirectional_dijkstra": lambda a, b: nx.bidirectional_dijkstra(graph, a, b),
        "scipy dijkstra": lambda a, _: dijkstra(matrix, indices=a, return_predecessors=True),
    }
    lines = []
    for name, path in peers.items():
        began = time.perf_counter()
        for pair in pairs:
            path(*pair)
        each = 1000 * (time.perf_counter() - began) / len(pairs)
        lines.append({"static path, one core": name, "paths": len(pairs), "ms each": each})
    table(lines)


def journeys(network: Network) -> None:
    """One driver's stops, all due at 18:00 or each at its own time, with five minutes at each."""
    lines = []
    for stops in (8, 12, 40):
        for deadlines, spread in (("the same", 1), ("within 4 h", 4 * 3600)):
            rows = appointments(network["junctions"]["junction"], stops, stops).assign(
                journey="j", stay_seconds=300
            )
            rows["arrive_by"] = to_moments(
                18 * 3600 - np.random.default_rng(0).integers(spread, size=stops), TODAY
            )
            rows = rows.sort_values("arrive_by", kind="stable")
            given = planned(network, rows)[1]
            _, best, seconds = planned(network, rows, any_order=True)
            gain = (given.objective - best.objective) / 60
            line = {
                "stops": stops,
                "deadlines": deadlines,
                "order": best["journeys"]["method"][0],
                "seconds": seconds,
            }
            lines.append(line | {"minutes gained on deadline order": gain})
    table(lines)


def main(words: list[str]) -> None:
    if words[:1] == ["write"]:
        tables = grid()
        tables["appointments"] = appointments(tables["junctions"]["junction"], 200)
        Path(words[1]).mkdir(parents=True, exist_ok=True)
        for name, rows in tables.items():
            rows.to_csv(Path(words[1], f"{name}.csv"), index=False)
        return
    words = words or ["manhattan", "journeys", "large"]
    KIND.solver.warm()
    if {"manhattan", "journeys"} & set(words):
        manhattan = memory.network([DATA / "manhattan"], Hints(day=TODAY))
        if "manhattan" in words:
            batches(manhattan, (1000, 20_000), 40, 100)
        if "journeys" in words:
            journeys(manhattan)
    if "large" in words:
        large = memory.network([grid()], Hints(day=TODAY))
        print(f"{len(large['junctions']):,} junctions and {len(large['roads']):,} one-way roads\n")
        batches(large, (200, 20, 1), 2, 2)
    print(f"Peak memory: {peak_mb():,} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
