"""The delete path: nodes and relationships of ours, in transactions of a bounded size."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from planner.cypher import statement
from planner.graph.batches import Ids
from planner.graph.connection import Graph
from planner.graph.failures import MemoryLimitError
from planner.graph.write import ROLE

NO_END = 2**62


@dataclass
class Deleter:
    """Deletes only what has a serial from `first` to before `end`, as Neo4j reuses its own numbers."""

    graph: Graph
    first: int
    end: int = NO_END
    most: int = 20_000  # relationships in one transaction

    def edges(self, ids: Ids) -> None:
        self._run("jobs/delete_edges", len(ids) > 1, ids=ids.tolist())

    def nodes(self, ids: Ids) -> None:
        """With their relationships, which are what takes the memory: one journey may have thousands."""
        try:
            degree = self._run("jobs/delete_nodes", self.most > 1, ids=ids.tolist())
        except MemoryLimitError:
            if len(ids) > 1 or self.most == 1:
                raise
            self.most //= 2
            self.nodes(ids)
            return
        if degree <= self.most:
            return
        if len(ids) == 1:
            self.detach(int(ids[0]))
        for piece in np.array_split(ids, min(len(ids), degree // self.most + 1)):
            self.nodes(piece)

    def detach(self, node: int) -> None:
        """Delete all the relationships of a node."""
        while True:
            try:
                if self._run("jobs/detach", self.most > 1, node=node) < self.most:
                    return
            except MemoryLimitError:
                if self.most == 1:
                    raise
                self.most //= 2

    def _run(self, name: str, divisible: bool, **parameters: Any) -> int:
        parameters |= {"first": self.first, "end": self.end, "most": self.most}
        return self.graph.value(statement(name), parameters, ROLE, divisible)
