"""A good order of stops, by simulated annealing on estimated times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.kernel import kernel

Ints = NDArray[np.int64]


class Round(NamedTuple):
    seconds: Ints  # from each stop, its stay included, and last from the origin, to each stop
    due: Ints
    start: int  # the departure that would be wished for
    pace: float  # the weight of the whole time on the way, against leaving before `start`


@kernel
def cost(journey: Round, order: Ints) -> float:
    here, spent, leaves = len(order), 0, journey.start
    for stop in order:
        spent += journey.seconds[here, stop]
        here, leaves = stop, min(leaves, journey.due[stop] - spent)
    return journey.start - leaves + journey.pace * spent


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
