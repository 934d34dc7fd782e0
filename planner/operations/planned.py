"""A plan in memory, with all that is needed to show, export or explain it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from planner.core.progress import Progress
from planner.core.protocol import Kind
from planner.core.result import Earlier, Result, Violation
from planner.core.views import Block, Listing
from planner.exports.staging import write_text
from planner.loaders.tables import readings

CHAIN = "AFTER"  # the link of an option that takes each order's arrival from an earlier plan


@dataclass(frozen=True)
class Planned:
    name: str
    network: str
    day: date
    kind: Kind
    options: Any
    problem: Any
    result: Result
    stale: bool = False
    seconds: dict[str, float] = field(default_factory=dict)
    ignored: Mapping[str, Sequence[str]] = field(default_factory=dict)  # unused headers that look like rules
    own: Mapping[str, pd.DataFrame] = field(
        default_factory=dict
    )  # by table: users' own columns, indexed by id
    broken: Sequence[Violation] = ()  # the rules that the user's own rounds, or an edit in Cypher, break

    def figures(self) -> dict[str, Any]:
        """What `plan --json` prints."""
        result = self.result
        common = {
            "plan": self.name,
            "kind": self.kind.name,
            "network": self.network,
            "objective": float(result.objective),
            "bound": None if result.bound is None else float(result.bound),
            "optimal": bool(result.optimal),
            "planned": int(result.planned),
            "skipped": len(result.skipped),
            "seconds": {step: round(spent, 3) for step, spent in self.seconds.items()},
        }
        return common | {name: value for name, value in result.totals.items() if name not in common}

    def cautions(self) -> list[str]:
        """What a reader must know before trusting it."""
        return [unobeyed(self.ignored)] if self.ignored else []

    def summary(self) -> list[Block]:
        """The planner's own, then why items were skipped."""
        blocks, skipped = self.kind.explainer.summary(self.problem, self.result), self.result.skipped
        if skipped.empty:
            return blocks
        causes = skipped.groupby(skipped["reason"].str.partition(":")[0].rename("cause"))["id"]
        counts = causes.agg(count="size", first="first").sort_values("count", ascending=False)
        return [
            *blocks,
            Listing("Skipped (`planner explain` says what would admit one)", counts.reset_index()),
        ]

    def explain(self, item: str) -> list[Block]:
        return self.kind.explainer.explain(self.problem, self.result, item)

    def export(self, folder: Path, format: str, progress: Progress) -> list[Path]:
        from planner import exports

        return exports.write(self.kind, self.problem, self.result, folder, format, progress)

    def report(self, path: Path) -> None:
        from planner.report.page import render

        plan = (self.name, self.network, self.kind, self.problem, self.result, asdict(self.options))
        write_text(path, render(*plan, stale=self.stale, day=self.day, cautions=self.cautions()))


def unobeyed(ignored: Mapping[str, Sequence[str]]) -> str:
    return f"These columns look like rules, and this plan does not obey them: {readings.in_words(ignored)}."


def as_earlier(
    link: str, name: str, kind: Kind, day: date, options: Any, result: Result, problem: Callable[[], Any]
) -> Earlier:
    """Only a chain needs the earlier problem, and a plan to keep is usually older than its network."""
    none = pd.Series(index=pd.Index([], dtype="str"), dtype="datetime64[s]")
    arrivals = kind.export.arrivals(problem(), result) if link == CHAIN else none
    return Earlier(name, kind.name, day, options, result, arrivals)
