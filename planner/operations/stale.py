"""Whether a network changed since a plan was made. An edit in Cypher leaves no date, so data is compared."""

import hashlib
import json

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.protocol import Kind
from planner.graph import plans
from planner.graph.networks import Tables


def fingerprint(kind: Kind, tables: Tables) -> str:
    return json.dumps(_digests(kind, tables))


def is_edited(entry: plans.Entry, tables: Tables) -> bool:
    try:
        now = _digests(entry.kind, tables)
        # By column, so that a column which a later version adds makes no plan stale.
        return any(now.get(column, then) != then for column, then in json.loads(entry.fingerprint).items())
    except InputError:
        return True


def _digests(kind: Kind, tables: Tables) -> dict[str, str]:
    return {f"{table}.{name}": _digest(tables[table][name]) for table in kind.reads for name in tables[table]}


def _digest(column: pd.Series) -> str:
    if column.dtype == object:
        data = json.dumps(column.tolist()).encode()
    elif column.dtype == "str":
        data = "\0".join(column.to_numpy(object, na_value="\1")).encode()
    elif column.dtype.kind == "M":
        data = column.to_numpy("datetime64[s]").tobytes()
    else:
        data = column.to_numpy(np.float64, na_value=-np.inf).tobytes()
    return hashlib.sha256(data).hexdigest()[:16]
