"""Which deliveries anyone could make, and why the others are left out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.times import spell
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import SPARE, Day
from planner.planners.couriers.solve.travel import FAR

NO_COURIERS = "no couriers"
IMPOSSIBLE = "no courier could make it, even with nothing else to do"
NO_ROOM = "no room in this plan"


class Reach(NamedTuple):
    alone: Ints  # a courier who could make each delivery with nothing else to do, or -1
    possible: NDArray[np.bool_]  # those, and the ones that a quicker way round by other stops may allow


def survey(day: Day) -> Reach:
    stops, shifts = day.stops, day.shifts
    opens, closes = day.windows
    pending = np.flatnonzero(day.wanted & (opens <= closes).reshape(-1, 2).all(axis=1))
    alone, possible = np.full(len(day.wanted), -1), np.zeros(len(day.wanted), bool)
    for courier in np.unique(day.alike, return_index=True)[1].tolist():
        at, home, starts, ends, capacity = (column[courier].item() for column in shifts)
        pickups = 2 * pending
        pickups = pickups[
            (closes[pickups] >= starts)
            & (opens[pickups + 1] <= ends)
            & (stops.size[pickups] <= capacity * SPARE)
        ]
        places = stops.place[pickups]
        way = day.travel.row(at, places, starts) if day.travel.metric else day.travel.least(at, places)
        begins = np.maximum(starts + way, opens[pickups])
        drops = np.maximum(begins + stops.service[pickups] + day.rides[pickups // 2], opens[pickups + 1])
        hopeful = (begins <= closes[pickups]) & (drops <= np.minimum(closes[pickups + 1], ends))
        found = pickups[hopeful]
        if not day.travel.metric:
            possible[found // 2] = True
        if home >= 0 or day.travel.varies or not day.travel.metric:
            found = found[[day.driving(courier, [stop, stop + 1]) is not None for stop in found.tolist()]]
        alone[found // 2] = courier
        pending = pending[alone[pending] < 0]
    return Reach(alone, possible | (alone >= 0))


def reasons(day: Day, reach: Reach, deliveries: list[int], couriers: list[str]) -> list[str]:
    """Why each of these is left out."""
    if not couriers:
        return [f"{NO_COURIERS}: load a couriers table, or give --couriers"] * len(deliveries)
    largest = day.shifts.capacity.max()
    return [
        f"{NO_ROOM}: courier {couriers[reach.alone[each]]} could make it with nothing else to do"
        if reach.alone[each] >= 0
        else f"{IMPOSSIBLE}: {_obstacle(day, 2 * each, largest)}"
        for each in deliveries
    ]


def _obstacle(day: Day, pickup: int, largest: float) -> str:
    place, opens, closes, service, size = day.stops
    if size[pickup] > largest * SPARE:
        return f"its size is {size[pickup]:g}, and the largest capacity is {largest:g}"
    leaves = int(opens[pickup] + service[pickup])
    ride = day.travel.seconds(int(place[pickup]), int(place[pickup + 1]), leaves)
    if ride >= FAR:
        return "there is no way from its pickup to its drop-off"
    if opens[pickup] > closes[pickup]:
        return f"it is ready {spell(opens[pickup] - closes[pickup])} after its pickup_by"
    if leaves + ride > closes[pickup + 1]:
        return (
            f"picked up the moment it is ready, it arrives {spell(leaves + ride - closes[pickup + 1])} late"
        )
    if day.shifts.starts.min() > min(closes[pickup], closes[pickup + 1]):
        return "its window closes before any courier is free"
    return "no courier with room for it can reach it in time and finish within the shift"
