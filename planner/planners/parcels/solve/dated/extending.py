"""One step of the search: the arcs that are worth boarding from a label."""

import numpy as np

from planner.core.times import DAY
from planner.kit.kernel import Record, inlined, outlined
from planner.planners.parcels.problem import Floats
from planner.planners.parcels.solve.bounds import CORNERS, cost_limit, weigh
from planner.planners.parcels.solve.dated.labels import Ground, Workspace, value_bound
from planner.planners.parcels.solve.dated.riding import board
from planner.planners.parcels.solve.dated.runs import (
    least_wait,
    local_time,
)
from planner.planners.parcels.solve.search import FULL

_LONGEST = 1 << 36  # seconds, which no itinerary takes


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
            board(ground, work, parent, np.int64(arc.ride >> 1))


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
