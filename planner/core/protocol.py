"""The protocol that every planner meets: a package with the same rooms, each imported when first needed.

Nothing outside a planner's package knows more of it than this, and naming a Kind imports nothing heavy.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

if TYPE_CHECKING:
    from pathlib import Path

    import pandas as pd
    from plotly.graph_objects import Figure

    from planner.core.layout import Layout
    from planner.core.network import Network
    from planner.core.result import Earlier, Result, Violation
    from planner.core.run import Run
    from planner.core.views import About, Block, DriverSheet, Feature


class StoreRoom(Protocol):
    PLAN: tuple[Layout, ...]  # nodes come before whatever refers to them


class ProblemRoom(Protocol):
    def build(self, network: Network, options: Any, earlier: Mapping[str, Earlier]) -> Any:
        """The frozen Problem, or an InputError. `earlier` is keyed by the option that named the plan.

        Checking and exporting build it too, so it is quick, repeatable, and imports no solver.
        """


class SolveRoom(Protocol):
    def warm(self) -> None:
        """Compile or load the kernels, so that this counts against no time limit."""

    def warm_for(self, problem: Any, run: Run) -> None:
        """Only where a Kind `warms_by_problem`: what `warm` leaves out, as few problems need it."""

    def solve(self, problem: Any, run: Run) -> Result: ...


class EditRoom(Protocol):
    """Only where a Kind is `editable`. Its options then have `rounds` and `start_from`."""

    def inherit(self, options: Any, earlier: Mapping[str, Earlier]) -> Any:
        """With what the earlier plans add to them. These are stored, so that they pass on to the next."""

    def rounds(self, problem: Any, source: Path | pd.DataFrame, run: Run) -> Result:
        """The user's own plan, whatever rules it breaks."""

    def move(self, problem: Any, item: str, to: str, run: Run) -> Result:
        """The plan to start from, with that one change. A PlannerError names any rule against it."""


class CheckRoom(Protocol):
    def check(self, problem: Any, result: Result) -> list[Violation]:
        """Every broken rule. Shares no code with the solver, and trusts nothing in `result`."""


class ExportRoom(Protocol):
    ABOUT: Mapping[str, tuple[About, ...]]  # by exported table or layer
    TOTALS: Mapping[str, tuple[str, ...]]  # likewise, the stored sums, which an edit in Cypher leaves behind

    def tables(self, problem: Any, result: Result) -> dict[str, pd.DataFrame]:
        """The exported tables by file name, sorted, but for `skipped`."""

    def items(self, problem: Any, result: Result) -> pd.DataFrame:
        """A row for each planned item, to search and compare: a unique `id`, the measure, and the rest."""

    def features(self, problem: Any, result: Result) -> dict[str, Iterable[Feature]]:
        """Map layers by name, of whatever has a position."""

    def arrivals(self, problem: Any, result: Result) -> pd.Series:
        """When each order that the plan carries arrives, by the order's id. May be empty."""


class SheetsRoom(Protocol):
    """Only where a Kind `has_drivers`."""

    def sheets(self, problem: Any, result: Result) -> Iterable[DriverSheet]: ...


class ExplainRoom(Protocol):
    def summary(self, problem: Any, result: Result) -> list[Block]:
        """What to show of a whole plan, beyond its totals. May be empty."""

    def explain(self, problem: Any, result: Result, item: str) -> list[Block]:
        """What an item got and why, or why nothing and what would admit it. InputError if there is none."""

    def stands_alone(self, problem: Any, result: Result) -> bool:
        """Only where a Kind `explains_alone`. Of one item: no other bears on it, and its plan fits it."""


class FiguresRoom(Protocol):
    def figures(self, problem: Any, result: Result) -> list[Figure]: ...


@dataclass(frozen=True)
class Kind:
    name: str
    summary: str
    package: str
    options: type
    reads: tuple[str, ...]  # the network's tables that its Problem is built from
    needs: tuple[str, ...]  # those of them without which there is nothing to plan
    items: str  # the table whose rows are planned or skipped
    objective: str  # what the objective counts, in a few words
    measure: str  # the column of `export.items` that tells how much an item changed between two plans
    maximise: bool = False
    distributed: bool = False  # whether it takes --scheduler
    editable: bool = False  # whether it has the room `edit`
    has_drivers: bool = False  # and the room `sheets`
    warms_by_problem: bool = False  # whether its solver has `warm_for`
    explains_alone: bool = False  # whether one item can be explained with no other read

    def _room(self, name: str) -> object:
        return import_module(f"{self.package}.{name}")

    @property
    def store(self) -> StoreRoom:
        return cast(StoreRoom, self._room("store"))

    @property
    def problem(self) -> ProblemRoom:
        return cast(ProblemRoom, self._room("problem"))

    @property
    def solver(self) -> SolveRoom:
        return cast(SolveRoom, self._room("solve"))

    @property
    def editor(self) -> EditRoom:
        return cast(EditRoom, self._room("edit"))

    @property
    def checker(self) -> CheckRoom:
        return cast(CheckRoom, self._room("check"))

    @property
    def export(self) -> ExportRoom:
        return cast(ExportRoom, self._room("export"))

    @property
    def sheets(self) -> SheetsRoom:
        return cast(SheetsRoom, self._room("sheets"))

    @property
    def explainer(self) -> ExplainRoom:
        return cast(ExplainRoom, self._room("explain"))

    @property
    def figures(self) -> FiguresRoom:
        return cast(FiguresRoom, self._room("figures"))
