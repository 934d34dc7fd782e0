"""Take streets out of a plan: strings from trips that pass close by, after Christiaens and Vanden Berghe."""

import numpy as np

from planner.planners.streets.solve.model import Model
from planner.planners.streets.solve.search.cost_evaluator import lift, settle, unlink
from planner.planners.streets.solve.search.inner import below, chance, inlined, inner
from planner.planners.streets.solve.search.state import State, Work

_REMOVED = 10  # streets in a step, on average
_LONGEST = 10  # and in a string, at most


@inner
def remove(model: Model, state: State, work: Work, task: int) -> None:
    """Take out the task's street, with any other side of it. Their trips stay lifted."""
    if state.stops[task].trip < 0:
        return
    dials, number = work.dials[0], model.tasks[task].street
    street = model.streets[number]
    first, count = (task, 1) if task == street.whole else (street.side, 2)
    for each in range(first, first + count):
        lift(model, state, work, np.int64(state.stops[each].trip))
        unlink(model, state, each)
    work.pending[dials.pending] = number
    dials.pending += 1


@inner
def dissolve(model: Model, state: State, work: Work, number: int) -> None:
    while state.trips[number].size:
        remove(model, state, work, np.int64(state.stops[len(model.tasks) + number].next))


@inner
def settle_all(model: Model, state: State, work: Work) -> None:
    for at in range(work.dials[0].touched):
        settle(model, state, work, work.touched[at], len(model.tasks) + work.touched[at])


@inner
def strings(model: Model, state: State, work: Work, seed: int) -> None:
    dials, tasks = work.dials[0], len(model.tasks)
    longest = min(_LONGEST, max(2.0, len(model.streets) / max(1, state.totals[0].trips)))
    left = 1 + int(chance(dials) * (4 * _REMOVED / (1 + longest) - 1))
    dials.stamp += 1
    for task in model.near[seed]:
        number = state.stops[task].trip
        if number < 0 or work.marks[number].seen == dials.stamp:
            continue
        size = state.trips[number].size
        # A trip that is long may pass by again, and then gives another string.
        work.marks[number].seen = dials.stamp if size < 3 * _LONGEST or chance(dials) < 0.3 else 0
        length = 1 + int(chance(dials) * min(size, longest))
        kept = 0
        if 1 < length < size and chance(dials) < 0.5:
            kept = 1 + below(dials, min(size - length, 2 * _LONGEST))
        stop = np.int64(task)
        for _ in range(below(dials, length + kept)):
            stop = np.int64(state.stops[stop].previous)
        split, count = 1 + below(dials, length - 1), 0
        # The string may run through the depot, and so take both ends of the trip.
        for at in range(length + kept):
            if stop >= tasks:
                stop = np.int64(state.stops[stop].next)
            if not split <= at < split + kept:
                work.row[count] = stop
                count += 1
            stop = np.int64(state.stops[stop].next)
        for at in range(count):
            remove(model, state, work, work.row[at])
        left -= 1
        if not left:
            break


@inlined
def served(model: Model, state: State, number: int) -> bool:
    street = model.streets[number]
    whole = street.whole >= 0 and state.stops[street.whole].trip >= 0
    return whole or (street.side >= 0 and state.stops[street.side].trip >= 0)


@inner
def recall(model: Model, state: State, work: Work, first: int, most: int) -> None:
    """Give some unserved streets another chance. Nothing may be pending yet."""
    dials, totals = work.dials[0], state.totals[0]
    for step in range(len(model.streets)):
        if not totals.unserved or dials.pending == most:
            break
        number = (first + step) % len(model.streets)
        if not served(model, state, number):
            work.pending[dials.pending] = number
            dials.pending += 1
            totals.unserved -= 1


@inner
def shuffle(model: Model, work: Work) -> None:
    """Order the pending streets: at random, or the heavy, the far or the close ones first."""
    dials = work.dials[0]
    rule = chance(dials) * 11
    for at in range(dials.pending):
        number = work.pending[at]
        street = model.streets[number]
        key = 1.0 if rule < 4 else -street.kg if rule < 8 else -street.far if rule < 10 else street.far
        key = (key + 1e-9) * (1 + 0.01 * chance(dials))
        while at and work.keys[at - 1] > key:
            work.keys[at], work.pending[at] = work.keys[at - 1], work.pending[at - 1]
            at -= 1
        work.keys[at], work.pending[at] = key, number
