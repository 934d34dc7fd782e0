"""List an order's itineraries, best first, on a graph where every leg that might be gathered is.

Which discounts will hold is not known yet, so no label dominates another here. An order has a budget of
labels instead, and the listing says up to what score it is complete.
"""

from typing import NamedTuple

import numpy as np

from planner.core.times import DAY
from planner.kit.heap import ITEM, pop, push
from planner.kit.kernel import kernel
from planner.planners.parcels.problem import Flags, Floats, Ints
from planner.planners.parcels.solve.arcs import Graph, Records
from planner.planners.parcels.solve.bounds import (
    CORNERS,
    Bounds,
    cost_limit,
    key,
    score_bound,
    stage_run,
    weigh,
)
from planner.planners.parcels.solve.search import NONE, Queries, Workspace, may_ride

_LONGEST_WAIT = 4 * DAY  # the longest wait for a hub to have room


class Limits(NamedTuple):
    allowed: Flags  # by an arc's rule
    scarce: Flags  # by service: its hub may be full, so that waiting for another day can pay
    labels: Ints  # by order, the most that it may make
    keep: Ints  # by order, the most itineraries


class Listed(NamedTuple):
    reach: Floats  # by order: every itinerary that scores less is listed
    kept: Ints  # by order, its itineraries
    made: Ints  # by order, its labels
    legs: Ints  # by itinerary, how many
    rides: Ints  # by leg, like `ready`
    ready: Ints  # when the parcel can leave again


@kernel
def list_orders(
    graph: Graph,
    bounds: Bounds,
    target: int,
    queries: Queries,
    limits: Limits,
    span: tuple[int, int],
    work: Workspace,
    out: Listed,
) -> tuple[int, int, int]:
    """List the orders in `span` while `out` is half empty. Returns the first left, the itineraries, the legs.

    Labels leave the heap in order of their bounds, so the first that is passed over gives the reach.
    """
    labels, heap, written, legs = work.labels, work.heap, 0, 0
    for order in range(span[0], span[1]):
        if 2 * legs > len(out.rides):
            return order, written, legs
        root, rate = labels[0], queries.rate[order]
        root.cost, root.ready, root.state = 0.0, queries.placed[order], queries.source[order]
        root.parent, root.legs, root.run = NONE, 0, 0
        heap[0] = key(score_bound(bounds.corners, queries.source[order], 0.0, -float(graph.transfer), rate))
        out.reach[order], out.kept[order], made, size = queries.ceiling[order], 0, 1, 1
        while size:
            top = pop(heap, size)
            size -= 1
            last, bound = top & ITEM, np.int64(top & ~ITEM).view(np.float64)
            if labels[last].state != target:
                if made < limits.labels[order]:
                    more = _extend(graph, bounds, queries, limits, order, last, (made, size), work, out.reach)
                    made, size = made + more, size + more
                if made == limits.labels[order]:
                    out.reach[order] = min(out.reach[order], bound)
            elif out.kept[order] == limits.keep[order] or legs + labels[last].legs > len(out.rides):
                out.reach[order] = min(out.reach[order], bound)
                break
            else:
                out.legs[written] = labels[last].legs
                out.kept[order] += 1
                written, legs = written + 1, legs + labels[last].legs
                _write(graph, labels, last, legs, out)
        out.made[order] = made
    return span[1], written, legs


@kernel
def _extend(
    graph: Graph,
    bounds: Bounds,
    queries: Queries,
    limits: Limits,
    order: int,
    parent: int,
    used: tuple[int, int],
    work: Workspace,
    reach: Floats,
) -> int:
    """Push each next leg that may end below the ceiling and visits no state twice. Returns how many."""
    label, corners, (made, size) = work.labels[parent], bounds.corners, used
    rate, start, limit = queries.rate[order], queries.placed[order] + graph.transfer, queries.ceiling[order]
    state, spent, ready, clock = np.int64(label.state), label.cost, label.ready, label.ready % DAY
    most, legs = (
        cost_limit(corners, state, spent, float(ready - start), rate, limit),
        np.int64(label.legs + 1),
    )
    for at in range(graph.first_out[state], graph.first_out[state + 1]):
        arc = graph.leaving[at]
        if arc.cost > most:
            break
        head, wait = np.int64(arc.end), arc.departs - clock
        cheapest = arc.cost + corners[head, 0, 0]
        if cheapest > most:
            continue
        wait += (wait < 0) * DAY
        earliest = ready + wait + arc.seconds - start + corners[head, CORNERS - 1, 1]
        if (spent + cheapest) * weigh(earliest, rate) >= limit or not limits.allowed[arc.rule]:
            continue
        run = stage_run(graph, state, head, np.int64(label.run))
        while made < limits.labels[order] and may_ride(graph, bounds, head, legs, run):
            then = ready + wait + arc.seconds
            score = score_bound(corners, head, spent + arc.cost, float(then - start), rate)
            if score >= limit or _visits(work.labels, parent, head):
                break
            if wait > _LONGEST_WAIT:
                reach[order] = min(reach[order], score)
                break
            new = work.labels[made]
            new.cost, new.ready, new.state, new.arc = spent + arc.cost, then, head, at
            new.parent, new.legs, new.run = parent, legs, run
            push(work.heap, size, key(score) | made)
            size, made, wait = size + 1, made + 1, wait + DAY
            if not (arc.ride & 1 and limits.scarce[arc.ride >> 1]):
                break
    return made - used[0]


@kernel
def _visits(labels: Records, last: int, state: int) -> bool:
    while last != NONE and labels[last].state != state:
        last = labels[last].parent
    return last != NONE


@kernel
def _write(graph: Graph, labels: Records, last: int, end: int, out: Listed) -> None:
    while last:
        end -= 1
        out.rides[end], out.ready[end] = graph.leaving[labels[last].arc].ride, labels[last].ready
        last = labels[last].parent
