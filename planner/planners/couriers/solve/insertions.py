"""Where a delivery could join tours that are already made, by exact travel times."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.planners.couriers.problem.numbering import dropoff_of, partner_of, pickup_of
from planner.planners.couriers.solve import plain
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.plain import Visit
from planner.planners.couriers.solve.schedules import TOLERANCE
from planner.planners.couriers.solve.travel import FAR

_MOST_COURIERS = 200  # of those at work; the nearest are tried
_MOST_BETWEEN = 8  # other stops between a pickup and its drop-off


class Insertion(NamedTuple):
    """A tour in which everything else keeps its rules. The best insertion sorts first."""

    late: int  # by how much the delivery then misses its windows
    added: int  # driving
    courier: int
    tour: list[int]


def best(data: ProblemData, tours: Tours, delivery: int, patience: int = 0) -> Insertion | None:
    """Among the insertions at which the delivery is at most `patience` seconds late."""
    found = None
    for courier in _couriers(data, tours, delivery, patience):
        insertion = in_tour(data, courier, tours[courier], delivery, patience)
        if insertion and (found is None or insertion < found):
            found, patience = insertion, insertion.late
    return found


def in_tour(
    data: ProblemData, courier: int, tour: list[int], delivery: int, patience: int
) -> Insertion | None:
    before, found = plain.visits(data, courier, tour), []
    for first, second in _positions(data, courier, before, delivery, patience):
        insertion = _tried(data, courier, tour, before, delivery, first, second)
        if insertion and insertion.late <= patience:
            found.append(insertion)
        if found and first > found[0].tour.index(pickup_of(delivery)) + _MOST_BETWEEN:
            break
    return min(found, default=None)


def _couriers(data: ProblemData, tours: Tours, delivery: int, patience: int) -> list[int]:
    (opens, closes), shifts, pickup = data.windows, data.shifts, pickup_of(delivery)
    able = (shifts.starts <= closes[pickup] + patience) & (shifts.ends >= opens[partner_of(pickup)])
    able &= shifts.capacity * TOLERANCE >= data.stops.size[pickup]
    working = np.array([bool(tour) for tour in tours], bool)
    idle, busy = np.flatnonzero(able & ~working), np.flatnonzero(able & working)
    if len(busy) > _MOST_COURIERS:
        middles = data.stops.place[[tours[each][len(tours[each]) // 2] for each in busy]]
        busy = busy[np.argsort(data.travel.least(int(data.stops.place[pickup]), middles))[:_MOST_COURIERS]]
    return [*busy.tolist(), *idle[np.unique(data.alike[idle], return_index=True)[1]].tolist()]


def _positions(
    data: ProblemData, courier: int, visits: list[Visit], delivery: int, patience: int
) -> Iterator[tuple[int, int]]:
    """How many stops come before the pickup and before the drop-off, wherever the windows allow it."""
    (opens, closes), pickup = data.windows, pickup_of(delivery)
    stops = [visit for visit in visits if visit.stop >= 0]
    free = [data.shifts.starts[courier], *(each.starts + data.stops.service[each.stop] for each in stops)]
    due = [*(closes[each.stop] for each in stops), FAR]
    for first in range(len(free)):
        if free[first] <= closes[pickup] + patience and due[first] >= opens[pickup]:
            for second in range(first, min(len(free), first + _MOST_BETWEEN + 1)):
                if (
                    free[second] <= closes[partner_of(pickup)] + patience
                    and due[second] >= opens[partner_of(pickup)]
                ):
                    yield first, second


def _tried(
    data: ProblemData,
    courier: int,
    tour: list[int],
    before: list[Visit],
    delivery: int,
    first: int,
    second: int,
) -> Insertion | None:
    longer = [*tour[:first], pickup_of(delivery), *tour[first:second], dropoff_of(delivery), *tour[second:]]
    visits = plain.visits(data, courier, longer)
    late = 0
    for at in (first, second + 1):
        closes = int(data.stops.closes[visits[at].stop])
        if visits[at].starts > data.shifts.ends[courier]:
            return None
        late = max(late, visits[at].starts - closes)
        visits[at] = visits[at]._replace(starts=min(visits[at].starts, closes))
    if plain.first_violation(data, courier, visits) >= 0:
        return None
    added = sum(each.arrives - each.departs for each in visits) - sum(
        each.arrives - each.departs for each in before
    )
    return Insertion(late, added, courier, longer)
