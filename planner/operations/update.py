"""`load --update`: what a network keeps when some of its tables are replaced.

A kept table stays where it is, unless its times move to a new day or it hangs on nodes that go. Then it is
written again, so that earlier plans keep the rows that they were made from.
"""

from collections.abc import Iterator, Set
from datetime import date
from functools import cache

import numpy as np
import pandas as pd

from planner import registry
from planner.core import frames
from planner.core.errors import InputError
from planner.core.layout import DATED, IMPLIED, OWN, Edges, End, Layout, Nodes, Value
from planner.core.progress import Progress
from planner.core.times import DAY
from planner.graph.loads import Replaced
from planner.graph.networks import Tables
from planner.loaders.faults import listed, quoted
from planner.loaders.spec import Loaded, Stored

_NIGHT = 2  # days, within which a time that was written with no date is taken to lie


class Update:
    def __init__(self, tables: Tables) -> None:
        self.tables, self.entry, self.layouts = tables, tables.entry, registry.layouts()
        self.given: frozenset[str] = frozenset()
        self.day = self.entry.day
        self._loose = cache(self._loose_rows)
        self._moved = cache(self._on_new_day)

    def stored(self) -> Stored:
        """The network as a load sees it before it knows its tables."""
        entry = self.entry
        said = entry.rows, entry.declared, entry.timezone
        return Stored(self.tables.__getitem__, *said, keeping=self._keep, day=entry.day)

    def _keep(self, given: Set[str], day: date) -> Stored:
        self.given, self.day, entry = frozenset(given), day, self.entry
        rows = {table: count for table, count in entry.rows.items() if table not in given}
        return Stored(self._kept, rows, entry.declared, entry.timezone, replaced=self.tables.__getitem__)

    def _kept(self, table: str) -> pd.DataFrame:
        if table in self.given:
            return frames.empty(self.layouts[table])
        return self._moved(table)[0][~self._loose(table)].reset_index(drop=True)

    def _referring(self, table: str) -> Iterator[tuple[str, End]]:
        for layout in self.layouts.values():
            yield from ((layout.table, end) for end in frames.ends(layout) if end.table == table)

    def _implied(self, table: str) -> np.ndarray:
        """Marks the stored rows that the user never listed, and that other rows only named."""
        if table not in self.entry.declared:
            return np.ones(len(self.tables[table]), bool)
        return self.tables.properties(table, [IMPLIED])[IMPLIED].notna().to_numpy()

    def _loose_rows(self, table: str) -> np.ndarray:
        """Marks the implied rows that go with the replaced tables, as nothing else was said of them."""
        layout, rows, referring = self.layouts[table], self.tables[table], list(self._referring(table))
        implies = any(
            each.implied and each.name == table for one in registry.schemas() for each in one.tables
        )
        if not implies or rows.empty or not any(source in self.given for source, _ in referring):
            return np.zeros(len(rows), bool)
        said = [prop.column for prop in layout.properties if prop.value is not Value.POINT]
        loose = self._implied(table) & rows[said].isna().all(axis=1).to_numpy()
        loose &= self.tables.own(table).isna().all(axis=1).to_numpy()
        loose &= np.array([isinstance(each, int) for each in self.tables.index[table].identities.tolist()])
        for source, end in referring:
            if source not in self.given and loose.any():
                loose &= ~rows[layout.key].isin(self.tables[source][end.column]).to_numpy()
        return loose

    def _on_new_day(self, table: str) -> tuple[pd.DataFrame, list[str], list[str]]:
        """The rows, the columns that moved, and those with times that are left behind."""
        rows, moved, behind = self.tables[table].copy(deep=False), [], []
        first, then = (int(pd.Timestamp(each).timestamp()) for each in (self.entry.day, self.day))
        for column, kind in _timed(self.layouts[table]).items() if first != then else ():
            wholly = self.entry.undated.get(f"{table}.{column}")
            if kind is Value.MOMENT:
                seconds = (rows[column] - pd.Timestamp(0)).dt.total_seconds()
            else:
                seconds = rows[column].map(lambda ends: ends[0] if ends else np.nan).astype(float)
                seconds = seconds.where(seconds >= DATED)
            near = seconds.between(first, first + _NIGHT * DAY, "left")
            going = seconds.notna() & (wholly is not None) & (near | bool(wholly))
            if going.any():
                cells, step = rows[column][going], then - first
                rows.loc[going, column] = (
                    cells + pd.Timedelta(seconds=step)
                    if kind is Value.MOMENT
                    else cells.map(lambda ends, step=step: [each + step for each in ends])
                )
                moved.append(column)
            behind += [column] * bool((~going & (seconds < then)).any() and not (seconds >= then).any())
        return rows, moved, behind

    def completed(self, loaded: Loaded, progress: Progress) -> tuple[Loaded, Replaced]:
        """With the kept rows that must be written again."""
        for table, moved, behind in self._times():
            if moved:
                progress.note(f"The kept {table} moved to {self.day}: {listed(moved)}.")
            if behind:
                progress.warn(
                    f"The kept {table} have dates of their own, all before {self.day}, in {listed(behind)}."
                )
        tables, whole = dict(loaded.tables), self._rewritten(loaded)
        for table in whole & self.given:
            if (carried := self._carried(table, tables.get(table))) is not None:
                tables[table] = carried
        for table in whole - self.given:
            kept = self._with_own(table, self._moved(table)[0])[~self._loose(table)]
            tables[table] = _joined(self.layouts[table], kept, tables.get(table))
        going = {
            end.table: self._loose(end.table)
            for table in self.given & whole
            for end in frames.ends(self.layouts[table])
            if end.table not in whole
        }
        filled = {table: rows for table, rows in tables.items() if len(rows)}
        going = {table: rows for table, rows in going.items() if rows.any()}
        return loaded._replace(tables=filled), Replaced(self.given, frozenset(whole), going)

    def _rewritten(self, loaded: Loaded) -> set[str]:
        whole = set(self.given & self.layouts.keys()) | {table for table, moved, _ in self._times() if moved}
        whole |= {table for table in loaded.tables if isinstance(self.layouts.get(table), Edges)}
        while True:
            more = {source for table in whole for source, _ in self._referring(table)}
            edges = [each for table in whole if isinstance(each := self.layouts[table], Edges)]
            more |= {end.table for each in edges for end in frames.ends(each)}
            more = {table for table in more - whole if len(self.tables[table]) or table in loaded.tables}
            if not more:
                return whole
            whole |= more

    def _times(self) -> list[tuple[str, list[str], list[str]]]:
        kept = [table for table, layout in self.layouts.items() if table not in self.given and _timed(layout)]
        return [(table, *self._moved(table)[1:]) for table in kept if self.day != self.entry.day]

    def _with_own(self, table: str, rows: pd.DataFrame) -> pd.DataFrame:
        own = self.tables.own(table).add_prefix(OWN)
        return pd.concat([rows, own, self.tables.properties(table, [IMPLIED])], axis=1)

    def _carried(self, table: str, new: pd.DataFrame | None) -> pd.DataFrame | None:
        """A replaced table with the positions that kept rows brought. Any other id they name must be new."""
        layout = self.layouts[table]
        for source, end in self._referring(table):
            if source in self.given or not len(named := self.tables[source][end.column].dropna()):
                continue
            assert isinstance(layout, Nodes)
            old = self.tables[table]
            lacking = named if new is None else named[~named.isin(new[layout.key])]
            placed = old.reindex(columns=["lon", "x"]).notna().any(axis=1)
            carried = old[layout.key].isin(lacking) & self._implied(table) & placed
            if len(lost := lacking[~lacking.isin(old[layout.key][carried])].unique()):
                ids = listed([*map(quoted, lost[:5]), *[f"{len(lost) - 5:,} more"] * (len(lost) > 5)])
                raise InputError(
                    f"Nothing was loaded. The {source} that {self.entry.name} keeps name {ids}, which the "
                    f"new {table} lack. Add them to the {table}, or update the {source} too."
                )
            if carried.any():
                new = pd.concat([new, self._with_own(table, old)[carried].assign(**{IMPLIED: True})])
        return new


def _timed(layout: Layout) -> dict[str, Value]:
    return {
        each.column: each.value for each in layout.properties if each.value in (Value.MOMENT, Value.WINDOWS)
    }


def _joined(layout: Layout, kept: pd.DataFrame, new: pd.DataFrame | None) -> pd.DataFrame:
    """New relationships that repeat kept ones amend them, as they do with --add."""
    if new is None:
        return kept
    if isinstance(layout, Nodes):
        return pd.concat([kept, new], ignore_index=True)
    keys = [str(layout.key), *(end.column for end in frames.ends(layout))]
    kept, new = (each.set_index([*keys, each.groupby(keys).cumcount()]) for each in (kept, new))
    own = kept.drop(columns=new.columns, errors="ignore")
    order = kept.index.append(new.index.difference(kept.index))
    amended = pd.concat([kept.drop(index=new.index, errors="ignore"), new.join(own)]).reindex(order)
    return amended.reset_index(keys).reset_index(drop=True)
