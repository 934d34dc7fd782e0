"""Networks in the graph: what their nodes say, and their tables."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

import pandas as pd

from planner import registry
from planner.core import frames
from planner.core.errors import InputError
from planner.core.layout import EDITION, Nodes, Value
from planner.core.names import unknown
from planner.core.network import Network
from planner.cypher import statement
from planner.graph import archives
from planner.graph.archives import Archive
from planner.graph.connection import Graph
from planner.graph.node_index import NodeIndex
from planner.graph.read import Reader
from planner.loaders.headers.matching import Glossary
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
    ignored: dict[str, list[str]]  # by input table, the headers that look like rules and play no part
    undated: dict[str, bool]  # each TABLE.COLUMN with times that came without a date: whether all did
    hints: dict[str, Any]  # those of its loads that --update uses again
    updated: int  # the serial of its last update
    archives: tuple[Archive, ...]

    def facts(self) -> dict[str, Any]:
        """What plans read of the node, and an update may change."""
        said = {"defaults": self.defaults, "edition": self.edition, "ignored": self.ignored}
        return said | {"day": self.day.isoformat(), "plain": sorted(self.plain)}

    def before(self, archive: Archive) -> "Entry":
        facts = dict(archive.facts)
        facts["day"], facts["plain"] = date.fromisoformat(facts["day"]), frozenset(facts["plain"])
        return replace(self, **facts)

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
            ignored=json.loads(node.get("ignored", "{}")),
            undated=json.loads(node["_undated"]) if "_undated" in node else _maybe_undated(node["rows"]),
            hints=json.loads(node.get("_hints", "{}")),
            updated=node.get("_updated", 0),
            archives=archives.decode(node.get("_archives", "[]")),
        )
        for node, plans in graph.run(statement("networks/list"))
    ]


def _maybe_undated(rows: str) -> dict[str, bool]:
    """The first release did not record how times were written."""
    layouts = [layout for table, layout in registry.layouts().items() if table in json.loads(rows)]
    return {
        f"{layout.table}.{prop.column}": False
        for layout in layouts
        for prop in layout.properties
        if prop.value is Value.MOMENT and not prop.since
    }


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
    """A network's tables, each read when first asked for. Use it under the lock, or in a `PlanReader`.

    With `later` updates, they are the tables as they were before those. A table in `only` has just the row
    with that id.
    """

    def __init__(
        self, graph: Graph, entry: Entry, later: Sequence[Archive] = (), only: Mapping[str, str] | None = None
    ) -> None:
        self.graph, self.only = graph, only or {}
        self.entry = entry.before(later[0]) if later else entry
        self.index = NodeIndex()
        self._holders = {table: _holders(entry.name, later, table) for table in registry.layouts()}
        until = later[0].serial if later else None
        self._reader = Reader(
            graph, self.index, entry.name, holders=self._holders, until=until, only=self.only
        )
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

    def adopt(self, narrowed: "Tables") -> None:
        """Take what those have read whole. No table may refer to one that they have only a row of."""
        whole = narrowed._read.keys() - narrowed.only.keys()
        self._read |= {table: narrowed._read[table] for table in whole}
        self.index |= {table: nodes for table, nodes in narrowed.index.items() if table in whole}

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
            text, holders = _about(table, "node_keys", "edge_keys"), self._holders[table]
            self._keys[table] = frozenset(
                key for each in holders for key in self.graph.value(text, {"network": each})
            )
        return self._keys[table]

    def own(self, table: str) -> pd.DataFrame:
        """The user's own properties, row for row with the table, as the driver gives them."""
        keys, plain = self._stored_keys(table), self.plain(table)
        layout = frames.widened(registry.layouts()[table], keys - plain)
        ours = {"id", "network", *(prop.name for prop in layout.properties)} - plain
        return self.properties(table, sorted(key for key in keys - ours if not key.startswith("_")))

    def properties(self, table: str, names: Sequence[str]) -> pd.DataFrame:
        rows, stored = self[table], [name for name in names if name in self._stored_keys(table)]
        found = (
            self._reader.raw(registry.layouts()[table], stored) if stored else pd.DataFrame(index=rows.index)
        )
        return found.reindex(columns=names)

    def network(self, tables: Iterable[str]) -> Network:
        entry = self.entry
        return Network(entry.name, entry.day, {table: self[table] for table in tables}, entry.defaults)


def _holders(network: str, later: Sequence[Archive], table: str) -> list[str]:
    """The values of `network` on the table's nodes, or on those at which its relationships start."""
    layout = registry.layouts()[table]
    nodes = table if isinstance(layout, Nodes) else frames.ends(layout)[0].table
    return [
        archives.label(network, each.serial) if each else network for each in archives.holding(later, nodes)
    ]
