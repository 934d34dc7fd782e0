"""Which node holds which row."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from planner.core.frames import as_arrow, rows_of
from planner.core.layout import End
from planner.graph.batches import Ids

Identities = NDArray[Any]  # serials, as integers; a text stands in for each node that has none


class NodeRefs(NamedTuple):
    """Neo4j gives a deleted node's number to the next new one, so each number goes with an identity."""

    nodes: Ids
    identities: Identities

    def distinct(self, rows: Ids) -> tuple["NodeRefs", Ids]:
        """The nodes of those rows, once for each identity claimed, and each row's place among them."""
        nodes, identities = self.nodes[rows], self.identities[rows]
        _, first, among = np.unique(nodes, return_index=True, return_inverse=True)
        kept = np.concatenate([first, np.flatnonzero(identities != identities[first][among])])
        return NodeRefs(nodes[kept], identities[kept]), among

    def filled(self, node: int, serial: int) -> "NodeRefs":
        """With that node wherever there is none."""
        lacking = self.nodes < 0
        return NodeRefs(np.where(lacking, node, self.nodes), np.where(lacking, serial, self.identities))


class TableNodes(NamedTuple):
    label: str
    keys: pd.Series
    nodes: Ids
    identities: Identities


def identify(label: str, network: str | None, keys: pd.Series, serials: pd.Series) -> Identities:
    """A node that a user made has no serial, and is known as `tables/verify_ends.cypher` spells it."""
    identities = serials.to_numpy(np.int64, na_value=-1)
    users = serials.isna().to_numpy()
    if users.any():
        identities = identities.astype(object)
        identities[users] = [f"{label}\n{network}\n{key}" for key in keys[users]]
    return identities


class NodeIndex(dict[str, TableNodes]):
    """By table. Ends are found by Neo4j's node numbers, which costs far less than an index look-up each."""

    def _tables(self, end: End) -> list[TableNodes]:
        return [self[name] for name in (end.table, end.fallback) if name and name in self]

    def find(self, end: End, keys: pd.Series) -> NodeRefs:
        tables = self._tables(end)
        kind = np.result_type(np.int64, *(table.identities for table in tables))
        found = NodeRefs(np.full(len(keys), -1), np.full(len(keys), -1, kind))
        for table in reversed(tables):
            rows = rows_of(keys, table.keys)
            here = rows >= 0
            found.nodes[here], found.identities[here] = table.nodes[rows[here]], table.identities[rows[here]]
        return found

    def name(self, identity: int | str) -> str | None:
        """A node as a message calls it."""
        for table in self.values():
            for key in table.keys[np.array([each == identity for each in table.identities.tolist()], bool)]:
                return f"{table.label} {key}"
        return None

    def keys_of(self, end: End, nodes: Ids) -> pd.Series:
        """Missing where a node is not one of the table's."""
        tables = self._tables(end)
        known = np.concatenate([np.empty(0, np.int64), *(each.nodes for each in tables)])
        keys = pa.concat_arrays([pa.array([], pa.large_string()), *(as_arrow(each.keys) for each in tables)])
        return keys.take(pc.index_in(nodes, pa.array(known))).to_pandas().astype("str")
