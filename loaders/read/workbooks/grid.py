"""A sheet as its file holds it, whatever the format. Rows and columns count from 0."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from planner.loaders import limits
from planner.loaders.faults import Unreadable, plain
from planner.loaders.read.looks import Look

LOCKED = "it is locked by a password. Save a copy without one."
UNCOMPUTED = "#FORMULA!"
_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!")

At = tuple[int, int]  # a row and a column


class Block(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    name: str
    hidden: bool = False
    rows: list[list[Any]] = field(default_factory=list)  # all of one length, with "" for an empty cell
    looks: defaultdict[Look, list[At]] = field(default_factory=lambda: defaultdict(list))
    merged: list[Block] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    comments: list[At] = field(default_factory=list)
    formulas: list[At] = field(default_factory=list)  # may be left out if one is `computed` and none `stale`
    computed: bool = False  # a formula has a value other than 0 or an empty text
    stale: bool = False  # the file itself says that its formulas are yet to be worked out
    from_1904: bool = False
    formats_read: bool = True

    def holds(self, row: int, column: int) -> bool:
        return 0 <= row < len(self.rows) and 0 <= column < len(self.rows[0])

    def put(self, at: At, value: Any) -> None:
        """The grid grows to hold it."""
        row, column = at
        if not self.holds(row, column):
            had = len(self.rows[0]) if self.rows else 0
            width = max(had, column + 1)
            check_span(self.name, max(len(self.rows), row + 1), width)
            if width > had:
                for each in self.rows:
                    each += [""] * (width - had)
            self.rows += [[""] * width for _ in range(row + 1 - len(self.rows))]
        self.rows[row][column] = value


def day_zero(from_1904: bool) -> datetime:
    return datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)


def is_computed(value: Any) -> bool:
    """LibreOffice saves each plain FALSE as a formula."""
    return value is False or value not in (0, timedelta(), "", UNCOMPUTED)


def error(text: str) -> str:
    """Programs have errors of their own, and name the usual ones in their user's language."""
    return text if text in _ERRORS else "#ERROR!"


def check_span(name: str, rows: int, columns: int) -> None:
    """Every cell up to the last row and column with a value is held, so one far cell is enough."""
    if rows * columns > limits.WORKBOOK_CELLS and (columns > 26 or rows > 2**20):
        raise Unreadable(
            f"its sheet {plain(name)} spans over {limits.WORKBOOK_CELLS:,} cells, the limit for a workbook. "
            "Clear any stray cell far from the table, or save it as CSV."
        )


def column_name(column: int) -> str:
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
