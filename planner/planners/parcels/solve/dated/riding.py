"""One step of the search: every way to board from a label, stay on board, and get off.

A parcel may wait, so a label that is no dearer, no later, has paid no more for room and has ridden no more
legs than another can do all that the other can. A later run of a service is worth trying only where the
earlier one is full or its room has a price.
"""

from typing import NamedTuple

import numpy as np

from planner.core.times import DAY
from planner.kit.heap import push
from planner.kit.kernel import Record, inlined, outlined
from planner.planners.parcels.problem import SLACK, Flags, Floats, Ints
from planner.planners.parcels.solve.arcs import NO_CAP, TRUNK, Graph, Records
from planner.planners.parcels.solve.bounds import CORNERS, Bounds, cost_limit, key, stage_run, weigh
from planner.planners.parcels.solve.dated.calendars import NO_DATE
from planner.planners.parcels.solve.dated.loads import Loads, find, toll
from planner.planners.parcels.solve.dated.runs import (
    Runs,
    arrival,
    departure,
    least_wait,
    local_time,
    next_date,
)
from planner.planners.parcels.solve.search import DROPPED, FULL, NONE, TIE

# A label is a parcel that has got off: after so many `rows` from `service` on, in the run of `date`.
LABEL = np.dtype(
    [("cost", "f8"), ("toll", "f8"), ("ready", "i8")]
    + [(name, "i4") for name in ("state", "parent", "sibling", "legs", "run", "service", "rows", "date")],
    align=True,
)
# An itinerary's value is (base + scale * cost) * seconds ** rate, plus what its room costs.
_AIM = [(name, "f8") for name in ("base", "scale", "rate", "kg", "limit", "best", "cheapest", "reach")]
_STATE = ("due", "start", "target", "soonest", "winner", "made", "size", "most", "repeats")
SEARCH = np.dtype([*_AIM, ("per_price", "f8"), *((name, "i8") for name in _STATE)], align=True)
_LONGEST = 1 << 36  # seconds, which no itinerary takes


class Ground(NamedTuple):
    """All that the orders to one destination search on."""

    graph: Graph
    runs: Runs
    arrival: Ints  # by city, its state after the trunk
    max_legs: int
    allowed: Flags
    bounds: Bounds
    loads: Loads


class Workspace(NamedTuple):
    labels: Records
    heap: Ints
    newest: Ints  # by state, the head of its list of labels; NONE between searches
    shortlist: Ints  # of the arcs that leave one state
    search: Records  # one


@inlined
def value_bound(ground: Ground, search: Record, state: int, cost: float, age: float) -> float:
    """The least at the corners of the polygon of `bounds`, once the deadline has cut off its slow end."""
    corners, per_kg, value = ground.bounds.corners, search.scale * search.kg, np.inf
    slack = search.due - search.start - age + 1
    for at in range(CORNERS - 1, -1, -1):
        rest, seconds = corners[state, at, 0], corners[state, at, 1]
        if seconds > slack:
            if at == CORNERS - 1:
                break
            faster, dearer = corners[state, at + 1, 1], corners[state, at + 1, 0]
            rest += (dearer - rest) * (seconds - slack) / (seconds - faster)
            return min(value, (cost + per_kg * rest) * weigh(age + slack - 1, search.rate))
        value = min(value, (cost + per_kg * rest) * weigh(age + seconds, search.rate))
    return value


@outlined
def extend(ground: Ground, work: Workspace, parent: int) -> None:
    """An arc's own figures are bounds, which spare looking up the service of all but a few."""
    graph, search, label = ground.graph, work.search[0], work.labels[parent]
    age, (local, steady) = label.ready - search.start, local_time(ground.runs, label.state, label.ready)
    clock, weekday = local % DAY, local // DAY % 7
    for at in range(_shortlist(ground, work, label, clock, weekday, steady)):
        arc = graph.leaving[work.shortlist[at]]
        then = age + arc.seconds + steady * least_wait(arc.departs, clock, weekday)
        value = value_bound(
            ground, search, arc.end, label.cost + search.scale * search.kg * arc.cost, float(then)
        )
        if value + label.toll <= search.limit and ground.allowed[arc.rule] and search.winner != FULL:
            _board(ground, work, parent, np.int64(arc.ride >> 1))


@outlined
def _shortlist(ground: Ground, work: Workspace, label: Record, clock: int, weekday: int, steady: bool) -> int:
    """The arcs that would do if the rest were both the cheapest and the fastest.

    Most of a search is this loop, so it has no branch that is hard to predict, and no power to work out:
    seconds ** rate is at least the line `low + slope * seconds` wherever that matters.
    """
    graph, corners, search, shortlist = ground.graph, ground.bounds.corners, work.search[0], work.shortlist
    state, age, spent, rate = np.int64(label.state), label.ready - search.start, label.cost, search.rate
    per_kg, limit = search.scale * search.kg, (search.limit - label.toll) * (1 + 1e-9)
    most, count = _dearest(corners, state, spent, float(age), rate, per_kg, limit), np.uint64(0)
    first, least = max(age + corners[state, CORNERS - 1, 1] - 1, 0.0), spent + per_kg * corners[state, 0, 0]
    last = float(min(search.due - search.start, _LONGEST))
    if least > 0 and rate > 0:
        last = min(last, _unweigh(limit / least, rate) * (1 + 1e-9) + 1)
    if rate <= 1:
        slope = (weigh(last, rate) - weigh(first, rate)) / max(last - first, 1.0)
    else:
        slope = rate * weigh(first, rate - 1)
    low = weigh(first, rate) - slope * first
    for at in range(np.uint64(graph.first_out[state]), np.uint64(graph.first_out[state + 1])):
        arc = graph.leaving[at]
        if arc.cost > most:
            break
        head = np.uint32(arc.end)
        earliest = (
            age
            + arc.seconds
            + steady * least_wait(arc.departs, clock, weekday)
            + corners[head, CORNERS - 1, 1]
        )
        value = (spent + per_kg * (arc.cost + corners[head, 0, 0])) * (low + slope * earliest)
        shortlist[count] = at
        count += np.uint64((earliest <= last) & (value <= limit))
    return int(np.int64(count))


@inlined
def _unweigh(factor: float, rate: float) -> float:
    return factor * factor if rate == 0.5 else factor if rate == 1 else factor ** (1 / rate)


@inlined
def _dearest(
    corners: Floats, state: int, spent: float, age: float, rate: float, per_kg: float, limit: float
) -> float:
    """The most that the rest may cost for a kg, with a margin for rounding."""
    if per_kg == 0:
        return np.inf
    most = cost_limit(corners, state, spent / per_kg, age, rate, limit / per_kg)
    return most + 1e-9 * (abs(most) + spent / per_kg)


@inlined
def _board(ground: Ground, work: Workspace, parent: int, line: int) -> None:
    runs, search, ready = ground.runs, work.search[0], work.labels[parent].ready
    if not runs.services[line].picks_up:
        return
    repeats = 0
    while True:
        service, date, departs, member = NONE, NO_DATE, 0, line
        while member != NONE:
            when = next_date(runs, member, ready)
            leaves = departure(runs, runs.services[member], when)
            if when < NO_DATE and (service == NONE or leaves < departs):
                service, date, departs = member, when, leaves
            member = runs.next_in_line[member]
        if service == NONE or not _ride(ground, work, parent, service, date):
            return
        ready, repeats = departs + 1, repeats + 1
        if repeats == search.repeats:
            label = work.labels[parent]
            rest = value_bound(ground, search, label.state, label.cost, float(label.ready - search.start))
            later = label.cost + search.scale * search.kg * ground.bounds.corners[label.state, 0, 0]
            later *= weigh(float(ready - search.start), search.rate)
            search.reach = min(search.reach, max(rest, later) + label.toll)
            return


@inlined
def _ride(ground: Ground, work: Workspace, parent: int, first: int, date: int) -> bool:
    """Offer each stop of this run. Returns whether a later run might do better."""
    graph, runs, bounds, loads = ground.graph, ground.runs, ground.bounds, ground.loads
    search, label, row = work.search[0], work.labels[parent], first
    state, run, legs = np.int64(label.state), np.int64(label.run), label.legs + (ground.max_legs < NO_CAP)
    price, minimum, paid, rows, arrives, contested = 0.0, 0.0, label.toll, 0, label.ready, False
    while row != NONE:
        service = runs.services[row]
        departs, head = departure(runs, service, date), np.int64(service.head)
        if graph.stage[state] >= TRUNK:
            head = ground.arrival[head]
        backwards = graph.stage[head] < graph.stage[state]
        if departs < arrives or backwards or not ground.allowed[service.rule]:
            return contested or departs < arrives  # which only a change of the clocks brings about
        run, state = stage_run(graph, state, head, run), head
        within_stage = run + bounds.stage_legs[state] <= graph.stage_legs[graph.stage[state]]
        if not within_stage or search.kg > service.capacity * SLACK:
            break
        gathered = service.lane != NONE and ground.allowed[service.lane]
        price += service.price * (runs.discount if gathered else 1.0)
        minimum, arrives = max(minimum, service.minimum), arrival(runs, service, date, departs)
        cost = label.cost + search.scale * max(minimum, search.kg * price)
        age = arrives - search.start + (runs.transfer[service.head] if state == search.target else 0)
        value = value_bound(ground, search, state, cost, float(age))
        late = age + bounds.corners[state, CORNERS - 1, 1] > search.due - search.start
        if late or value + label.toll > search.limit:
            break
        contested |= search.repeats > 0 and service.scarce
        slot = find(loads, row, departs) if service.capacity < np.inf else NONE
        if slot != NONE:
            if loads.kg[slot] + search.kg > service.capacity * SLACK:
                return True
            paid += toll(loads, slot, search.kg, service.capacity * SLACK) * search.per_price
            contested |= paid > label.toll
        rows += 1
        to_go = min(bounds.legs[state], 1) if runs.has_trips else bounds.legs[state]
        if service.drops_off and legs + max(to_go, state != search.target) <= ground.max_legs:
            if search.made == search.most:
                search.winner = FULL
                return False
            new = work.labels[search.made]
            new.cost, new.toll, new.ready = cost, paid, arrives + runs.transfer[service.head]
            new.state, new.parent, new.legs, new.run = state, parent, legs, run
            new.service, new.rows, new.date = first, rows, date
            _offer(ground, work)
            if state == search.target:
                break
        row = service.onward
    return contested


@inlined
def _offer(ground: Ground, work: Workspace) -> None:
    """Keep the newest label, if it may lead to a lower value, or to the same one sooner or for less."""
    search, corners = work.search[0], ground.bounds.corners
    new = work.labels[search.made]
    age = new.ready - search.start
    value = value_bound(ground, search, new.state, new.cost, float(age)) + new.toll
    earliest = age + corners[new.state, CORNERS - 1, 1]
    if value > search.limit or earliest > search.due - search.start:
        return
    if search.repeats:
        if _returns(work.labels, new):
            return
        new.sibling = NONE
    elif value >= search.best * (1 - TIE) and (
        earliest > search.soonest or (earliest == search.soonest and new.cost >= search.cheapest)
    ):
        return
    elif new.state == search.target:
        search.winner, search.best, search.limit = search.made, value, value * (1 + TIE)
        search.soonest, search.cheapest, search.made = age, new.cost, search.made + 1
        return
    elif not _admit(work, search.made):
        return
    push(work.heap, search.size, key(value) | search.made)
    search.size, search.made = search.size + 1, search.made + 1


@inlined
def _returns(labels: Records, new: Record) -> bool:
    at = new.parent
    while at != NONE and labels[at].state != new.state:
        at = labels[at].parent
    return at != NONE


@inlined
def _dominates(one: Record, other: Record) -> bool:
    sooner = one.ready <= other.ready and one.legs <= other.legs and one.run <= other.run
    return sooner and one.cost <= other.cost and one.toll <= other.toll


@inlined
def _admit(work: Workspace, number: int) -> bool:
    """Add a label to its state's list, in which none dominates another."""
    labels = work.labels
    new = labels[number]
    before, at = NONE, work.newest[new.state]
    while at != NONE:
        old = labels[at]
        after = old.sibling
        if _dominates(old, new):
            return False
        if not _dominates(new, old):
            before = at
        elif before == NONE:
            old.sibling, work.newest[new.state] = DROPPED, after
        else:
            old.sibling, labels[before].sibling = DROPPED, after
        at = after
    new.sibling, work.newest[new.state] = work.newest[new.state], number
    return True
