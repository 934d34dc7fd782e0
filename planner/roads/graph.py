"""A directed graph whose arcs' times change through the day, as the kernels take it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.roads.traffic import LONGEST

Ints = NDArray[np.int32]


class Graph(NamedTuple):
    """What a kernel needs. The periods of arc a are `first_period[a]:first_period[a + 1]`."""

    tail: Ints
    head: Ints
    first_out: Ints  # the arcs that leave j are arcs_out[first_out[j]:first_out[j + 1]]
    arcs_out: Ints
    first_in: Ints
    arcs_in: Ints
    first_period: Ints
    starts: Ints  # an arc's first period starts at 0, and its last ends at midnight
    seconds: Ints
    later: Ints  # the earliest arrival by waiting for a later period, from this period's midnight


def build(tail: np.ndarray, head: np.ndarray, nodes: int, periods: tuple[np.ndarray, ...]) -> Graph:
    """`periods` are each one's arc, start and time, with at least one for every arc."""
    tail, head = tail.astype(np.int32), head.astype(np.int32)
    owner, starts, seconds = periods
    days = _whole_days(owner, starts, seconds, len(tail))
    return Graph(tail, head, *_adjacency(tail, nodes), *_adjacency(head, nodes), *days)


def spans(first: np.ndarray, owners: np.ndarray) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Every item of `first[owner]:first[owner + 1]` for each of `owners`: whose it is, and the item."""
    counts = first[owners + 1] - first[owners]
    whose = np.repeat(np.arange(len(owners)), counts)
    return whose, np.arange(len(whose)) + (first[owners] - counts.cumsum() + counts)[whose]


def strong_parts(tail: np.ndarray, head: np.ndarray, nodes: int) -> Ints:
    """Two nodes have the same number if each can be reached from the other. 0 is the largest part."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    links = csr_array((np.ones(len(tail), bool), (tail, head)), (nodes, nodes))
    found = connected_components(links, connection="strong")[1]
    return np.argsort(np.argsort(-np.bincount(found), kind="stable")).astype(np.int32)[found]


def reached(tail: np.ndarray, head: np.ndarray, nodes: int, source: int | np.integer) -> NDArray[np.bool_]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    links = csr_array((np.ones(len(tail), bool), (tail, head)), (nodes, nodes))
    return np.bincount(breadth_first_order(links, source, return_predecessors=False), minlength=nodes) > 0


def _first(owner: NDArray[np.integer], count: int) -> Ints:
    return np.append(0, np.bincount(owner, minlength=count).cumsum()).astype(np.int32)


def _adjacency(ends: Ints, count: int) -> tuple[Ints, Ints]:
    return _first(ends, count), np.argsort(ends, kind="stable").astype(np.int32)


def _whole_days(owner: np.ndarray, starts: np.ndarray, seconds: np.ndarray, count: int) -> list[Ints]:
    """Periods in order from midnight to midnight, each with another time than the one before it."""
    keys, kept = np.unique(owner * DAY + starts, return_index=True)
    seconds, first = seconds[kept], _first(keys // DAY, count)
    late = np.flatnonzero(keys[first[:-1]] % DAY)
    keys = np.insert(keys, first[late], late * DAY)
    seconds = np.insert(seconds, first[late], seconds[first[late + 1] - 1])
    changes = (keys % DAY == 0) | (seconds != np.roll(seconds, 1))
    (owner, starts), seconds = np.divmod(keys[changes], DAY), seconds[changes]
    first = _first(owner, count)

    # Lifting each arc above the one before it keeps one running minimum from crossing between arcs.
    lift = owner * 2 * LONGEST
    onward = np.minimum.accumulate((starts + seconds + lift)[::-1])[::-1] - lift
    tomorrow = DAY + onward[first[owner]]
    later = np.where(np.roll(starts, -1) > 0, np.minimum(np.roll(onward, -1), tomorrow), tomorrow)
    return [each.astype(np.int32) for each in (first, starts, seconds, later)]
