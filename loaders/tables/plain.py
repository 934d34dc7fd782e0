"""Columns that planner did not always know. Users' files and graphs may hold their names, meaning anything.

Such a column is kept as a plain property if none of its cells can be read, or if the network holds it as one.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from planner.core import frames
from planner.core.layout import OWN, Layout
from planner.core.progress import Progress
from planner.loaders.cells.parts import Part
from planner.loaders.faults import quoted
from planner.loaders.headers import others
from planner.loaders.headers.matching import Glossary
from planner.loaders.spec import Stored, Table
from planner.loaders.tables.joined import Joined


def known_since(edition: int, names: Iterable[str], table: Table | None, layout: Layout) -> set[str]:
    """Those of these properties that meant nothing in that edition, and that a load or a plan now reads."""
    names, glossary = set(names), Glossary(table) if table else None
    found = names & {prop.name for prop in frames.widened(layout, names).properties if prop.since > edition}
    meanings = {name: glossary.meaning(name) for name in names} if glossary else {}
    return found | {name for name, meaning in meanings.items() if meaning and meaning.column.since > edition}


@dataclass
class Plain:
    layouts: Sequence[Layout]
    stored: Stored
    progress: Progress
    kept: dict[str, set[str]] = field(default_factory=dict)  # by table, those with the name of a rule

    def keep_unread(self, joined: Joined) -> None:
        for name, why in {name: why for part in joined.parts for name, why in part.unread.items()}.items():
            self._keep(joined, name, why, [part for part in joined.parts if name in part.unread])

    def keep(self, joined: Joined, name: str, why: str) -> None:
        """For a column that has been read, and turns out to mean nothing."""
        joined.frame[name] = joined.frame[name].where(pd.Series(False, joined.frame.index))
        self._keep(joined, name, why, [part for part in joined.parts if name in part.cells])

    def _keep(self, joined: Joined, name: str, why: str, parts: Sequence[Part]) -> None:
        table, header = joined.table, parts[0].cells[name][0]
        for part in parts:
            part.plain[part.cells[name][0]] = name
        given = {id(part): part.cells.pop(name)[1] for part in parts}
        layout = next((each for each in self.layouts if each.table == table.name), None)
        own = header
        if layout and header in {prop.name for prop in frames.widened(layout, [header]).properties}:
            held = self.stored.table(table.name).reindex(columns=[header])[header]
            default = next((prop.default for prop in layout.properties if prop.name == header), None)
            if any(name in part.cells for part in joined.parts) or frames.is_filled(held, default):
                own = f"own_{header}"  # other rows have it as a rule
            else:
                self.kept.setdefault(table.name, set()).add(header)
        joined.frame[OWN + own] = others.typed(joined.parts, [given.get(id(part)) for part in joined.parts])
        self.progress.warn(
            f"{parts[0].sheet.place}: the column {quoted(header)} is kept as "
            f"{'a plain property' if own == header else quoted(own)}, and no plan obeys it: {why}."
        )
