"""Travel times as a square matrix: a row is where one leaves, and the corner cell names the unit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.loaders.cells.values import fold
from planner.loaders.faults import Faults, Unreadable, quoted
from planner.loaders.headers import recognise, vocabulary
from planner.loaders.headers.matching import Glossary
from planner.loaders.read.sheet import Cells, Sheet, concatenate, constant, from_values

TABLE = "travel_times"
_NO_DRIVE = r"(?i)^(|-|–|—|x|n/?a|null|none|nan|inf)$"
_TITLE_ROWS = 10


class Square(NamedTuple):
    pairs: Sheet  # from, to, and the corner
    column: str  # what the corner means


def as_pairs(sheet: Sheet, glossary: Glossary) -> Square | None:
    """None unless its first row and first column name the same places."""
    if len(sheet.columns) < 3:
        return None
    named = any(recognise.named(name, [glossary]) for name in sheet.names)
    if sheet.header is None:
        top = sheet.take(np.arange(min(_TITLE_ROWS, len(sheet.rows))))
        if not len(full := np.flatnonzero(top.counts() > 1)):
            return None
        corner, *heads = sheet.row(full[0])
    else:
        corner, *heads = sheet.header
    meaning = glossary.meaning(corner)
    column = meaning.column.name if meaning and meaning.column.name in ("seconds", "km") else None
    if not (column or named) or "to" in glossary.match(heads).found:
        return None
    if sheet.header is None:
        sheet = sheet.take(np.arange(full[0] + 1, len(sheet.rows)))
    labels = set(sheet.columns[0].text.to_pylist())
    spelt = {fold(each): each for each in sorted(labels)}
    heads = [each if each in labels else spelt.get(fold(each), each) for each in heads]
    if 2 * len(set(filter(None, heads)) & labels) <= sum(map(bool, heads)):
        return None
    if not column:
        found = quoted(corner) if corner else "nothing"
        raise Unreadable(
            f"a matrix names its unit in its corner cell, as minutes, but this has {found} there."
        )

    count, width = len(sheet.rows), len(heads)
    row, head = np.repeat(np.arange(count), width), np.tile(np.arange(width), count)
    cells = concatenate(sheet.columns[1:]).take(head * count + row)
    pairs = [sheet.columns[0].take(row), from_values(heads).take(head), cells]
    whole = replace(sheet, columns=pairs, rows=sheet.rows[row], header=["from", "to", corner])
    # A place may be called Total, but then it has both a row and a column, and no time from itself.
    totals = [each.matches(vocabulary.TOTALS) for each in pairs[:2]]
    sums = totals[0] | totals[1]
    if not sums.any() or cells.matches(r"^[^1-9]*$")[totals[0] & totals[1]].any():
        sums[:] = False
    else:
        whole = replace(whole, warnings=(*whole.warnings, "passed over its totals."))
    return Square(whole.take(np.flatnonzero(~cells.matches(_NO_DRIVE) & ~sums)), column)


def joined(squares: Sequence[Square], faults: Faults) -> list[Sheet]:
    """Those of times, each with the lengths that another square gives for its pairs."""
    times = [each.pairs for each in squares if each.column == "seconds"]
    lengths = [each.pairs for each in squares if each.column == "km"]
    if lengths and (not times or lengths[1:]):
        faults.add(lengths[-1].place, "one matrix of lengths can be loaded, together with a matrix of times.")
    elif lengths and (known := _keys(lengths[0])).has_duplicates:
        faults.add(lengths[0].place, "it names a place twice in its first row or column.")
    elif lengths:
        cells = concatenate([lengths[0].columns[2], constant("", 1)])  # the last is for a pair that it lacks
        return [
            _with(each, (lengths[0].header or [])[2], cells.take(known.get_indexer(_keys(each))))
            for each in times
        ]
    return times


def _keys(pairs: Sheet) -> pd.Index:
    return pd.MultiIndex.from_arrays([each.text.take(each.codes).to_pandas() for each in pairs.columns[:2]])


def _with(pairs: Sheet, header: str, cells: Cells) -> Sheet:
    return replace(pairs, columns=[*pairs.columns, cells], header=[*(pairs.header or []), header])
