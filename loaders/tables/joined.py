"""A table's parts as one DataFrame, which still knows where each row came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from planner.loaders.cells.columns import DTYPES
from planner.loaders.cells.parts import Part
from planner.loaders.faults import Mask
from planner.loaders.headers import matching
from planner.loaders.spec import Table


@dataclass
class Joined:
    table: Table
    parts: Sequence[Part]
    frame: pd.DataFrame

    @property
    def bad(self) -> Mask:
        return np.concatenate([part.bad for part in self.parts])

    def fault(self, rows: Mask, column: str, expected: str, hint: Callable[[int], str] | None = None) -> None:
        start = 0
        for part in self.parts:
            within = (lambda row, start=start: hint(start + row)) if hint else None
            part.fault(rows[start : start + len(part.bad)], column, expected, within)
            start += len(part.bad)

    def undated(self, column: str) -> Mask:
        """The rows whose moment was written with no date."""
        return np.concatenate(
            [
                np.isnan(part.times[column].values.days)[part.cells[column][1].codes]
                if column in part.times
                else np.zeros(len(part.bad), bool)
                for part in self.parts
            ]
        )

    def where(self, row: int) -> str:
        for part in self.parts:
            if row < len(part.bad):
                break
            row -= len(part.bad)
        return f"row {part.sheet.rows[row]}" + (f" of {part.sheet.place}" if len(self.parts) > 1 else "")


def frame(table: Table, values: Mapping[str, Any], rows: int) -> pd.DataFrame:
    """Every declared column, in its type and with its default."""
    columns = {}
    for column in matching.columns(table):
        dtype = DTYPES[column.cell]
        if column.name in values:
            series = pd.Series(values[column.name], dtype=dtype, copy=False)
        else:
            series = pd.Series(pd.array([None], dtype=dtype).take(np.zeros(rows, np.intp)), dtype=dtype)
        columns[column.name] = series if column.default is None else series.fillna(column.default)
    members = {name: pd.Series(values[name]) for name in values if name not in columns}  # of its families
    return pd.DataFrame(columns | members, copy=False)


def join(table: Table, parts: Sequence[Part], others: Mapping[str, Any], counted: int) -> Joined:
    """Rows without an id are numbered on from `counted`."""
    whole = pd.concat([frame(table, part.values, len(part.bad)) for part in parts], ignore_index=True)
    if others:
        whole = pd.concat([whole, pd.DataFrame(others, copy=False)], axis=1)
    ids = whole[table.key.name]
    if not table.key.required and ids.hasnans:
        numbers = pa.array(np.arange(len(whole)) + counted + 1).cast(pa.large_string())
        whole[table.key.name] = ids.fillna(pd.Series(pd.array(numbers, dtype="str")))
    return Joined(table, parts, whole)


def refuse_copies(parts: Sequence[Part]) -> None:
    """A table saved in two formats, or beside its backup, would count twice where its rows have no ids."""
    seen: dict[bytes, Part] = {}
    for part in parts:
        if len(part.bad) > 1 and sum(len(each.bad) == len(part.bad) for each in parts) > 1:
            rows = frame(part.table, part.values, len(part.bad)).astype("str")
            own = pd.DataFrame({name: cells.text.take(cells.codes) for name, cells in part.others.items()})
            digest = pd.util.hash_pandas_object(pd.concat([rows, own], axis=1)).to_numpy().tobytes()
            if (first := seen.setdefault(digest, part)) is not part:
                part.faults.add(part.sheet.place, f"it has the same rows as {first.sheet.place}. Keep one.")


def check_rules(joined: Joined) -> None:
    sound = ~joined.bad
    for rule in joined.table.rules:
        broken = rule.broken(joined.frame).to_numpy(bool, na_value=False)
        joined.fault(broken & sound, rule.column, rule.expected)
