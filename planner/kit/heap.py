"""A binary heap of integers in an array. Callers pack a key above an item, and keep the size themselves."""

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import kernel

ITEM_BITS = 24
ITEM = (1 << ITEM_BITS) - 1


@kernel
def push(heap: NDArray[np.int64], size: int, value: int) -> None:
    """Add to a heap of `size` values, in which no value is less than its parent."""
    at = size
    while at > 0 and heap[(at - 1) >> 1] > value:
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = value


@kernel
def pop(heap: NDArray[np.int64], size: int) -> int:
    """Take the least of `size` values."""
    least, last, at = heap[0], heap[size - 1], 0
    while 2 * at + 2 < size:
        child = 2 * at + 1
        child += heap[child + 1] < heap[child]
        if heap[child] >= last:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = last
    return least
