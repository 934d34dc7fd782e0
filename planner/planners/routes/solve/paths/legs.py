"""One leg, from junction to junction: the searches put together.

The answer for a driver who may wait bounds that for one who may not, and is most often the same. If its route
needs a stop, `intervals` searches a corridor: the states from which an answer within some slack of the bound
can still be met. The slack grows until the corridor holds an answer, which is then the best of all.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.kit.kernel import kernel
from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.paths.astar import CLOCK, NOWHERE, TOLLS, Query, Tree, astar
from planner.planners.routes.solve.paths.graph import FORWARD, SearchGraph
from planner.planners.routes.solve.paths.intervals import FULL, IntervalQuery, search
from planner.planners.routes.solve.paths.labels import LOW, NONE, PARENT, SPENT, VIA, Labels
from planner.roads.graph import Graph
from planner.roads.travel import entry, period

DRIVEN, ENTERS, LEAVES = range(3)  # a drive: its arc and its seconds
DRIVES, DEPARTS, ARRIVES = range(3)  # an answer. DRIVES is how many, or NONE, or FULL
_FIRST_SLACK, _SLACK_GROWTH = 16, 4  # seconds, and their factor from one corridor to the next
_FIRST_TOLL_SLACK = 256  # a way round a toll is seldom only seconds slower

_int: Any = np.int64  # numba would compile a callee once more for each bare constant that it is given

Rows = NDArray[np.int64]
Answer = tuple[int, int, int]


class Leg(NamedTuple):
    side: int
    source: int
    start: int
    goal: int
    limit: int
    cheapest: bool  # only BACKWARD
    anywhere: bool


class Workspace(NamedTuple):
    """One thread's memory."""

    tree: Tree
    corridor: Tree
    to_go: Tree
    labels: Labels
    drives: Rows


@kernel
def answer_all(graph: SearchGraph, workspace: Workspace, legs: Rows, answers: Rows) -> tuple[int, int]:
    """As many legs as there is room for: how many, and how many rows of `workspace.drives` they fill."""
    used = 0
    for at in range(len(legs)):
        row = legs[at]
        leg = Leg(row[0], row[1], row[2], row[3], row[4], row[5] > 0, row[6] > 0)
        drives = workspace.drives[used:]
        found = _answer(graph, workspace, leg, drives)
        answers[at, DRIVES], answers[at, DEPARTS], answers[at, ARRIVES] = found
        if found[DRIVES] == FULL:
            return at, used
        used += max(0, found[DRIVES])
    return len(legs), used


@kernel
def _answer(graph: SearchGraph, workspace: Workspace, leg: Leg, drives: Rows) -> Answer:
    """The latest departure or the earliest arrival; then, if asked, the cheapest that leaves latest."""
    roads, tree, zero = graph.roads, workspace.tree, _int(0)
    query = Query(leg.side, leg.source, leg.start, leg.goal, leg.limit, _int(CLOCK), zero, zero)
    astar(graph, tree, query, tree, np.bool_(False))
    bound = tree.ticks[leg.goal]
    if bound > leg.limit:
        return _int(NONE), zero, zero
    found = _follow(roads, tree, leg, drives)
    if found[ARRIVES] > (bound if leg.side == FORWARD else -leg.start):
        found, slack, horizon = (_int(NONE), zero, zero), _FIRST_SLACK, bound - 1
        while found[DRIVES] == NONE and horizon < leg.limit:
            horizon, slack = min(leg.limit, bound + slack), _SLACK_GROWTH * slack
            found = _within(graph, workspace, leg, horizon, zero, drives)
    toll = _toll(graph, drives, found[DRIVES]) if leg.cheapest else 0
    if toll:
        query = Query(1 - leg.side, leg.goal, zero, _int(NOWHERE), toll - 1, _int(TOLLS), zero, zero)
        astar(graph, workspace.to_go, query, workspace.to_go, np.bool_(False))
        slack, horizon = _FIRST_TOLL_SLACK, bound - 1
        while workspace.to_go.ticks[leg.source] < toll and horizon < leg.limit:
            horizon, slack = min(leg.limit, bound + slack), _SLACK_GROWTH * slack
            cheaper = _within(graph, workspace, leg, horizon, toll, drives)
            if cheaper[DRIVES] != NONE:
                found, toll = cheaper, _toll(graph, drives, cheaper[DRIVES])
    return found


@kernel
def _toll(graph: SearchGraph, drives: Rows, count: int) -> int:
    toll = 0
    for at in range(count):
        toll += graph.tolls[drives[at, DRIVEN]]
    return toll


@kernel
def _within(
    graph: SearchGraph, workspace: Workspace, leg: Leg, horizon: int, below: int, drives: Rows
) -> Answer:
    """The best that meets the goal by the tick `horizon`, and for less toll than `below` unless that is 0."""
    zero = _int(0)
    back = Query(1 - leg.side, leg.goal, -horizon, _int(NOWHERE), -leg.start, _int(CLOCK), zero, zero)
    astar(graph, workspace.corridor, back, workspace.tree, np.bool_(True))
    query = IntervalQuery(
        leg.side,
        leg.source,
        leg.start,
        leg.goal,
        leg.anywhere,
        below,
        workspace.corridor.ticks,
        workspace.to_go.ticks,
    )
    label = search(graph, workspace.labels, query)
    return _trace(graph.roads, workspace.labels, leg, label, drives) if label >= 0 else (label, zero, zero)


@kernel
def _follow(roads: Graph, tree: Tree, leg: Leg, drives: Rows) -> Answer:
    leaves = leg.start if leg.side == FORWARD else -tree.ticks[leg.goal]
    junction, count = leg.goal, _int(0)
    while junction != leg.source:
        if count == len(drives):
            return _int(FULL), leaves, _int(-FAR)
        arc = drives[count, DRIVEN] = tree.via[junction]
        junction, count = _int(roads.tail[arc] if leg.side == FORWARD else roads.head[arc]), count + 1
    return _drive(roads, leg, drives, count, leaves)


@kernel
def _trace(roads: Graph, labels: Labels, leg: Leg, label: int, drives: Rows) -> Answer:
    tick, count = labels.rows[label, LOW], _int(0)
    leaves = tick - labels.rows[label, SPENT] if leg.side == FORWARD else -tick
    while labels.rows[label, PARENT] != NONE:
        if count == len(drives):
            return _int(FULL), leaves, leaves
        drives[count, DRIVEN] = labels.rows[label, VIA]
        label, count = labels.rows[label, PARENT], count + 1
    return _drive(roads, leg, drives, count, leaves)


@kernel
def _drive(roads: Graph, leg: Leg, drives: Rows, count: int, now: int) -> Answer:
    """Time the arcs, which run from the goal to the source. A driver waits only where allowed and quicker."""
    if leg.side == FORWARD:
        for at in range(count // 2):
            back = count - 1 - at
            drives[at, DRIVEN], drives[back, DRIVEN] = drives[back, DRIVEN], drives[at, DRIVEN]
    for at in range(count):
        arc = drives[at, DRIVEN]
        enters = entry(roads, arc, now) if leg.anywhere else now
        now = enters + roads.seconds[period(roads, arc, enters % DAY)]
        drives[at, ENTERS], drives[at, LEAVES] = enters, now
    return count, drives[0, ENTERS] if count else now, now
