"""The one way that many rows go to or come from Neo4j: in batches, a few at once."""

import gc
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from planner.core.run import cores
from planner.graph.connection import gc_paused

Ids = NDArray[np.int64]  # Neo4j's own numbers for nodes or relationships; -1 for none
Batch = TypeVar("Batch")
Answer = TypeVar("Answer")

THREADS = min(cores(), 6) + 1  # one more, so that the server has work while a batch is packed


def cut(ids: Ids, size: int) -> Iterator[Ids]:
    return (ids[at : at + size] for at in range(0, len(ids), size))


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
