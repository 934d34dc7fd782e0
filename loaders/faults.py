"""Everything that is wrong with a load, gathered so that the user hears of it all at once."""

from collections.abc import Callable, Iterable
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from planner.core.errors import InputError

Rows = NDArray[np.int64]
Mask = NDArray[np.bool_]

_NAMED_ROWS = 10
_NAMED_RUNS = 12
_LINES = 300


class Unreadable(Exception):
    """A file gives no rows at all. The message says why, and follows the file's name."""


class Faults:
    def __init__(self, outcome: str = "Nothing was loaded.") -> None:
        self.outcome = outcome
        self.found: dict[str, list[tuple[int, str]]] = {}  # by place: each line with its first row
        self.count = 0

    def add(self, place: str, message: str) -> None:
        self.found.setdefault(place, []).append((0, f"{place}: {message}"))
        self.count += 1

    def add_rows(self, place: str, rows: Rows, column: str, describe: Callable[[int], str]) -> None:
        """One fault of many rows. `describe` takes a position in `rows`, and is asked for the first few."""
        where = f", column {plain(column)}" if column else ""
        lines = self.found.setdefault(place, [])
        for at, row in enumerate(rows[:_NAMED_ROWS]):
            lines.append((row, f"{place}, row {row}{where}: {describe(at)}"))
        if len(rest := rows[_NAMED_ROWS:]):
            lines.append((rest[0], f"{place}{where}: the same in {len(rest):,} more: {runs(rest)}."))
        self.count += len(rows)

    def refuse(self) -> None:
        """Raise, if anything is wrong. The lines run down each file in turn, as the user will mend them."""
        if not self.count:
            return
        lines = [line for each in self.found.values() for _, line in sorted(each, key=itemgetter(0))]
        if len(lines) > _LINES:
            lines[_LINES:] = [f"... and {len(lines) - _LINES:,} more lines."]
        title = f"{self.outcome} The input has {self.count:,} fault{'s' * (self.count > 1)}:"
        raise InputError("\n  ".join([title, *lines]))


def runs(rows: Rows) -> str:
    """Ascending row numbers, as `rows 3, 7-90`."""
    gaps = np.flatnonzero(np.diff(rows) != 1)
    firsts, lasts = rows[np.r_[0, gaps + 1]], rows[np.r_[gaps, len(rows) - 1]]
    named = [f"{a}-{b}" if a < b else f"{a}" for a, b in zip(firsts[:_NAMED_RUNS], lasts, strict=False)]
    return f"row{'s' * (len(rows) > 1)} {', '.join(named)}{' and others' * (len(firsts) > _NAMED_RUNS)}"


def plain(text: str, most: int = 80) -> str:
    """A user's text, cut short and with nothing in it that a terminal would obey."""
    cut = text if len(text) <= most else text[: most - 3] + "..."
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in cut)


def quoted(text: str) -> str:
    return f"'{plain(text)}'"


def listed(words: Iterable[str], last: str = "and") -> str:
    *most, final = words
    return f"{', '.join(most)} {last} {final}" if most else final
