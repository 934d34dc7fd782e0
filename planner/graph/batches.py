"""The one way that many rows go to or come from Neo4j: in batches, a few at once."""

import gc
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from planner.core.run import cores
from planner.cypher import statement
from planner.graph.connection import Graph, gc_paused
from planner.graph.failures import MemoryLimitError

Ids = NDArray[np.int64]  # Neo4j's own numbers for nodes or relationships; -1 for none
Batch = TypeVar("Batch")
Answer = TypeVar("Answer")

THREADS = min(cores(), 6) + 1  # one more, so that the server has work while a batch is packed


def cut(ids: Ids, size: int) -> Iterator[Ids]:
    return (ids[at : at + size] for at in range(0, len(ids), size))


def list_ids(graph: Graph, name: str, parameters: Mapping[str, Any], **slots: str) -> Ids:
    """What a statement finds as `n`, in order. One list is the fastest, and a record each needs no memory."""
    try:
        ids = graph.value(statement(name, ids="collect(id(n))", **slots), parameters, divisible=True)
    except MemoryLimitError:
        ids = [row[0] for row in graph.run(statement(name, ids="id(n)", **slots), parameters)]
    found = np.sort(np.array(ids, np.int64))
    return found[np.diff(found, prepend=-1) > 0]  # np.unique takes ten times as long


class SizeLimit:
    """Halves when memory runs out, and grows back, as the cause may be another program's passing query."""

    def __init__(self, ceiling: int) -> None:
        self.most = self._ceiling = ceiling

    def failed(self, size: int) -> None:
        self.most = max(1, min(self.most, size // 2))

    def passed(self) -> None:
        self.most = min(self._ceiling, self.most + self.most // 16 + 1)


class Halving(Generic[Answer]):
    """Sends a batch in pieces that the server has memory for."""

    def __init__(self, send: Callable[[Ids], Answer]) -> None:
        self._send = send
        self._limit = SizeLimit(sys.maxsize)

    def __call__(self, batch: Ids) -> list[Answer]:
        answers = []
        while len(batch):
            piece = batch[: self._limit.most]
            try:
                answers.append(self._send(piece))
            except MemoryLimitError:
                if len(piece) == 1:
                    raise
                self._limit.failed(len(piece))
            else:
                self._limit.passed()
                batch = batch[len(piece) :]
        return answers


def each(send: Callable[[Batch], Answer], batches: Iterable[Batch], threads: int = THREADS) -> list[Answer]:
    """The answers in order. After a failure or Ctrl-C nothing more is sent, and nothing is left in flight."""
    answers = []
    in_flight: deque[Future[Answer]] = deque()
    pool = ThreadPoolExecutor(threads)
    with gc_paused():
        try:
            for count, batch in enumerate(batches, 1):
                if count % 50 == 0:
                    gc.collect(1)  # the driver leaves what it sent in a cycle
                in_flight.append(pool.submit(send, batch))
                if len(in_flight) > 4 * threads:
                    answers.append(in_flight.popleft().result())
            return answers + [future.result() for future in in_flight]
        finally:
            pool.shutdown(cancel_futures=True)
