"""A header of two rows: names over their units, or a name that spans several of the row below."""

import re
from dataclasses import replace

import numpy as np

from planner.loaders.cells.numbers import CURRENCY
from planner.loaders.headers import vocabulary
from planner.loaders.headers.matching import Glossary
from planner.loaders.headers.vocabulary import UNITS
from planner.loaders.read.sheet import Sheet

_UNIT = re.compile(rf"{vocabulary.REMARKS}|(?:{CURRENCY}) ?(?:/|per ) ?kg|pcs|units?|-")


def join(sheet: Sheet, glossary: Glossary) -> Sheet:
    """If the first row is the rest of the header, the sheet with that row made part of it."""
    if not sheet.header or len(sheet.rows) < 2:
        return sheet
    above, below = sheet.header, _own(sheet.header, sheet.row(0))
    if _are_units(below):
        header = [_with_unit(glossary, *each) for each in zip(above, below, strict=True)]
    else:
        header = _spanned(glossary, above, below)
        if re.search(r"\d", "".join(below)) or _known(glossary, header) <= _known(glossary, above):
            return sheet
    warning = f"row {sheet.rows[0]} was read as part of the header."
    rest = sheet.take(np.arange(1, len(sheet.rows)))
    return replace(rest, header=header, warnings=(*sheet.warnings, warning))


def top(sheet: Sheet, row: int, glossary: Glossary) -> int:
    """Where the header begins. Names that are merged downward can make its second row look like all of it."""
    if row < 1:
        return row
    above, below = sheet.row(row - 1), sheet.row(row)
    if (own := _own(above, below)) == below or re.search(r"\d", "".join(own)):
        return row
    best = max(_known(glossary, above), _known(glossary, below))
    return row - (_known(glossary, _spanned(glossary, above, own)) > best)


def _own(above: list[str], below: list[str]) -> list[str]:
    return [part * (part != name) for name, part in zip(above, below, strict=True)]


def _bare(text: str) -> str:
    return text.strip("()[]（） ").casefold()


def _are_units(row: list[str]) -> bool:
    """Stations may be called S and T, so a row of lone letters is data."""
    filled = [_bare(each) for each in row if each]
    if len(row) < 2 or not filled or not all(each in UNITS or _UNIT.fullmatch(each) for each in filled):
        return False
    return not row[0] or any(len(each) > 1 for each in filled)


def _with_unit(glossary: Glossary, name: str, unit: str) -> str:
    """A unit that the name has already is not said twice, and one that it contradicts unmakes it."""
    unit = _bare(unit)
    both = f"{name} ({unit})"
    if unit not in UNITS:
        return name
    if vocabulary.key(both) in glossary.meanings:
        return both
    said = [word for word in map(str.casefold, vocabulary.words(name)) if word in UNITS]
    axis = glossary.meanings.get(vocabulary.key(name))
    agrees = UNITS[said[-1]] == UNITS[unit] if said else axis is not None and UNITS[unit] == 1
    return name if agrees else both


def _spanned(glossary: Glossary, above: list[str], below: list[str]) -> list[str]:
    header, spanning = [], ""
    for name, part in zip(above, below, strict=True):
        spanning = name or spanning
        both = f"{spanning} {part}"
        alone = vocabulary.key(both) not in glossary.meanings and vocabulary.key(part) in glossary.meanings
        header.append(name if part in ("", name) else part if alone else both)
    return header


def _known(glossary: Glossary, header: list[str]) -> int:
    return len(glossary.match(header).found)
