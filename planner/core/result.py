"""What a solver returns, and what a checker says of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd


@dataclass(frozen=True)
class Result:
    """A plan, in the form that the graph stores and gives back.

    `tables` has one table for each entry of the planner's `store.PLAN`, with exactly its columns. Only those
    survive the graph, and their row order does not. `skipped` has `id` and `reason`. `totals` are the
    planner's own figures, as plain JSON values. `bound` is in the objective's unit.
    """

    objective: float
    bound: float | None
    optimal: bool
    planned: int
    tables: Mapping[str, pd.DataFrame]
    skipped: pd.DataFrame
    totals: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]


def skipped_table(ids: Iterable[str], reasons: Iterable[str]) -> pd.DataFrame:
    """A reason reads `cause: details`. Summaries group by the cause, so it holds no id and no figure."""
    return pd.DataFrame({"id": list(ids), "reason": list(reasons)}, dtype="str")


@dataclass(frozen=True)
class Earlier:
    """A plan that an option names. `arrivals` maps an order's id to the moment that it arrives there."""

    name: str
    kind: str
    day: date
    options: Any
    result: Result
    arrivals: pd.Series
    rows: pd.DataFrame | None = None  # of a plan to start from: its items, as its network had them


class Violation(NamedTuple):
    """One broken rule: its short name, the id of what breaks it, and how."""

    rule: str
    item: str
    detail: str


def violations(rule: str, items: Iterable[object], detail: str, most: int = 20) -> list[Violation]:
    """The same fault in many items. A wholly wrong plan of a million rows still reads in a moment."""
    return [Violation(rule, str(item), detail) for item in islice(items, most)]
