"""Lower bounds on what remains from each state to one destination.

The least cost, the least time and the least of a few mixes of the two each draw a line that no remaining
(cost, time) lies below. A score is quasi-concave, so over the polygon above those lines it is least at a
corner. That is far tighter than pairing the cheapest way's cost with the fastest way's time.
"""

from typing import NamedTuple

import numpy as np

from planner.kit.heap import ITEM, pop, push
from planner.kit.kernel import kernel
from planner.planners.parcels.problem import Flags, Floats, Ints
from planner.planners.parcels.solve.arcs import COLLECTION, NO_CAP, TRUNK, Graph

# What a second is worth in each mix, in units of the rate times the mean least cost over the mean least time.
MIXES = (0.05, 0.25, 1.25)
CORNERS = len(MIXES) + 1
LEAST_RATE = 0.1  # mixes and guesses scale with the rate, and would all be alike at 0
_SCANS, _SCAN_GAP = 32, 8  # a search looks up its farthest state at most so often, and so many states apart


class Bounds(NamedTuple):
    corners: Floats  # by state and corner, cheapest first: cost, then seconds
    legs: Ints  # by state, the fewest legs to go, where they are capped
    stage_legs: Ints  # likewise within the state's stage
    least: Floats  # by mix, then state
    settled: Flags
    heap: Ints


def new_bounds(graph: Graph) -> Bounds:
    states = len(graph.stage)
    return Bounds(
        np.empty((states, CORNERS, 2)),
        np.zeros(states, np.int64),
        np.zeros(states, np.int64),
        np.empty((CORNERS + 1, states)),
        np.empty(states, bool),
        np.empty(len(graph.entering) + states, np.int64),
    )


def compute(graph: Graph, allowed: Flags, target: int, rate: float, bounds: Bounds) -> None:
    """Fill `bounds` for parcels that keep to the allowed arcs. They hold at any rate, best near `rate`."""
    if graph.max_legs < NO_CAP or graph.stage_legs.min() < NO_CAP:
        count_legs(graph, allowed, target, bounds)
    _fill_corners(graph, allowed, target, max(rate, LEAST_RATE), bounds)


def count_legs(graph: Graph, allowed: Flags, target: int, bounds: Bounds) -> None:
    """Fill the two counts of legs. A state that has no way to `target` gets more than any cap."""
    if graph.stage_legs.min() < NO_CAP:
        _count_stage_legs(graph, allowed, target, bounds)
    _dijkstra(graph, allowed, target, bounds, 0, (0.0, 0.0, 1.0))
    bounds.legs[:] = np.minimum(bounds.least[0], NO_CAP + 1)


@kernel
def key(value: float) -> int:
    """The bits of a number that is not negative sort as it does. The last few make room for a heap's item."""
    return int(np.float64(value + 0.0).view(np.int64)) & ~ITEM


@kernel
def weigh(seconds: float, rate: float) -> float:
    seconds = max(seconds, 0.0)  # a rounded bound, less the last transfer, can fall just short of 0
    if rate == 0.5:
        return np.sqrt(seconds)
    if rate == 2:
        return seconds * seconds
    return seconds if rate == 1 else seconds**rate


@kernel
def score_bound(corners: Floats, state: int, cost: float, seconds: float, rate: float) -> float:
    """No parcel that comes to `state` at this cost and age scores less."""
    score = np.inf
    for at in range(CORNERS):
        score = min(score, (cost + corners[state, at, 0]) * weigh(seconds + corners[state, at, 1], rate))
    return score


@kernel
def cost_limit(corners: Floats, state: int, cost: float, seconds: float, rate: float, limit: float) -> float:
    """The most that the rest may cost within `limit`. Nothing is as fast as corners that all exceed it."""
    factor = weigh(seconds + corners[state, CORNERS - 1, 1], rate)
    for at in range(CORNERS - 1, 0, -1):
        slower = weigh(seconds + corners[state, at, 1], rate)
        if (cost + corners[state, at, 0]) * slower <= limit:
            break
        factor = slower
    return limit / factor - cost if factor > 0 else np.inf


@kernel
def stage_run(graph: Graph, tail: int, head: int, run: int) -> int:
    """The legs ridden within the stage of `head`, after `run` within that of `tail`."""
    if graph.stage_legs[graph.stage[head]] == NO_CAP:
        return 0
    if graph.stage[tail] == graph.stage[head]:
        return run + 1
    return 0 if graph.stage[head] == TRUNK else 1


@kernel
def _fill_corners(graph: Graph, allowed: Flags, target: int, rate: float, bounds: Bounds) -> None:
    """Each corner is where two neighbouring lines meet."""
    least, corners = bounds.least, bounds.corners
    cost = _dijkstra(graph, allowed, target, bounds, np.int64(0), (1.0, 0.0, 0.0))
    seconds = _dijkstra(graph, allowed, target, bounds, np.int64(CORNERS), (0.0, 1.0, 0.0))
    unit = rate * cost / seconds if cost > 0 and seconds > 0 else 1.0
    before = 0.0
    for at in range(CORNERS):
        worth = MIXES[at] * unit if at < CORNERS - 1 else 0.0
        if at < CORNERS - 1:
            _dijkstra(graph, allowed, target, bounds, at + 1, (1.0, worth, 0.0))
        for state in range(len(corners)):
            time = least[CORNERS, state]
            if time == np.inf:
                corners[state, at, 0] = corners[state, at, 1] = np.inf
                continue
            if at < CORNERS - 1:
                time = max(time, (least[at + 1, state] - least[at, state]) / (worth - before))
            corners[state, at, 0] = max(least[0, state], least[at, state] - before * time)
            corners[state, at, 1] = time
        before = worth


@kernel
def _dijkstra(
    graph: Graph, allowed: Flags, target: int, bounds: Bounds, row: int, mix: tuple[float, float, float]
) -> float:
    """Dijkstra backwards, on a mix of cost, seconds and legs. Returns the sum of the finite distances.

    A distance is rounded down to its key when it is settled, so it stays a lower bound.
    """
    least, heap, settled = bounds.least[row], bounds.heap, bounds.settled
    for state in range(len(least)):
        least[state], settled[state] = np.inf, False
    least[target], heap[0] = 0.0, target
    size, done, total, farthest = 1, 0, 0.0, np.inf
    while size:
        top = pop(heap, size)
        size -= 1
        state = top & ITEM
        if settled[state]:
            continue
        here = np.int64(top - state).view(np.float64)
        least[state], settled[state] = here, True
        total += here
        done += 1
        if done % (_SCAN_GAP + len(least) // _SCANS) == 0:
            farthest = _largest(least)
        for at in range(graph.first_in[state], graph.first_in[state + 1]):
            arc = graph.entering[at]
            further = here + mix[0] * arc.cost
            if further >= farthest:
                break
            further += mix[1] * arc.seconds + mix[2]
            if (
                further < least[arc.end]
                and allowed[arc.rule]
                and _within_stage(graph, bounds, arc.end, state)
            ):
                least[arc.end] = further
                push(heap, size, key(further) | arc.end)
                size += 1
    return total


@kernel
def _largest(values: Floats) -> float:
    largest = 0.0
    for value in values:
        largest = max(largest, value)
    return largest


@kernel
def _within_stage(graph: Graph, bounds: Bounds, tail: int, head: int) -> bool:
    ridden = stage_run(graph, tail, head, np.int64(graph.stage[tail] > TRUNK))
    return ridden + bounds.stage_legs[head] <= graph.stage_legs[graph.stage[head]]


@kernel
def _count_stage_legs(graph: Graph, allowed: Flags, target: int, bounds: Bounds) -> None:
    """Breadth first within each stage, the last stage first, from the states that lead on to the next."""
    needed, queue, stage = bounds.stage_legs, bounds.heap, graph.stage
    for state in range(len(needed)):
        needed[state] = NO_CAP + 1
    needed[target] = 0
    for current in range(stage[target], COLLECTION - 1, -1):
        size = done = 0
        for state in range(len(needed)):
            if stage[state] == current and needed[state] <= NO_CAP:
                queue[size] = state
                size += 1
        while done < size:
            state = queue[done]
            done += 1
            for at in range(graph.first_in[state], graph.first_in[state + 1]):
                tail = graph.entering[at].end
                if needed[tail] <= NO_CAP or not allowed[graph.entering[at].rule]:
                    continue
                if stage[tail] == current:
                    needed[tail] = needed[state] + 1
                    queue[size] = tail
                    size += 1
                elif _within_stage(graph, bounds, tail, state):
                    needed[tail] = stage[tail] == COLLECTION
