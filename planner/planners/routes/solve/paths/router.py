"""Legs for the rest of the planner: one at a time or in batches, in memory that grows as they need it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planner.core.errors import PlannerError
from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.paths.astar import CLOCK, NOWHERE, QUICKEST, Query, new_tree, search_ticks
from planner.planners.routes.solve.paths.graph import BACKWARD, FORWARD, SearchGraph
from planner.planners.routes.solve.paths.labels import new_labels
from planner.planners.routes.solve.paths.legs import DRIVEN, Rows, Workspace, answer_all
from planner.roads.moves import Stand, Terminals

_FIRST_SIZE = 1 << 15
_MOST_LABELS = 1 << 23  # 0.9 GB
_LONGEST = FAR // 2  # the limit of a search that has none
_MOST_CACHED = 200_000  # legs


class TooLarge(PlannerError):
    """A search outgrew its memory. It never settles for less than the best instead."""


class Route(NamedTuple):
    departs: int
    arrives: int
    drives: Rows
    leaves: int = -1  # the node from which the next leg starts


class Router:
    """For one thread. A single leg runs from a node to a stand, and the rest from place to place."""

    def __init__(self, graph: SearchGraph, terminals: Terminals, anywhere: bool) -> None:
        self.graph, self.terminals, self.anywhere = graph, terminals, anywhere
        self._trees = [new_tree(graph) for _ in range(3)]
        self._known: dict[tuple[int, ...], Route | None] = {}
        self._resize(_FIRST_SIZE)

    @cached_property
    def changes(self) -> Rows:
        """Midnight, and each second of the day at which some road's time changes."""
        return np.flatnonzero(np.bincount(self.graph.roads.starts))

    def earliest(self, origin: int, target: Stand, ready: int) -> Route | None:
        """Leaving at `ready` or later."""
        return self._one(target.leaves, FORWARD, origin, ready, target.arrives, _LONGEST, False)

    def latest(
        self, origin: int, target: Stand, due: int, floor: int = -FAR, cheapest: bool = False
    ) -> Route | None:
        """Leaving at `floor` or later."""
        return self._one(
            target.leaves, BACKWARD, target.arrives, -due, origin, min(-floor, _LONGEST), cheapest
        )

    def toll(self, route: Route) -> int:
        return int(self.graph.tolls[route.drives[:, DRIVEN]].sum())

    def least(self, origin: int, targets: list[int], opens: int, closes: int) -> Rows:
        """The seconds to each target, or FAR, if every road took its least time between those seconds."""
        sinks = self.terminals.sink[targets]
        goal = sinks[0] if len(sinks) == 1 else NOWHERE
        query = Query(FORWARD, self.terminals.source[origin], 0, goal, _LONGEST, QUICKEST, opens, closes)
        return search_ticks(self.graph, self.workspace.tree, query)[sinks]

    def typical(self, origins: list[int], target: int, arrives: int) -> Rows:
        """The seconds from each origin, or about FAR, of a driver who may wait and arrives by then."""
        query = Query(BACKWARD, self.terminals.sink[target], -arrives, NOWHERE, _LONGEST, CLOCK)
        return search_ticks(self.graph, self.workspace.tree, query)[self.terminals.source[origins]] + arrives

    def many(
        self, origins: Rows, targets: Rows, due: Rows, ready: ArrayLike, cheapest: bool
    ) -> tuple[Rows, Rows]:
        """Each leg's answer, and all their drives. A leg whose `due` is FAR arrives as early as it can."""
        ready, anywhere = np.asarray(ready), self.anywhere
        origins, targets = self.terminals.source[origins], self.terminals.sink[targets]
        onward = np.broadcast_arrays(FORWARD, origins, ready, targets, _LONGEST, False, anywhere)
        back = np.broadcast_arrays(
            BACKWARD, targets, -due, origins, np.minimum(-ready, _LONGEST), cheapest, anywhere
        )
        return self._answer(np.ascontiguousarray(np.where(due == FAR, onward, back).T))

    def _one(self, leaves: int, *leg: int) -> Route | None:
        if leg not in self._known:
            if len(self._known) > _MOST_CACHED:
                self._known.clear()
            answers, drives = self._answer(np.array([(*leg, self.anywhere)], np.int64))
            count, departs, arrives = answers[0].tolist()
            self._known[leg] = Route(departs, arrives, drives, leaves) if count >= 0 else None
        return self._known[leg]

    def _answer(self, legs: Rows) -> tuple[Rows, Rows]:
        answers, drives, at = np.empty((len(legs), 3), np.int64), [np.empty((0, 3), np.int64)], 0
        while at < len(legs):
            done, used = answer_all(self.graph, self.workspace, legs[at:], answers[at:])
            drives.append(self.workspace.drives[:used].copy())
            at += done
            if not done:
                self._resize(4 * len(self.workspace.drives))
        return answers, np.concatenate(drives)

    def _resize(self, size: int) -> None:
        if size > _MOST_LABELS:
            raise TooLarge(
                f"An exact answer needs over {_MOST_LABELS:,} labels. Narrow the search with --not-before."
            )
        tree, corridor, to_go = self._trees
        labels = new_labels(len(self.graph.landmarks), size)
        self.workspace = Workspace(tree, corridor, to_go, labels, np.empty((size, 3), np.int64))
