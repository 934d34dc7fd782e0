"""Where long work reports. This one draws nothing; the command line has one that does."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Advance = Callable[[float], None]


class Progress:
    @contextmanager
    def task(self, title: str, total: float | None = None) -> Iterator[Advance]:
        """Yields a function, safe in any thread, that adds to the work done."""
        yield lambda done: None

    def note(self, message: str) -> None:
        """Something worth knowing that needs no action."""

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=2)
