"""Cuts a day that has too many places for one matrix of travel times into districts, planned one by one."""

import numpy as np

from planner.planners.couriers.problem.numbering import pickup_of
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import ProblemData
from planner.planners.couriers.solve.travel import FAR, Lines, Paths

WHOLE = 8_000  # sites: a matrix of 256 MB
DISTRICT = 3_000


def districts(data: ProblemData, deliveries: Ints, couriers: Ints) -> list[tuple[Ints, Ints]]:
    """Each one's deliveries, sorted, and its couriers."""
    if isinstance(data.travel, Lines) or _sites(data, data.travel, deliveries) <= WHOLE:
        return [(deliveries, couriers)]
    holder = np.full(len(data.wanted), -1)
    for courier, tour in enumerate(data.first):
        holder[data.served([tour])] = courier
    return _halved(data, data.travel, holder, deliveries, couriers)


def _sites(data: ProblemData, travel: Paths, deliveries: Ints) -> int:
    places = data.stops.place.reshape(-1, 2)[deliveries]
    return len(np.unique(travel.node[places[places >= 0]]))


def _halved(
    data: ProblemData, travel: Paths, holder: Ints, deliveries: Ints, couriers: Ints
) -> list[tuple[Ints, Ints]]:
    """Along the line between two far pickups. What a kept plan gave a courier stays with that courier."""
    if _sites(data, travel, deliveries) <= DISTRICT:
        return [(deliveries, couriers)] if len(deliveries) else []
    held = holder[deliveries] >= 0
    if len(couriers) == 1:
        shortest = np.lexsort((data.rides[deliveries], ~held))[: max(WHOLE // 2, held.sum())]
        return [(np.sort(deliveries[shortest]), couriers)]
    pickups = data.stops.place[pickup_of(deliveries) + data.from_depot[deliveries]]
    at = data.shifts.at[couriers]
    at = np.where(at < 0, pickups[np.linspace(0, len(pickups) - 1, len(at)).astype(int)], at)
    places = np.append(pickups, at)
    west = travel.least(places[(travel.least(places[0], places) % FAR).argmax()], places)
    along = west - travel.least(places[(west % FAR).argmax()], places)
    rank = np.argsort(np.argsort(along, kind="stable"))
    near = rank[: len(pickups)] < np.median(rank[: len(pickups)])
    ordered = couriers[np.argsort(rank[len(pickups) :])]
    first, second = np.split(ordered, [len(ordered) // 2])
    near = np.where(held, np.isin(holder[deliveries], first), near)
    halves = ((deliveries[near], first), (deliveries[~near], second))
    return [district for half in halves for district in _halved(data, travel, holder, *half)]
