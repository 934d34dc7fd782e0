"""Looking at the graph from outside: no command is run, so nothing is cleared or refused."""

import time
from contextlib import closing, contextmanager

import pytest
from filelock import FileLock

from planner.core.progress import Progress
from planner.graph.address import Address
from planner.graph.connection import Graph
from planner.graph.server import control
from planner.graph.server.home import Home


def graph():
    return closing(Graph(Address.named() or Address.of(Home.at()), Progress()))


@contextmanager
def emptied(server):
    """Point every command at the tests' server, with nothing in it."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in server.items():
            patch.setenv(name, value)
        with FileLock(Home.at().path / "tests.lock"):  # several test runs may share a kept server
            if not Address.named():
                control.start(Home.at(), Progress())
            with graph() as opened, opened.session() as session:
                session.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS").consume()
            yield


def cypher(text):
    with graph() as opened:
        return opened.run(text)


def size():
    """Nodes and relationships, published or not."""
    return tuple(cypher("RETURN COUNT { () }, COUNT { ()-->() }")[0])


def catch(process, condition):
    """Return once the Cypher condition holds, with the process still at its work."""
    with graph() as opened:
        while not opened.value(f"RETURN {condition}"):
            assert process.poll() is None, f"it ended before {condition}: {process.communicate()}"
            time.sleep(0.01)
