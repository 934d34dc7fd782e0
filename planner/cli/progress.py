"""Progress on standard error: bars on a terminal, and a line now and then in a log."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from planner.cli import terminal
from planner.core.progress import Advance, Progress


@dataclass(eq=False)
class _Task:
    title: str
    total: float | None
    done: float = 0
    began: float = field(default_factory=time.monotonic)
    logged: float = -9  # its age at its last line; a line is due ten seconds on

    @property
    def age(self) -> float:
        return time.monotonic() - self.began


class Console(Progress):
    """Quick work shows nothing. One thread draws, so the workers only count."""

    def __init__(self) -> None:
        self._tasks: list[_Task] = []
        self._lock = threading.RLock()
        self._live: Any = None
        self._drawer: threading.Thread | None = None

    @contextmanager
    def task(self, title: str, total: float | None = None) -> Iterator[Advance]:
        task = _Task(terminal.cell(title), total)

        def advance(done: float) -> None:
            with self._lock:
                task.done += done

        with self._lock:
            self._tasks.append(task)
            if not self._drawer:
                self._drawer = threading.Thread(target=self._draw_on, daemon=True)
                self._drawer.start()
        try:
            yield advance
        finally:
            with self._lock:
                self._tasks.remove(task)
                if not self._tasks:
                    self._wipe()

    def note(self, message: str) -> None:
        with self._lock:
            self._wipe()
            terminal.tell(message)

    def warn(self, message: str) -> None:
        self.note(f"Warning: {message}")

    def _draw_on(self) -> None:
        while True:
            time.sleep(0.15)
            with self._lock:
                if sys.stderr.isatty():
                    self._bars([task for task in self._tasks if task.age > 0.3])
                elif self._tasks:
                    self._line(self._tasks[-1])

    def _line(self, task: _Task) -> None:
        if task.age >= task.logged + 10:
            task.logged = task.age
            terminal.tell(
                f"{task.title}..." + (f" {min(1, task.done / task.total):.0%}" if task.total else "")
            )

    def _bars(self, tasks: list[_Task]) -> None:
        if not tasks:
            return
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        grid = Table.grid(padding=(0, 1))
        for task in tasks:
            share = f"{min(1, task.done / task.total):4.0%}" if task.total else ""
            grid.add_row(
                Text(task.title), ProgressBar(task.total or None, task.done, 30), share, f"{task.age:.0f} s"
            )
        if not self._live:
            self._live = Live(
                console=Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
        self._live.update(grid, refresh=True)

    def _wipe(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None
