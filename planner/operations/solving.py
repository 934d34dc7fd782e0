"""A solve that Ctrl-C ends with the best plan so far, or else the dispatcher's own plan."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from planner import memory
from planner.core.protocol import Kind
from planner.core.result import Result, Violation
from planner.core.run import Run


class Edit(NamedTuple):
    """What the dispatcher gives in place of a search, beyond the options."""

    rounds: pd.DataFrame | None = None  # in place of the file that the option names
    move: tuple[str, str] | None = None  # an item, and who is to take it


def solve(kind: Kind, problem: Any, options: Any, run: Run, edit: Edit) -> tuple[Result, list[Violation]]:
    """With the rules that it breaks, which only the dispatcher's own rounds may."""
    if edit.move:
        return memory.checked(kind, problem, kind.editor.move(problem, *edit.move, run)), []
    if kind.editable and options.rounds is not None:
        source = Path(options.rounds) if edit.rounds is None else edit.rounds
        result = memory.conformed(kind, kind.editor.rounds(problem, source, run))
        return result, kind.checker.check(problem, result)
    with _interruptible(run):
        return memory.solve(kind, problem, run), []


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
