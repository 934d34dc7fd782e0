"""Room at the hubs, for itineraries that cannot change since the departures are full."""

from dataclasses import replace

import numpy as np

from planner.planners.parcels.problem import SLACK, Problem
from planner.planners.parcels.solve.itineraries import Itineraries


def trimmed(problem: Problem, found: Itineraries) -> Itineraries:
    """Each hub gathers those that gain most for a kg and still fit. The others pay the full price."""
    if not problem.hubs or not found.overfills(problem):
        return found
    hub, kg = problem.services.tail[found.service], problem.orders.weight[found.order[found.owner]]
    legs = np.flatnonzero(found.gathered & np.isfinite(problem.hubs.capacity[hub]) & (kg > 0))
    legs = legs[np.argsort(-found.leg_discounts(problem)[legs] / kg[legs], kind="stable")]
    gathered, most = found.gathered.copy(), (problem.hubs.capacity * SLACK).tolist()
    taken: dict[tuple[int, int], float] = {}
    for leg, city, day, weight in zip(
        *(each.tolist() for each in (legs, hub[legs], found.days(problem)[legs], kg[legs])), strict=True
    ):
        load = taken.get((city, day), 0.0) + weight
        gathered[leg] = load <= most[city]
        if gathered[leg]:
            taken[city, day] = load
    return replace(found, gathered=gathered)
