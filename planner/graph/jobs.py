"""What makes loads, plans and deletions appear whole or not at all.

None of them fits in one transaction. So each works aside under one lock, with a PlannerJob node that says
what to do if it dies, and takes effect in one small transaction that also changes that instruction.
Whoever takes the lock next carries out the instructions that it finds, and each can be repeated.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import partial
from typing import Any, NamedTuple

import neo4j
from neo4j import exceptions

from planner import registry
from planner.core.errors import PlannerError
from planner.core.layout import Edges, Layout, Nodes, Value
from planner.cypher import statement
from planner.graph import archives, batches, failures, format, write
from planner.graph.batches import Ids
from planner.graph.connection import Graph
from planner.graph.delete import NO_END, Deleter

_LOCK = "lock"
_BATCH = 2000


class Job(NamedTuple):
    node: int
    serial: int
    step: str
    network: str | None = None
    stage: str | None = None  # the network's name on the nodes that the job writes
    tables: list[str] | None = None  # those that an update replaces


class Lock:
    """The right to change our part of the graph, or to read it while nobody else does."""

    def __init__(self, graph: Graph, holder: neo4j.Transaction) -> None:
        self._graph = graph
        self._holder = holder

    def begin(self, rows: int, step: str, network: str | None = None, stage: str | None = None) -> Job:
        """`step` is what becomes of the job unless it is published."""
        job = {"step": step, "network": network, "stage": stage}
        ((node, serial),) = self._graph.run(statement("jobs/begin"), {"job": job, "rows": rows})
        return Job(node, serial, step, network, stage)

    @contextmanager
    def publishing(self) -> Iterator[neo4j.Transaction]:
        """The one transaction in which a job takes effect."""
        self._holder.run(statement("graph/format")).consume()  # fails if a restart took the lock from us
        with self._graph.transaction(write.ROLE) as transaction:
            yield transaction
            transaction.commit()
        finish_pending(self._graph)


@contextmanager
def lock(graph: Graph) -> Iterator[Lock]:
    format.create(graph)
    waiting = _busy(graph, _LOCK)
    with ExitStack() as stack:
        with graph.progress.task("Waiting for another planner command") if waiting else nullcontext():
            holder = stack.enter_context(_holding_lock(graph))
        finish_pending(graph)
        try:
            yield Lock(graph, holder)
        except PlannerError:
            with suppress(PlannerError):  # then the next command does it
                finish_pending(graph)
            raise


@contextmanager
def _holding_lock(graph: Graph) -> Iterator[neo4j.Transaction]:
    """Waits for as long as it takes, even on a server that cuts each wait short."""
    while True:
        with graph.transaction(_LOCK) as holder:
            try:
                holder.run(statement("graph/lock")).consume()
            except exceptions.Neo4jError as error:
                if failures.waited_too_long(error):
                    continue
                raise
            yield holder
            return


def recover(graph: Graph, wait: bool) -> None:
    """Clear what a dead command left. A living one is waited for, or else left to its work."""
    if graph.run(statement("jobs/pending")) and (wait or not _busy(graph, _LOCK)):
        with lock(graph):
            pass


def finish_pending(graph: Graph) -> None:
    pending = [Job(*row) for row in graph.run(statement("jobs/pending"))]
    while pending and _busy(graph, write.ROLE):
        time.sleep(0.05)  # a dead command's last transaction may still be committing
    for job in [Job(*row) for row in graph.run(statement("jobs/pending"))] if pending else []:
        if job.step == "drop-plan":
            _drop_plan(graph, job)
        elif job.step == "undo-load":
            _drop_loaded(graph, job.network, job.stage, job.serial, NO_END, "Clearing an unfinished load")
        else:
            if job.step in ("drop-network", "finish-replace"):
                _drop_loaded(graph, job.network, job.network, 0, job.serial, "Deleting the old data")
            if job.step == "finish-add":
                _amend(graph, job)
            if job.step == "finish-update":
                _archive(graph, job)
            if job.stage not in (None, job.network):
                _rename(graph, job)
        graph.run(statement("jobs/end"), {"job": job.node}, write.ROLE)


def _busy(graph: Graph, role: str) -> bool:
    return bool(graph.value(statement("graph/busy"), {"role": role, "database": graph.database}))


def _apply(
    graph: Graph,
    title: str,
    send: Callable[[Ids], object],
    ids: Ids,
    threads: int = 1,
    prepare: Callable[[Iterator[Ids]], Iterator[Ids]] = iter,
) -> None:
    """Newest first, so that a deletion takes each relationship from the head of its chain.

    One thread unless told: deletions that share an end node deadlock.
    """
    if not len(ids):
        return
    with graph.progress.task(title, len(ids)) as advance:
        halving = batches.Halving(send)

        def apply(batch: Ids) -> None:
            halving(batch)
            advance(len(batch))

        batches.each(apply, prepare(batches.cut(ids[::-1], _BATCH)), threads)


def _sender(graph: Graph, text: str, **parameters: Any) -> Callable[[Ids], object]:
    return lambda ids: graph.run(text, {"ids": ids.tolist(), **parameters}, write.ROLE, len(ids) > 1)


def _loaded(graph: Graph, layout: Layout, network: str | None, first: int, end: int) -> Ids:
    wanted = {"network": network, "first": first, "end": end}
    if isinstance(layout, Nodes):
        return batches.list_ids(graph, "jobs/loaded_nodes", wanted, label=layout.label)
    label = registry.source_label(layout)
    return batches.list_ids(graph, "jobs/loaded_edges", wanted, label=label, type=layout.type)


def _drop_plan(graph: Graph, job: Job) -> None:
    layouts = [layout for kind in registry.kinds().values() for layout in kind.store.PLAN]
    via = "|".join(sorted({layout.via for layout in layouts if isinstance(layout, Nodes)}))
    owned = batches.list_ids(graph, "jobs/owned_nodes", {"plan": job.node}, via=via)
    deleter = Deleter(graph, job.serial)
    types = "|".join(sorted({each.type for each in layouts if isinstance(each, Edges) and each.source}))
    _apply(graph, "Deleting a plan", deleter.nodes, owned, prepare=partial(deleter.stripped, types))
    deleter.detach(job.node)


def _drop_loaded(
    graph: Graph, network: str | None, stage: str | None, first: int, end: int, title: str
) -> None:
    deleter = Deleter(graph, first, end)
    for layout in reversed(registry.layouts().values()):
        delete = deleter.nodes if isinstance(layout, Nodes) else deleter.edges
        for name in {stage} if isinstance(layout, Nodes) else {stage, network}:
            _apply(graph, f"{title}: {layout.table}", delete, _loaded(graph, layout, name, first, end))


def _amend(graph: Graph, job: Job) -> None:
    for layout in registry.layouts().values():
        if isinstance(layout, Edges) and layout.key:
            # The two directions of a loop have the same ends, and differ only in a flag.
            flags = [prop.name for prop in layout.properties if prop.value is Value.FLAG]
            same = " AND ".join(f"coalesce(old.`{name}` = new.`{name}`, true)" for name in flags) or "true"
            text = statement("jobs/amend", type=layout.type, same=same)
            ids = _loaded(graph, layout, job.network, job.serial, NO_END)
            _apply(graph, f"Updating {layout.table}", _sender(graph, text, first=job.serial), ids)


def _archive(graph: Graph, job: Job) -> None:
    moved = {"network": job.network, "archive": archives.label(str(job.network), job.serial)}
    for layout in registry.layouts().values():
        if isinstance(layout, Nodes):
            wanted = {
                "network": job.network,
                "serial": job.serial,
                "whole": layout.table in (job.tables or ()),
            }
            ids = batches.list_ids(graph, "jobs/replaced_nodes", wanted, label=layout.label)
            send = _sender(graph, statement("jobs/archive"), **moved)
            _apply(graph, f"Setting the earlier {layout.table} aside", send, ids, batches.THREADS)


def _rename(graph: Graph, job: Job) -> None:
    for layout in registry.layouts().values():
        if isinstance(layout, Nodes):
            ids = _loaded(graph, layout, job.stage, job.serial, NO_END)
            send = _sender(graph, statement("jobs/rename"), stage=job.stage, network=job.network)
            _apply(graph, f"Publishing {layout.table}", send, ids, batches.THREADS)
