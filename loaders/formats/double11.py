"""The tables of the Double 11 data set, whose services give a speed and a rate for a matrix of distances."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.times import DAY
from planner.loaders import limits
from planner.loaders.cells import numbers
from planner.loaders.cells.numbers import Floats
from planner.loaders.cells.parts import Part
from planner.loaders.faults import Faults, quoted
from planner.loaders.headers.matching import Glossary, Rank
from planner.loaders.headers.vocabulary import key
from planner.loaders.read.sheet import Sheet, concatenate
from planner.loaders.spec import Cell, Column, Table

RATE_KM = 50

_HEADERS = {
    "orders": {
        "City of Seller": "from",
        "City of Purchaser": "to",
        "Time of Order": "placed",
        "Amount of Commodity": "amount",
        "Whether Emergency? (Yes:1 No:0)": "urgent",
    },
    "commodities": {"Commodity Category": "category", "Weight (kg/per commodity)": "unit_weight_kg"},
}
TIMETABLE = Table(
    "services",
    Column("service", Cell.ID),
    (
        Column("from", Cell.ID, required=True, synonyms=("Departure city index",)),
        Column("to", Cell.ID, required=True, synonyms=("Arrival city index",)),
        Column("mode", Cell.TEXT, required=True),
        Column("departs", Cell.CLOCK, required=True, synonyms=("Departure time",)),
        Column("Average delay per trip (minutes)", Cell.NUMBER, required=True),
        Column("Speed (km/h)", Cell.NUMBER, required=True, positive=True),
        Column("Cost for 50km for every 1kg good", Cell.NUMBER, required=True),
    ),
    aliases=("tools",),
)
_DELAY, _SPEED, _RATE = (column.name for column in TIMETABLE.columns[-3:])


def extend(glossaries: Sequence[Glossary]) -> list[Glossary]:
    """Teach the ordinary tables their headers here, and add the timetable."""
    for glossary in glossaries:
        for theirs, ours in _HEADERS.get(glossary.table.name, {}).items():
            glossary.meanings[key(theirs)] = glossary.meanings[key(ours)]._replace(rank=Rank.SYNONYM)
    services = [glossary.table for glossary in glossaries if glossary.table.name == TIMETABLE.name]
    rules = [tuple(column for column in table.columns if column.since) for table in services]
    return [*glossaries, *(Glossary(replace(TIMETABLE, columns=TIMETABLE.columns + each)) for each in rules)]


def is_timetable(table: Table) -> bool:
    return any(column.name == _SPEED for column in table.columns)


def as_matrix(sheet: Sheet) -> Sheet | None:
    """Its square of cells, if it has no header and looks like distances."""
    if sheet.header is not None:
        return None
    counts = sheet.counts()
    rows = np.flatnonzero(2 * counts > max(counts.max(initial=0), 2))  # without a title
    columns = [cells for cells in sheet.columns if cells.filled()[rows].any()]
    if len(rows) < 2 or not all(each[:1] in "0123456789" for each in sheet.row(rows[0])):
        return None
    if len(rows) != len(columns) and "distance" not in key(" ".join(sheet.names)):
        return None
    square = replace(sheet, columns=columns)
    return square if len(rows) == len(counts) else square.take(rows)


def convert(parts: Sequence[Part], matrices: Sequence[Sheet], services: Table, faults: Faults) -> None:
    """Make ordinary services of the timetable's parts."""
    if len(matrices) != 1:
        found = f"there are {len(matrices)}" if matrices else "none was given"
        faults.add(
            parts[0].sheet.place,
            f"these services need one distance matrix, a square of numbers with no header, and {found}.",
        )
    distances = _distances(matrices[0], faults) if len(matrices) == 1 else None
    for part in parts:
        delay, speed, rate = (part.values.pop(name).to_numpy() for name in (_DELAY, _SPEED, _RATE))
        if distances is not None:
            km = distances[_cities(part, "from", len(distances)), _cities(part, "to", len(distances))]
            seconds = np.rint(delay * 60 + km / speed * 3600)
            slow = seconds > limits.DURATION_DAYS * DAY
            part.fault(slow, _SPEED, f"a speed and a delay that arrive within {limits.DURATION_DAYS} days")
            part.values["seconds"] = pd.array(np.where(slow, np.nan, seconds), dtype="Int64")
            part.values["cost_per_kg"] = km / RATE_KM * rate
        part.table = services


def _cities(part: Part, column: str, count: int) -> np.ndarray:
    ids = part.values[column]
    rows = pd.Index(np.arange(1, count + 1).astype(str), dtype="str").get_indexer(ids)
    part.fault((rows < 0) & ~ids.isna(), column, f"a city of the distance matrix, from 1 to {count}")
    return rows


def _distances(sheet: Sheet, faults: Faults) -> Floats | None:
    count = len(sheet.rows)
    if count != len(sheet.columns):
        shape = f"{count:,} rows and {len(sheet.columns):,} columns"
        faults.add(sheet.place, f"a distance matrix is square, but this has {shape}.")
        return None
    cells = concatenate(sheet.columns)
    both = numbers.parse(cells, {"": 1})
    mark = "," if both.marks() == {","} else "."
    km = both.read(mark)[cells.codes].reshape(count, count).T
    wrong = ~((km >= 0) & (km <= limits.MAGNITUDE))
    rows, columns = np.nonzero(wrong)

    def describe(at: int) -> str:
        found = quoted(sheet.columns[columns[at]].at(rows[at]))
        return f"found {found} in column {columns[at] + 1}, expected a distance of 0 km or more."

    faults.add_rows(sheet.place, sheet.rows[rows], "", describe)
    return None if wrong.any() else km
