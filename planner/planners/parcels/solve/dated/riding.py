"""Every way to board a line, stay on board, and get off.

A later run is worth trying only where the earlier one is full, or its room has a price.
"""

import numpy as np

from planner.kit.kernel import inlined
from planner.planners.parcels.problem import SLACK
from planner.planners.parcels.solve.arcs import NO_CAP, TRUNK
from planner.planners.parcels.solve.bounds import CORNERS, stage_run, weigh
from planner.planners.parcels.solve.dated.calendars import NO_DATE
from planner.planners.parcels.solve.dated.labels import Ground, Workspace, offer, value_bound
from planner.planners.parcels.solve.dated.loads import find, toll
from planner.planners.parcels.solve.dated.runs import (
    arrival,
    departure,
    next_date,
)
from planner.planners.parcels.solve.search import FULL, NONE


@inlined
def board(ground: Ground, work: Workspace, parent: int, line: int) -> None:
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
            offer(ground, work)
            if state == search.target:
                break
        row = service.onward
    return contested
