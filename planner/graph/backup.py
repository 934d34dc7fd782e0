"""Backups of a local server: Neo4j's own dump, inside a zip for the sake of its checksum."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from planner.core.errors import InputError, PlannerError
from planner.core.progress import Progress
from planner.cypher import statement
from planner.exports.staging import staged
from planner.graph import format, jobs
from planner.graph.address import Address
from planner.graph.connection import Graph
from planner.graph.server import control, jars, java
from planner.graph.server.home import Home

_DUMP = "neo4j.dump"


def backup(home: Home, path: Path, progress: Progress) -> None:
    """Community dumps only a database that was stopped cleanly, so it is started first if need be."""
    with staged(path.parent) as stage, _alone(home, progress) as scratch:
        draft = stage.folder / path.name
        draft.touch(0o600)
        was_running = control.find(home)
        control.start_locked(home, progress)
        _stop_when_idle(home, progress)
        try:
            with progress.task("Writing the backup"):
                java.admin(
                    home.server, jars.ensure(progress), "database", "dump", "neo4j", f"--to-path={scratch}"
                )
                with zipfile.ZipFile(draft, "w") as archive:
                    archive.write(scratch / _DUMP, _DUMP)
        finally:
            (scratch / _DUMP).unlink(missing_ok=True)
            if was_running:
                control.start_locked(home, progress)


def restore(home: Home, path: Path, progress: Progress) -> None:
    """The present data is set aside, and goes only once the server has opened the backup's."""
    with _alone(home, progress) as scratch:
        with progress.task("Reading the backup"):
            _unpack(path, scratch, jars.ensure(progress))
        if not home.data.exists():
            control.start_locked(home, progress)
        _stop_when_idle(home, progress)
        for kept in ("databases/system", "transactions/system", "dbms"):  # users and their passwords
            if (home.data / kept).exists():
                shutil.copytree(home.data / kept, scratch / "data" / kept, dirs_exist_ok=True)
        home.data.rename(control.aside(home))
        try:
            (scratch / "data").rename(home.data)
            control.start_locked(home, progress)
            with closing(Graph(Address.of(home), progress)) as graph:
                format.verify(graph)
        except (PlannerError, OSError) as error:
            control.undo_restore(home, progress)
            raise InputError(f"{path} could not be opened, and your data is as it was. {error}") from None
        control.aside(home).rename(scratch / "old")


def is_empty(graph: Graph) -> bool:
    return not graph.value(statement("graph/any_data"))


@contextmanager
def _alone(home: Home, progress: Progress) -> Iterator[Path]:
    """Keeps other commands from starting the server. Yields an empty folder on the data's disk."""
    scratch = home.server / "scratch"
    with home.lock(progress):
        control.undo_restore(home, progress)
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def _stop_when_idle(home: Home, progress: Progress) -> None:
    """A graph too damaged or too new to lock can still be backed up or restored."""
    if control.find(home) and home.password_file.exists():
        with suppress(PlannerError), closing(Graph(Address.of(home), progress)) as graph:
            jobs.recover(graph, wait=True)
    control.stop_locked(home, progress)


def _unpack(path: Path, scratch: Path, folder: Path) -> None:
    """Into a Neo4j home of its own, so that a bad file never comes near the present data."""
    refusal = f"{path} is not a whole backup made by `planner db backup`, and your data is as it was"
    try:
        with zipfile.ZipFile(path) as archive:
            archive.extract(_DUMP, scratch)
    except (zipfile.BadZipFile, KeyError, EOFError, ValueError, NotImplementedError, zlib.error) as error:
        raise InputError(f"{refusal}: {error}") from None
    (scratch / "conf").mkdir()
    (scratch / "conf" / "neo4j.conf").write_text("db.tx_log.preallocate=false\n")
    try:
        java.admin(scratch, folder, "database", "load", "neo4j", f"--from-path={scratch}")
    except PlannerError as error:
        raise InputError(f"{refusal}: {error}") from None
