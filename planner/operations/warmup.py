"""Getting the solvers' kernels ready while a command waits for something else."""

import hashlib
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module, metadata
from pathlib import Path

from planner import registry
from planner.core.progress import Progress
from planner.core.protocol import Kind
from planner.core.run import Run, cores

_ROOT = Path(registry.__file__).parent


def start(kind: Kind) -> Future[None]:
    """Loads or compiles one planner's kernels, on a thread."""
    pool = ThreadPoolExecutor(1)
    warm = pool.submit(lambda: kind.solver.warm())
    pool.shutdown(wait=False)
    return warm


def wait(warm: Future[None], run: Run) -> None:
    with run.progress.task("Preparing the solver (its first run compiles it)"):
        warm.result()


@contextmanager
def compiling(progress: Progress) -> Iterator[None]:
    """Compiles the solvers whose present code never ran, while the body waits for the server.

    In processes, as numba compiles one function at a time in each. One that fails is compiled when needed.
    The last package goes first, being the slowest.
    """
    from planner.kit import cache

    folder = cache.folder(cache.folder)
    packages = [path for path in reversed(registry.PACKAGES.values()) if import_module(path).KINDS]
    marks = {path: folder / _mark(path) for path in packages} if folder else {}
    cold = {path: mark for path, mark in marks.items() if not mark.exists()}
    pool = ThreadPoolExecutor(cores())
    try:
        jobs = [pool.submit(_compile, path, mark) for path, mark in cold.items()]
        yield
        with progress.task("Compiling the solvers (once)", len(jobs)) as advance:
            for job in jobs:
                job.result()
                advance(1)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _mark(package: str) -> str:
    """The name of the file which says that this very code has been compiled."""
    folders = (_ROOT.parent.joinpath(*package.split(".")), _ROOT / "kit", _ROOT / "roads")
    digest = hashlib.sha256(f"{sys.version} {metadata.version('numba')}".encode())
    for path in sorted(path for folder in folders for path in folder.rglob("*.py")):
        digest.update(path.read_bytes())
    return f"{package}-{digest.hexdigest()[:12]}.compiled"


def _compile(package: str, mark: Path) -> None:
    command = [sys.executable, "-c", f"from planner.operations.examples import warm; warm({package!r})"]
    done = subprocess.run(
        command, cwd=_ROOT.parent, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if done.returncode == 0:
        with suppress(OSError):
            for old in mark.parent.glob(f"{package}-*.compiled"):
                old.unlink()
            mark.touch()
