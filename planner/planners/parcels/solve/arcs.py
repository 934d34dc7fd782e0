"""The graph that is searched: every rule of a problem, turned into states, arcs and who may take them.

A state is a city. With substations a small city has a second one, for parcels that have left the trunk.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.planners.parcels.problem import Flags, Floats, Ints, Problem
from planner.planners.parcels.solve.dated import runs
from planner.planners.parcels.solve.dated.runs import Runs

Records = NDArray[Any]

COLLECTION, TRUNK, DELIVERY = range(3)
NO_CAP = 1 << 30

# `seconds` includes the transfer that follows. `ride` is twice the service, plus 1 if parcels are gathered.
ARC = np.dtype(
    [("cost", "f8"), ("seconds", "i8"), ("end", "i4"), ("departs", "i4"), ("rule", "i4"), ("ride", "i4")],
    align=True,
)


class Graph(NamedTuple):
    """A state's arcs lie together, cheapest first, so that a scan stops at the first that is too dear."""

    first_out: Ints
    leaving: Records
    first_in: Ints
    entering: Records
    stage: Ints  # by state
    stage_legs: Ints  # by stage
    max_legs: int
    transfer: int


class Timetable(NamedTuple):
    graph: Graph
    allowed: Flags  # by group of categories that the rules treat alike, then an arc's rule
    group: Ints  # by category
    arrival: Ints  # by city, the state in which an order to it ends
    runs: Runs | None  # where the problem has a schedule

    @property
    def anything(self) -> Flags:
        """The rules that any group may take. Bounds over these hold for all."""
        return np.asarray(self.allowed.any(axis=0))


def timetable(problem: Problem, lanes: Ints | None = None) -> Timetable:
    """Parcels are gathered onto the services in `lanes`, as if every hub had room."""
    services, options = problem.services, problem.options
    ride, cost, rule, allowed = _rides(problem, lanes)
    cheapest = np.argsort(cost, kind="stable")
    dated, max_legs = None, min(options.max_legs or NO_CAP, NO_CAP)
    given = runs.Arcs(services.tail != services.head, services.departs, services.seconds + problem.transfer)
    if problem.schedule:
        count = len(services.tail)
        dated, given = runs.build(problem, np.where(ride[:count] & 1, rule[:count], -1))
    cheapest = cheapest[given.needed[ride[cheapest] >> 1]]
    service = ride[cheapest] >> 1
    copied, tail, head, stage, arrival = _states(problem, services.tail[service], services.head[service])
    chosen, service = cheapest[copied], service[copied]
    arcs = np.empty(len(chosen), ARC)
    arcs["cost"], arcs["rule"], arcs["ride"] = cost[chosen], rule[chosen], ride[chosen]
    arcs["departs"], arcs["seconds"] = given.departs[service], given.seconds[service]
    graph = Graph(
        *_adjacent(arcs, tail, head, len(stage)),
        *_adjacent(arcs, head, tail, len(stage)),
        stage,
        np.minimum(options.stage_legs or (NO_CAP,) * 3, NO_CAP),
        max_legs,
        problem.transfer,
    )
    distinct, group = np.unique(allowed, axis=0, return_inverse=True)
    return Timetable(graph, np.ascontiguousarray(distinct), group.ravel(), arrival, dated)


def _rides(problem: Problem, lanes: Ints | None) -> tuple[Ints, Floats, Ints, Flags]:
    """Each way to ride a service, its cost and rule, and which categories each rule allows."""
    services, hubs, by_mode = problem.services, problem.hubs, ~problem.banned
    ride, cost, rule = 2 * np.arange(len(services.tail)), services.price.copy(), services.mode.copy()
    if lanes is None or hubs is None or not len(lanes):
        return ride, cost, rule, by_mode
    refusals, refusal = np.unique(hubs.refuses, axis=1, return_inverse=True)
    modes = len(problem.modes)
    pairs, pair = np.unique(refusal.ravel()[services.tail[lanes]] * modes + rule[lanes], return_inverse=True)
    carried, refused = by_mode[:, pairs % modes], refusals[:, pairs // modes]
    ride[lanes] += 1
    cost[lanes] *= hubs.discount
    rule[lanes] = modes + pair
    # What a hub refuses still rides, at the full price.
    again = refused[:, pair].any(axis=0)
    return (
        np.concatenate([ride, 2 * lanes[again]]),
        np.concatenate([cost, services.price[lanes[again]]]),
        np.concatenate([rule, modes + len(pairs) + pair[again]]),
        np.hstack([by_mode, carried & ~refused, carried & refused]),
    )


def _states(problem: Problem, tail: Ints, head: Ints) -> tuple[Ints, Ints, Ints, Ints, Ints]:
    """The ride behind each arc and the arc's two states; each state's stage; each city's last state."""
    big, arrival = problem.big, np.arange(problem.cities)
    if big is None:
        return np.arange(len(tail)), tail, head, np.full(problem.cities, TRUNK), arrival
    small = np.flatnonzero(~big)
    arrival[small] = problem.cities + np.arange(len(small))
    stage = np.concatenate([np.where(big, TRUNK, COLLECTION), np.full(len(small), DELIVERY)])
    # A ride between small cities serves both collection and delivery.
    copied = np.repeat(np.arange(len(tail)), 1 + (~big[tail] & ~big[head]))
    tail, head = tail[copied], head[copied]
    late = big[tail] | (np.diff(copied, prepend=-1) == 0)
    return copied, np.where(late, arrival[tail], tail), np.where(late, arrival[head], head), stage, arrival


def _adjacent(arcs: Records, near: Ints, far: Ints, states: int) -> tuple[Ints, Records]:
    order = np.argsort(near.astype(np.min_scalar_type(states)), kind="stable")
    ordered = arcs.take(order)
    ordered["end"] = far[order]
    return np.searchsorted(near[order], np.arange(states + 1)), ordered
