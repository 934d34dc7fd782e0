"""Plans on OpenStreetMap: whether they may be driven, reach the door and take OSRM's time, and how fast.

python -m benchmarks.roads [rules] [doors] [times] [speed] [TOWN...]
"""

import sys
import time
import warnings
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.measure import DATA, peak_mb, table
from benchmarks.roads_audit import FAULTS, Map
from planner import memory, registry
from planner.core import frames, options
from planner.core.network import Network
from planner.core.result import Result
from planner.core.run import Run
from planner.loaders.spec import Hints
from planner.planners.couriers.solve import travel
from planner.planners.couriers.solve.search import durations
from planner.roads import geometry

TODAY = date(2026, 11, 11)
ENDS = ["from_lon", "from_lat", "to_lon", "to_lat"]
TRIPS, DELIVERIES, STREETS, BATCH = 300, 60, 1000, 1000


def network(extract: Path, **tables: pd.DataFrame) -> Network:
    return memory.network([extract, tables], Hints(day=TODAY))


def planned(name: str, town: Network, **given: Any) -> tuple[Any, Result]:
    kind = registry.kind(name)
    problem = memory.problem(kind, town, options.build(kind.options, given))
    return problem, memory.solve(kind, problem, Run(iterations=2000, workers=1))


def with_work(extract: Path, raw: Map) -> Network:
    """Trips and deliveries between doors, five vans, and demands and depots near the middle."""
    pairs = pd.DataFrame(raw.doors(2 * TRIPS, 0).reshape(-1, 4), columns=ENDS)
    starts = pairs[ENDS[:2]].to_numpy()
    depot = starts[np.hypot(*(starts - np.median(starts, axis=0)).T).argmin()]
    town = network(
        extract,
        appointments=pairs.assign(arrive_by="12:00"),
        deliveries=pairs[:DELIVERIES].assign(ready="8:00", latest="20:00"),
        couriers=pd.DataFrame([depot] * 5, columns=["lon", "lat"]).assign(starts="8:00", returns=True),
    )
    roads, points = town["roads"], town["junctions"].set_index("junction")[["lon", "lat"]]
    apart = np.hypot(*(points.loc[roads["from"]] - points.median()).to_numpy().T)
    near = pd.Series(apart).groupby(roads["road"]).min().nsmallest(STREETS).index
    roads = roads.assign(demand_kg=roads["road"].isin(near) * 10.0)
    yards = roads["from"][roads["demand_kg"] > 0].unique()[::5]
    depots = frames.conform(registry.layouts()["depots"], pd.DataFrame({"depot": yards, "junction": yards}))
    return replace(town, tables={**town.tables, "roads": roads, "depots": depots})


def judged(raw: Map, name: str, problem: Any, result: Result) -> Counter[str]:
    layer = {"routes": "journeys", "couriers": "tours", "streets": "trips"}[name]
    lines = registry.kind(name).export.features(problem, result)[layer]
    # A courier's line also shows the walk to a door that is off the road.
    walked = problem.network.points[problem.network.snap_m > 0].tolist() if name == "couriers" else []
    driven = ([point for point in line.points if list(point) not in walked] for line in lines)
    return sum(map(raw.faults, driven), Counter[str]())


def rules(extracts: list[Path]) -> None:
    """The same plans are made with the turns taken away, which shows that the audit can find a fault."""
    lines = []
    for extract in extracts:
        raw, name = Map(extract), extract.name.partition(".")[0]
        town = with_work(extract, raw)
        lawless = replace(town, tables={**town.tables, "turns": town["turns"][:0]})
        for kind, given in (("routes", {}), ("couriers", {}), ("streets", {"capacity_kg": 2000})):
            problem, result = planned(kind, town, **given)
            found = judged(raw, kind, problem, result)
            before = judged(raw, kind, *planned(kind, lawless, u_turn_minutes=0, **given))
            line = {"extract": name, "planner": kind, "planned": result.planned}
            line |= {"skipped": len(result.skipped), "steps": found["steps"]}
            line |= {each: found[each] for each in (*FAULTS, "U-turn")}
            lines.append(line | {f"{each}, with no turns": before[each] for each in FAULTS[:2]})
    table(lines)


def doors(extracts: list[Path]) -> None:
    """By the ends of the exported lines. An extract's edge leaves streets that nobody can reach and leave."""
    lines = []
    for extract in extracts:
        raw = Map(extract)
        for name, streets in (("all", raw.streets), ("joined", raw.joined_streets())):
            asked = raw.doors(2 * TRIPS, 0, streets).reshape(-1, 2, 2)
            trips = pd.DataFrame(asked.reshape(-1, 4), columns=ENDS).assign(arrive_by="12:00")
            problem, result = planned("routes", network(extract, appointments=trips))
            reached = 0
            for line in registry.kind("routes").export.features(problem, result)["journeys"]:
                ends = np.array([line.points[0], line.points[-1]])
                reached += geometry.metres(ends, asked[int(line.properties["journey"]) - 1], True).max() <= 5
            shares = {"planned, %": result.planned, "both ends within 5 m, %": reached}
            lines.append(
                {"extract": extract.name.partition(".")[0], "streets": name}
                | {key: 100 * count / TRIPS for key, count in shares.items()}
            )
    table(lines)


def times(extracts: list[Path]) -> None:
    """A town's trips lie beside it or, if `benchmarks.roads_osrm` wrote them, in this folder."""
    lines = []
    for extract in extracts:
        name = extract.name.partition(".")[0]
        files = [folder / f"{name}-trips.csv" for folder in (extract.parent, Path())]
        for file in [each for each in files if each.exists()][:1]:
            trips = pd.read_csv(file)
            found = planned("routes", network(extract, appointments=trips))[1]["journeys"]
            theirs = trips.iloc[found["journey"].astype(int) - 1]
            ratio = (found["arrives"] - found["departs"]).dt.total_seconds() / theirs[
                "osrm_seconds"
            ].to_numpy()
            line = {"extract": name, "trips": len(found), "median time / OSRM's": ratio.median()}
            line |= {"first tenth": ratio.quantile(0.1), "last tenth": ratio.quantile(0.9)}
            lines.append(
                line | {"length / OSRM's": (found["length_m"] / theirs["osrm_m"].to_numpy()).median()}
            )
    table(lines)


def speed(extracts: list[Path]) -> None:
    """Each time includes building the graph of turns and joining the positions to it."""
    routes, couriers, lines = registry.kind("routes"), registry.kind("couriers"), []
    routes.solver.warm()
    for extract in extracts:
        pairs = pd.DataFrame(Map(extract).doors(2 * BATCH, 0).reshape(-1, 4), columns=ENDS)
        town = network(
            extract,
            appointments=pairs.assign(arrive_by="12:00"),
            deliveries=pairs[: BATCH // 2].assign(ready="8:00", latest="20:00"),
            couriers=pd.DataFrame({"starts": ["8:00"]}),
        )
        line: dict[str, object] = {"extract": extract.name.partition(".")[0]}
        line |= {"junctions": len(town["junctions"]), "listed turns": len(town["turns"])}
        for wait in ("origin", "anywhere"):
            began = time.perf_counter()
            routes.solver.solve(memory.problem(routes, town, routes.options(wait=wait)), Run())
            line[f"ms a latest departure, wait {wait}"] = 1000 * (time.perf_counter() - began) / BATCH
        began = time.perf_counter()
        problem = memory.problem(couriers, town, couriers.options())
        paths = travel.build(problem.network)
        stops = np.unique(paths.node[problem.stops.place])
        durations._matrix(paths, stops, np.zeros((len(stops), 2), np.int64), 1, False, Run())
        line[f"s for a matrix of {BATCH:,} stops"] = time.perf_counter() - began
        lines.append(line | {"s for scipy's, with no turns": _plain_matrix(problem.network, stops)})
    table(lines)


def _plain_matrix(network: Any, stops: np.ndarray) -> float:
    """On one core, and between the nearest junctions."""
    roads, junctions = network.roads, network.gates.places.junction[stops]
    arcs = pd.DataFrame({"tail": roads.graph.tail, "head": roads.graph.head, "s": roads.least_seconds + 1e-9})
    arcs = arcs.groupby(["tail", "head"], as_index=False).min()
    graph = csr_array((arcs["s"], (arcs["tail"], arcs["head"])), (len(roads.ids),) * 2)
    began = time.perf_counter()
    for some in np.array_split(junctions, 10):
        dijkstra(graph, indices=some)
    return time.perf_counter() - began


def main(words: list[str]) -> None:
    warnings.simplefilter("ignore", UserWarning)
    parts = {"rules": rules, "doors": doors, "times": times, "speed": speed}
    towns, extracts = set(words) - set(parts), sorted((DATA / "osm").glob("*.osm*"))
    for name in [word for word in words if word in parts] or parts:
        parts[name]([each for each in extracts if not towns or each.name.partition(".")[0] in towns])
    print(f"Peak memory: {peak_mb():,} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
