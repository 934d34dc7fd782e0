"""What a workbook's formats add to its cells, which only the meaning of their column can decide."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal

import numpy as np
import pyarrow as pa

from planner.loaders.cells import columns as readers
from planner.loaders.cells import numbers, quantities
from planner.loaders.faults import Mask, plain, quoted, runs
from planner.loaders.headers.matching import Matched, Meaning
from planner.loaders.read.looks import Look
from planner.loaders.read.sheet import TEXT, Cells, Sheet, matches, rewrite
from planner.loaders.spec import Cell

_DAYS_TO_1904 = 1462
_DATED = r"^\d{4}-"


def columns(sheet: Sheet, matched: Matched, warn: Callable[[str], None]) -> list[Cells]:
    """The sheet's columns as they are to be read. Each keeps its `codes`."""
    header, meanings = sheet.header or [], dict(matched.found.values())
    found, struck = list(sheet.columns), np.zeros(len(sheet.rows), bool)
    for at, cells in enumerate(sheet.columns):
        if cells.looks is not None and header[at]:
            column = _Column(sheet, cells, header[at + 1 :])
            for warning in column.read(meanings.get(at)):
                warn(f"{sheet.place}, column {plain(header[at])}: {warning}")
            found[at] = cells._replace(text=column.text)
            struck |= column.where(lambda look: look.struck)[cells.codes]
    if struck.any():
        rows = runs(np.unique(sheet.rows[struck]))
        warn(f"{sheet.place}: text in {rows} is struck through, and was read. To leave it out, delete it.")
    return found


class _Column:
    """Its masks are for each text."""

    def __init__(self, sheet: Sheet, cells: Cells, beside: list[str]) -> None:
        self.sheet, self.cells, self.beside, self.text = sheet, cells, beside, cells.text
        known: dict[Look, int] = {}
        given = () if cells.looks is None else cells.looks
        self.codes = np.array([known.setdefault(look, len(known)) for look in given], np.int32)
        self.looks = list(known)
        self.filled = ~matches(cells.text, "^$")

    def where(self, test: Callable[[Look], object]) -> Mask:
        return np.array([bool(test(look)) for look in self.looks], bool)[self.codes] & self.filled

    def read(self, meaning: Meaning | None) -> Iterator[str]:
        """Changes `text`, and yields the warnings."""
        # In a matrix, the cells beside one are in other rows by now.
        if rows := self._rows(lambda look: look.across and any(self.beside[: look.across] or [True])):
            yield f"a cell in {rows} is merged with those to its right, and was read in this column alone."
        if meaning is None:
            self._show(self._numbers(lambda look: look.zeros > 1))
            return
        if rows := self._rows(lambda look: look.blank):
            yield f"a format hides the value in {rows}, which was read."
        if meaning.column.cell in readers.NUMERIC:
            yield from self._read_quantities(meaning)
        elif meaning.column.cell in (*readers.TIMES, Cell.DATE):
            self._show(self._numbers(lambda look: re.search(r"[:h时]", look.words)))
            yield from self._of_dates()
        elif meaning.column.cell is not Cell.FLAG:
            self._show(self._numbers(lambda look: look.picture))

    def _numbers(self, test: Callable[[Look], object]) -> Mask:
        return self.where(test) & self.cells.typed & matches(self.cells.text, numbers.PLAIN)

    def _named(self, texts: Mask) -> str:
        return runs(np.unique(self.sheet.rows[texts[self.cells.codes]])) if texts.any() else ""

    def _rows(self, test: Callable[[Look], object]) -> str:
        return self._named(self.where(test))

    def _shown(self, texts: Mask) -> pa.Array:
        written = self.cells.text.to_pylist() if texts.any() else []
        for at in np.flatnonzero(texts):
            written[at] = self.looks[self.codes[at]].show(written[at])
        return pa.array(written, TEXT) if written else self.cells.text

    def _show(self, texts: Mask) -> None:
        self.text = self._shown(texts)

    def _example(self, texts: Mask) -> tuple[str, str]:
        at = int(texts.argmax())
        number = self.cells.text[at].as_py()
        return quoted(self.looks[self.codes[at]].show(number)), number

    def _read_quantities(self, meaning: Meaning) -> Iterator[str]:
        """A unit in a format counts as one in the cell. Other words leave the number as it is."""
        units = quantities.units(meaning)
        ones = pa.array([look.show("1") for look in self.looks], TEXT)
        factors = numbers.parse(Cells(self.codes, ones, np.ones(len(ones), bool)), units).point[self.codes]
        worded = self._numbers(lambda look: look.words)
        converted = worded & ~np.isnan(factors) & ~np.isclose(factors, units.get("", np.nan), atol=0)
        self._show(converted)
        if converted.any() and "" in units:
            example = self._example(converted)[0]
            yield f"the unit in {self._named(converted)} is that of the cell's format, as in {example}."
        unknown = worded & np.isnan(factors)
        if len(units) == 1 and len({self.looks[at].words for at in np.unique(self.codes[unknown])}) == 1:
            unknown &= self.where(lambda look: look.power)  # a count, which may be of boxes or of anything
        if unknown.any():
            example, number = self._example(unknown)
            yield f"the format in {self._named(unknown)} was not read, so {example} is {number}."

    def _of_dates(self) -> Iterator[str]:
        text = self.cells.text
        if rows := self._named(self.where(lambda look: look.clock) & matches(text, _DATED)):
            yield f"the time in {rows} has a date that its format hides, and the date was read."
        serials = self._numbers(lambda look: look.from_1904) & matches(text, r"^[3-6]\d{4}(\.|$)")
        self.text = rewrite(self.text, serials, lambda days: str(Decimal(days) + _DAYS_TO_1904))
