"""Networks in the graph: list, write, read and delete."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import pandas as pd

from planner import registry
from planner.core import frames
from planner.core.errors import InputError, PlannerError
from planner.core.layout import EDITION, Nodes
from planner.core.names import unknown
from planner.core.network import Network
from planner.cypher import statement
from planner.graph.connection import Graph
from planner.graph.jobs import Lock
from planner.graph.node_index import NodeIndex
from planner.graph.read import Reader
from planner.graph.write import Writer
from planner.loaders.headers.matching import Glossary
from planner.loaders.spec import Loaded
from planner.loaders.tables.plain import known_since


@dataclass(frozen=True)
class Entry:
    """What the Network node says."""

    name: str
    day: date
    loaded: datetime
    since: int  # the serial of the load that made or last replaced it
    revision: int  # that of its last load
    writes: int  # how many loads and edits have begun on it, whether or not they took effect
    rows: dict[str, int]  # by input table
    declared: frozenset[str]
    defaults: dict[str, float | str]
    timezone: str | None
    demo: bool
    plans: int
    edition: int
    plain: frozenset[str]  # each TABLE.PROPERTY that has the name of a rule, but is the user's own

    @property
    def version(self) -> tuple[int, int]:
        """Changes before any command changes the network's rows."""
        return self.revision, self.writes


def entries(graph: Graph) -> list[Entry]:
    return [
        Entry(
            name=node["name"],
            day=node["day"].to_native(),
            loaded=node["loaded"].to_native(),
            since=node["_since"],
            revision=node["revision"],
            writes=node.get("_writes", 0),
            rows=json.loads(node["rows"]),
            declared=frozenset(node["declared"]),
            defaults=json.loads(node["defaults"]),
            timezone=node.get("timezone"),
            demo=node.get("demo", False),
            plans=plans,
            edition=node.get("edition", 0),
            plain=frozenset(node.get("plain", ())),
        )
        for node, plans in graph.run(statement("networks/list"))
    ]


def find(graph: Graph, name: str) -> Entry | None:
    return next((entry for entry in entries(graph) if entry.name == name), None)


def named(graph: Graph, name: str) -> Entry:
    entry = find(graph, name)
    if not entry:
        raise unknown("network", name, [each.name for each in entries(graph)])
    return entry


def counts(graph: Graph, name: str, tables: Iterable[str], most: int = 2**62) -> dict[str, int]:
    """The rows that each table has now, edits included, counted no further than `most`."""
    asked = {"network": name, "most": most}
    return {table: graph.value(_about(table, "count_nodes", "count_edges"), asked) for table in tables}


def _about(table: str, of_nodes: str, of_edges: str) -> str:
    layout = registry.layouts()[table]
    if isinstance(layout, Nodes):
        return statement(f"networks/{of_nodes}", label=layout.label)
    return statement(f"networks/{of_edges}", label=registry.source_label(layout), type=layout.type)


class Tables:
    """A network's tables, each read when first asked for. Use it under the lock, or in a `PlanReader`."""

    def __init__(self, graph: Graph, entry: Entry) -> None:
        self.graph = graph
        self.entry = entry
        self.index = NodeIndex()
        self._reader = Reader(graph, self.index, network=entry.name)
        self._read: dict[str, pd.DataFrame] = {}
        self._keys: dict[str, frozenset[str]] = {}

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._read:
            layout = registry.layouts()[table]
            for end in frames.ends(layout):
                self[end.table]
            with self.graph.progress.task(f"Reading {table}"):
                plain = self.plain(table)
                if isinstance(layout, Nodes) and layout.families:
                    layout = frames.widened(layout, self._stored_keys(table) - plain)
                rows = self._reader.read(layout, plain)
            if self._reader.faults:
                lines = "".join(f"\n  {each.item}: {each.detail}" for each in self._reader.faults)
                raise InputError(f"Network {self.entry.name} was edited, and needs mending in Cypher:{lines}")
            self._read[table] = rows
        return self._read[table]

    def plain(self, table: str) -> frozenset[str]:
        """The user's own properties that have the names of rules."""
        entry, layout = self.entry, registry.layouts().get(table)
        listed = {each.partition(".")[2] for each in entry.plain if each.startswith(f"{table}.")}
        if entry.edition >= EDITION or layout is None:
            return frozenset(listed)
        given = next((each for one in registry.schemas() for each in one.tables if each.name == table), None)
        editions = [prop.since for prop in layout.properties]
        editions += [column.since for column in Glossary(given).columns] if given else []
        if max(editions, default=0) > entry.edition:
            listed |= known_since(entry.edition, self._stored_keys(table), given, layout)
        return frozenset(listed)

    def _stored_keys(self, table: str) -> frozenset[str]:
        if table not in self._keys:
            found = self.graph.value(_about(table, "node_keys", "edge_keys"), {"network": self.entry.name})
            self._keys[table] = frozenset(found)
        return self._keys[table]

    def network(self, tables: Iterable[str]) -> Network:
        entry = self.entry
        return Network(entry.name, entry.day, {table: self[table] for table in tables}, entry.defaults)


def write(
    graph: Graph, lock: Lock, name: str, loaded: Loaded, before: Entry | None, onto: Tables | None, demo: bool
) -> None:
    """A new network; or one that replaces `before`; or, with `onto`, more rows for it."""
    layouts = [layout for table, layout in registry.layouts().items() if table in loaded.tables]
    if onto:
        for end in (end for layout in layouts for end in frames.ends(layout)):
            onto[end.table]
    plain = {
        f"{table}.{each}"
        for table in registry.layouts()
        for each in (*loaded.plain.get(table, ()), *(onto.plain(table) if onto else ()))
    }
    edition = {"edition": EDITION, "plain": sorted(plain)}
    total = sum(len(loaded.tables[layout.table]) for layout in layouts)
    # Users' names cannot hold a line break, so the staged rows mix with nobody's.
    job = lock.begin(total, "undo-load", name, f"{name}\nloading" if before else name)
    with graph.progress.task(f"Loading {name}", total) as advance:
        writer = Writer(graph, onto.index if onto else NodeIndex(), job.serial, advance, network=job.stage)
        for layout in layouts:
            writer.write(layout, loaded.tables[layout.table])
    with lock.publishing() as transaction:
        if before and not onto:
            transaction.run(statement("networks/retire_plans"), name=name).consume()
        published = transaction.run(
            statement("networks/publish"),
            serial=job.serial,
            step="finish-add" if onto else "finish-replace" if before else "finish-load",
            name=name,
            day=loaded.day.isoformat(),
            now=datetime.now().isoformat(timespec="seconds"),
            properties=_properties(loaded, before if onto else None, job.serial, demo) | edition,
        )
        if not published.value()[0]:
            raise PlannerError("Another command cleared this load as unfinished. Run it again.")


def _properties(loaded: Loaded, before: Entry | None, serial: int, demo: bool) -> dict[str, Any]:
    rows = dict(before.rows) if before else {}
    for table, count in loaded.rows.items():
        rows[table] = rows.get(table, 0) + int(count)
    return {
        "rows": json.dumps(rows),
        "declared": sorted(loaded.declared | (before.declared if before else set())),
        "defaults": json.dumps((before.defaults if before else {}) | loaded.defaults),
        "timezone": loaded.timezone or (before.timezone if before else None),
        "demo": demo or None,
        "_since": before.since if before else serial,
    }


def delete(lock: Lock, name: str) -> None:
    with lock.publishing() as transaction:
        transaction.run(statement("networks/retire_plans"), name=name).consume()
        transaction.run(statement("networks/retire"), name=name).consume()
