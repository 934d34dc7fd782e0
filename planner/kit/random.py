"""Random numbers inside kernels: a 64-bit linear congruence, whose state is the field `random` of a record.

A search that owns its record repeats for a seed, however many threads run beside it.
"""

import numpy as np

from planner.kit.kernel import Record, inlined

_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407  # Knuth's, for MMIX


@inlined
def _advance(state: Record) -> np.uint64:
    state.random = state.random * np.uint64(_MULTIPLIER) + np.uint64(_INCREMENT)
    return state.random


@inlined
def uniform(state: Record) -> float:
    """On [0, 1), from the top 53 bits."""
    return np.int64(_advance(state) >> np.uint64(11)) * 2.0**-53


@inlined
def below(state: Record, count: int) -> int:
    return int(uniform(state) * count)
