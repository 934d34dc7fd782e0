"""First fit on a reservation table, with a bit for each step at each station and pipe: 64 starts at once.

The cost follows the size of the network and the length of the schedule, and is linear in the capsules.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import kernel
from planner.planners.pipeline.problem.paths import Paths
from planner.planners.pipeline.problem.track import Ints, Track

MOST_BYTES = 300_000_000
_BATCH = 1_000  # capsules between two looks at the clock
_FULL = np.uint64(2**64 - 1)


class ReservationTable(NamedTuple):
    """Row 3k has the steps at which slot k's station is taken. Rows 3k + 1 and 3k + 2 have those at which
    its pipe cannot be entered up the axis, and down it."""

    bits: NDArray[np.uint64]
    place: Ints
    length: Ints
    first: Ints  # the slots that each span touches
    last: Ints
    rows: Ints  # a buffer, as is the next
    delays: Ints


def most_steps(track: Track) -> int:
    return 8 * MOST_BYTES // (3 * len(track.mark))


def first_fit(
    track: Track, paths: Paths, ready: Ints, order: Ints, deadline: int, stopped: Callable[[], bool]
) -> Ints | None:
    """Give each capsule in turn its earliest free start. None if that misses `deadline`, or is stopped.

    A schedule too long for one table goes on on the next, once the pipes have emptied.
    """
    first, last = np.searchsorted(track.mark, paths.low), np.searchsorted(track.mark, paths.high)
    buffers = np.empty((2, 2 * len(track.mark)), np.int64)
    starts, opens = np.full(len(ready), -1), 0
    while len(order):
        opens = max(opens, ready[order].min())
        steps = min(most_steps(track), deadline - opens)
        if steps < paths.steps[order].max() or stopped():
            return None
        bits = np.zeros((3 * len(track.mark), steps // 64 + 3), np.uint64)
        table, since = (
            ReservationTable(bits, track.mark // 2, track.length, first, last, *buffers),
            np.maximum(ready - opens, 0),
        )
        for at in range(0, len(order), _BATCH):
            batch = order[at : at + _BATCH]
            _fill(table, paths, since, starts, batch, steps)
            if stopped() or (opens + steps == deadline and starts[batch].min() < 0):
                return None
        placed = starts[order] >= 0
        starts[order[placed]] += opens
        order, opens = order[~placed], opens + steps + 1
    return starts


@kernel
def _fill(
    table: ReservationTable, paths: Paths, ready: Ints, starts: Ints, order: Ints, deadline: int
) -> None:
    """Place those capsules that can end by `deadline`, and leave the others' starts alone."""
    bits, rows, delays = table.bits, table.rows, table.delays
    for capsule in order:
        count = _passes(table, paths, capsule, rows, delays)
        latest = deadline - paths.steps[capsule]
        start = _earliest(bits, rows, delays, count, ready[capsule], latest)
        if start > latest:
            continue
        starts[capsule] = start
        for at in range(count):
            row, step = rows[at], start + delays[at]
            if row % 3:
                # Those going the same way are kept apart by the stations, so only the other way is shut.
                reach = table.length[row // 3] - 1
                row, since, until = row + 3 - 2 * (row % 3), max(0, step - reach), step + reach
            else:
                since = until = step
            for word in range(since >> 6, (until >> 6) + 1):
                below, above = max(0, since - 64 * word), max(0, 64 * word + 63 - until)
                bits[row, word] |= (_FULL << np.uint64(below)) & (_FULL >> np.uint64(above))


@kernel
def _passes(table: ReservationTable, paths: Paths, capsule: int, rows: Ints, delays: Ints) -> int:
    """The rows that a capsule needs free, each that many steps after its start."""
    count = 0
    for span in range(paths.first[capsule], paths.first[capsule + 1]):
        sign, offset = paths.sign[span], paths.offset[span]
        for slot in range(table.first[span], table.last[span] + 1):
            place = table.place[slot]
            if 2 * place <= paths.high[span]:
                rows[count], delays[count] = 3 * slot, offset + sign * place
                count += 1
            if 2 * place > paths.low[span]:
                rows[count] = 3 * slot + (1 if sign > 0 else 2)
                delays[count] = offset + (place - table.length[slot] if sign > 0 else -place)
                count += 1
    return count


@kernel
def _earliest(bits: NDArray[np.uint64], rows: Ints, delays: Ints, count: int, start: int, latest: int) -> int:
    """The rows that rule starts out move to the front, so a taken word is mostly known from the first few."""
    while start <= latest:
        taken, useful = np.uint64(0), 0
        for at in range(count):
            row, delay = rows[at], delays[at]
            word, shift = (start + delay) >> 6, np.uint64((start + delay) & 63)
            more = (
                taken
                | bits[row, word] >> shift
                | bits[row, word + 1] << np.uint64(1) << np.uint64(63) - shift
            )
            if more != taken:
                to = 0 if more == _FULL else useful
                rows[at], delays[at], rows[to], delays[to] = rows[to], delays[to], row, delay
                taken, useful = more, useful + 1
                if taken == _FULL:
                    break
        if taken != _FULL:
            while taken & np.uint64(1):
                taken, start = taken >> np.uint64(1), start + 1
            return start
        start += 64
    return start
