"""The graph's format version, and the indexes that go with it."""

from planner import registry
from planner.core.errors import PlannerError
from planner.core.layout import Nodes
from planner.cypher import statement
from planner.graph.connection import Graph

# Raise it, with a tested migration here, whenever stored data would be misread by the code before or after.
VERSION = 1


def verify(graph: Graph) -> int | None:
    """The graph's version, or None if we never wrote to it."""
    found = graph.value(statement("graph/format"))
    if found is not None and found != VERSION:
        raise PlannerError(
            f"This graph has format version {found}, and this planner knows only up to {VERSION}. "
            "Nothing was changed. Upgrade planner to open it."
        )
    return found


def create(graph: Graph) -> None:
    """Constraints are on labels of our own only, so that they bind nobody else's data."""
    if verify(graph) is None:
        for label in ("PlannerGraph", "PlannerLock"):
            _add_to_schema(graph, statement("graph/unique", label=label))
        graph.run(statement("graph/create"), {"format": VERSION})


def index(graph: Graph) -> None:
    labels = {each.label for each in registry.layouts().values() if isinstance(each, Nodes)}
    lacking = sorted(labels - set(graph.value(statement("graph/indexed"))))
    if lacking:
        with graph.transaction() as transaction:
            for label in lacking:
                transaction.run(statement("graph/index", label=label)).consume()
            transaction.commit()
        graph.run(statement("graph/await_indexes"))


def _add_to_schema(graph: Graph, text: str) -> None:
    try:
        graph.run(text)
    except PlannerError:
        graph.run(text)  # IF NOT EXISTS can lose a race with another first command
