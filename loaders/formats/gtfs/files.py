"""A feed's files as columns of text, and their cells as values. A fault names its file, row and column."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from planner.core.errors import InputError
from planner.loaders import limits
from planner.loaders.faults import Unreadable, listed, quoted, runs
from planner.loaders.read import delimited


@dataclass(frozen=True)
class File:
    """`rows` are indexed by their numbers in the file, and an empty cell is ""."""

    path: Path
    rows: pd.DataFrame

    def __getitem__(self, column: str) -> pd.Series:
        return self.rows[column]

    def refuse(self, wrong: ArrayLike, column: str, expected: str) -> None:
        found = self.rows[column][np.asarray(wrong, bool)].sort_index()
        if len(found):
            cell = quoted(found.iloc[0]) if found.iloc[0] else "nothing"
            more = f" The same in {runs(found.index[1:].to_numpy())}." if len(found) > 1 else ""
            place = f"{self.path}: row {found.index[0]}, column {column}"
            raise InputError(f"{place}: found {cell}, expected {expected}.{more}")

    def ids(self, column: str) -> pd.Series:
        self.refuse(self[column] == "", column, "an id")
        self.refuse(self[column].duplicated(), column, "an id of its own")
        return self[column]

    def places(self, column: str, known: pd.Series | pd.Index, where: str) -> np.ndarray:
        found = pd.Index(known).get_indexer(self[column])
        self.refuse(found < 0, column, f"an id from {where}")
        return found

    def choice(self, column: str, *allowed: str) -> pd.Series:
        self.refuse(~self[column].isin(allowed), column, listed(filter(None, allowed), "or"))
        return self[column]

    def whole(self, column: str, least: int = 0) -> pd.Series:
        numbers = self[column].where(self[column].str.fullmatch("[0-9]{1,15}"), "-1").astype(np.int64)
        self.refuse(numbers < least, column, f"a whole number of {least} or more")
        return numbers

    def numbers(self, column: str, least: float, most: float) -> pd.Series:
        """NaN for an empty cell."""
        numbers = pd.to_numeric(self[column], errors="coerce").astype(float)
        wrong = (self[column] != "") & ~numbers.between(least, most)
        self.refuse(wrong, column, f"a number from {least:,.0f} to {most:,.0f}")
        return numbers

    def seconds(self, column: str) -> pd.Series:
        """NaN for an empty cell."""
        codes, texts = pd.factorize(self[column])
        parts = texts.str.extract(r"^([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?$").astype(float)
        seconds = (parts[0] * 3600 + parts[1] * 60 + parts[2].fillna(0)).to_numpy()[codes]
        self.refuse((self[column] != "") & np.isnan(seconds), column, "a time, as 09:05:00 or 25:10:00")
        return pd.Series(seconds, self.rows.index)

    def dates(self, column: str) -> pd.Series:
        """One that is far off means no end."""
        text = self[column].where(self[column].str.fullmatch("[0-9]{8}"))
        dates = pd.to_datetime(text, format="%Y%m%d", errors="coerce")
        self.refuse(dates.isna(), column, "a date, as 20261130")
        first, last = pd.Timestamp(limits.YEARS[0], 1, 1), pd.Timestamp(limits.YEARS[-1], 12, 31)
        return dates.astype("datetime64[s]").clip(first, last)


@dataclass(frozen=True)
class Feed:
    paths: Mapping[str, Path]
    encoding: str | None
    warnings: list[str]

    def file(self, name: str, needed: str, optional: str = "", may_be_empty: bool = False) -> File:
        """With just these columns. Empty rows, and rows that repeat another exactly, are left out."""
        path, names = self.paths.get(name, Path(name)), [*needed.split(), *optional.split()]
        rows = self._rows(path) if name in self.paths else pd.DataFrame()
        if rows.empty and not may_be_empty:
            raise InputError(f"{path}: it has no rows.")
        if len(rows) and (lacking := [each for each in needed.split() if each not in rows]):
            raise InputError(f"{path}: row 1, the header, lacks {listed(lacking)}.")
        return File(path, rows.reindex(columns=names, fill_value="").astype("str"))

    def _rows(self, path: Path) -> pd.DataFrame:
        try:
            (sheet,) = delimited.read(path, path.name, self.encoding)
        except Unreadable as error:
            raise InputError(f"{path}: {error}") from None
        if sheet.faults:
            raise InputError(f"{path}: {sheet.faults[0]}")
        self.warnings.extend(f"{path.name}: {warning}" for warning in sheet.warnings)
        sheet = sheet.take(np.flatnonzero(sheet.counts()))
        if not len(sheet.rows):
            return pd.DataFrame()
        columns = {}
        for header, cells in zip(sheet.row(0), sheet.columns, strict=True):
            if not header and cells.filled().any():
                row = sheet.rows[cells.filled().argmax()]
                raise InputError(f"{path}: row {row} has more cells than the header. Quote any with a comma.")
            columns[header.lower()] = pd.array(cells.text.take(cells.codes[1:]), dtype="str")
        return pd.DataFrame(columns, sheet.rows[1:]).drop_duplicates()
