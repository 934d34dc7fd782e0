"""What the search in `intervals` keeps: its labels, their queue, and the ticks that it has dealt with."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.heap import pop_row, push_row
from planner.kit.kernel import kernel

NONE = -1
# A label: a driver can be at JUNCTION on each tick from LOW to HIGH, for TOLL. SPENT is the time driven.
JUNCTION, LOW, HIGH, TOLL, SPENT, PARENT, VIA = range(7)
FROM, TO, NEXT = range(3)
MADE, QUEUED, SPANS = range(3)


class Labels(NamedTuple):
    rows: NDArray[np.int64]
    queue: NDArray[np.int64]  # a binary heap by rank, then tick
    spans: NDArray[np.int64]  # for each junction, a linked list of the ticks covered: in order, and apart
    first_span: NDArray[np.int32]
    counts: NDArray[np.int64]


def new_labels(junctions: int, size: int) -> Labels:
    rows, queue, spans = (np.empty((size, width), np.int64) for width in (7, 3, 3))
    return Labels(rows, queue, spans, np.full(junctions, NONE, np.int32), np.zeros(3, np.int64))


@kernel
def clear(labels: Labels) -> None:
    for label in range(min(labels.counts[MADE], len(labels.rows))):
        labels.first_span[labels.rows[label, JUNCTION]] = NONE
    labels.counts[MADE] = labels.counts[QUEUED] = labels.counts[SPANS] = 0


@kernel
def add(labels: Labels, rank: int, row: tuple[int, ...]) -> None:
    """Without the ticks that are covered at its start. A label that finds no room is counted all the same."""
    low, span = row[LOW], labels.first_span[row[JUNCTION]]
    while span != NONE and labels.spans[span, FROM] <= low:
        low, span = max(low, labels.spans[span, TO] + 1), labels.spans[span, NEXT]
    if low > row[HIGH]:
        return
    label = labels.counts[MADE]
    labels.counts[MADE] += 1
    if label >= len(labels.rows):
        return
    for column in range(len(row)):
        labels.rows[label, column] = row[column]
    labels.rows[label, LOW] = low
    push_row(labels.queue, labels.counts[QUEUED], rank, low, label)
    labels.counts[QUEUED] += 1


@kernel
def take(labels: Labels) -> int:
    labels.counts[QUEUED] -= 1
    return pop_row(labels.queue, labels.counts[QUEUED] + 1)


@kernel
def claim(labels: Labels, junction: int, low: int, high: int) -> tuple[int, int]:
    """Cover the first run of these ticks that is not covered yet, and return it. It is empty if none is left.

    A run that touches a span joins it, and only a label's first run can touch none: so spans never outnumber
    labels.
    """
    spans, before, after = labels.spans, np.int64(NONE), np.int64(labels.first_span[junction])
    while after != NONE and spans[after, FROM] <= low:
        low, before, after = max(low, spans[after, TO] + 1), after, spans[after, NEXT]
    if low > high:
        return low, high
    if after != NONE:
        high = min(high, spans[after, FROM] - 1)
    joins_after = after != NONE and spans[after, FROM] == high + 1
    if before != NONE and spans[before, TO] == low - 1:
        spans[before, TO] = spans[after, TO] if joins_after else high
        spans[before, NEXT] = spans[after, NEXT] if joins_after else after
    elif joins_after:
        spans[after, FROM] = low
    else:
        span = labels.counts[SPANS]
        labels.counts[SPANS] += 1
        spans[span, FROM], spans[span, TO], spans[span, NEXT] = low, high, after
        if before == NONE:
            labels.first_span[junction] = span
        else:
            spans[before, NEXT] = span
    return low, high
