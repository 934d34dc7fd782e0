"""One sheet read as a table, cell by cell. A table may have several such parts."""

from collections.abc import Callable, Set
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from planner.core.progress import Progress
from planner.loaders.cells import calendars, numbers, quantities, styled, unused
from planner.loaders.cells import columns as readers
from planner.loaders.cells.columns import Read
from planner.loaders.cells.numbers import Numbers
from planner.loaders.faults import Faults, Mask, plain, quoted
from planner.loaders.headers import check, qualifiers, trim
from planner.loaders.headers.matching import Glossary, Matched, Meaning, shown
from planner.loaders.read.sheet import Cells, Sheet, constant
from planner.loaders.spec import Cell, Hints, Table


@dataclass
class Part:
    table: Table
    sheet: Sheet
    faults: Faults
    bad: Mask  # rows with a fault, which no rule is asked about
    cells: dict[str, tuple[str, Cells]] = field(default_factory=dict)  # by our name: their header and cells
    values: dict[str, Any] = field(default_factory=dict)  # by our name, for each row
    times: dict[str, Read] = field(default_factory=dict)  # these wait for the network's day and wall clock
    others: dict[str, Cells] = field(default_factory=dict)  # the user's own columns
    unread: dict[str, str] = field(default_factory=dict)  # ours that stay plain properties, and why
    meanings: dict[str, Meaning] = field(default_factory=dict)  # by our name
    qualifiers: dict[str, str] = field(default_factory=dict)  # of `others`, what each says of one of ours
    rule_like: list[str] = field(default_factory=list)  # of `others`
    plain: dict[str, str] = field(default_factory=dict)  # by header, ours that were kept as plain properties
    mark: str | None = None  # the decimal mark

    def copy_column(self, source: str, target: str) -> None:
        read = self.values if source in self.values else self.times
        if source in read:
            self.cells[target], read[target] = self.cells[source], read[source]
            meaning = self.meanings[source]
            self.meanings[target] = meaning._replace(column=replace(meaning.column, name=target))

    def fault(self, rows: Mask, column: str, expected: str, hint: Callable[[int], str] | None = None) -> None:
        """`hint` gives a sentence more for a row."""
        at = np.flatnonzero(rows)
        if not len(at):
            return
        declared = {each.name: shown(each) for each in self.table.columns}
        header, cells = self.cells.get(column, (declared.get(column, column), None))

        def describe(nth: int) -> str:
            text = cells.at(at[nth]) if cells else ""
            more = hint(at[nth]) if hint else ""
            return f"found {quoted(text) if text else 'nothing'}, expected {expected}.{more}"

        self.faults.add_rows(self.sheet.place, self.sheet.rows[at], header, describe)
        self.bad |= rows


def read(
    glossary: Glossary,
    sheet: Sheet,
    hints: Hints,
    faults: Faults,
    progress: Progress,
    held: Set[str],
    judge_others: bool = True,
) -> Part | None:
    """None if its header is at fault. `held` are the properties that the network holds as plain ones."""
    for text, cells in zip(sheet.header or [], sheet.columns, strict=False):
        meaning = glossary.meaning(text)
        if meaning and meaning.column.if_times and readers.are_times(cells):
            glossary = glossary.taking(text, meaning.column.if_times)
    for fault in sheet.faults:
        faults.add(sheet.place, fault)
    header = [*(sheet.header or []), *sheet.given]
    if sheet.faults or not check.is_sound(glossary, sheet, header, faults):
        return None
    sheet = trim.trim(sheet, glossary.match(sheet.header or []), faults)
    for warning in sheet.warnings:
        progress.warn(f"{sheet.place}: {warning}")
    matched = glossary.match(header)
    columns = styled.columns(sheet, matched, progress.warn)
    columns += [constant(text, len(sheet.rows)) for text in sheet.given.values()]
    part = Part(glossary.table, sheet, faults, np.zeros(len(sheet.rows), bool))
    part.cells = {name: (header[at], columns[at]) for name, (at, _) in matched.found.items()}
    part.meanings = {name: meaning for name, (_, meaning) in matched.found.items()}
    for name in glossary.match(sorted(held)).found.keys() & matched.found.keys():
        if part.meanings[name].column.since or part.cells[name][0] in held:
            part.unread[name] = (
                "the network holds it as one. To switch it on, load the table with --update or --replace"
            )
    if (ids := part.meanings.get(glossary.table.key.name)) and ids.column.since and not ids.column.required:
        cells = part.cells[ids.column.name][1]
        if len(np.unique(cells.codes)) < len(cells.codes):
            part.unread[ids.column.name] = "its cells repeat, so they are no ids"
    meanings = [each for _, each in sorted(matched.found.values()) if each.column.name not in part.unread]
    _keep_others(part, matched, columns)
    for meaning in meanings:
        _complete(part, meaning, progress)
    if judge_others:
        _warn_of_others(part, glossary, matched, progress)
    _read_cells(part, meanings, hints, progress)
    return part


def _complete(part: Part, meaning: Meaning, progress: Progress) -> None:
    """Take in a date or a unit that has a column of its own."""
    name, cell = meaning.column.name, meaning.column.cell
    header, cells = part.cells[name]
    place = f"{part.sheet.place}, column {plain(header)}"
    if cell in readers.NUMERIC and (
        units := qualifiers.unit_of(header, quantities.units(meaning), part.others)
    ):
        part.cells[name] = header, qualifiers.with_units(cells, part.others[units])
        part.qualifiers[units] = f"the unit of {shown(meaning.column)}"
        progress.note(f"{place}: its units are those in {quoted(units)}.")
    elif (
        cell in (Cell.MOMENT, Cell.WINDOWS)
        and (dated := qualifiers.date_headers(part.others))
        and qualifiers.undated(cells)
    ):
        if dates := qualifiers.date_of(header, part.others, past=name == "placed"):
            part.qualifiers[dates] = "the date of its row's times"
            part.cells[name] = header, qualifiers.with_dates(cells, part.others[dates])
            progress.note(f"{place}: its dates are those in {quoted(dates)}.")
        else:
            progress.warn(
                f"{place}: a time with no date falls on the network's day. "
                f"If its date is in {quoted(dated[0])}, rename that column date."
            )


def _read_cells(part: Part, meanings: list[Meaning], hints: Hints, progress: Progress) -> None:
    figures = {
        each.column.name: numbers.parse(
            quantities.in_figures(part.cells[each.column.name][1], each.column), quantities.units(each)
        )
        for each in meanings
        if each.column.cell in readers.NUMERIC
    }
    shown_marks = set().union(*(each.marks() for each in figures.values()))
    part.mark = hints.decimal or _only(shown_marks or ({"."} if part.sheet.point else set()))
    for meaning in meanings:
        column = meaning.column
        header, cells = part.cells[column.name]
        if column.cell in readers.NUMERIC:
            if meaning.unit is None and _lacks_unit(part, meaning):
                continue
            found = _read_numbers(part, meaning, figures[column.name], hints, bool(shown_marks))
        elif column.cell in readers.TIMES:
            found = part.times[column.name] = readers.read_times(cells, column, hints.dates)
            if found.values.remark:
                progress.warn(f"{part.sheet.place}, column {plain(header)}: {found.values.remark}")
        elif column.cell is Cell.WINDOWS:
            found = part.times[column.name] = readers.read_windows(cells, column, hints.dates)
        elif column.cell is Cell.FLAG:
            found = readers.read_flags(cells, meaning)
        elif column.cell in calendars.READERS:
            found = calendars.READERS[column.cell](cells, hints)
        else:
            found = readers.read_texts(cells, column)
            if warning := readers.text_warning(cells, column):
                progress.warn(f"{part.sheet.place}, column {plain(header)}: {warning}")
        if column.since and not column.required and readers.is_unreadable(found):
            first = int((~found.empty)[cells.codes].argmax())
            wanted = next(expected for wrong, expected in found.wrong if wrong[cells.codes[first]])
            part.unread[column.name] = (
                f"no cell can be read (found {quoted(cells.at(first))}, expected {wanted})"
            )
            part.times.pop(column.name, None)
            continue
        void = found.empty.copy()
        if column.required:
            part.fault(void[cells.codes], column.name, readers.expected(column))
        for wrong, expected in found.wrong:
            if (wrong & ~void).any():
                part.fault((wrong & ~void)[cells.codes], column.name, expected)
                void |= wrong
        if column.cell in readers.TIMES:
            found.values.seconds[void] = np.nan
        elif column.cell is not Cell.WINDOWS:
            part.values[column.name] = found.values.take(
                np.where(void[cells.codes], -1, cells.codes), allow_fill=True
            )


def _only(marks: set[str]) -> str | None:
    return next(iter(marks)) if len(marks) == 1 else None


def _read_numbers(part: Part, meaning: Meaning, both: Numbers, hints: Hints, shown_in_sheet: bool) -> Read:
    cells = part.cells[meaning.column.name][1]
    mark = hints.decimal or (_only(both.marks()) if both.marks() else part.mark)
    # A comma-separated file vouches for its points, but says nothing of a quoted "1,234".
    if not (hints.decimal or shown_in_sheet) and (np.abs(both.comma) < np.abs(both.point)).any():
        mark = None
    return quantities.read_numbers(cells, meaning, both, mark, told=bool(hints.decimal))


def _lacks_unit(part: Part, meaning: Meaning) -> bool:
    header, cells = part.cells[meaning.column.name]
    if not cells.matches(r"^[\d.,]+$").any():
        return False
    name = shown(meaning.column)
    other = name.replace("minutes", "seconds") if meaning.column.cell is Cell.SECONDS else f"{name[:-1]}km"
    why = f"its numbers have no unit. Rename it {name} or {other}, or give {unused.flag(name, header)}"
    if meaning.column.since and not meaning.column.required:
        part.unread[meaning.column.name] = why
    else:
        part.faults.add(f"{part.sheet.place}, column {plain(header)}", f"{why}.")
        part.bad[:] = True
    return True


def _keep_others(part: Part, matched: Matched, columns: list[Cells]) -> None:
    taken = {at for at, _ in matched.found.values()}
    for at, header in enumerate(part.sheet.header or []):
        if header and at not in taken:
            name = header if header not in part.others else f"{header} (column {at + 1})"
            part.others[name] = columns[at]


def _warn_of_others(part: Part, glossary: Glossary, matched: Matched, progress: Progress) -> None:
    for header, cells in part.others.items():
        if header not in part.qualifiers:
            warning, is_rule = unused.judge(glossary, matched, part.cells, header, cells)
            part.rule_like += [header] * is_rule
            if warning:
                progress.warn(f"{part.sheet.place}: the column {quoted(header)} {warning}")
