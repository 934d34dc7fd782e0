"""Where a delivery could join tours that are already made, by exact travel times."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.planners.couriers.solve.data import SPARE, Day, Tours, Visit
from planner.planners.couriers.solve.travel import FAR

_MOST_COURIERS = 200  # of those at work; the nearest are tried
_MOST_BETWEEN = 8  # other stops between a pickup and its drop-off


class Opening(NamedTuple):
    """A tour in which everything else keeps its rules. The best opening sorts first."""

    late: int  # by how much the delivery then misses its windows
    added: int  # driving
    courier: int
    tour: list[int]


def best(day: Day, tours: Tours, delivery: int, patience: int = 0) -> Opening | None:
    """Among the openings at which the delivery is at most `patience` seconds late."""
    found = None
    for courier in _couriers(day, tours, delivery, patience):
        opening = in_tour(day, courier, tours[courier], delivery, patience)
        if opening and (found is None or opening < found):
            found, patience = opening, opening.late
    return found


def in_tour(day: Day, courier: int, tour: list[int], delivery: int, patience: int) -> Opening | None:
    before, found = day.visits(courier, tour), []
    for first, second in _positions(day, courier, before, delivery, patience):
        opening = _tried(day, courier, tour, before, delivery, first, second)
        if opening and opening.late <= patience:
            found.append(opening)
        if found and first > found[0].tour.index(2 * delivery) + _MOST_BETWEEN:
            break
    return min(found, default=None)


def _couriers(day: Day, tours: Tours, delivery: int, patience: int) -> list[int]:
    (opens, closes), shifts, pickup = day.windows, day.shifts, 2 * delivery
    able = (shifts.starts <= closes[pickup] + patience) & (shifts.ends >= opens[pickup + 1])
    able &= shifts.capacity * SPARE >= day.stops.size[pickup]
    working = np.array([bool(tour) for tour in tours], bool)
    idle, busy = np.flatnonzero(able & ~working), np.flatnonzero(able & working)
    if len(busy) > _MOST_COURIERS:
        middles = day.stops.place[[tours[each][len(tours[each]) // 2] for each in busy]]
        busy = busy[np.argsort(day.travel.least(int(day.stops.place[pickup]), middles))[:_MOST_COURIERS]]
    return [*busy.tolist(), *idle[np.unique(day.alike[idle], return_index=True)[1]].tolist()]


def _positions(
    day: Day, courier: int, visits: list[Visit], delivery: int, patience: int
) -> Iterator[tuple[int, int]]:
    """How many stops come before the pickup and before the drop-off, wherever the windows allow it."""
    (opens, closes), pickup = day.windows, 2 * delivery
    stops = [visit for visit in visits if visit.stop >= 0]
    free = [day.shifts.starts[courier], *(each.starts + day.stops.service[each.stop] for each in stops)]
    due = [*(closes[each.stop] for each in stops), FAR]
    for first in range(len(free)):
        if free[first] <= closes[pickup] + patience and due[first] >= opens[pickup]:
            for second in range(first, min(len(free), first + _MOST_BETWEEN + 1)):
                if free[second] <= closes[pickup + 1] + patience and due[second] >= opens[pickup + 1]:
                    yield first, second


def _tried(
    day: Day, courier: int, tour: list[int], before: list[Visit], delivery: int, first: int, second: int
) -> Opening | None:
    longer = [*tour[:first], 2 * delivery, *tour[first:second], 2 * delivery + 1, *tour[second:]]
    visits = day.visits(courier, longer)
    late = 0
    for at in (first, second + 1):
        closes = int(day.stops.closes[visits[at].stop])
        if visits[at].starts > day.shifts.ends[courier]:
            return None
        late = max(late, visits[at].starts - closes)
        visits[at] = visits[at]._replace(starts=min(visits[at].starts, closes))
    if day.fault(courier, visits) >= 0:
        return None
    added = sum(each.arrives - each.departs for each in visits) - sum(
        each.arrives - each.departs for each in before
    )
    return Opening(late, added, courier, longer)
