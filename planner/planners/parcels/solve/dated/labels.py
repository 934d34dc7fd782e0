"""The labels of the search, and which of them are worth keeping.

A parcel may wait, so a label that is no dearer, no later, has paid no more for room and has ridden no more
legs than another can do all that the other can.
"""

from typing import NamedTuple

import numpy as np

from planner.kit.heap import push
from planner.kit.kernel import Record, inlined
from planner.planners.parcels.problem import Flags, Ints
from planner.planners.parcels.solve.arcs import Graph, Records
from planner.planners.parcels.solve.bounds import CORNERS, Bounds, key, weigh
from planner.planners.parcels.solve.dated.loads import Loads
from planner.planners.parcels.solve.dated.runs import (
    Runs,
)
from planner.planners.parcels.solve.search import NONE, TIE, admitting, dominates

# A label is a parcel that has got off: after so many `rows` from `service` on, in the run of `date`.
# With no rows, it is one that is yet to board that service.
LABEL = np.dtype(
    [("cost", "f8"), ("toll", "f8"), ("ready", "i8")]
    + [(name, "i4") for name in ("state", "parent", "sibling", "legs", "run", "service", "rows", "date")],
    align=True,
)
# An itinerary's value is (base + scale * cost) * seconds ** rate, plus what its room costs.
_AIM = [(name, "f8") for name in ("base", "scale", "rate", "kg", "limit", "best", "cheapest", "reach")]
_STATE = ("due", "start", "target", "soonest", "winner", "made", "size", "most", "repeats")
SEARCH = np.dtype([*_AIM, ("per_price", "f8"), *((name, "i8") for name in _STATE)], align=True)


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


@inlined
def offer(ground: Ground, work: Workspace) -> None:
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
    return dominates(one, other) and one.toll <= other.toll


_admit = admitting(_dominates)
