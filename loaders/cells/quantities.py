"""One column's texts as numbers in its own unit, and within its range."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa

from planner.core.times import DAY
from planner.loaders import limits
from planner.loaders.cells import numbers
from planner.loaders.cells.columns import DTYPES, NOTHING, Read, expected
from planner.loaders.cells.numbers import Numbers
from planner.loaders.cells.values import fold
from planner.loaders.faults import Mask
from planner.loaders.headers import vocabulary
from planner.loaders.headers.matching import UNITS, Meaning
from planner.loaders.read.sheet import TEXT, Cells, matches
from planner.loaders.spec import Cell, Column


def in_figures(cells: Cells, column: Column) -> Cells:
    """With each of the column's words as its number."""
    if not column.words:
        return cells
    text = [str(column.words.get(fold(each), each)) for each in cells.text.to_pylist()]
    return cells._replace(text=pa.array(text, TEXT))


def units(meaning: Meaning) -> Mapping[str, float]:
    """Those that may follow a number in this column."""
    name = meaning.column.name
    bare = {} if meaning.unit is None else {"": meaning.unit}
    if meaning.column.units:
        return {**meaning.column.units, **bare}
    if meaning.column.cell in UNITS:
        return UNITS[meaning.column.cell] | bare
    for pattern, known in (
        ("per_kg$", {"$": 1, "$/kg": 1, "/kg": 1}),
        ("cost|price|toll", {"$": 1}),
        ("kg$", vocabulary.KILOGRAMS),
        ("kmh$", vocabulary.SPEEDS),
        ("(^|_)lon$", {"°": 1, "e": 1, "w": -1}),
        ("(^|_)lat$", {"°": 1, "n": 1, "s": -1}),
        ("(^|_)[xy]$", vocabulary.METRES),
    ):
        if re.search(pattern, name):
            return {**known, **bare}
    return bare


def read_numbers(cells: Cells, meaning: Meaning, both: Numbers, mark: str | None, told: bool) -> Read:
    """`mark` is the decimal mark, if the user has `told` it or else the sheet shows it."""
    column = meaning.column
    values = both.read(mark, strict=told)
    wrong = []
    if mark is None:
        # No longitude is 1,234.
        fraction = np.abs(both.point) < np.abs(both.comma)
        values = np.where(fraction, both.point, both.read(","))
        if column.maximum is None or column.maximum >= 1000:
            wrong.append((both.ambiguous(), "a number with one reading: give --decimal . or --decimal ,"))
    unread = np.isnan(values)
    if told:
        wrong.append((unread & ~np.isnan(both.read(mark)), f"a number with the decimal mark {mark!r}"))
    wrong.append((unread, expected(column)))
    wrong += _out_of_range(values, meaning)
    whole = np.rint(values)
    if column.cell is Cell.INTEGER:
        wrong.append((values != whole, expected(column)))
    empty = np.zeros(len(values), bool)
    empty[unread] = matches(cells.text.filter(unread), NOTHING)
    if DTYPES[column.cell] == "Int64":
        safe = np.abs(whole) <= limits.MAGNITUDE
        return Read(pd.arrays.IntegerArray(np.where(safe, whole, 0).astype(np.int64), ~safe), empty, wrong)
    return Read(pd.array(values + 0.0, dtype=np.dtype(float)), empty, wrong)  # -0.0 + 0.0 is 0.0


def _out_of_range(values: numbers.Floats, meaning: Meaning) -> list[tuple[Mask, str]]:
    column, unit = meaning.column, meaning.unit or 1
    limit = limits.DURATION_DAYS * DAY if column.cell is Cell.SECONDS else limits.MAGNITUDE
    most = limit if column.maximum is None else min(column.maximum, limit)
    least = -limit if column.minimum is None else column.minimum
    what = "a whole number" if column.cell is Cell.INTEGER else "a number"
    span = f"{what} from {least / unit:,.15g} to {most / unit:,.15g}"
    latitude = column.name.rpartition("_")[2] == "lat"
    return [
        (latitude & (np.abs(values) > 90) & (np.abs(values) <= 180), f"{span}: lon and lat look swapped"),
        ((values <= 0) & column.positive, f"{what} above 0"),
        (values < least, span if least else f"{what} of 0 or more"),
        (values > most, span),
    ]
