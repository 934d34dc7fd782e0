"""A table's rows as Neo4j holds them, with its own numbers for the nodes at their ends."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from threading import Event
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from planner.core.layout import Edges, Layout, Nodes, Property, Value
from planner.cypher import statement
from planner.graph import batches, values
from planner.graph.batches import Ids
from planner.graph.connection import Graph, gc_paused
from planner.graph.failures import MemoryLimitError
from planner.graph.write import key_is_link

_BATCH = 5000
_FEW = 500  # nodes, for which it does not pay to ask which properties exist
_SERIAL = Property("_serial", Value.INTEGER, "_planner", optional=True)


class Rows(NamedTuple):
    """`_source` is a row's node, or the start of its relationship, and `_target` the end."""

    table: pd.DataFrame
    links: Mapping[str, pd.DataFrame]  # by type


Ahead = Mapping[str, Future[Rows]]  # by table, the rows that are on their way


def properties(layout: Layout, in_plan: bool) -> list[Property]:
    found = list(layout.properties)
    if layout.key and not (in_plan and key_is_link(layout)):
        found.append(Property(layout.key, Value.TEXT, "id"))
    return found if in_plan else [*found, _SERIAL]


class Fetcher:
    def __init__(self, graph: Graph) -> None:
        self.graph, self.cancelled = graph, Event()

    def nodes(self, layout: Nodes, ids: Ids, props: Sequence[Property]) -> Rows:
        table = self._fetch("tables/read_nodes", "", ids, _BATCH, props)
        links = {link: self._fetch("tables/read_edges", link, ids, 4 * _BATCH, []) for link in layout.links}
        return Rows(table, links)

    def edges(self, layout: Edges, sources: Ids, props: Sequence[Property]) -> Rows:
        size = _sources_at_once(sources)
        return Rows(self._fetch("tables/read_edges", layout.type, np.sort(sources), size, props), {})

    def own(self, layout: Layout, ids: Ids, names: Sequence[str]) -> pd.DataFrame:
        """Properties of any type, of these nodes or of the relationships that start at them."""
        if isinstance(layout, Nodes):
            text, size = statement("tables/read_own_nodes"), _BATCH
        else:
            text, size = statement("tables/read_own_edges", type=layout.type), _sources_at_once(ids)

        def fetch(some: Ids) -> list[list[Any]]:
            return self.graph.value(text, {"ids": some.tolist(), "names": list(names)}, divisible=True)

        pieces = batches.each(batches.Halving(fetch), batches.cut(ids, size))
        rows = [row for piece in pieces for answer in piece for row in answer]
        return pd.DataFrame(rows, columns=["_serial", *names], dtype=object)

    @cached_property
    def _keys(self) -> frozenset[str]:
        """Every name that a property ever had in this database. Asking for any other would only cost time."""
        return frozenset(self.graph.value(statement("graph/property_keys")))

    def _fetch(self, name: str, type: str, nodes: Ids, size: int, props: Sequence[Property]) -> pd.DataFrame:
        """One list for each batch: a record for each row would cost five times as much."""
        asked = [prop for prop in props if len(nodes) < _FEW or prop.name in self._keys]
        ends = ["_source", "_target"] if type else ["_source"]
        columns = [Property(end, Value.INTEGER) for end in ends] + asked
        cells = "".join(", " + values.decoding(prop, f"stored.`{prop.name}`") for prop in asked)
        # Each property that is asked for by itself is searched for from the start of the record.
        slots = {"type": type, "columns": cells, "stored": "properties(n)" if len(asked) > 2 else "n"}
        collected, streamed = (statement(name, gather=gather, **slots) for gather in ("collect", ""))

        def fetch(ids: Ids) -> list[tuple[pa.Array, list[int]]]:
            if self.cancelled.is_set():
                raise CancelledError
            parameters = {"ids": ids.tolist(), **values.CONSTANTS}
            try:
                rows = self.graph.value(collected, parameters, divisible=True)
            except MemoryLimitError:
                if len(ids) > 1:
                    raise
                rows = [row[0] for row in self.graph.run(streamed, parameters)]  # one node of a great degree
            return _unpack(columns, rows)

        pieces = batches.each(batches.Halving(fetch), batches.cut(nodes, size))
        answers = [answer for piece in pieces for answer in piece] or [_unpack(columns, [])]
        starts = np.cumsum([0] + [len(answer[0][0]) for answer in answers])
        table: dict[str, Any] = {}
        for n, prop in enumerate(columns):
            table |= values.to_pandas(prop, pa.chunked_array([answer[n][0] for answer in answers]))
            wrong = [
                start + at for start, answer in zip(starts, answers, strict=False) for at in answer[n][1]
            ]
            if wrong:
                table[f"_wrong {prop.name}"] = np.isin(np.arange(starts[-1]), wrong)
        for prop in props:
            if prop not in asked:
                table |= values.to_pandas(prop, values.missing(prop, int(starts[-1])))
        return pd.DataFrame(table, copy=False)


@contextmanager
def ahead(graph: Graph, plan: int, layouts: Sequence[Layout]) -> Iterator[Ahead]:
    """A plan's rows by table, fetched while the body reads the network, so that neither side idles."""
    fetcher, pool, coming = Fetcher(graph), ThreadPoolExecutor(1), dict[str, Future[Rows]]()

    def fetch(layout: Layout) -> Rows:
        props = properties(layout, in_plan=True)
        if fetcher.cancelled.is_set():
            raise CancelledError
        if isinstance(layout, Nodes):
            ids = batches.list_ids(
                graph, "tables/plan_nodes", {"plan": plan}, label=layout.label, via=layout.via
            )
            return fetcher.nodes(layout, ids, props)
        sources = coming[layout.source.table].result().table["_source"] if layout.source else [plan]
        return fetcher.edges(layout, np.asarray(sources), props)

    with gc_paused():
        try:
            for layout in layouts:
                if isinstance(layout, Nodes) or not layout.source or layout.source.table in coming:
                    coming[layout.table] = pool.submit(fetch, layout)
            yield coming
        finally:
            fetcher.cancelled.set()
            pool.shutdown(cancel_futures=True)


def _sources_at_once(sources: Ids) -> int:
    return min(_BATCH, len(sources) // 32 + 1)


def _unpack(props: list[Property], rows: list[list[Any]]) -> list[tuple[pa.Array, list[int]]]:
    columns = zip(*rows, strict=True) if rows else [()] * len(props)
    return [values.unpack(prop, cells) for prop, cells in zip(props, columns, strict=True)]
