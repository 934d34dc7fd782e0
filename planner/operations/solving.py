"""What surrounds a solve: kernels that get ready meanwhile, and Ctrl-C."""

import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from planner import memory
from planner.core.protocol import Kind
from planner.core.result import Result
from planner.core.run import Run


def warming(kind: Kind) -> Future[None]:
    """Loads or compiles the kernels, while the caller waits for the server."""
    pool = ThreadPoolExecutor(1)
    warm = pool.submit(lambda: kind.solver.warm())
    pool.shutdown(wait=False)
    return warm


def solve(kind: Kind, problem: Any, run: Run) -> Result:
    with _interruptible(run):
        return memory.solve(kind, problem, run)


def wait(warm: Future[None], run: Run) -> None:
    with run.progress.task("Preparing the solver (its first run compiles it)"):
        warm.result()


@contextmanager
def _interruptible(run: Run) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def first(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        run.interrupt.set()

    before = signal.signal(signal.SIGINT, first)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler if before is None else before)
    if run.interrupt.is_set():
        run.progress.note("Stopped early: keeping the best plan so far.")
