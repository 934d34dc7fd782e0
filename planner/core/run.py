"""How a solve is run: when it stops, its seed, its workers, and where it reports."""

import math
import os
import threading
import time
from dataclasses import dataclass, field
from numbers import Integral, Real

from planner.core.errors import InputError
from planner.core.progress import Progress


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Stop:
    """One rule for time, iterations and Ctrl-C. A search calls it between short bursts of its kernel."""

    def __init__(self, seconds: float, iterations: int | None, interrupt: threading.Event) -> None:
        self.seconds = seconds
        self.iterations = iterations
        self._interrupt = interrupt
        self._began = time.monotonic()

    def __call__(self, iterations: int = 0) -> bool:
        return self._interrupt.is_set() or self.seconds_left() <= 0 or self.spent(iterations) >= 1

    def seconds_left(self) -> float:
        return max(0.0, self.seconds - (time.monotonic() - self._began))

    def spent(self, iterations: int = 0) -> float:
        """The share of the budget used. Given iterations it ignores the clock, so that a run repeats."""
        if self.iterations is not None:
            return min(1.0, iterations / self.iterations) if self.iterations else 1.0
        return min(1.0, (time.monotonic() - self._began) / self.seconds) if self.seconds else 1.0


def _number(flag: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{flag} must be a number, not {value!r}.")
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"{flag} is too large.") from None


def _whole(flag: str, value: object) -> int:
    number = _number(flag, value)
    if not number.is_integer():
        raise InputError(f"{flag} must be a whole number, not {value!r}.")
    return int(value) if isinstance(value, Integral) else int(number)


@dataclass(frozen=True)
class Run:
    time_limit: float | None = None
    iterations: int | None = None
    seed: int = 0
    workers: int = field(default_factory=cores)
    scheduler: str | None = None
    progress: Progress = field(default_factory=Progress)
    interrupt: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        # As plain numbers, which is what kernels are compiled for and what a plan can store.
        if self.time_limit is not None:
            object.__setattr__(self, "time_limit", _number("--time-limit", self.time_limit))
        if self.iterations is not None:
            object.__setattr__(self, "iterations", _whole("--iterations", self.iterations))
        object.__setattr__(self, "seed", _whole("--seed", self.seed))
        object.__setattr__(self, "workers", _whole("--workers", self.workers))
        if self.time_limit is not None and not 0 <= self.time_limit < math.inf:
            raise InputError(f"--time-limit must be 0 seconds or more, not {self.time_limit}.")
        if self.iterations is not None and not 0 <= self.iterations < 2**63:
            raise InputError(f"--iterations must be 0 or more, and below 2^63, not {self.iterations}.")
        if not 0 <= self.seed < 2**31:
            raise InputError(f"--seed must be from 0 to {2**31 - 1}, not {self.seed}.")
        if not 1 <= self.workers <= 1024:
            raise InputError(f"--workers must be from 1 to 1024, not {self.workers}.")

    def stop(self, default_seconds: float = math.inf) -> Stop:
        """Start the clock. The planner's default holds only where the user set neither limit."""
        if self.time_limit is not None:
            return Stop(self.time_limit, self.iterations, self.interrupt)
        return Stop(default_seconds if self.iterations is None else math.inf, self.iterations, self.interrupt)
