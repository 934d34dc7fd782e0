"""A plan, as a Python program sees it."""

from copy import deepcopy
from pathlib import Path
from typing import Any

import pandas as pd

from planner.api import arguments
from planner.api.arguments import PathLike
from planner.core.errors import InputError
from planner.core.progress import Progress
from planner.core.result import Violation
from planner.core.views import Block
from planner.operations.planned import Planned
from planner.report.basemap import OPENSTREETMAP


class Plan:
    """What `solve`, `Database.plan` and `Database.open` return."""

    def __init__(self, _planned: Planned) -> None:
        self._planned = _planned

    def __repr__(self) -> str:
        figures = f"objective {self.objective:,.2f}, {self.planned:,} planned, {len(self.skipped):,} skipped"
        return f"<Plan {self.name}: {figures}>"

    @property
    def name(self) -> str:
        return self._planned.name

    @property
    def kind(self) -> str:
        return self._planned.kind.name

    @property
    def objective(self) -> float:
        return float(self._planned.result.objective)

    @property
    def bound(self) -> float | None:
        """No plan's objective is better than this."""
        bound = self._planned.result.bound
        return None if bound is None else float(bound)

    @property
    def optimal(self) -> bool:
        return bool(self._planned.result.optimal)

    @property
    def planned(self) -> int:
        return int(self._planned.result.planned)

    @property
    def skipped(self) -> pd.DataFrame:
        """The `id` and `reason` of each item that was not planned."""
        return self._planned.result.skipped.copy()

    @property
    def violations(self) -> pd.DataFrame:
        """The `rule`, `item` and `detail` of each rule that your own rounds, or an edit in Cypher, break."""
        return pd.DataFrame(self._planned.broken, columns=list(Violation._fields))

    @property
    def totals(self) -> dict[str, Any]:
        """The planner's own figures."""
        return deepcopy(dict(self._planned.result.totals))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that `export` writes, by name."""
        return {name: table.copy(deep=False) for name, table in self._planned.tables().items()}

    def explain(self, item: str | int) -> str:
        """What an item got and why, or what would admit it."""
        return "\n\n".join(map(_text, self._planned.explain(str(item))))

    def export(self, to: PathLike, format: str = "csv") -> list[Path]:
        """Write csv, xlsx, json, geojson, gpx or sheets into a folder, and return the files."""
        return self._planned.export(arguments.path("to", to), arguments.text("format", format), Progress())

    def report(self, to: PathLike, *, basemap: str | bool = False) -> Path:
        """Write one HTML file. It works offline, but for a `basemap`: True, or the address of tiles."""
        file = arguments.path("to", to)
        if file.is_dir():
            raise InputError(f"to must name a file for the report, and {file} is a folder.")
        if not isinstance(basemap, str):
            basemap = OPENSTREETMAP if arguments.flag("basemap", basemap) else False
        self._planned.report(file, basemap if isinstance(basemap, str) else None, Progress())
        return file


def _text(block: Block) -> str:
    return block if isinstance(block, str) else f"{block.title}\n{block.rows.to_string(index=False)}"
