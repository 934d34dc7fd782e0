"""The write path: any table, by its layout.

Everything that we make has a serial number, `_planner`, above all earlier ones. It marks a node as ours,
keeps the order of rows, and tells what an unfinished job wrote.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from planner.core import frames
from planner.core.errors import PlannerError
from planner.core.layout import Edges, End, Layout, Nodes, Property
from planner.core.progress import Advance
from planner.cypher import statement
from planner.graph import batches, values
from planner.graph.batches import Ids
from planner.graph.connection import Graph
from planner.graph.node_index import NodeIndex, TableNodes

ROLE = "write"
_BATCH = 2000


@dataclass
class Writer:
    """Writes the tables of one job: a load into `network`, or else the plan whose node is `plan`."""

    graph: Graph
    index: NodeIndex
    serial: int  # the last one used
    advance: Advance
    network: str | None = None
    plan: int | None = None

    def write(self, layout: Layout, table: pd.DataFrame, targets: Ids | None = None) -> None:
        """Columns beyond the layout's become properties. `targets` are nodes that no id can name."""
        table = table.reset_index(drop=True)
        rows = frames.conform(layout, table)
        extras = table[[name for name in table if name not in rows]]
        ends = {name: self._find(layout, end, rows) for name, end in _ends(layout).items() if targets is None}
        if targets is not None:
            ends["target"] = targets
        layout = replace(layout, properties=tuple(p for p in layout.properties if self._is_sent(p, rows)))
        made = np.full(len(rows), -1)
        shapes: dict[tuple[str, ...], str] = {}

        def send(batch: tuple[tuple[str, ...], Ids]) -> None:
            present, at = batch
            sent = self._parameters(layout, rows.take(at), extras.take(at), at)
            sent |= {name: ends[name][at].tolist() for name in present}
            if present not in shapes:
                shapes[present] = self._statement(layout, present, not extras.empty)
            answer = self.graph.value(shapes[present], sent, ROLE)
            if (len(answer) if isinstance(layout, Nodes) else answer) != len(at):
                raise PlannerError(f"The graph changed while {layout.table} were written. Try again.")
            made[at] = answer
            self.advance(len(at))

        batches.each(send, _batches(ends, len(rows)))
        self.serial += len(rows)
        if isinstance(layout, Nodes):
            keys, before = rows[layout.key], self.index.get(layout.table)
            if before:
                keys, made = pd.concat([before.keys, keys]), np.concatenate([before.nodes, made])
            self.index[layout.table] = TableNodes(layout.label, keys, made)

    def _is_sent(self, prop: Property, rows: pd.DataFrame) -> bool:
        """A column that is empty is not sent; nor, in a plan, is a flag that is nowhere raised."""
        if self.plan is not None and prop.default is False:
            return bool(rows[prop.column].any())
        return bool(rows[list(prop.columns)].notna().any(axis=None))

    def _find(self, layout: Layout, end: End, rows: pd.DataFrame) -> Ids:
        keys = rows[end.column]
        nodes = self.index.nodes(end, keys)
        lost = (nodes < 0) & (keys.notna() | (not end.optional))
        if lost.any():
            raise PlannerError(f"{layout.table} name {keys[lost].iloc[0]!r}, which is not in {end.table}.")
        return nodes

    def _parameters(
        self, layout: Layout, rows: pd.DataFrame, extras: pd.DataFrame, at: Ids
    ) -> dict[str, Any]:
        sent: dict[str, Any] = {"count": len(at), "network": self.network, "plan": self.plan}
        sent |= values.CONSTANTS
        sent["serial"] = (at + self.serial + 1).tolist()
        if layout.key and self._stores_key(layout):
            sent["id"] = values.plain(rows[layout.key])
        sent |= {f"p{n}": values.pack(prop, rows) for n, prop in enumerate(layout.properties)}
        if not extras.empty:
            cells = zip(*(values.plain(extras[name]) for name in extras), strict=True)
            sent["extras"] = [dict(zip(extras.columns, row, strict=True)) for row in cells]
        return sent

    def _stores_key(self, layout: Layout) -> bool:
        return self.plan is None or not key_is_link(layout)

    def _statement(self, layout: Layout, present: tuple[str, ...], extras: bool) -> str:
        pairs = {"id": "$id[i]"} if layout.key and self._stores_key(layout) else {}
        if isinstance(layout, Nodes) and self.plan is None:
            pairs["network"] = "$network"
        if isinstance(layout, Nodes) or self.plan is None:
            pairs["_planner"] = "$serial[i]"
        for n, prop in enumerate(layout.properties):
            pairs[prop.name] = values.encoding(prop, f"$p{n}[i]")
        found = {name: f"${name}[i]" for name in present}
        slots = {
            "properties": ", ".join(f"`{name}`: {value}" for name, value in pairs.items()),
            "extras": "SET n += $extras[i]" if extras else "",
        }
        if isinstance(layout, Edges):
            found.setdefault("source", "$plan")
            return statement("tables/create_edges", type=layout.type, ends=_matches(found), **slots)
        links = [f", (n)-[:{name.removeprefix('to_')}]->({name})" for name in present]
        if self.plan is not None:
            found = {"plan": "$plan"} | found
            links.append(f", (plan)-[:{layout.via}]->(n)")
        return statement(
            "tables/create_nodes", label=layout.label, ends=_matches(found), links="".join(links), **slots
        )


def key_is_link(layout: Layout) -> bool:
    return isinstance(layout, Nodes) and any(end.column == layout.key for end in layout.links.values())


def _ends(layout: Layout) -> dict[str, End]:
    """By the name that each has in the statement."""
    if isinstance(layout, Nodes):
        return {f"to_{link}": end for link, end in layout.links.items()}
    return ({"source": layout.source} if layout.source else {}) | {"target": layout.target}


def _matches(found: dict[str, str]) -> str:
    return "".join(statement("tables/end", name=name, id=node) for name, node in found.items())


def _batches(ends: dict[str, Ids], count: int) -> Iterator[tuple[tuple[str, ...], Ids]]:
    """Rows that have the same optional links go together, so that no statement needs a branch."""
    pattern = np.zeros(count, np.int64)
    for bit, nodes in enumerate(ends.values()):
        pattern |= (nodes >= 0) << bit
    for bits in np.unique(pattern):
        present = tuple(name for bit, name in enumerate(ends) if bits >> bit & 1)
        for at in batches.cut(np.flatnonzero(pattern == bits), _BATCH):
            yield present, at
