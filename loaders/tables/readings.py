"""What a load understood of each file or sheet, and what it keeps without planning with it."""

from collections.abc import Mapping, Sequence

import numpy as np

from planner.core.errors import InputError
from planner.loaders.cells import columns, quantities
from planner.loaders.cells.parts import Part
from planner.loaders.faults import quoted
from planner.loaders.headers.matching import Meaning, Rank, shown
from planner.loaders.spec import Cell, Reading


def of_part(part: Part) -> Reading:
    used = [
        (header, *_read_as(part, name))
        for name, (header, _) in part.cells.items()
        if header not in part.sheet.given
    ]
    used += [(header, role, "") for header, role in part.qualifiers.items()]
    unused = [*(each for each in part.others if each not in part.qualifiers), *part.plain]
    order = {header: at for at, header in enumerate(part.sheet.header or [])}
    used.sort(key=lambda each: order.get(each[0], len(order)))
    unused.sort(key=lambda each: order.get(each, len(order)))
    return Reading(part.table.name, part.sheet.place, len(part.bad), used, unused)


def _read_as(part: Part, name: str) -> tuple[str, str]:
    meaning = part.meanings.get(name)
    if not meaning:
        return name, ""
    column, unit = shown(meaning.column), _unit(meaning)
    as_written = meaning.column.cell is Cell.SECONDS and meaning.rank is Rank.EXACT
    return column.replace("minutes", unit) if as_written else column, unit


def _unit(meaning: Meaning) -> str:
    if meaning.column.cell not in columns.NUMERIC:
        return ""
    if meaning.unit is None:
        return "the unit of each cell"
    units = quantities.units(meaning).items()
    unit = next((name for name, factor in units if name and factor == meaning.unit), "")
    return {"°": "degrees", "$": "", "kmh": "km/h"}.get(unit, unit)


def ignored(parts: Sequence[Part]) -> dict[str, list[str]]:
    found: dict[str, dict[str, None]] = {}
    for part in parts:
        for header in (
            *part.rule_like,
            *(each for each, ours in part.plain.items() if ours != part.table.key.name),
        ):
            found.setdefault(part.table.name, {})[header] = None
    return {table: list(headers) for table, headers in found.items()}


def in_words(headers: Mapping[str, Sequence[str]]) -> str:
    return "; ".join(f"{', '.join(map(quoted, some))} of the {table}" for table, some in headers.items())


def refuse_ignored(headers: Mapping[str, Sequence[str]], outcome: str) -> None:
    if headers:
        raise InputError(
            f"{outcome} --strict refuses columns that look like rules and play no part in planning: "
            f"{in_words(headers)}. Name each with --column, or take it out, or leave out --strict."
        )


def dates(parts: Sequence[Part]) -> tuple[dict[str, bool], frozenset[str]]:
    """The columns with times that have no date, and whether none has; and those with times that have one."""
    undated, dated = set(), set()
    for part in parts:
        for name in part.times.keys() & part.cells.keys() & part.meanings.keys():
            cell, read = part.meanings[name].column.cell, part.times[name].values
            if cell in (Cell.MOMENT, Cell.WINDOWS):
                stamps = read.ends if cell is Cell.WINDOWS else read
                lacking = np.isnan(stamps.days[~np.isnan(stamps.seconds)])
                lacking = lacking[::2] if cell is Cell.WINDOWS else lacking
                undated |= {f"{part.table.name}.{name}"} if lacking.any() else set()
                dated |= set() if lacking.all() else {f"{part.table.name}.{name}"}
    return {column: column not in dated for column in sorted(undated)}, frozenset(dated)
