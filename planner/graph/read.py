"""The read path: any table, by its layout, checked as it comes since the graph can be edited."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from planner.core import frames
from planner.core.layout import Edges, End, Layout, Nodes, Property, Value
from planner.core.result import Violation, violations
from planner.graph import batches, fetch, values
from planner.graph.batches import Ids
from planner.graph.connection import Graph
from planner.graph.fetch import Ahead, Fetcher, Rows
from planner.graph.node_index import NodeIndex, TableNodes, identify


@dataclass
class Reader:
    """Reads the tables of `network`, or else of the plan whose node is `plan`. Faults gather in `faults`."""

    graph: Graph
    index: NodeIndex
    network: str | None = None
    plan: int | None = None
    faults: list[Violation] = field(default_factory=list)
    holders: Mapping[str, list[str]] = field(default_factory=dict)  # by table, each `network` that has rows
    until: int | None = None  # rows from this serial on are left out
    only: Mapping[str, str] = field(default_factory=dict)  # by table, the id of the one row that is wanted
    ahead: Ahead = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._fetcher = Fetcher(self.graph)

    def read(self, layout: Layout, plain: Set[str] = frozenset()) -> pd.DataFrame:
        """Whatever the table refers to must have been read before it. `plain` properties read as empty."""
        props = [prop for prop in fetch.properties(layout, self.plan is not None) if prop.name not in plain]
        rows = self._rows(layout, props)
        table = self._nodes(layout, rows) if isinstance(layout, Nodes) else self._edges(layout, rows.table)
        if self.plan is None:
            table = self._in_order(table)
        self._inspect(layout, props, table)
        if isinstance(layout, Nodes):
            keys, nodes = table[layout.key], table["_source"].to_numpy()
            # Nothing is ever linked to the nodes of a stored plan, so their serials are not read.
            serials = table["_serial"] if self.plan is None else pd.Series(-1, keys.index)
            identities = identify(layout.label, self.network, keys, serials)
            self.index[layout.table] = TableNodes(layout.label, keys, nodes, identities)
        return frames.empty(layout) if self.faults else frames.conform(layout, table)

    def raw(self, layout: Layout, names: Sequence[str]) -> pd.DataFrame:
        """Properties of any type, for each row of a network's table that has been read."""
        if isinstance(layout, Nodes):
            table = self._fetcher.own(layout, self.index[layout.table].nodes, names)
        else:
            table = self._fetcher.own(layout, np.sort(self._sources(layout)), names)
            table = self._in_order(table.astype({"_serial": "Int64"}))
        return table.drop(columns="_serial")

    def _rows(self, layout: Layout, props: list[Property]) -> Rows:
        if layout.table in self.ahead:
            return self.ahead[layout.table].result()
        if isinstance(layout, Nodes):
            return self._fetcher.nodes(layout, self._node_ids(layout), props)
        return self._fetcher.edges(layout, self._sources(layout), props)

    def _sources(self, layout: Edges) -> Ids:
        return self.index[layout.source.table].nodes if layout.source else np.array([self.plan])

    def _in_order(self, table: pd.DataFrame) -> pd.DataFrame:
        if self.until is not None:
            table = table[table["_serial"].fillna(0) < self.until]
        return table.sort_values("_serial", kind="stable", ignore_index=True)

    def _node_ids(self, layout: Nodes) -> Ids:
        name = "tables/network_nodes" if self.plan is None else "tables/plan_nodes"
        slots, asked = {"label": layout.label, "via": layout.via}, dict[str, Any](plan=self.plan)
        if self.plan is None and layout.table in self.only:
            name, asked["id"] = "tables/network_node", self.only[layout.table]
        for link, end in layout.links.items() if self.plan is not None else ():
            if end.table in self.only:
                name, slots["link"] = "tables/plan_nodes_for", link
                asked["items"] = self.index[end.table].nodes.tolist()
        owners = self.holders.get(layout.table, [self.network])
        return np.concatenate(
            [batches.list_ids(self.graph, name, asked | {"network": each}, **slots) for each in owners]
        )

    def _nodes(self, layout: Nodes, rows: Rows) -> pd.DataFrame:
        table = rows.table
        for link, end in layout.links.items():
            pairs = rows.links[link]
            pairs["key"] = self.index.keys_of(end, pairs["_target"].to_numpy())
            pairs = pairs.dropna()
            repeated = pairs["_source"].duplicated()
            table[f"_twice {link}"] = table["_source"].isin(pairs["_source"][repeated])
            keys = pairs[~repeated].set_index("_source")["key"].reindex(table["_source"]).array
            # Where the id is also a link, as a hub's city is, the link is what an edit moves.
            table[end.column] = keys
        return table

    def _edges(self, layout: Edges, table: pd.DataFrame) -> pd.DataFrame:
        if layout.source:
            table[layout.source.column] = self.index.keys_of(layout.source, table["_source"].to_numpy())
        if layout.target.column != layout.key:
            table[layout.target.column] = self.index.keys_of(layout.target, table["_target"].to_numpy())
        return table

    def _inspect(self, layout: Layout, props: list[Property], table: pd.DataFrame) -> None:
        what = layout.label if isinstance(layout, Nodes) else layout.type
        ids = table[layout.key or frames.ends(layout)[0].column].fillna("?")

        def fault(rows: Any, detail: str) -> None:
            if rows is not None and rows.any():
                self.faults += violations("malformed", (f"{what} {each}" for each in ids[rows][:5]), detail)

        for prop in props:
            wrong = table.get(f"_wrong {prop.name}")
            fault(wrong, f"its {prop.name} is not {values.EXPECTED[prop.value]}")
            column = table[prop.columns[0]]
            if not prop.optional and prop.default is None and wrong is None:
                fault(column.isna(), f"it has no {prop.name}")
            if prop.value is Value.WINDOWS:
                odd = column.map(lambda ends: len(ends or ()) % 2 == 1)
                fault(odd, f"its {prop.name} is not {values.EXPECTED[prop.value]}")
            if prop.value in (Value.FLOAT, Value.INTEGER, Value.DURATION):
                numbers = column.to_numpy(float, na_value=np.nan)
                fault(np.isinf(numbers), f"its {prop.name} is infinite")
                if prop.minimum is not None and self.plan is None:
                    fault(numbers < prop.minimum, f"its {prop.name} is below {prop.minimum:g}")
        links: dict[str, End] = dict(layout.links) if isinstance(layout, Nodes) else {"end": layout.target}
        for link, end in links.items():
            fault(table.get(f"_twice {link}"), f"it has more than one {link}")
            if not end.optional:
                fault(table[end.column].isna(), f"it has no {link} among the network's {end.table}")
        if isinstance(layout, Nodes):
            fault(table[layout.key].duplicated() & table[layout.key].notna(), "another has the same id")
