"""A queue for keys that never fall: a bucket for each of the next few, and a heap for those beyond."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.heap import ITEM, ITEM_BITS, pop, push
from planner.kit.kernel import kernel

_RING = 512
KEY, NEAR, FAR_OFF, MADE = range(4)  # the least key that may be left; how many in buckets, and in the heap


class Buckets(NamedTuple):
    tops: NDArray[np.int64]  # each bucket's last entry, or -1
    entries: NDArray[np.int64]  # the entry before it in its bucket, packed above an item
    heap: NDArray[np.int64]
    counts: NDArray[np.int64]


def new_buckets(size: int) -> Buckets:
    return Buckets(*(np.empty(each, np.int64) for each in (_RING, size, size, 4)))


@kernel
def empty(queue: Buckets, key: int) -> None:
    for at in range(_RING):
        queue.tops[at] = -1
    queue.counts[KEY], queue.counts[NEAR], queue.counts[FAR_OFF], queue.counts[MADE] = key, 0, 0, 0


@kernel
def put(queue: Buckets, key: int, item: int) -> None:
    counts = queue.counts
    if key - counts[KEY] < _RING:
        queue.entries[counts[MADE]] = queue.tops[key & (_RING - 1)] << ITEM_BITS | item
        queue.tops[key & (_RING - 1)] = counts[MADE]
        counts[MADE] += 1
        counts[NEAR] += 1
    else:
        push(queue.heap, counts[FAR_OFF], key << ITEM_BITS | item)
        counts[FAR_OFF] += 1


@kernel
def get(queue: Buckets) -> int:
    """An item of the least key, which is then `counts[KEY]`; or -1."""
    counts, key = queue.counts, queue.counts[KEY]
    beyond = queue.heap[0] >> ITEM_BITS if counts[FAR_OFF] else 1 << 62
    while counts[NEAR] and key < beyond:
        top = queue.tops[key & (_RING - 1)]
        if top >= 0:
            queue.tops[key & (_RING - 1)] = queue.entries[top] >> ITEM_BITS
            counts[KEY], counts[NEAR] = key, counts[NEAR] - 1
            return queue.entries[top] & ITEM
        key += 1
    if not counts[FAR_OFF]:
        return -1
    counts[KEY], counts[FAR_OFF] = beyond, counts[FAR_OFF] - 1
    return pop(queue.heap, counts[FAR_OFF] + 1) & ITEM
