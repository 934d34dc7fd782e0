"""Shrinks a graph whose times never change, so that many searches between a few of its nodes are quick.

Each round takes out nodes of which no two are neighbours, and joins every link into one to every link out
of it. The least time between any two nodes that remain stays the same.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import kernel
from planner.roads.graph import Graph, spans

Longs = NDArray[np.int64]

# Taking out a node may add a link for every few that are kept, as more searches repay more work.
_KEPT_A_LINK, _GROWTH = 6, (12, 400)
_LEAST_SHARE = 0.015  # of the nodes: a round that takes out fewer is the last
_UNLINKED = 1 << 60


class Contracted(NamedTuple):
    """The links are sorted by their tails."""

    node: Longs  # by node of the whole graph: its number here, or -1
    tail: Longs
    head: Longs
    seconds: Longs
    metres: NDArray[np.float64]
    run: Longs  # a link of the whole graph or, counted from -1 down, a row of `halves`
    halves: Longs  # the two runs that make up a longer one

    def links(self, link: int) -> list[int]:
        """Those of the whole graph that it stands for, in order."""
        found, left = [], [int(self.run[link])]
        while left:
            if (run := left.pop()) >= 0:
                found.append(run)
            else:
                left += self.halves[~run, ::-1].tolist()
        return found


def contract(graph: Graph, metres: NDArray[np.float64], kept: np.ndarray) -> Contracted:
    count, run = len(graph.first_out) - 1, graph.arcs_out.astype(np.int64)
    tail, head, seconds = (each[run].astype(np.int64) for each in (graph.tail, graph.head, graph.seconds))
    metres, halves, made = metres[run], [np.zeros((0, 2), np.int64)], 0
    node, fixed = np.arange(count), np.bincount(kept, minlength=count) > 0
    random, last = np.random.default_rng(0), False
    most = int(np.clip(fixed.sum() // _KEPT_A_LINK, *_GROWTH))
    while True:
        useful = np.zeros(len(tail), bool)
        _mark_useful(_first(tail, len(node)), head, seconds, np.full(len(node), _UNLINKED), useful)
        tail, head, seconds, run = (each[useful] for each in (tail, head, seconds, run))
        metres = metres[useful]
        if last:
            number = np.full(count, -1)
            number[node] = np.arange(len(node))
            return Contracted(number, tail, head, seconds, metres, run, np.concatenate(halves))
        gone = _chosen(tail, head, np.where(fixed, np.inf, random.random(len(node))), most)
        into, others = np.flatnonzero(gone[head]), np.flatnonzero(~gone[head] & ~gone[tail])
        whose, second = spans(_first(tail, len(node)), head[into])
        first, number = into[whose], (~gone).cumsum() - 1
        halves.append(np.column_stack([run[first], run[second]]))
        tail = number[np.append(tail[others], tail[first])]
        order = np.argsort(tail, kind="stable")
        tail, head = tail[order], number[np.append(head[others], head[second])][order]
        seconds, metres = (
            np.append(each[others], each[first] + each[second])[order] for each in (seconds, metres)
        )
        run, made = np.append(run[others], ~(made + np.arange(len(first))))[order], made + len(first)
        node, fixed, last = node[~gone], fixed[~gone], bool(gone.sum() <= _LEAST_SHARE * len(gone))


def warm() -> None:
    none = np.zeros(0, np.int64)
    _mark_useful(np.zeros(1, np.int64), none, none, none, np.zeros(0, bool))


def _first(tail: Longs, count: int) -> Longs:
    return np.append(0, np.bincount(tail, minlength=count).cumsum())


def _chosen(tail: Longs, head: Longs, extra: NDArray[np.float64], most: int) -> NDArray[np.bool_]:
    """The nodes that add fewer links than any of their neighbours would. `extra` breaks the ties."""
    out, into = (np.bincount(ends, minlength=len(extra)) for ends in (tail, head))
    growth = out * into - out - into + extra
    chosen = growth < most
    chosen[np.where(growth[tail] > growth[head], tail, head)] = False
    return chosen


@kernel
def _mark_useful(first: Longs, head: Longs, seconds: Longs, least: Longs, useful: NDArray[np.bool_]) -> None:
    """No quickest path needs a loop, a second link between two nodes, or a link that two others beat.

    `least` counts half seconds, so that two links which both take time also win a tie.
    """
    for node in range(len(first) - 1):
        for link in range(first[node], first[node + 1]):
            least[head[link]] = min(least[head[link]], 2 * seconds[link])
        for link in range(first[node], first[node + 1]):
            if 2 * seconds[link] == least[head[link]]:
                for onward in range(first[head[link]], first[head[link] + 1]):
                    if least[head[onward]] < _UNLINKED:
                        both = 2 * (seconds[link] + seconds[onward]) - (
                            min(seconds[link], seconds[onward]) > 0
                        )
                        least[head[onward]] = min(least[head[onward]], both)
        for link in range(first[node], first[node + 1]):
            if 2 * seconds[link] == least[head[link]] and head[link] != node:
                useful[link], least[head[link]] = True, -1
        for link in range(first[node], first[node + 1]):
            least[head[link]] = _UNLINKED
