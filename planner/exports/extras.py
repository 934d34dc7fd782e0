"""What every export adds to a planner's own tables: names, and the user's own columns."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from planner.core.views import About, Feature

_DIGITS, _DECIMALS = 9, (4, 9)  # significant digits, within so many decimals
_POSITIONS = ("lon", "lat")
_BATCH = 5_000


@dataclass(frozen=True)
class Extras:
    about: Mapping[str, Sequence[About]] = field(default_factory=dict)  # by exported table or layer
    names: Mapping[str, pd.Series] = field(default_factory=dict)  # by the network's table, indexed by id
    own: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # likewise
    untrue: Mapping[str, Sequence[str]] = field(
        default_factory=dict
    )  # by exported table, totals to leave out

    def table(self, name: str, rows: pd.DataFrame) -> pd.DataFrame:
        """The new columns come last, and one whose name is taken gets `own_`."""
        columns = {column: _without_noise(str(column), cells) for column, cells in rows.items()}
        columns |= {each: pd.Series(np.nan, rows.index) for each in self.untrue.get(name, ()) if each in rows}
        about = [each for each in self.about.get(name, ()) if each.column in rows]
        for each in (each for each in about if each.table in self.names):
            found = _look_up(self.names[each.table].to_frame(), rows[each.column], each.numbered)
            columns.setdefault("name" if each.column == "id" else f"{each.column}_name", found.iloc[:, 0])
        for each in (each for each in about if each.own and each.table in self.own):
            for column, cells in _look_up(self.own[each.table], rows[each.column], each.numbered).items():
                while column in columns:
                    column = f"own_{column}"
                columns[column] = cells
        return pd.DataFrame(columns, copy=False)

    def layer(self, name: str, features: Iterable[Feature]) -> Iterator[Feature]:
        rest = iter(features)
        while some := list(islice(rest, _BATCH)):
            rows = self.table(
                name, pd.DataFrame([each.properties for each in some], pd.RangeIndex(len(some)), dtype=object)
            )
            properties = rows.to_dict("records") if len(rows.columns) else [{}] * len(some)
            yield from (each._replace(properties=row) for each, row in zip(some, properties, strict=True))

    def facts(self, table: str, item: str) -> dict[str, Any]:
        """One row's own columns that are not empty."""
        rows = self._rows.get(table, {})
        found = rows.get(item) or (rows.get(_unnumbered(item), {}) if table in self._numbered else {})
        return {name: cell for name, cell in found.items() if pd.isna(cell) is not True}

    @cached_property
    def _numbered(self) -> set[str]:
        return {each.table for some in self.about.values() for each in some if each.numbered}

    @cached_property
    def _rows(self) -> dict[str, dict[str, dict[str, Any]]]:
        return {table: own[~own.index.duplicated()].to_dict("index") for table, own in self.own.items()}


def _unnumbered(item: str) -> str:
    return re.sub(r"-\d+$", "", item)


def _look_up(table: pd.DataFrame, ids: pd.Series, numbered: bool) -> pd.DataFrame:
    table, wanted = table[~table.index.duplicated()], ids.astype("str")
    if numbered:
        wanted = wanted.where(wanted.isin(table.index), wanted.map(_unnumbered, na_action="ignore"))
    return table.reindex(wanted).set_axis(ids.index)


def _without_noise(name: str, cells: pd.Series) -> pd.Series:
    """0.1 + 0.2 is written as 0.3."""
    if cells.dtype == object and pd.api.types.infer_dtype(cells) == "floating":
        cells = cells.astype(float)
    if cells.dtype != np.float64:
        return cells
    numbers = cells.to_numpy()
    with np.errstate(all="ignore"):
        decimals = np.clip(_DIGITS - 1 - np.floor(np.log10(np.abs(numbers))), *_DECIMALS)
        scale = 10.0 ** (_DECIMALS[1] if name in _POSITIONS else decimals)
        rounded = np.where(np.abs(numbers) < 1e11, np.rint(numbers * scale) / scale, numbers)
    return pd.Series(rounded + 0.0, cells.index)
