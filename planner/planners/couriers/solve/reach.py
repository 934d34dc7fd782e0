"""Which deliveries anyone could make, and why the others are left out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.times import spell
from planner.planners.couriers.problem.numbering import dropoff_of, partner_of, pickup_of
from planner.planners.couriers.problem.reasons import IMPOSSIBLE, NO_COURIERS, NO_ROOM
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve import plain
from planner.planners.couriers.solve.data import ProblemData
from planner.planners.couriers.solve.schedules import TOLERANCE
from planner.planners.couriers.solve.travel import FAR


class Reach(NamedTuple):
    alone: Ints  # a courier who could make each delivery with nothing else to do, or -1
    possible: NDArray[np.bool_]  # those, and the ones that a quicker way round by other stops may allow


def survey(data: ProblemData) -> Reach:
    opens, closes = data.windows
    pending = np.flatnonzero(data.wanted & (opens <= closes).reshape(-1, 2).all(axis=1))
    maker, possible = np.full(len(data.wanted), -1), np.zeros(len(data.wanted), bool)
    for courier in np.unique(data.alike, return_index=True)[1].tolist():
        certain, hopeful = alone(data, courier, pending)
        maker[certain], possible[certain if data.travel.metric else hopeful] = courier, True
        pending = pending[maker[pending] < 0]
    return Reach(maker, possible)


def alone(data: ProblemData, courier: int, deliveries: Ints) -> tuple[Ints, Ints]:
    """Those that this courier could make with nothing else to do, and those that the least times allow."""
    stops, (opens, closes) = data.stops, data.windows
    at, home, starts, ends, capacity = (column[courier].item() for column in data.shifts)
    pickups, dropoffs = pickup_of(deliveries), dropoff_of(deliveries)
    fits = stops.size[pickups] <= capacity * TOLERANCE + 1e-12
    deliveries = deliveries[(closes[pickups] >= starts) & (opens[dropoffs] <= ends) & fits]
    pickups, dropoffs = pickup_of(deliveries), dropoff_of(deliveries)
    places = stops.place[pickups]
    way = data.travel.row(at, places, starts) if data.travel.metric else data.travel.least(at, places)
    begins = np.maximum(starts + way, opens[pickups])
    drops = np.maximum(begins + stops.service[pickups] + data.rides[deliveries], opens[dropoffs])
    hopeful = deliveries[(begins <= closes[pickups]) & (drops <= np.minimum(closes[dropoffs], ends))]
    if home < 0 and data.travel.metric and not data.travel.varies:
        return hopeful, hopeful
    tours = ([pickup_of(each), dropoff_of(each)] for each in hopeful.tolist())
    return hopeful[[plain.driving(data, courier, tour) is not None for tour in tours]], hopeful


def reasons(data: ProblemData, reach: Reach, deliveries: list[int], couriers: list[str]) -> list[str]:
    """Why each of these is left out."""
    if not couriers:
        return [f"{NO_COURIERS}: load a couriers table, or give --couriers"] * len(deliveries)
    largest = data.shifts.capacity.max()
    return [
        f"{NO_ROOM}: courier {couriers[reach.alone[each]]} could make it with nothing else to do"
        if reach.alone[each] >= 0
        else f"{IMPOSSIBLE}: {_obstacle(data, pickup_of(each), largest)}"
        for each in deliveries
    ]


def _obstacle(data: ProblemData, pickup: int, largest: float) -> str:
    place, opens, closes, service, size = data.stops
    if size[pickup] > largest * TOLERANCE:
        return f"its size is {size[pickup]:g}, and the largest capacity is {largest:g}"
    leaves = int(opens[pickup] + service[pickup])
    ride = data.travel.seconds(int(place[pickup]), int(place[partner_of(pickup)]), leaves)
    if ride >= FAR:
        return "there is no way from its pickup to its drop-off"
    if opens[pickup] > closes[pickup]:
        return f"it is ready {spell(opens[pickup] - closes[pickup])} after its pickup_by"
    if leaves + ride > closes[partner_of(pickup)]:
        return (
            f"picked up the moment it is ready, it arrives {spell(leaves + ride - closes[pickup + 1])} late"
        )
    if data.shifts.starts.min() > min(closes[pickup], closes[partner_of(pickup)]):
        return "its window closes before any courier is free"
    return "no courier with room for it can reach it in time and finish within the shift"
