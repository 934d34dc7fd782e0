"""Modes, categories and goods are matched between tables, so each gets one spelling in a load."""

from collections import Counter
from collections.abc import Sequence

import pandas as pd

from planner.core.progress import Progress
from planner.loaders.cells.values import fold
from planner.loaders.faults import quoted
from planner.loaders.spec import Cell
from planner.loaders.tables.joined import Joined

_FAMILIES = (("mode",), ("category", "refuses"), ("good",))


def unify(tables: Sequence[Joined], progress: Progress) -> None:
    """Spellings that differ only in case, width, spacing or a final stop become the commonest of them."""
    for family in _FAMILIES:
        columns = [
            (each.frame, column)
            for each in tables
            for column in each.table.columns
            if column.name in family and not column.refers
        ]
        counts: Counter[str] = Counter()
        for frame, column in columns:
            cells = frame[column.name]
            counts.update((cells.explode() if column.cell is Cell.TEXTS else cells).value_counts().to_dict())
        chosen: dict[str, str] = {}
        spelt = {text: chosen.setdefault(fold(text).rstrip(".。"), text) for text, _ in counts.most_common()}
        changed = [f"{quoted(text)} as {quoted(usual)}" for text, usual in spelt.items() if text != usual]
        if not changed:
            continue
        progress.note(f"Read {', '.join(changed[:5])}{' and others likewise' * (len(changed) > 5)}.")
        for frame, column in columns:
            frame[column.name] = _respelt(frame[column.name], column.cell, spelt)


def _respelt(cells: pd.Series, cell: Cell, spelt: dict[str, str]) -> pd.Series:
    if cell is Cell.TEXTS:
        return cells.map(lambda texts: [spelt[each] for each in texts], na_action="ignore")
    return cells.map(spelt).astype("str")
