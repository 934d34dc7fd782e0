"""Whether a plan or its network has changed. An edit in Cypher leaves no date, so data is compared."""

import hashlib
import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner import registry
from planner.core import frames
from planner.core.errors import InputError
from planner.core.protocol import Kind
from planner.core.result import Result
from planner.graph import plans
from planner.graph.networks import Tables


def fingerprint(kind: Kind, tables: Tables) -> str:
    return json.dumps(_digests(kind, tables))


def of_result(result: Result) -> str:
    """The same in whatever order the graph gives the rows back."""
    total = np.zeros(1, np.uint64)
    for table in (*result.tables.values(), result.skipped):
        lists = {name: cells.map(repr) for name, cells in table.items() if cells.dtype == object}
        rows = pd.util.hash_pandas_object(pd.DataFrame(dict(table.items()) | lists), index=False)
        total += rows.to_numpy().sum(keepdims=True)
    figures = json.dumps(
        [float(result.objective), int(result.planned), dict(result.totals)], default=lambda each: each.item()
    )
    return hashlib.sha256(total.tobytes() + figures.encode()).hexdigest()[:16]


def is_edited(entry: plans.Entry, tables: Tables, but: str = "") -> bool:
    """In any table `but` that one."""
    try:
        now, then = _digests(entry.kind, tables), json.loads(entry.fingerprint)
    except InputError:
        return True
    now, then = ({key: each[key] for key in each if key.partition(".")[0] != but} for each in (now, then))
    changed = any(now[column] != then[column] for column in now.keys() & then.keys())
    return changed or any(_matters(tables, *column.split(".", 1)) for column in now.keys() ^ then.keys())


def _matters(tables: Tables, table: str, column: str) -> bool:
    """Of a column that came or went. One that a later version adds or drops makes no plan stale by itself."""
    layout = registry.layouts().get(table)
    if layout is None:
        return False
    if column not in tables[table]:
        return frames.widened(layout, [column]) != layout
    default = next((prop.default for prop in layout.properties if prop.column == column), None)
    return frames.is_filled(tables[table][column], default)


def _digests(kind: Kind, tables: Tables) -> dict[str, str]:
    return {f"{table}.{name}": _digest(tables[table][name]) for table in kind.reads for name in tables[table]}


def _digest(column: pd.Series) -> str:
    if column.dtype == object:
        data = json.dumps(column.tolist()).encode()
    elif column.dtype == "str":
        data = _joined(column)
    elif column.dtype.kind == "M":
        data = column.to_numpy("datetime64[s]").tobytes()
    else:
        data = column.to_numpy(np.float64, na_value=-np.inf).tobytes()
    return hashlib.sha256(data).hexdigest()[:16]


def _joined(texts: pd.Series) -> bytes:
    """With byte 0 between them, and byte 1 for one that is missing."""
    cells = frames.as_arrow(texts)
    whole = pa.LargeListArray.from_arrays([0, len(cells)], cells.fill_null("\1"))
    return pc.binary_join(whole, pa.scalar("\0", pa.large_string()))[0].as_buffer().to_pybytes()
