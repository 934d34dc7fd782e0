"""A plan in memory, with all that is needed to show, export or explain it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from planner import exports, registry
from planner.core.errors import InputError
from planner.core.progress import Progress
from planner.core.protocol import Kind
from planner.core.result import Earlier, Result, Violation
from planner.core.views import About, Block, Listing
from planner.exports.extras import Extras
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
    edited: bool = False  # whether an edit breaks them, so that its totals are no longer true
    data: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # the network's tables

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
        if self.kind.editable and self.options.rounds is not None:
            common |= {"valid": not self.broken, "violations": [each._asdict() for each in self.broken]}
        return common | {name: value for name, value in result.totals.items() if name not in common}

    def cautions(self) -> list[str]:
        """What a reader must know before trusting it."""
        return [
            *([self.invalidity()] if self.broken else []),
            *([unobeyed(self.ignored)] if self.ignored else []),
        ]

    def invalidity(self) -> str:
        first, count = self.broken[0], len(self.broken)
        broken = f"{first.rule}: {first.item}: {first.detail}" + f", and {count - 1:,} more" * (count > 1)
        if self.edited:
            return (
                f"Plan {self.name} was edited and fails its check ({broken}). "
                "Its stored totals no longer hold, and exports leave them out."
            )
        return f"Plan {self.name} is invalid ({broken}). `planner check` lists the rules that it breaks."

    def summary(self) -> list[Block]:
        """The planner's own, then why items were skipped."""
        blocks, skipped = self.kind.explainer.summary(self.problem, self.result), self.result.skipped
        if self.broken:
            blocks.append(
                Listing("It breaks these rules", pd.DataFrame(self.broken, columns=list(Violation._fields)))
            )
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

    def extras(self) -> Extras:
        room, layouts, items = self.kind.export, registry.layouts(), (About("id", self.kind.items),)
        named = {
            table: rows for table, rows in self.data.items() if "name" in rows and rows["name"].notna().any()
        }
        names = {table: rows["name"].set_axis(rows[layouts[table].key]) for table, rows in named.items()}
        untrue = {**room.TOTALS, "items": (self.kind.measure, "cost")} if self.edited else {}
        return Extras({**room.ABOUT, "skipped": items, "items": items}, names, self.own, untrue)

    def tables(self) -> dict[str, pd.DataFrame]:
        return exports.tables(self.kind, self.problem, self.result, self.extras())

    def export(self, folder: Path, format: str, progress: Progress) -> list[Path]:
        kind, problem, result = self.kind, self.problem, self.result
        if format != "sheets":
            return exports.write(kind, problem, result, folder, format, progress, self.extras())
        if not kind.has_drivers:
            raise InputError(
                f"A plan of {kind.name} has no drivers, so no sheets. `planner report` draws it."
            )
        from planner.report import sheets

        stale = ["The network has changed since this plan was made."] * self.stale
        heading = sheets.Heading(self.name, self.day, stale + ([self.invalidity()] if self.broken else []))
        return sheets.export(
            kind.sheets.sheets(problem, result), result, folder, heading, self.extras(), progress
        )

    def report(self, path: Path, basemap: str | None, progress: Progress) -> None:
        from planner.report.page import Context, render

        plan = (self.name, self.network, self.kind, self.problem, self.result, asdict(self.options))
        more = Context(self.day, self.cautions(), self.edited, self.extras().table, basemap, progress.warn)
        write_text(path, render(*plan, self.stale, more))


def unobeyed(ignored: Mapping[str, Sequence[str]]) -> str:
    return f"These columns look like rules, and this plan does not obey them: {readings.in_words(ignored)}."


def as_earlier(
    link: str,
    name: str,
    kind: Kind,
    day: date,
    options: Any,
    result: Result,
    problem: Callable[[], Any],
    rows: pd.DataFrame | None,
) -> Earlier:
    """Only a chain needs the earlier problem, and a plan to keep is usually older than its network."""
    none = pd.Series(index=pd.Index([], dtype="str"), dtype="datetime64[s]")
    arrivals = kind.export.arrivals(problem(), result) if link == CHAIN else none
    return Earlier(name, kind.name, day, options, result, arrivals, rows)
