"""Binary heaps in arrays. Callers keep the size themselves, and where it fits pack a key above an item."""

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import inlined, kernel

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


@inlined
def push_row(heap: NDArray[np.int64], size: int, first: int, second: int, item: int) -> None:
    """Add to a heap of `size` rows, for keys too wide to pack. The order is by `first`, then `second`."""
    at = size
    while at and _before(first, second, heap, (at - 1) >> 1):
        _move(heap, (at - 1) >> 1, at)
        at = (at - 1) >> 1
    heap[at, 0], heap[at, 1], heap[at, 2] = first, second, item


@inlined
def pop_row(heap: NDArray[np.int64], size: int) -> int:
    """Take the item of the least of `size` rows."""
    item, last, at = heap[0, 2], size - 1, np.int64(0)
    while 2 * at + 1 < last:
        child = 2 * at + 1
        child += _before(heap[child + 1, 0], heap[child + 1, 1], heap, child)
        if not _before(heap[child, 0], heap[child, 1], heap, last):
            break
        _move(heap, child, at)
        at = child
    _move(heap, last, at)
    return item


@inlined
def _before(first: int, second: int, heap: NDArray[np.int64], at: int) -> bool:
    return first < heap[at, 0] or (first == heap[at, 0] and second < heap[at, 1])


@inlined
def _move(heap: NDArray[np.int64], source: int, target: int) -> None:
    for column in range(3):
        heap[target, column] = heap[source, column]
