"""Workers that meet only between rounds, so that a count of iterations gives one plan on any machine."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Job = TypeVar("Job")
Answer = TypeVar("Answer")


def each(work: Callable[[Job], Answer], jobs: Iterable[Job], workers: int | None = None) -> list[Answer]:
    """`work(job)` for every job, in order, on a thread each or on so many. `work` releases the GIL."""
    jobs = list(jobs)
    count = min(len(jobs), workers or len(jobs))
    if count <= 1:
        return [work(job) for job in jobs]
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, jobs))


def together(jobs: Sequence[Callable[[], Answer]], workers: int | None = None) -> list[Answer]:
    return each(lambda job: job(), jobs, workers)
