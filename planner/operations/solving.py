"""A solve that Ctrl-C ends with the best plan so far."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from planner import memory
from planner.core.protocol import Kind
from planner.core.result import Result
from planner.core.run import Run


def solve(kind: Kind, problem: Any, run: Run) -> Result:
    with _interruptible(run):
        return memory.solve(kind, problem, run)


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
