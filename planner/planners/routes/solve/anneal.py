"""A good order of stops, by simulated annealing on estimated times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import kernel

Ints = NDArray[np.int64]


_DRIVING_WEIGHT = 0.05  # it guides the stops on which the departure does not yet depend
_LATENESS_WEIGHT = 10  # for each second, in a journey that is to end early
_REVERSE, _SWAP = 0, 4  # a move of any other kind rotates its stretch by that many stops
MOVE_KINDS = range(-3, _SWAP + 1)


class SampledJourney(NamedTuple):
    seconds: NDArray[np.float32]  # by origin (the stops, then the journey's own), stop, and sample
    first: float  # the second of the first sample's arrival
    step: float  # from one sample to the next
    due: Ints
    ready: Ints
    stay: Ints
    start: int
    early: bool


@kernel
def _duration(journey: SampledJourney, here: int, there: int, arrives: float) -> float:
    last = journey.seconds.shape[2] - 1
    place = min(max((arrives - journey.first) / journey.step, 0.0), last)
    sample = min(int(place), last - 1)
    before, after = journey.seconds[here, there, sample], journey.seconds[here, there, sample + 1]
    return before + (place - sample) * (after - before)


@kernel
def cost(journey: SampledJourney, order: Ints) -> float:
    """About the last arrival, or else minus the departure."""
    count, extra = len(order), 0.0
    if journey.early:
        here, now = count, float(journey.start)
        for stop in order:
            now = max(now, journey.ready[stop])
            now += _duration(journey, here, stop, now + _duration(journey, here, stop, now))
            extra += _LATENESS_WEIGHT * max(0.0, now - journey.due[stop])
            here, now = stop, now + journey.stay[stop]
        return now - journey.stay[here] + extra
    now = np.inf
    for at in range(count - 1, -1, -1):
        stop = order[at]
        now = min(now - journey.stay[stop], journey.due[stop])
        duration = _duration(journey, order[at - 1] if at else count, stop, now)
        now, extra = now - duration, extra + _DRIVING_WEIGHT * duration
        extra += _LATENESS_WEIGHT * max(0.0, journey.ready[stop] - now)
    return extra - now


@kernel
def anneal(journey: SampledJourney, orders: Ints, moves: Ints, allowed: NDArray[np.float64]) -> None:
    """`orders` holds the best, the current and a trial. A move may be worse by what is `allowed`."""
    best, current, trial = orders[0], orders[1], orders[2]
    least, now = cost(journey, best), cost(journey, current)
    for at in range(len(moves)):
        _move(current, trial, moves[at])
        tried = cost(journey, trial)
        if tried <= now + allowed[at]:
            now = tried
            for place in range(len(trial)):
                current[place] = trial[place]
                if now < least:
                    best[place] = trial[place]
            least = min(least, now)


@kernel
def _move(order: Ints, moved: Ints, move: Ints) -> None:
    """Turn a stretch round, swap its ends, or carry up to three stops from one end of it to the other."""
    first, last, kind = min(move[0], move[1]), max(move[0], move[1]), move[2]
    size = last - first + 1
    for place in range(len(order)):
        source = place
        if first <= place <= last:
            if kind == _REVERSE or (kind == _SWAP and place in (first, last)):
                source = first + last - place
            elif kind != _SWAP:
                source = first + (place - first + kind) % size
        moved[place] = order[source]
