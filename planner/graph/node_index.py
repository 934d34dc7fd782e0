"""Which node holds which row."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.core.layout import End
from planner.graph.batches import Ids


class TableNodes(NamedTuple):
    label: str
    keys: pd.Series
    nodes: Ids


class NodeIndex(dict[str, TableNodes]):
    """By table. Ends are found by Neo4j's node numbers, which costs far less than an index look-up each."""

    def _tables(self, end: End) -> list[TableNodes]:
        return [self[name] for name in (end.table, end.fallback) if name and name in self]

    def nodes(self, end: End, keys: pd.Series) -> Ids:
        found = np.full(len(keys), -1)
        for table in reversed(self._tables(end)):
            rows = pc.index_in(_arrow(keys), _arrow(table.keys)).fill_null(-1).to_numpy()
            found[rows >= 0] = table.nodes[rows[rows >= 0]]
        return found

    def keys_of(self, end: End, nodes: Ids) -> pd.Series:
        """Missing where a node is not one of the table's."""
        tables = self._tables(end)
        known = np.concatenate([np.empty(0, np.int64), *(each.nodes for each in tables)])
        keys = pa.concat_arrays([pa.array([], pa.large_string()), *(_arrow(each.keys) for each in tables)])
        return keys.take(pc.index_in(nodes, pa.array(known))).to_pandas().astype("str")


def _arrow(keys: pd.Series) -> pa.Array:
    array = pa.array(keys, pa.large_string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
