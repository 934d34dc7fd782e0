"""Independent pieces of a solve, on this machine's threads or on a Dask cluster."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from planner.core.errors import InputError, PlannerError
from planner.core.progress import Advance
from planner.core.run import Run, Stop

Shared = TypeVar("Shared")
Piece = TypeVar("Piece")
Answer = TypeVar("Answer")


def spread(
    work: Callable[[Shared, Piece], Answer], shared: Shared, pieces: Sequence[Piece], run: Run, stop: Stop
) -> list[Answer | None]:
    """`work(shared, piece)` for each piece, in order; None for those that `stop` came before.

    `work` is a module's own function that releases the GIL and changes neither argument.
    """
    with run.progress.task("Solving", len(pieces)) as advance:
        if run.scheduler:
            return _on_cluster(work, shared, pieces, run.scheduler, stop, advance)

        def one(piece: Piece) -> Answer | None:
            answer = None if stop() else work(shared, piece)
            advance(1)
            return answer

        with ThreadPoolExecutor(run.workers) as pool:
            return list(pool.map(one, pieces))


def _on_cluster(
    work: Callable[[Shared, Piece], Answer],
    shared: Shared,
    pieces: Sequence[Piece],
    scheduler: str,
    stop: Stop,
    advance: Advance,
) -> list[Answer | None]:
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: install planner with its extra, ".[dask]".') from None
    import pickle
    import time
    import warnings

    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise PlannerError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    answers: list[Answer | None] = [None] * len(pieces)
    with client, warnings.catch_warnings():
        # Scattered data dies with its worker. As a task's result, the scheduler can make it again.
        warnings.filterwarnings("ignore", "Sending large graph")
        common = client.submit(pickle.loads, pickle.dumps(shared), pure=False)
        waiting = {at: client.submit(work, common, piece, pure=False) for at, piece in enumerate(pieces)}
        while waiting and not stop():
            for at in [at for at, future in waiting.items() if future.done()]:
                try:
                    answers[at] = waiting.pop(at).result()
                except Exception as error:
                    raise PlannerError(
                        f"The Dask cluster failed: {error!r}. Its workers need this version of planner."
                    ) from error
                advance(1)
            time.sleep(0.02)
    return answers
