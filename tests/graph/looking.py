"""Looking at the graph from outside: no command is run, so nothing is cleared or refused."""

import time
from contextlib import closing

from planner.core.progress import Progress
from planner.graph.connection import Address, Graph
from planner.graph.server.home import Home


def graph():
    return closing(Graph(Address.named() or Address.of(Home.at()), Progress()))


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
