"""From a workbook's grids to the sheets that their owner sees, with a warning where the two differ."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from planner.loaders.faults import Mask, Unreadable, listed, plain, runs
from planner.loaders.read import sheet
from planner.loaders.read.looks import PLAIN, Look
from planner.loaders.read.sheet import Cells, Sheet
from planner.loaders.read.workbooks.grid import At, Grid, column_name, day_zero

_DATE_DAYS = 20_000  # no duration is so long, and no date of ours so early
_NAMED_COLUMNS = 12


def sheets(grids: Sequence[Grid], place: str, stem: str) -> list[Sheet]:
    computed = any(grid.computed for grid in grids)
    found = []
    for grid in grids:
        where = f"{place}, sheet {plain(grid.name)}"
        if grid.hidden:
            found.append(Sheet(where, (), [], np.arange(0), warnings=("it is hidden.",)))
        elif grid.rows and grid.rows[0]:
            sheet.check_size(len(grid.rows), len(grid.rows[0]))
            columns = _columns(grid)
            warnings = (*_of_hidden(grid, columns), *_of_formulas(grid, computed), *_of_comments(grid))
            rows = np.arange(len(grid.rows)) + 1
            found.append(Sheet(where, (grid.name, stem), columns, rows, point=False, warnings=warnings))
    return found


def _columns(grid: Grid) -> list[Cells]:
    looks = [Look(from_1904=grid.from_1904)]
    codes = np.zeros((len(grid.rows[0]), len(grid.rows)), np.int32)
    for look, cells in grid.looks.items():
        rows, columns = _within(grid, cells)
        codes[columns, rows] = len(looks)
        looks.append(look._replace(from_1904=grid.from_1904))
    _merge(grid, codes, looks)
    change = partial(_as_seen, grid.from_1904)
    table = np.fromiter(looks, object, len(looks))
    return [
        _with_looks(sheet.from_values(values, change), of_rows, table)
        for values, of_rows in zip(zip(*grid.rows, strict=True), codes, strict=True)
    ]


def _within(grid: Grid, cells: Sequence[At]) -> NDArray[np.int64]:
    """Their rows, and their columns."""
    both = np.array(cells, float).reshape(-1, 2)
    return both[((both >= 0) & (both < (len(grid.rows), len(grid.rows[0])))).all(axis=1)].astype(np.int64).T


def _merge(grid: Grid, codes: NDArray[np.int32], looks: list[Look]) -> None:
    """A block holds for each of its rows, in its first column: across, it is most often a title or a label.

    A cell that it covers may still have a value of its own, which nobody sees.
    """
    left_over = codes.size
    for top, left, bottom, right in grid.merged:
        if not grid.holds(top, left) or bottom < top or right < left:
            continue
        rows, across = grid.rows[top : bottom + 1], min(right, len(codes) - 1) - left
        if (left_over := left_over - len(rows) * (across + 1)) < -codes.size:
            raise Unreadable(f"the merged cells of its sheet {plain(grid.name)} overlap.")
        value, covered = rows[0][left], slice(left + 1, left + across + 1)
        for row in rows:
            row[left], row[covered] = value, [each if each == value else "" for each in row[covered]]
        if value != "" and any("" in row[covered] for row in rows):
            looks.append(looks[codes[left, top]]._replace(across=across))
            codes[left, top] = len(looks) - 1
        codes[left, top : bottom + 1] = codes[left, top]


def _as_seen(from_1904: bool, value: Any) -> Any:
    """A spreadsheet shows 2.9999999999999996 as 3, and tells a date from a duration by its format alone."""
    if type(value) is float:
        off = value % 1
        return round(value) if (0 < off < 1e-9 or off > 1 - 1e-9) and f"{value:.15g}".isdigit() else value
    if isinstance(value, date) and value.year <= (1904 if from_1904 else 1900):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        # calamine's first days of 1900 are as Excel shows them, a day later than it counts from March on.
        return moment.replace(tzinfo=None) - day_zero(from_1904) - timedelta(not from_1904)
    if isinstance(value, timedelta) and abs(value.days) > _DATE_DAYS:
        return day_zero(from_1904) + value if 0 < value.days < 10**6 else str(value)
    return value


def _with_looks(cells: Cells, codes: NDArray[np.int32], looks: NDArray[np.object_]) -> Cells:
    """A text is there once for each look that it has."""
    if not codes.any():
        return cells if looks[0] == PLAIN else cells._replace(looks=looks[:1].repeat(len(cells.text)))
    pairs, new = np.unique(cells.codes.astype(np.int64) * len(looks) + codes, return_inverse=True)
    texts, of_texts = np.divmod(pairs, len(looks))
    return Cells(new.astype(np.int32), cells.text.take(texts), cells.typed[texts], looks[of_texts])


def _marked(ranges: Iterable[range], length: int) -> Mask:
    marked = np.zeros(length, bool)
    for each in ranges:
        marked[max(each.start, 0) : min(each.stop, length)] = True
    return marked


def _of_hidden(grid: Grid, columns: list[Cells]) -> Iterator[str]:
    """A filter is most often a view of the moment, so what it hides is read."""
    if not grid.formats_read:
        yield "its formats are damaged, so merged cells and hidden rows were not found. Save it as xlsx."
    if grid.hidden_rows:
        filled = np.logical_or.reduce([cells.filled() for cells in columns])
        if len(rows := np.flatnonzero(_marked(grid.hidden_rows, len(filled)) & filled) + 1):
            count = (
                "1 row is hidden, and was" if len(rows) == 1 else f"{len(rows):,} rows are hidden, and were"
            )
            yield f"{count} read: {runs(rows)}. To leave a row out, delete it."
    hidden = np.flatnonzero(_marked(grid.hidden_columns, len(columns)))
    if at := [each for each in hidden.tolist() if columns[each].filled().any()]:
        yield f"{_named(at)} {'is hidden, and was' if len(at) == 1 else 'are hidden, and were'} read."


def _of_formulas(grid: Grid, computed: bool) -> Iterator[str]:
    """Programs that write formulas cannot work them out, and save 0 or an empty text in place of each."""
    if not grid.formulas or (computed and not grid.stale):
        return
    rows, columns = np.array(grid.formulas, float).clip(0, 2**31).astype(np.int64).T
    why = (
        "may be out of date, as the workbook was saved with its calculation off or still to do"
        if computed
        else "seem never to have been worked out, as none has a value other than 0"
    )
    yield (
        f"the formulas in {_named(np.unique(columns))}, {runs(np.unique(rows) + 1)}, {why}. "
        "Their saved values were read. Recalculate the workbook in a spreadsheet, and save it."
    )


def _of_comments(grid: Grid) -> Iterator[str]:
    if len(rows := np.unique(_within(grid, grid.comments)[0]) + 1):
        yield f"the comments on cells of {runs(rows)} were not read."


def _named(columns: Iterable[int]) -> str:
    names = [column_name(int(each)) for each in columns]
    if len(names) > _NAMED_COLUMNS:
        names[_NAMED_COLUMNS:] = [f"{len(names) - _NAMED_COLUMNS:,} more"]
    return f"column{'s' * (len(names) > 1)} {listed(names)}"
