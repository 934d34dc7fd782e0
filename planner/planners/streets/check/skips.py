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
            suspects.append((street, np.flatnonzero(able)))
    if suspects and (np.isfinite(problem.shift) or roads.has_turns):
        (moves, enters, exits, sets_out, returns), graph = problem.access, nx.MultiDiGraph()
        slowest = np.maximum.reduceat(roads.graph.seconds, roads.graph.first_period[:-1])
        graph.add_nodes_from(range(len(moves.graph.first_out) - 1))
        links = moves.graph.tail, moves.graph.head, moves.of_links(slowest) + moves.delay
        graph.add_weighted_edges_from(zip(*(each.tolist() for each in links), strict=True))

        def in_time(arc: int, seconds: float, sites: np.ndarray) -> bool:
            left = problem.shift - seconds - 0.5
            out = nx.single_source_dijkstra_path_length(graph.reverse(copy=False), enters[arc], left)
            back = nx.single_source_dijkstra_path_length(graph, exits[arc], left)
            ends = zip(sets_out[sites].tolist(), returns[sites].tolist(), strict=True)
            return any(out[start] + back[end] <= left for start, end in ends if start in out and end in back)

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
