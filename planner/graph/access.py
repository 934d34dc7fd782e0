"""The way in: to the server that is named, or else to a local one that is started if need be."""

from typing import Any

from planner.core.progress import Progress
from planner.graph import format
from planner.graph.address import Address
from planner.graph.connection import Graph
from planner.graph.failures import HaltedError
from planner.graph.server import control, jars
from planner.graph.server.home import Home


def connect(progress: Progress, where: Address | Home | None = None) -> Graph:
    where = where or Address.named() or Home.at()
    if isinstance(where, Address):
        return _open(where, progress)
    control.start(where, progress)
    try:
        return _open(Address.of(where), progress)
    except HaltedError:
        progress.note("Neo4j had halted after a fault. Restarting it.")
        control.restart_halted(where, progress)
        return _open(Address.of(where), progress)


def _open(address: Address, progress: Progress) -> Graph:
    graph = Graph(address, progress)
    try:
        format.verify(graph)
    except BaseException:
        graph.close()
        raise
    return graph


def status(progress: Progress) -> dict[str, Any]:
    """How to connect, without the password itself. Starts nothing."""
    if named := Address.named():
        connect(progress, named).close()
        return {"running": True, "uri": named.shown, "username": named.username, "database": named.database}
    home = Home.at()
    process = control.find(home)
    if not process:
        return {"running": False, "home": str(home.path)}
    ports = home.ports()
    return {
        "running": True,
        "uri": f"bolt://127.0.0.1:{ports.bolt}",
        "browser": f"http://127.0.0.1:{ports.http}/browser/",
        "username": "neo4j",
        "password_file": str(home.password_file),
        "home": str(home.path),
        "version": jars.VERSION,
        "pid": process.pid,
    }
