"""Which deliveries anyone could make, and why the others are left out."""

from typing import NamedTuple

import numpy as np

from planner.planners.couriers.problem.reasons import NO_COURIERS, in_order
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve import direct, no_room, obstacles
from planner.planners.couriers.solve.data import Flags, ProblemData, Tours
from planner.planners.couriers.solve.travel import Lines


class Reach(NamedTuple):
    alone: Ints  # a courier who could make each delivery with nothing else to do, or -1
    possible: Flags  # those, and the ones that other stops in the tour may allow


def survey(data: ProblemData) -> Reach:
    pending, decisive = np.flatnonzero(data.wanted), _company_never_helps(data)
    maker, possible = np.full(len(data.wanted), -1), np.zeros(len(data.wanted), bool)
    for courier in np.unique(data.alike, return_index=True)[1].tolist():
        certain, hopeful = alone(data, courier, pending)
        maker[certain], possible[certain if decisive else hopeful] = courier, True
        pending = pending[maker[pending] < 0]
    return Reach(maker, possible)


def _company_never_helps(data: ProblemData) -> bool:
    """Another stop may give a quicker or a shorter way round, a shorter set-up, or a reason to reload."""
    rules, vehicles, made = data.rules, data.rules.vehicles, data.stops.place >= 0
    if not data.travel.metric or not rules.used:
        return data.travel.metric
    return not (
        data.travel.varies
        or data.busy.any()
        or (np.isfinite(vehicles.max_metres).any() and not isinstance(data.travel, Lines))
        or (rules.setup[made] != rules.place_setup[data.stops.place[made]]).any()
        or (vehicles.reloads.any() and (rules.requests.max_ride < OPEN).any())
    )


def alone(data: ProblemData, courier: int, deliveries: Ints) -> tuple[Ints, Ints]:
    """Those that this courier could make with nothing else to do, and those that the least times allow."""
    every = len(in_order(data.rules))
    hopeful = deliveries[direct.screen(data, courier, deliveries) == every] if len(deliveries) else deliveries
    if not len(hopeful):
        return hopeful, hopeful
    keeps, sure, _ = direct.direct(data, courier, hopeful)
    doubtful = np.flatnonzero((keeps == every) & ~sure)
    sure[doubtful] = [bool(direct.tour(data, courier, each)) for each in hopeful[doubtful].tolist()]
    return hopeful[sure], hopeful


def tour_for_idle(data: ProblemData, courier: int, deliveries: Ints) -> list[int]:
    """A tour of one of these that betters the plan, the most important first; empty if there is none.

    A prize must exceed the cost, and counts for less than one more courier or a longer day where those count.
    """
    requests = data.rules.requests
    if data.fewest or data.balance:
        deliveries = deliveries[np.isnan(requests.prize[deliveries])]
    able = alone(data, courier, deliveries)[0]
    if len(needed := able[np.isnan(requests.prize[able])]):
        first = np.lexsort((-requests.weight[needed], -requests.level[needed]))[0]
        return direct.tour(data, courier, int(needed[first]))
    gains = requests.prize[able] - direct.direct(data, courier, able).cost
    for delivery in able[np.argsort(-gains)[: (gains > 0).sum()]].tolist():
        tour = direct.tour(data, courier, delivery)
        if direct.cost(data, courier, tour) < requests.prize[delivery]:
            return tour
    return []


def reasons(
    data: ProblemData, reach: Reach, deliveries: list[int], couriers: list[str], tours: Tours
) -> list[str]:
    """Why each of these is left out of the tours."""
    if not couriers:
        return [f"{NO_COURIERS}: load a couriers table, or give --couriers"] * len(deliveries)
    rows = np.array(deliveries, np.int64)
    able, makers = rows[reach.alone[rows] >= 0], reach.alone.copy()
    optional = able[~np.isnan(data.rules.requests.prize[able])]
    idle = np.flatnonzero(~data.busy & np.array([not tour for tour in tours]))
    spare = np.full(len(makers), -1)
    for courier in idle[np.unique(data.alike[idle], return_index=True)[1]].tolist():
        spare[alone(data, courier, optional[spare[optional] < 0])[0]] = courier
    found = obstacles.reasons(data, rows[makers[rows] < 0])
    found |= no_room.reasons(data, tours, able, makers, spare, couriers)
    return [found[each] for each in deliveries]
