"""The checker's test of skipped streets: none may be one that a new vehicle could plainly serve."""

import networkx as nx
import numpy as np

from planner.core.result import Result, Violation, violations
from planner.planners.streets.problem import Problem

_SEARCHES = 20  # streets whose trips are timed


def needless_skips(problem: Problem, result: Result) -> list[Violation]:
    streets, depots, roads = problem.streets, problem.depots, problem.roads
    skipped = streets[streets["road"].astype(object).isin(result.skipped["id"].astype(object))]
    fleet = depots["depot"].map(result["trips"].groupby("depot")["vehicle"].nunique()).fillna(0)
    spare = (depots["max_vehicles"] - fleet).to_numpy()
    endless = np.isinf(problem.stock)
    homes, suspects = depots["at"].to_numpy(), []
    for street in skipped.itertuples():
        passes = 1 + (street.service == "sides")
        ends = roads.graph.tail[street.arc], roads.graph.head[street.arc]
        able = (roads.parts[homes] == roads.parts[ends[0]]) & (roads.parts[homes] == roads.parts[ends[1]])
        able &= (spare >= passes) & (endless | (problem.needs[street.Index] == 0)).all(axis=1)
        if street.kg / passes <= problem.capacity and able.any():
            suspects.append((street, set(homes[able].tolist())))
    if suspects and np.isfinite(problem.shift):
        slowest = np.maximum.reduceat(roads.graph.seconds, roads.graph.first_period[:-1]).tolist()
        graph = nx.MultiDiGraph()
        graph.add_weighted_edges_from(
            zip(roads.graph.tail.tolist(), roads.graph.head.tolist(), slowest, strict=True)
        )

        def in_time(arc: int, seconds: float, sites: set[int]) -> bool:
            left = problem.shift - seconds - 0.5
            out = nx.single_source_dijkstra_path_length(
                graph.reverse(copy=False), roads.graph.tail[arc], left
            )
            back = nx.single_source_dijkstra_path_length(graph, roads.graph.head[arc], left)
            return any(out[site] + back[site] <= left for site in sites & out.keys() & back.keys())

        timely = []
        for street, sites in suspects[:_SEARCHES]:
            arcs = [street.arc, street.back][: 1 + (street.service == "sides")]
            factor = problem.options.zigzag_factor if street.service in ("zigzag", "choose") else 1
            if all(in_time(arc, (slowest[arc] + street.service_seconds) * factor, sites) for arc in arcs):
                timely.append((street, sites))
        suspects = timely
    return violations(
        "skip", (street.road for street, _ in suspects), "is skipped, but a depot could serve it"
    )
