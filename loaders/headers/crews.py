"""A sheet of drivers and a sheet of their vans, which list the same couriers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.loaders.cells.values import fold
from planner.loaders.faults import listed, plain, quoted
from planner.loaders.headers import everyday, recognise
from planner.loaders.headers.recognise import Recognised
from planner.loaders.read.sheet import Cells


def joined(found: Sequence[Recognised]) -> tuple[list[Recognised], list[str]]:
    """With any warnings."""
    fleet = [
        each
        for each in found
        if each.glossary.table.name == "couriers" and each.sheet.names and not each.told
    ]
    drivers = [each for each in fleet if recognise.mentions(each.sheet.names[0], ("driver",))]
    vans = [each for each in fleet if recognise.mentions(each.sheet.names[0], everyday.VEHICLES.split(", "))]
    if len(drivers) != 1 or len(vans) != 1 or drivers[0] is vans[0]:
        return list(found), []
    for main, other in ((drivers[0], vans[0]), (vans[0], drivers[0])):
        if both := _joined(main, other):
            return [both[0] if each is main else each for each in found if each is not other], both[1]
    if drivers[0].matched.found.keys() == vans[0].matched.found.keys():
        return list(found), []
    name = plain(vans[0].sheet.names[0])
    return [each for each in found if each is not vans[0]], [
        f"Passed over {vans[0].sheet.place}: no column says which driver takes which. Add one to either "
        f"sheet, or give --table couriers={name} if these are further couriers."
    ]


def _joined(main: Recognised, other: Recognised) -> tuple[Recognised, list[str]] | None:
    if "courier" not in other.matched.found or not len(main.sheet.rows):
        return None
    at, header = other.matched.found["courier"][0], main.sheet.header or []
    ids = pd.Index(_texts(other.sheet.columns[at]))
    for cells in main.sheet.columns if ids[ids != ""].is_unique else ():
        filled = np.flatnonzero(ids != "")
        rows = ids[filled].get_indexer(_texts(cells))
        if not ((rows >= 0) | (main.sheet.counts() <= 1)).all() or (rows < 0).all():
            continue
        sheet = main.sheet.take(np.flatnonzero(rows >= 0))
        more = other.sheet.take(filled[rows[rows >= 0]])
        new = [n for n, each in enumerate(more.header or []) if n != at and each and each not in header]
        sheet = replace(
            sheet,
            place=f"{sheet.place} (with {plain(more.names[0])})",
            header=[*header, *((more.header or [])[n] for n in new)],
            columns=[*sheet.columns, *(more.columns[n] for n in new)],
        )
        idle = [
            quoted(other.sheet.columns[at].at(row)) for row in np.setdiff1d(filled, filled[rows[rows >= 0]])
        ]
        said = f"{other.sheet.place}: no row of {plain(main.sheet.names[0])} names {listed(idle[:8] or [''])}"
        return main._replace(sheet=sheet), [f"{said}, so that is not in the fleet."] * bool(idle)
    return None


def _texts(cells: Cells) -> list[str]:
    return [fold(each) for each in cells.text.take(cells.codes).to_pylist()]
