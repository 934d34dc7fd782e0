"""The exact search for one order: A* over labels of (cost, time), and of legs where those are capped.

A parcel may wait, so a label that is no dearer, no later and has ridden no more legs than another can do all
that the other can. Labels are dropped for that reason, or for a bound above a known score, and for no other.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from planner.core.times import DAY
from planner.kit.heap import ITEM, pop, push
from planner.kit.kernel import Record, inlined, kernel
from planner.planners.parcels.problem import Flags, Floats, Ints
from planner.planners.parcels.solve.arcs import NO_CAP, Graph, Records
from planner.planners.parcels.solve.bounds import (
    CORNERS,
    LEAST_RATE,
    Bounds,
    cost_limit,
    key,
    score_bound,
    stage_run,
    weigh,
)

LABEL = np.dtype(
    [("cost", "f8"), ("ready", "i8")]
    + [(name, "i4") for name in ("state", "arc", "parent", "sibling", "legs", "run")],
    align=True,
)
NONE, FULL, DROPPED = -1, -2, -3
HUGE = 1e300
TIE = 1e-12  # scores this close are equal, and the earlier arrival wins

# With no score to beat, a search would keep every label until it first arrives. So it first tries the order's
# bound times each of these to the power of the rate.
_GUESSES = (1.6, 2.2, 3.2, 5.0, 10.0, 30.0)


class Queries(NamedTuple):
    """Orders, each looking for a score per kg, in seconds, below its ceiling."""

    source: Ints
    placed: Ints
    rate: Floats
    ceiling: Floats


class Workspace(NamedTuple):
    labels: Records
    heap: Ints
    newest: Ints  # by state, the head of its list of labels; NONE between searches


class Found(NamedTuple):
    legs: Ints  # by order, how many, or NONE
    rides: Ints  # of one order after another


def new_workspace(graph: Graph, labels: int) -> Workspace:
    return Workspace(np.empty(labels, LABEL), np.empty(labels, np.int64), np.full(len(graph.stage), NONE))


@kernel
def route(
    graph: Graph,
    allowed: Flags,
    bounds: Bounds,
    target: int,
    queries: Queries,
    span: tuple[int, int],
    budget: int,
    work: Workspace,
    found: Found,
) -> tuple[int, int, bool]:
    """Route the orders in `span` until `found.rides` is full, the labels are, or `budget` of them were made.

    Returns the first order left, the rides written, and whether the labels were full.
    """
    written = 0
    for order in range(span[0], span[1]):
        if budget < 0 or written + len(graph.stage) > len(found.rides):
            return order, written, False
        source, ceiling = queries.source[order], min(queries.ceiling[order], HUGE)
        floor = score_bound(bounds.corners, source, 0.0, -float(graph.transfer), queries.rate[order])
        last = NONE
        for attempt in range(len(_GUESSES) + 1 if floor <= ceiling else 0):
            limit = ceiling
            if attempt < len(_GUESSES):
                limit = min(ceiling, floor * weigh(_GUESSES[attempt], max(queries.rate[order], LEAST_RATE)))
            last, made = _search(graph, allowed, bounds, target, queries, order, limit, work)
            budget -= made
            for at in range(made):
                work.newest[work.labels[at].state] = NONE
            if last != NONE or limit == ceiling:
                break
        if last == FULL:
            return order, written, True
        found.legs[order] = NONE if last == NONE else _trace(graph, work.labels, last, found.rides[written:])
        written += max(0, found.legs[order])
    return span[1], written, False


@kernel
def may_ride(graph: Graph, bounds: Bounds, head: int, legs: int, run: int) -> bool:
    """Whether a parcel that comes to `head` with these legs behind it can still keep within the caps."""
    within_stage = run + bounds.stage_legs[head] <= graph.stage_legs[graph.stage[head]]
    return within_stage and legs + bounds.legs[head] <= graph.max_legs


@kernel
def _search(
    graph: Graph,
    allowed: Flags,
    bounds: Bounds,
    target: int,
    queries: Queries,
    order: int,
    best: float,
    work: Workspace,
) -> tuple[int, int]:
    """The label at `target` of least score, if that is `best` at most, and how many labels were made."""
    labels, heap, corners = work.labels, work.heap, bounds.corners
    rate, start = queries.rate[order], queries.placed[order] + graph.transfer
    root = labels[0]
    root.cost, root.ready, root.state = 0.0, queries.placed[order], queries.source[order]
    root.parent, root.sibling, root.legs, root.run = NONE, NONE, 0, 0
    work.newest[root.state] = heap[0] = 0
    made, size, winner, soonest, limit = 1, 1, NONE, np.inf, best * (1 + TIE)
    if not may_ride(graph, bounds, np.int64(root.state), np.int64(0), np.int64(0)):
        return NONE, made
    while size and heap[0] <= key(limit) | ITEM:
        parent = pop(heap, size) & ITEM
        size -= 1
        label = labels[parent]
        if label.sibling == DROPPED:
            continue
        state, spent, ready, clock = np.int64(label.state), label.cost, label.ready, label.ready % DAY
        most = cost_limit(corners, state, spent, float(ready - start), rate, limit)
        legs = label.legs + (graph.max_legs < NO_CAP)
        for at in range(graph.first_out[state], graph.first_out[state + 1]):
            arc = graph.leaving[at]
            if arc.cost > most:
                break
            head, wait = np.int64(arc.end), arc.departs - clock
            if arc.cost + corners[head, 0, 0] > most:
                continue
            cost, then = spent + arc.cost, ready + wait + (wait < 0) * DAY + arc.seconds
            age = float(then - start)
            earliest = age + corners[head, CORNERS - 1, 1]
            if (cost + corners[head, 0, 0]) * weigh(earliest, rate) > limit or not allowed[arc.rule]:
                continue
            score, run = (
                score_bound(corners, head, cost, age, rate),
                stage_run(graph, state, head, np.int64(label.run)),
            )
            if score > limit or (score >= best * (1 - TIE) and earliest >= soonest):
                continue
            if not may_ride(graph, bounds, head, legs, run):
                continue
            if made == len(labels):
                return FULL, made
            new = labels[made]
            new.cost, new.ready, new.state, new.arc = cost, then, head, at
            new.parent, new.legs, new.run = parent, legs, run
            if head == target:
                winner, best, soonest, limit = made, score, age, score * (1 + TIE)
                most = cost_limit(corners, state, spent, float(ready - start), rate, limit)
                made += 1
            elif _admit(work, made):
                push(heap, size, key(score) | made)
                size += 1
                made += 1
    return winner, made


def admitting(dominates: Callable[[Record, Record], bool]) -> Callable[[Any, int], bool]:
    """A kernel that adds a label to its state's list, in which none dominates another."""

    @inlined
    def admit(work: Workspace, number: int) -> bool:
        labels = work.labels
        new = labels[number]
        before, at = NONE, work.newest[new.state]
        while at != NONE:
            old = labels[at]
            after = old.sibling
            if dominates(old, new):
                return False
            if not dominates(new, old):
                before = at
            elif before == NONE:
                old.sibling, work.newest[new.state] = DROPPED, after
            else:
                old.sibling, labels[before].sibling = DROPPED, after
            at = after
        new.sibling, work.newest[new.state] = work.newest[new.state], number
        return True

    return admit


@inlined
def dominates(one: Record, other: Record) -> bool:
    return (
        one.cost <= other.cost
        and one.ready <= other.ready
        and one.legs <= other.legs
        and one.run <= other.run
    )


_admit = admitting(dominates)


@kernel
def _trace(graph: Graph, labels: Records, last: int, rides: Ints) -> int:
    count, at = 0, last
    while at:
        count, at = count + 1, labels[at].parent
    for leg in range(count - 1, -1, -1):
        rides[leg] = graph.leaving[labels[last].arc].ride
        last = labels[last].parent
    return count
