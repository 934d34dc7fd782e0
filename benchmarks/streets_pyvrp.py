"""The classic problem in PyVRP: each pass is a client, and a two-way street is a group of its two passes."""

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from planner.planners.streets.problem import Problem


def cost(problem: Problem, seconds: float, seed: int) -> float:
    graph, streets, count = problem.roads.graph, problem.streets, len(problem.roads.junctions)
    direct = np.full((count, count), np.inf)
    np.minimum.at(direct, (graph.tail, graph.head), problem.lengths)
    apart = dijkstra(csgraph_from_dense(direct, null_value=np.inf))

    arcs, clients, groups = [], [], []
    for street in streets.itertuples():
        ways = [arc for arc in (street.arc, street.back) if arc >= 0]
        group = len(groups) if len(ways) == 2 else None
        if group is not None:
            groups.append(pyvrp.ClientGroup([len(clients), len(clients) + 1]))
        for arc in ways:
            arcs.append(arc)
            clients.append(pyvrp.Client(len(arcs), [int(street.kg)], required=group is None, group=group))
    home = problem.depots["at"].iloc[0]
    matrix = apart[np.ix_([home, *graph.head[arcs]], [home, *graph.tail[arcs]])].astype(np.int64)
    np.fill_diagonal(matrix, 0)
    trips = int(2 * streets["kg"].sum() / problem.capacity) + 2
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in matrix],
        clients=clients,
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(trips, [int(problem.capacity)], fixed_cost=int(problem.trip_cost))],
        distance_matrices=[matrix],
        duration_matrices=[np.zeros_like(matrix)],
        groups=groups,
    )
    serving = np.where(
        streets["service_cost"].isna(), problem.lengths[streets["arc"]], streets["service_cost"]
    )
    return pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).cost() + serving.sum()
