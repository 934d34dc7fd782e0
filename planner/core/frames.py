"""A layout's table in pandas: its columns and their types."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from planner.core.layout import End, Layout, Nodes, Property, Value

_DTYPES = {
    Value.TEXT: "str",
    Value.FLOAT: "float64",
    Value.POINT: "float64",
    Value.INTEGER: "int64",
    Value.CLOCK: "int64",
    Value.DURATION: "int64",
    Value.FLAG: "bool",
    Value.MOMENT: "datetime64[s]",
    Value.DATE: "datetime64[s]",
}
_NULLABLE = {"int64": "Int64", "bool": "boolean"}


def ends(layout: Layout) -> list[End]:
    if isinstance(layout, Nodes):
        return list(layout.links.values())
    return [end for end in (layout.source, layout.target) if end]


def widened(layout: Layout, names: Iterable[str]) -> Layout:
    """With a property for each of these names that belongs to one of its families."""
    if not isinstance(layout, Nodes) or not layout.families:
        return layout
    members = [
        replace(family, column=name, name=name)
        for name in sorted(set(names) - {prop.name for prop in layout.properties})
        for family in layout.families
        if re.fullmatch(rf"{family.name}\w+", name)
    ]
    return replace(layout, properties=(*layout.properties, *members))


def is_filled(column: pd.Series, default: object = None) -> bool:
    """Whether any cell says more than an empty one would."""
    return bool(column.notna().any() if default is None else column.dropna().ne(default).any())


def as_arrow(texts: pd.Series) -> pa.Array:
    """In one piece."""
    array = pa.array(texts, pa.large_string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def rows_of(ids: pd.Series, keys: pd.Series) -> NDArray[np.int64]:
    """Each id's row among the keys, or -1."""
    return pc.index_in(as_arrow(ids), as_arrow(keys)).fill_null(-1).to_numpy()


def dtype(prop: Property, nullable: bool = False) -> str:
    plain = _DTYPES.get(prop.value, "object")
    return _NULLABLE.get(plain, plain) if prop.optional or nullable else plain


def dtypes(layout: Layout) -> dict[str, str]:
    ids = [layout.key] if layout.key else []
    found = dict.fromkeys(ids + [end.column for end in ends(layout)], "str")
    return found | {column: dtype(prop) for prop in layout.properties for column in prop.columns}


def empty(layout: Layout) -> pd.DataFrame:
    return _empty(tuple(dtypes(layout).items())).copy(deep=False)


@cache
def _empty(columns: tuple[tuple[str, str], ...]) -> pd.DataFrame:
    return pd.DataFrame({column: pd.Series(dtype=kind) for column, kind in columns})


def conform(layout: Layout, table: pd.DataFrame | None) -> pd.DataFrame:
    """Exactly the layout's columns, in its types and with its defaults: what the graph would give back."""
    if table is None or table.empty:
        return empty(layout)
    table = table.reset_index(drop=True)
    if isinstance(layout, Nodes) and layout.families:
        layout = widened(layout, (str(name) for name in table if is_filled(table[name])))
    defaults = {prop.column: prop.default for prop in layout.properties if prop.default is not None}
    columns = {}
    for name, kind in dtypes(layout).items():
        column = table[name] if name in table else pd.Series(None, table.index, object)
        if name in defaults and column.hasnans:
            column = column.fillna(defaults[name])
        if kind == "object":
            column = pd.Series([cell if type(cell) is list else _listed(cell) for cell in column.to_numpy()])
        columns[name] = column.astype(kind)
    return pd.DataFrame(columns, copy=False)


def _listed(cell: Any) -> list[Any] | None:
    return list(cell) if cell is not None and pd.api.types.is_list_like(cell) else None
