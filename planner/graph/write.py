"""The write path: any table, by its layout.

Everything that we make has a serial number, `_planner`, above all earlier ones. It marks a node as ours,
keeps the order of rows, and tells what an unfinished job wrote.
"""

import operator
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from planner.core import frames
from planner.core.errors import PlannerError
from planner.core.layout import OWN, Edges, End, Layout, Nodes, Property
from planner.core.progress import Advance
from planner.cypher import statement
from planner.graph import batches, values
from planner.graph.batches import Ids
from planner.graph.connection import Graph
from planner.graph.node_index import NodeIndex, NodeRefs, TableNodes

Shape = TypeVar("Shape", bound=Layout)

ROLE = "write"
_BATCH = 2000
_PLAN = "0"  # its place among a batch's verified nodes
_MOST_OUTGOING = 16  # relationships of one node, as a batch cannot be cut within a node


class _Outgoing(NamedTuple):
    """Relationships that are written with the nodes at which they start."""

    layout: Edges
    rows: pd.DataFrame  # in the order of those nodes
    first: Ids  # each node's first row, and then the end
    targets: NodeRefs

    def of(self, nodes: Ids) -> tuple[Ids, Ids]:
        """Their rows, and `first` among those."""
        counts = self.first[nodes + 1] - self.first[nodes]
        first = np.append(0, np.cumsum(counts))
        return np.arange(first[-1]) + np.repeat(self.first[nodes] - first[:-1], counts), first


@dataclass
class Writer:
    """Writes the tables of one job: a load into `network`, or else the plan whose node is `plan`."""

    graph: Graph
    index: NodeIndex
    serial: int  # the last one used, which at first is the job's
    advance: Advance
    network: str | None = None
    plan: int | None = None

    def __post_init__(self) -> None:
        self._job_serial = self.serial

    def write_plan(self, layouts: Sequence[Layout], tables: Mapping[str, pd.DataFrame]) -> None:
        """Nodes that have few relationships each, as shipments have legs, are written with them."""
        waiting = list(layouts)
        while waiting:
            layout = waiting.pop(0)
            outgoing = self._outgoing(layout, waiting[0], tables) if waiting else None
            self.write(layout, tables[layout.table], outgoing=outgoing)
            if outgoing:
                waiting.pop(0)

    def _outgoing(self, nodes: Layout, edges: Layout, tables: Mapping[str, pd.DataFrame]) -> _Outgoing | None:
        if not (isinstance(nodes, Nodes) and isinstance(edges, Edges) and edges.source) or edges.key:
            return None
        if edges.source.table != nodes.table or nodes.table in (edges.target.table, edges.target.fallback):
            return None
        rows, keys = frames.conform(edges, tables[edges.table]), tables[nodes.table][nodes.key]
        sources = frames.rows_of(rows[edges.source.column], keys)
        if rows.empty or sources.min() < 0 or np.bincount(sources).max() > _MOST_OUTGOING:
            return None
        if (np.diff(sources) < 0).any():
            rows = rows.take(np.argsort(sources, kind="stable"))
        first = np.append(0, np.cumsum(np.bincount(sources, minlength=len(keys))))
        return _Outgoing(self._as_sent(edges, rows), rows, first, self._find(edges, edges.target, rows))

    def write(
        self,
        layout: Layout,
        table: pd.DataFrame,
        targets: NodeRefs | None = None,
        outgoing: _Outgoing | None = None,
    ) -> None:
        """Columns beyond the layout's become properties. `targets` are nodes that no id can name."""
        table = table.reset_index(drop=True)
        rows = frames.conform(layout, table)
        layout = frames.widened(layout, map(str, rows))
        extras = table[[name for name in table if name not in rows and frames.is_filled(table[name])]]
        extras = extras.rename(columns=lambda name: name.removeprefix(OWN))
        ends = {name: self._find(layout, end, rows) for name, end in _ends(layout).items() if targets is None}
        if targets is not None:
            ends["target"] = targets
        layout = self._as_sent(layout, rows)
        made = np.full(len(rows), -1)

        def send(present: tuple[str, ...], text: str, at: Ids) -> None:
            sent = self._parameters(layout, rows.take(at), extras.take(at), at)
            linked = {name: ends[name].distinct(at) for name in present}
            if outgoing:
                some, first = outgoing.of(at)
                sent |= _packed(outgoing.layout, outgoing.rows.take(some), "q") | {"first": first.tolist()}
                linked["outgoing"] = outgoing.targets.distinct(some)
            expected = self._ends_parameters(linked)
            answer = self.graph.value(text, sent | expected, ROLE, divisible=len(at) > 1)
            if (len(answer) if isinstance(layout, Nodes) else answer) != len(at):
                raise self._changed(layout, expected)
            made[at] = answer
            self.advance(len(at) + len(expected.get("outgoing", ())))

        def work() -> Iterator[partial[list[None]]]:
            for present, alike in _groups(ends, len(rows)):
                text = self._statement(layout, present, not extras.empty, outgoing)
                halving = batches.Halving(partial(send, present, text))
                yield from (partial(halving, at) for at in batches.cut(alike, _BATCH))

        batches.each(operator.call, work())
        serials = np.arange(len(rows)) + self.serial + 1
        self.serial += len(rows)
        if isinstance(layout, Nodes):
            keys, before = rows[layout.key], self.index.get(layout.table)
            if before:
                keys, made = pd.concat([before.keys, keys]), np.concatenate([before.nodes, made])
                serials = np.concatenate([before.identities, serials])
            self.index[layout.table] = TableNodes(layout.label, keys, made, serials)

    def _ends_parameters(self, ends: dict[str, tuple[NodeRefs, Ids]]) -> dict[str, list[Any]]:
        """The nodes that a batch verifies, the plan first, and for each end its rows' places in that list.

        Many rows share an end, so this also spares the server a search for each.
        """
        nodes, identities = ([], []) if self.plan is None else ([self.plan], [self._job_serial])
        sent = {"nodes": nodes, "identities": identities}
        for name, (distinct, among) in ends.items():
            sent[name] = (among + len(nodes)).tolist()
            nodes += distinct.nodes.tolist()
            identities += distinct.identities.tolist()
        return sent

    def _changed(self, layout: Layout, expected: dict[str, list[Any]]) -> PlannerError:
        text = statement("tables/verified", verify=statement("tables/verify_ends"))
        verified = set(self.graph.value(text, expected))
        gone = next((each for at, each in enumerate(expected["identities"]) if at not in verified), None)
        name = None if gone is None else self.index.name(gone)
        cause = f"{name} was deleted from the graph" if name else "The graph changed"
        return PlannerError(
            f"{cause} before {layout.table} could be written, so nothing was stored. Run the command again."
        )

    def _as_sent(self, layout: Shape, rows: pd.DataFrame) -> Shape:
        return replace(layout, properties=tuple(p for p in layout.properties if self._is_sent(p, rows)))

    def _is_sent(self, prop: Property, rows: pd.DataFrame) -> bool:
        """A column that is empty is not sent; nor, in a plan, is a flag that is nowhere raised."""
        if self.plan is not None and prop.default is False:
            return bool(rows[prop.column].any())
        if prop.since and prop.default is not None:  # it could be taken for a plain property of that name
            return frames.is_filled(rows[prop.column], prop.default)
        return bool(rows[list(prop.columns)].notna().any(axis=None))

    def _find(self, layout: Layout, end: End, rows: pd.DataFrame) -> NodeRefs:
        keys = rows[end.column]
        found = self.index.find(end, keys)
        lost = (found.nodes < 0) & (keys.notna() | (not end.optional))
        if lost.any():
            raise PlannerError(f"{layout.table} name {keys[lost].iloc[0]!r}, which is not in {end.table}.")
        return found

    def _parameters(
        self, layout: Layout, rows: pd.DataFrame, extras: pd.DataFrame, at: Ids
    ) -> dict[str, Any]:
        sent: dict[str, Any] = {"count": len(at), "network": self.network}
        sent |= values.CONSTANTS
        sent["serial"] = (at + self.serial + 1).tolist()
        if layout.key and self._stores_key(layout):
            sent["id"] = values.plain(rows[layout.key])
        sent |= _packed(layout, rows, "p")
        if not extras.empty:
            cells = zip(*(values.plain(extras[name]) for name in extras), strict=True)
            sent["extras"] = [dict(zip(extras.columns, row, strict=True)) for row in cells]
        return sent

    def _stores_key(self, layout: Layout) -> bool:
        return self.plan is None or not key_is_link(layout)

    def _statement(
        self, layout: Layout, present: tuple[str, ...], extras: bool, outgoing: _Outgoing | None
    ) -> str:
        pairs = {"id": "$id[i]"} if layout.key and self._stores_key(layout) else {}
        if isinstance(layout, Nodes) and self.plan is None:
            pairs["network"] = "$network"
        if isinstance(layout, Nodes) or self.plan is None:
            pairs["_planner"] = "$serial[i]"
        found = {name: f"${name}[i]" for name in present}
        slots = {
            "verify": statement("tables/verify_ends"),
            "properties": _properties(layout, "$p{}[i]", pairs),
            "extras": "SET n += $extras[i]" if extras else "",
        }
        if isinstance(layout, Edges):
            found.setdefault("source", _PLAN)
            return statement("tables/create_edges", type=layout.type, ends=_bindings(found), **slots)
        links = [f", (n)-[:{name.removeprefix('to_')}]->({name})" for name in present]
        if self.plan is not None:
            found = {"plan": _PLAN} | found
            links.append(f", (plan)-[:{layout.via}]->(n)")
        slots["outgoing"] = ""
        if outgoing:
            properties = _properties(outgoing.layout, "$q{}[j]", {})
            slots["outgoing"] = statement(
                "tables/create_outgoing", type=outgoing.layout.type, properties=properties
            )
        return statement(
            "tables/create_nodes", label=layout.label, ends=_bindings(found), links="".join(links), **slots
        )


def key_is_link(layout: Layout) -> bool:
    return isinstance(layout, Nodes) and any(end.column == layout.key for end in layout.links.values())


def _ends(layout: Layout) -> dict[str, End]:
    """By the name that each has in the statement."""
    if isinstance(layout, Nodes):
        return {f"to_{link}": end for link, end in layout.links.items()}
    return ({"source": layout.source} if layout.source else {}) | {"target": layout.target}


def _packed(layout: Layout, rows: pd.DataFrame, prefix: str) -> dict[str, list[Any]]:
    return {f"{prefix}{n}": values.pack(prop, rows) for n, prop in enumerate(layout.properties)}


def _properties(layout: Layout, cell: str, others: dict[str, str]) -> str:
    pairs = others | {p.name: values.encoding(p, cell.format(n)) for n, p in enumerate(layout.properties)}
    return ", ".join(f"`{name}`: {value}" for name, value in pairs.items())


def _bindings(found: dict[str, str]) -> str:
    return "".join(f", ends[{place}] AS {name}" for name, place in found.items())


def _groups(ends: dict[str, NodeRefs], count: int) -> Iterator[tuple[tuple[str, ...], Ids]]:
    """Rows that have the same optional links go together, so that no statement needs a branch."""
    pattern = np.zeros(count, np.int64)
    for bit, end in enumerate(ends.values()):
        pattern |= (end.nodes >= 0) << bit
    for bits in np.unique(pattern):
        present = tuple(name for bit, name in enumerate(ends) if bits >> bit & 1)
        yield present, np.flatnonzero(pattern == bits)
