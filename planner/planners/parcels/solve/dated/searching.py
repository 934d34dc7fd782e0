"""The exact search for one order on a real timetable, and the listing of its next best itineraries."""

from typing import NamedTuple

import numpy as np

from planner.core.times import DAY
from planner.kit.heap import ITEM, pop
from planner.kit.kernel import Record, inner, kernel
from planner.planners.parcels.problem import NEVER, Floats, Ints
from planner.planners.parcels.solve.arcs import Records
from planner.planners.parcels.solve.bounds import key, weigh
from planner.planners.parcels.solve.dated.extending import extend
from planner.planners.parcels.solve.dated.labels import Ground, Workspace, value_bound
from planner.planners.parcels.solve.dated.loads import add
from planner.planners.parcels.solve.dated.runs import departure
from planner.planners.parcels.solve.search import DROPPED, FULL, HUGE, NONE, TIE

# An order looks for a value below its ceiling. It lists so many itineraries as it may `keep`, if any.
QUERY = np.dtype(
    [(name, "f8") for name in ("base", "scale", "rate", "kg", "ceiling")]
    + [(name, "i8") for name in ("source", "placed", "due", "keep", "labels")],
    align=True,
)
DONE, NO_LABELS, NO_SPACE = range(3)
# A search first tries the order's bound times each of these. No bound counts the waits that calendars bring.
_GUESSES = (2.2, 3.4, 6.0, 15.0, 100.0)
_LEAST_POWER = 0.4  # they are raised to the rate, but no less
_NEAR = 2.5  # a ceiling within so many times the bound is as good as a guess


class Task(NamedTuple):
    target: int  # a state
    transfer: int  # at the target, which every bound includes and no arrival does
    fastest: bool = False  # find the earliest arrival first, and take that as the deadline
    diagnose: bool = False  # find the earliest arrival of an order that cannot be on time
    allow_late: bool = False  # and then take that as the deadline
    book: bool = False  # add each order to the loads, so that the next finds less room
    repeats: int = 0  # in a listing, how many runs of a contested service to try


class Found(NamedTuple):
    earliest: Ints  # by order, or NEVER where it was not asked for or there is none
    reach: Floats  # by order: every itinerary of a lower value is listed
    made: Ints  # by order, the labels of its listing
    order: Ints  # by itinerary, like `legs`
    legs: Ints
    rides: Ints  # by leg, like `departs`
    departs: Ints
    written: Ints  # the itineraries, and the legs


@kernel
def route(
    ground: Ground, task: Task, queries: Records, span: tuple[int, int], work: Workspace, found: Found
) -> tuple[int, int]:
    """Returns the first order of `span` that is left, and why. Nothing is written for that one."""
    search = work.search[0]
    for order in range(span[0], span[1]):
        query, before = queries[order], (found.written[0], found.written[1])
        search.kg, search.target, search.start = query.kg, task.target, query.placed + task.transfer
        search.per_price, search.repeats = DAY**query.rate, task.repeats
        search.most = query.labels if task.repeats else len(work.labels)
        if task.repeats:
            status = _list(ground, task, queries, order, work, found)
        else:
            status = _route(ground, task, queries, order, work, found)
        if status != DONE:
            found.written[0], found.written[1] = before
            return order, status
    return span[1], DONE


@inner
def _route(ground: Ground, task: Task, queries: Records, order: int, work: Workspace, found: Found) -> int:
    query, search, last = queries[order], work.search[0], NONE
    if not task.fastest:
        _aim(search, task, query.base, query.scale, query.rate, query.due)
        last = _best(ground, query, query.ceiling, work)
    if task.fastest or (last == NONE and task.diagnose and query.due < NEVER):
        _aim(search, task, 1.0, 0.0, 1.0, NEVER)
        last = _best(ground, query, HUGE, work)
        if last >= 0:
            found.earliest[order] = earliest = work.labels[last].ready - task.transfer
            last = NONE
            if earliest <= query.due or task.allow_late:
                _aim(search, task, 0.0, 1.0, 0.0, earliest)
                last = _best(ground, query, HUGE, work)
    if last == FULL:
        return NO_LABELS
    return DONE if last == NONE else _write(ground, task, work, last, order, found)


@inner
def _aim(search: Record, task: Task, base: float, scale: float, rate: float, due: int) -> None:
    search.base, search.scale, search.rate, search.due = base, scale, rate, due + task.transfer


@inner
def _begin(query: Record, limit: float, work: Workspace) -> None:
    search, root = work.search[0], work.labels[0]
    root.cost, root.toll, root.ready, root.state = search.base, 0.0, query.placed, query.source
    root.parent, root.sibling, root.legs, root.run = NONE, NONE, 0, 0
    search.best, search.limit, search.soonest, search.cheapest = limit, limit * (1 + TIE), NEVER, np.inf
    search.winner, search.made, search.size, work.heap[0] = NONE, 1, 1, 0


@inner
def _best(ground: Ground, query: Record, ceiling: float, work: Workspace) -> int:
    """A* under ever higher guesses at the value. Returns the best label at the target, NONE or FULL."""
    search, ceiling = work.search[0], min(ceiling, HUGE)
    floor = value_bound(ground, search, query.source, search.base, float(query.placed - search.start))
    for attempt in range(len(_GUESSES) + 1 if floor <= ceiling else 0):
        limit = ceiling
        if attempt < len(_GUESSES) and ceiling > _NEAR * floor:
            limit = min(ceiling, floor * weigh(_GUESSES[attempt], max(search.rate, _LEAST_POWER)))
        _begin(query, limit, work)
        work.newest[query.source] = 0
        while search.size and work.heap[0] <= key(search.limit) | ITEM and search.winner != FULL:
            parent = pop(work.heap, search.size) & ITEM
            search.size -= 1
            if work.labels[parent].sibling != DROPPED:
                extend(ground, work, parent)
        for at in range(search.made):
            work.newest[work.labels[at].state] = NONE
        if search.winner != NONE or limit == ceiling:
            return search.winner
    return NONE


@inner
def _list(ground: Ground, task: Task, queries: Records, order: int, work: Workspace, found: Found) -> int:
    """Labels leave the heap in order of their bounds, so the first that is passed over gives the reach."""
    query, search, kept = queries[order], work.search[0], 0
    _aim(search, task, query.base, query.scale, query.rate, query.due)
    _begin(query, min(query.ceiling, HUGE) * (1 - 2 * TIE), work)
    search.reach = query.ceiling
    while search.size:
        top = pop(work.heap, search.size)
        search.size -= 1
        last, bound = top & ITEM, np.int64(top & ~ITEM).view(np.float64)
        if work.labels[last].state != task.target:
            extend(ground, work, last)
            if search.winner == FULL:
                search.reach = min(search.reach, bound)
        elif kept == query.keep:
            search.reach = min(search.reach, bound)
            break
        elif _write(ground, task, work, last, order, found) == DONE:
            kept += 1
        else:
            return NO_SPACE
    found.reach[order], found.made[order] = search.reach, search.made
    return DONE


@inner
def _write(ground: Ground, task: Task, work: Workspace, last: int, order: int, found: Found) -> int:
    labels, loads, count, at = work.labels, ground.loads, 0, last
    while at:
        count, at = count + labels[at].rows, labels[at].parent
    end = found.written[1] + count
    if end > len(found.rides) or (task.book and loads.buckets[-1] + count > len(loads.slots)):
        return NO_SPACE
    found.order[found.written[0]], found.legs[found.written[0]] = order, count
    found.written[0], found.written[1] = found.written[0] + 1, end
    while last:
        label = labels[last]
        row, end = label.service, end - label.rows
        for leg in range(end, end + label.rows):
            service = ground.runs.services[row]
            found.rides[leg] = 2 * row + (service.lane != NONE and ground.allowed[service.lane])
            found.departs[leg] = departure(ground.runs, service, label.date)
            if task.book and service.capacity < np.inf:
                loads.kg[add(loads, row, found.departs[leg])] += work.search[0].kg
            row = service.onward
        last = label.parent
    return DONE
