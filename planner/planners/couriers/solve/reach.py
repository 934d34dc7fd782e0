"""Which deliveries anyone could make, and why the others are left out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.times import spell
from planner.planners.couriers.problem.numbering import delivery_of, partner_of, pickup_of
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import TOLERANCE, ProblemData
from planner.planners.couriers.solve.travel import FAR

NO_COURIERS = "no couriers"
IMPOSSIBLE = "no courier could make it, even with nothing else to do"
NO_ROOM = "no room in this plan"


class Reach(NamedTuple):
    alone: Ints  # a courier who could make each delivery with nothing else to do, or -1
    possible: NDArray[np.bool_]  # those, and the ones that a quicker way round by other stops may allow


def survey(data: ProblemData) -> Reach:
    stops, shifts = data.stops, data.shifts
    opens, closes = data.windows
    pending = np.flatnonzero(data.wanted & (opens <= closes).reshape(-1, 2).all(axis=1))
    alone, possible = np.full(len(data.wanted), -1), np.zeros(len(data.wanted), bool)
    for courier in np.unique(data.alike, return_index=True)[1].tolist():
        at, home, starts, ends, capacity = (column[courier].item() for column in shifts)
        pickups = pickup_of(pending)
        pickups = pickups[
            (closes[pickups] >= starts)
            & (opens[partner_of(pickups)] <= ends)
            & (stops.size[pickups] <= capacity * TOLERANCE)
        ]
        places = stops.place[pickups]
        way = data.travel.row(at, places, starts) if data.travel.metric else data.travel.least(at, places)
        begins = np.maximum(starts + way, opens[pickups])
        drops = np.maximum(
            begins + stops.service[pickups] + data.rides[delivery_of(pickups)], opens[partner_of(pickups)]
        )
        hopeful = (begins <= closes[pickups]) & (drops <= np.minimum(closes[partner_of(pickups)], ends))
        found = pickups[hopeful]
        if not data.travel.metric:
            possible[delivery_of(found)] = True
        if home >= 0 or data.travel.varies or not data.travel.metric:
            found = found[
                [data.driving(courier, [stop, partner_of(stop)]) is not None for stop in found.tolist()]
            ]
        alone[delivery_of(found)] = courier
        pending = pending[alone[pending] < 0]
    return Reach(alone, possible | (alone >= 0))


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
