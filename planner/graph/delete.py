"""The delete path: nodes and relationships of ours, in transactions of a bounded size."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from planner.cypher import statement
from planner.graph.batches import Ids, SizeLimit
from planner.graph.connection import Graph
from planner.graph.failures import MemoryLimitError
from planner.graph.write import ROLE

NO_END = 2**62
_RELATIONSHIPS = 20_000  # in one transaction
_LEAD = 6  # batches


@dataclass
class Deleter:
    """Deletes only what has a serial from `first` to before `end`, as Neo4j reuses its own numbers."""

    graph: Graph
    first: int
    end: int = NO_END
    _limit: SizeLimit = field(default_factory=lambda: SizeLimit(_RELATIONSHIPS))

    def edges(self, ids: Ids) -> None:
        self._run("jobs/delete_edges", len(ids) > 1, ids=ids.tolist())

    def stripped(self, types: str, batches: Iterable[Ids]) -> Iterator[Ids]:
        """The batches of nodes, each some time after it lost most of its outgoing relationships of `types`.

        Another thread can delete the nodes meanwhile. Deletions wait for one another if they share an end
        node or lie side by side in a node's chain of relationships, and these two seldom do.
        """
        done: deque[Ids] = deque()
        for ids in batches:
            with suppress(MemoryLimitError):  # what is left goes with the nodes
                self._run(
                    "jobs/delete_outgoing", True, {"types": types}, ids=ids.tolist(), most=self._limit.most
                )
            done.append(ids)
            if len(done) > _LEAD:
                yield done.popleft()
        yield from done

    def nodes(self, ids: Ids) -> None:
        """With their relationships, which are what takes the memory: one journey may have thousands."""
        most = self._limit.most
        try:
            degree = self._run("jobs/delete_nodes", most > 1, ids=ids.tolist(), most=most)
        except MemoryLimitError:
            if most == 1:
                raise
            self._limit.failed(most)
            if len(ids) > 1:
                raise
            self.nodes(ids)
            return
        if degree <= most:
            self._limit.passed()
            return
        if len(ids) == 1:
            self.detach(int(ids[0]))
        for piece in np.array_split(ids, min(len(ids), degree // most + 1)):
            self.nodes(piece)

    def detach(self, node: int) -> None:
        """Delete all the relationships of a node."""
        while True:
            most = self._limit.most
            try:
                if self._run("jobs/detach", most > 1, node=node, most=most) < most:
                    return
                self._limit.passed()
            except MemoryLimitError:
                if most == 1:
                    raise
                self._limit.failed(most)

    def _run(self, name: str, divisible: bool, slots: dict[str, str] | None = None, **parameters: Any) -> int:
        parameters |= {"first": self.first, "end": self.end}
        return self.graph.value(statement(name, **slots or {}), parameters, ROLE, divisible)
