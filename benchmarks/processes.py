"""What the benchmarks of whole commands share: timed processes, and local servers of their own."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import planner
from benchmarks.measure import DATA, peak_mb

Row = dict[str, object]


def timed(*words: object) -> tuple[float, int]:
    """The seconds and the megabytes that Python takes with these arguments."""
    with tempfile.TemporaryFile("w+") as said:
        began = time.perf_counter()
        child = subprocess.Popen([sys.executable, *map(str, words)], stdout=said, stderr=said)
        _, status, usage = os.wait4(child.pid, 0)
        spent = time.perf_counter() - began
        if status:
            said.seek(0)
            raise SystemExit(said.read())
    return spent, peak_mb(usage)


def compiled() -> None:
    """Bytecode, as pip writes it for an installed copy."""
    package = Path(planner.__file__).parent
    for folder in (package, package / "loaders", package / "cypher"):
        compileall.compile_dir(folder, quiet=1)


def multiplied(times: int, folder: Path) -> Path:
    """Double 11 with each order `times` over."""
    data = Path(shutil.copytree(DATA / "double11", folder / "double11"))
    (orders,) = data.glob("TableA*")
    header, _, rows = orders.read_bytes().partition(b"\n")
    orders.chmod(0o600)
    orders.write_bytes(header + b"\n" + (rows.rstrip() + b"\n") * times)
    return data


@contextmanager
def server(running: bool = True) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("NEO4J_URI", None)
        os.environ["PLANNER_HOME"] = folder
        try:
            if running:
                timed("-m", "planner", "db", "start")
            yield Path(folder)
        finally:
            timed("-m", "planner", "db", "stop")
