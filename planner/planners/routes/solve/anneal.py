"""A good order of stops, by simulated annealing on estimated times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import kernel

Ints = NDArray[np.int64]


_PACE = 0.05  # the weight of time driven: it guides the stops on which the departure does not yet depend
_LATE = 10  # the weight of a second's lateness, in a journey that is to end early


class Round(NamedTuple):
    seconds: NDArray[np.float32]  # by origin (the stops, then the journey's own), stop, and sample
    first: float  # the second of the first sample's arrival
    step: float  # from one sample to the next
    due: Ints
    ready: Ints
    stay: Ints
    start: int
    early: bool


@kernel
def _takes(journey: Round, here: int, there: int, arrives: float) -> float:
    last = journey.seconds.shape[2] - 1
    place = min(max((arrives - journey.first) / journey.step, 0.0), last)
    sample = min(int(place), last - 1)
    before, after = journey.seconds[here, there, sample], journey.seconds[here, there, sample + 1]
    return before + (place - sample) * (after - before)


@kernel
def cost(journey: Round, order: Ints) -> float:
    """About the last arrival, or else minus the departure."""
    count, extra = len(order), 0.0
    if journey.early:
        here, now = count, float(journey.start)
        for stop in order:
            now = max(now, journey.ready[stop])
            now += _takes(journey, here, stop, now + _takes(journey, here, stop, now))
            extra += _LATE * max(0.0, now - journey.due[stop])
            here, now = stop, now + journey.stay[stop]
        return now - journey.stay[here] + extra
    now = np.inf
    for at in range(count - 1, -1, -1):
        stop = order[at]
        now = min(now - journey.stay[stop], journey.due[stop])
        takes = _takes(journey, order[at - 1] if at else count, stop, now)
        now, extra = now - takes, extra + _PACE * takes
        extra += _LATE * max(0.0, journey.ready[stop] - now)
    return extra - now


@kernel
def anneal(journey: Round, orders: Ints, moves: Ints, allowed: NDArray[np.float64]) -> None:
    """`orders` holds the best, the present and a trial. A move may be worse by what is `allowed`."""
    best, present, trial = orders[0], orders[1], orders[2]
    least, now = cost(journey, best), cost(journey, present)
    for at in range(len(moves)):
        _move(present, trial, moves[at])
        tried = cost(journey, trial)
        if tried <= now + allowed[at]:
            now = tried
            for place in range(len(trial)):
                present[place] = trial[place]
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
            if kind == 0 or (kind == 4 and place in (first, last)):
                source = first + last - place
            elif kind != 4:
                source = first + (place - first + kind) % size
        moved[place] = order[source]
