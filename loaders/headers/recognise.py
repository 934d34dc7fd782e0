"""Which table a sheet holds, and in which row its header stands."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.loaders.faults import Unreadable, listed, plain
from planner.loaders.headers import multirow, vocabulary
from planner.loaders.headers.matching import Glossary, Matched, Meaning, Rank, shown
from planner.loaders.headers.vocabulary import key, singular
from planner.loaders.read.sheet import Sheet
from planner.loaders.spec import Table

TITLE_ROWS = 50


class Recognised(NamedTuple):
    glossary: Glossary
    sheet: Sheet  # with its header, and only the rows below it
    by_header: bool
    by_name: bool = False  # by one of its table's own names
    told: bool = False

    @property
    def matched(self) -> Matched:
        return self.glossary.match([*(self.sheet.header or []), *self.sheet.given])


class _Fit(NamedTuple):
    score: float
    glossary: Glossary
    row: int  # of the header; -1 where the sheet came with one
    matched: Matched
    width: int

    @property
    def lacks(self) -> bool:
        return bool(self.glossary.missing(self.matched))

    @property
    def first_score(self) -> float:
        """Without the columns added since the first release, which must not take a file from its table."""
        return self.score - sum(
            _weight(meaning) for _, meaning in self.matched.found.values() if meaning.column.since
        )


def recognise(sheet: Sheet, glossaries: Sequence[Glossary]) -> Recognised | None:
    """By the sheet's name, else the file's, else the header. Unreadable if two tables fit equally."""
    headers = _headers(sheet)
    mode = _mode(sheet.names)
    fits = [_fit(glossary, headers, mode is not None) for glossary in glossaries]
    fits = [fit for fit in fits if not (fit.glossary.table.since and fit.lacks)]
    by_header = _by_header(fits, sheet.names)
    for at, name in enumerate(sheet.names):
        named = [fit for fit in fits if singular(key(name)) in _names(fit.glossary.table)]
        if not named:
            continue
        best = max(named, key=lambda fit: fit.score)
        # A workbook named for a table may hold notes and other tables too.
        if at and (not _plausible(best) or (by_header and by_header[0].first_score > best.first_score)):
            continue
        return _cut(sheet, best, mode, by_header=False)._replace(by_name=True)
    if len(by_header) > 1:
        names = [fit.glossary.table.name for fit in by_header]
        raise Unreadable(
            f"its header fits {listed(names)} alike. Name the file or sheet for the one that it is, "
            f"as {names[0]}.csv, or give --table {names[0]}={plain(sheet.names[0])}."
        )
    if not by_header:
        return None
    return _cut(sheet, by_header[0], mode, not _mentioned(by_header[0].glossary.table, sheet.names))


def read_as(sheet: Sheet, glossaries: Sequence[Glossary], table: str) -> Recognised:
    headers, mode = _headers(sheet), _mode(sheet.names)
    fits = [_fit(each, headers, mode is not None) for each in glossaries if each.table.name == table]
    return _cut(sheet, max(fits, key=lambda fit: fit.score), mode, by_header=False)


def score(matched: Matched) -> float:
    return sum(_weight(meaning) for _, meaning in matched.found.values())


def mentions(name: str, nouns: Iterable[str]) -> bool:
    """As `TableA-Orders` and `travel times (2)` do."""
    words = [word.casefold() for word in vocabulary.words(name)]
    phrases = words + [first + second for first, second in pairwise(words)]
    return not {form for each in nouns for form in (each, singular(key(each)))}.isdisjoint(
        map(singular, phrases)
    )


def lacking(sheet: Sheet, glossaries: Sequence[Glossary]) -> str | None:
    """Why the table that it is named for did not claim it."""
    for glossary in glossaries:
        if glossary.table.since and any(named(name, [glossary]) for name in sheet.names):
            missing = glossary.missing(_fit(glossary, _headers(sheet), False).matched)
            if missing:
                return f"to be read as {glossary.table.name}, it needs {listed(map(shown, missing))}."
    return None


def first_row(sheet: Sheet) -> str:
    """What most looks like a header, for a message."""
    rows = [[each for each in header if each] for _, header in _headers(sheet)]
    fullest: list[str] = max(rows, key=len, default=[])
    return plain(", ".join(fullest), 120)


def _headers(sheet: Sheet) -> list[tuple[int, list[str]]]:
    if sheet.header is not None:
        return [(-1, sheet.header)]
    tops = [cells.text.take(cells.codes[:TITLE_ROWS]).to_pylist() for cells in sheet.columns]
    rows = enumerate(zip(*tops, strict=True))
    return [(at, list(row)) for at, row in rows if not at or re.search(r"[^\W\d]", "".join(row))]


def _fit(glossary: Glossary, headers: list[tuple[int, list[str]]], has_mode: bool) -> _Fit:
    best = _Fit(-1, glossary, -1, Matched({}, []), 0)
    for row, header in headers:
        width = sum(map(bool, header))
        matched = glossary.match(header)
        if has_mode and _takes_mode(glossary.table, matched) and matched.found:
            matched = glossary.match([*header, "mode"])
        known = score(matched)
        # A title such as "Order" names one column, and no more than that makes a header only if it is alone.
        if width and (known > best.score or (best.width == 1 < width and known == best.score)):
            best = _Fit(known, glossary, row, matched, width)
    return best


def _weight(meaning: Meaning) -> float:
    return 0.5 if meaning.rank is Rank.UNITLESS else 1


def _plausible(fit: _Fit) -> bool:
    """With a needed column lacking, most of the header must be ours: then the lack is what to report."""
    if fit.lacks or _lacks_usual(fit):
        return fit.score >= 3 and 2 * fit.score > fit.width
    return (fit.score >= 2 and fit.first_score >= 1) or (
        fit.first_score >= 1 and fit.width == 1 and fit.row <= 0
    )


def _lacks_usual(fit: _Fit) -> bool:
    return any(each.usual and each.name not in fit.matched.found for each in fit.glossary.columns)


def _by_header(fits: list[_Fit], names: Sequence[str]) -> list[_Fit]:
    """All that fit best."""

    def merit(fit: _Fit) -> tuple[bool, float, bool, float]:
        mentioned = _mentioned(fit.glossary.table, names) and not fit.lacks
        return mentioned, fit.first_score, not (fit.lacks or _lacks_usual(fit)), fit.score

    plausible = [
        fit for fit in fits if _plausible(fit) or (fit.score >= 2 and _mentioned(fit.glossary.table, names))
    ]
    top = max((fit.first_score for fit in plausible), default=0)
    close = [fit for fit in plausible if fit.first_score >= top - 1]
    return [fit for fit in close if merit(fit) == max(map(merit, close))]


def _names(table: Table) -> set[str]:
    names = (table.name, *table.aliases, *vocabulary.TABLES.get(table.name, "").split())
    return {singular(key(name)) for name in names}


def _mentioned(table: Table, names: Sequence[str]) -> bool:
    return any(mentions(name, _names(table)) for name in names)


def _mode(names: Sequence[str]) -> str | None:
    for name in names:
        for word in vocabulary.words(name):
            for form in (word, word[:-1] if word[-1] in "sS" else "", singular(word)):
                if form.casefold() in vocabulary.MODES.split():
                    return form
    return None


def _takes_mode(table: Table, matched: Matched) -> bool:
    return table.name == "services" and "mode" not in matched.found


def _cut(sheet: Sheet, fit: _Fit, mode: str | None, by_header: bool) -> Recognised:
    if sheet.header is None:
        fit = fit._replace(row=multirow.top(sheet, fit.row, fit.glossary))
        above = sheet.take(np.arange(max(fit.row, 0)))
        if (full := above.rows[above.counts() >= max(fit.width, 3)]).size:
            warning = (
                f"row {full[0]} is above the header, which is row {sheet.rows[fit.row]}, and was not read."
            )
            sheet = replace(sheet, warnings=(*sheet.warnings, warning))
        sheet = replace(sheet.take(np.arange(fit.row + 1, len(sheet.rows))), header=sheet.row(fit.row))
        sheet = multirow.join(sheet, fit.glossary)
    header = sheet.header or []
    if mode and _takes_mode(fit.glossary.table, fit.glossary.match(header)):
        sheet = replace(sheet, given={"mode": mode})
    return Recognised(fit.glossary, sheet, by_header)


def named(name: str, glossaries: Sequence[Glossary]) -> set[str]:
    """The table that a file of this name would hold, if any."""
    return {each.table.name for each in glossaries if singular(key(name)) in _names(each.table)}
