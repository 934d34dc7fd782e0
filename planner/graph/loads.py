"""Writing a load into a network, and deleting a network or the rows that no plan needs any more."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import neo4j
import numpy as np

from planner import registry
from planner.core import frames
from planner.core.errors import PlannerError
from planner.core.layout import EDITION, Nodes
from planner.cypher import statement
from planner.graph import archives, batches, networks
from planner.graph.archives import Archive
from planner.graph.connection import Graph
from planner.graph.jobs import Job, Lock
from planner.graph.networks import Entry, Tables
from planner.graph.node_index import NodeIndex, TableNodes
from planner.graph.write import ROLE, Writer
from planner.loaders.spec import Loaded

_BATCH = 2000


class Replaced(NamedTuple):
    """What an update takes out of its network."""

    given: frozenset[str]  # the input tables that it brought
    whole: frozenset[str]  # those, and the kept tables that it writes again
    rows: Mapping[str, np.ndarray]  # of other tables, a mask on the stored rows


def write(
    graph: Graph,
    lock: Lock,
    name: str,
    loaded: Loaded,
    before: Entry | None,
    onto: Tables | None,
    more: Mapping[str, Any],
    replaced: Replaced | None = None,
) -> None:
    """A new network, or one that replaces `before`. With `onto`, more rows for it, in place of `replaced`.

    `more` are further properties of the Network.
    """
    layouts = [layout for table, layout in registry.layouts().items() if table in loaded.tables]
    for end in (end for layout in layouts for end in frames.ends(layout) if onto):
        assert onto
        if not replaced or end.table not in replaced.whole:
            onto[end.table]
    properties = _properties(loaded, onto, replaced.given if replaced else frozenset()) | dict(more)
    total = sum(len(loaded.tables[layout.table]) for layout in layouts)
    # Users' names cannot hold a line break, so the staged rows mix with nobody's.
    job = lock.begin(total, "undo-load", name, f"{name}\nloading" if before else name)
    properties["_since"] = onto.entry.since if onto else job.serial
    with graph.progress.task(f"Loading {name}", total) as advance:
        index = _staying(onto, replaced) if onto else NodeIndex()
        writer = Writer(graph, index, job.serial, advance, network=job.stage)
        for layout in layouts:
            writer.write(layout, loaded.tables[layout.table])
    step = "finish-add" if onto else "finish-replace" if before else "finish-load"
    if onto and replaced:
        _copy_own_links(graph, job, replaced)
        step, archive = "finish-update", _marked(graph, job, onto, replaced)
        kept = [*onto.entry.archives, archive]
        labels = [archives.label(name, each.serial) for each in kept]
        properties |= {"_archives": archives.encode(kept), "archives": labels, "_updated": job.serial}
    with lock.publishing() as transaction:
        if before and not onto:
            _retire(transaction, before)
        published = transaction.run(
            statement("networks/publish"),
            serial=job.serial,
            step=step,
            tables=sorted(replaced.whole) if replaced else None,
            name=name,
            day=loaded.day.isoformat(),
            now=datetime.now().isoformat(timespec="seconds"),
            properties=properties,
        )
        if not published.value()[0]:
            raise PlannerError("Another command cleared this load as unfinished. Run it again.")
    if replaced:
        prune(graph, lock)


def _staying(onto: Tables, replaced: Replaced | None) -> NodeIndex:
    """The nodes that new rows may refer to."""
    if not replaced:
        return onto.index
    index = NodeIndex({table: nodes for table, nodes in onto.index.items() if table not in replaced.whole})
    for table, going in replaced.rows.items():
        label, keys, nodes, identities = index[table]
        index[table] = TableNodes(label, keys[~going], nodes[~going], identities[~going])
    return index


def _copy_own_links(graph: Graph, job: Job, replaced: Replaced) -> None:
    """A kept node that is written again keeps the labels and relationships that its user gave it."""
    names = {"network": job.network, "stage": job.stage}
    for table in replaced.whole - replaced.given:
        layout = registry.layouts()[table]
        if isinstance(layout, Nodes) and graph.value(
            statement("jobs/has_own_links", label=layout.label), names
        ):
            graph.run(statement("jobs/copy_own_links", label=layout.label), names, ROLE)


def _marked(graph: Graph, job: Job, onto: Tables, replaced: Replaced) -> Archive:
    oldest = {}
    for table, going in replaced.rows.items():
        stored = onto.index[table]
        oldest[table] = int(stored.identities[going].min())
        for ids in batches.cut(stored.nodes[going], _BATCH):
            marks = {"ids": ids.tolist(), "network": job.network, "serial": job.serial}
            graph.run(statement("jobs/mark_replaced"), marks, ROLE)
    whole = sorted(table for table in replaced.whole if isinstance(registry.layouts()[table], Nodes))
    return Archive(job.serial, whole, oldest, onto.entry.facts())


def _properties(loaded: Loaded, onto: Tables | None, given: frozenset[str]) -> dict[str, Any]:
    """What the Network says of the tables that it keeps, and of those that this load brings."""

    def kept(items: Mapping[str, Any]) -> dict[str, Any]:
        return {key: each for key, each in items.items() if key.partition(".")[0] not in given}

    before = onto.entry if onto else None
    rows, ignored = (kept(before.rows), kept(before.ignored)) if before else ({}, {})
    undated = kept(before.undated) if before else {}
    for column, wholly in loaded.undated.items():
        undated[column] = wholly and undated.get(column, not rows.get(column.partition(".")[0]))
    for column in loaded.dated & undated.keys():
        undated[column] = False
    for table, count in loaded.rows.items():
        rows[table] = rows.get(table, 0) + int(count)
    for table, headers in loaded.ignored.items():
        ignored[table] = list(dict.fromkeys([*ignored.get(table, ()), *headers]))
    plain = {
        f"{table}.{each}"
        for table in registry.layouts()
        for each in (
            *loaded.plain.get(table, ()),
            *(onto.plain(table) if onto and table not in given else ()),
        )
    }
    return {
        "rows": json.dumps(rows),
        "declared": sorted(loaded.declared | (before.declared if before else set())),
        "defaults": json.dumps((before.defaults if before else {}) | loaded.defaults),
        "timezone": loaded.timezone or (before.timezone if before else None),
        "edition": EDITION,
        "plain": sorted(plain),
        "ignored": json.dumps(ignored),
        "_undated": json.dumps(undated),
    }


def prune(graph: Graph, lock: Lock) -> None:
    """Delete the archives that no plan was made from."""
    for entry in networks.entries(graph):
        if entry.archives:
            revisions = graph.value(statement("networks/plan_revisions"), {"name": entry.name})
            if len(needed := archives.needed(entry.archives, revisions)) < len(entry.archives):
                with lock.publishing() as transaction:
                    _retire_archives(transaction, entry, needed)


def delete(lock: Lock, entry: Entry) -> None:
    with lock.publishing() as transaction:
        _retire(transaction, entry)
        transaction.run(statement("networks/retire"), name=entry.name).consume()


def _retire(transaction: neo4j.Transaction, entry: Entry) -> None:
    """The network's plans, and the rows that were kept for them."""
    transaction.run(statement("networks/retire_plans"), name=entry.name).consume()
    _retire_archives(transaction, entry, [])


def _retire_archives(transaction: neo4j.Transaction, entry: Entry, kept: Sequence[Archive]) -> None:
    labels = [archives.label(entry.name, each.serial) for each in entry.archives if each not in kept]
    text = statement("networks/retire_archives")
    transaction.run(text, name=entry.name, kept=archives.encode(kept), labels=labels).consume()
