"""Read plans and networks whole, while other commands go on working.

A command retires a plan before it deletes any of it, and raises a network's version before it changes a row.
So a read is whole if no command was at work when it began, and all that it read is unchanged at its end.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, TypeVar

from planner import memory
from planner.core import options as option_rules
from planner.core.errors import PlannerError
from planner.core.names import unknown
from planner.core.protocol import Kind
from planner.core.result import Earlier, Result, Violation
from planner.graph import jobs, networks, plans
from planner.graph.connection import Graph
from planner.operations import stale
from planner.operations.planned import Planned, as_earlier

Read = TypeVar("Read")

_ATTEMPTS = 3


def consistently(graph: Graph, read: Callable[["PlanReader"], Read]) -> Read:
    """Calls `read` again if what it read was changed meanwhile, and in the end under the lock."""
    for _ in range(_ATTEMPTS):
        with jobs.lock(graph):
            reader = PlanReader(graph)
        try:
            answer = read(reader)
        except Exception:  # half-deleted rows can fail in any way
            if reader.is_current():
                raise
            continue
        with jobs.lock(graph) if reader.has_rechecks else nullcontext():
            if reader.is_current():
                reader.finish()
                return answer
    with jobs.lock(graph):
        reader = PlanReader(graph)
        answer = read(reader)
        reader.finish()
        return answer


class PlanReader:
    """Reads each network at most once, and remembers what it read. `consistently` makes one."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.networks = {entry.name: entry for entry in networks.entries(graph)}
        self.plans = plans.entries(graph)
        self._tables: dict[str, networks.Tables] = {}
        self._serials: set[int] = set()  # of the plans that were read
        self._rechecks: list[tuple[plans.Entry, bool]] = []
        self._warnings: list[str] = []

    def is_current(self) -> bool:
        versions = {entry.name: entry.version for entry in networks.entries(self.graph)}
        return self._serials <= {entry.serial for entry in plans.entries(self.graph)} and all(
            versions.get(name) == tables.entry.version for name, tables in self._tables.items()
        )

    @property
    def has_rechecks(self) -> bool:
        return bool(self._rechecks)

    def finish(self) -> None:
        """Give the warnings, and record what was rechecked for commands that do not read the network."""
        for entry, edited in self._rechecks:
            plans.record_recheck(self.graph, entry, edited)
        for warning in self._warnings:
            self.graph.progress.warn(warning)

    def entry(self, name: str | None) -> plans.Entry:
        return plans.choose(self.plans, name)

    def tables(self, network: str) -> networks.Tables:
        if network not in self.networks:
            raise unknown("network", network, list(self.networks))
        if network not in self._tables:
            self._tables[network] = networks.Tables(self.graph, self.networks[network])
        return self._tables[network]

    def recheck(self, entry: plans.Entry) -> bool:
        """Whether the plan's data was edited."""
        edited = stale.is_edited(entry, self.tables(entry.network))
        if entry.needs_recheck or edited != entry.edited:
            self._rechecks.append((entry, edited))
        return edited

    def warn_if_stale(self, entry: plans.Entry) -> bool:
        is_stale = self.recheck(entry) or entry.outdated
        if is_stale:
            self._warnings.append(_staleness(entry))
        return is_stale

    def result_and_faults(self, entry: plans.Entry) -> tuple[Result, list[Violation]]:
        self._serials.add(entry.serial)
        return plans.read(self.graph, entry, self.tables(entry.network))

    def result(self, entry: plans.Entry) -> Result:
        result, faults = self.result_and_faults(entry)
        if faults:
            raise PlannerError(
                f"Plan {entry.name} no longer fits its network: {faults[0].item}: {faults[0].detail}. "
                "Plan again, or undo the edit; `planner check` lists all that is wrong."
            )
        return result

    def earlier(self, kind: Kind, entries: dict[str, plans.Entry]) -> dict[str, Earlier]:
        links = option_rules.links(kind.options)
        return {option: self._earlier(links[option], entry) for option, entry in entries.items()}

    def _earlier(self, link: str, entry: plans.Entry) -> Earlier:
        day, result = self.tables(entry.network).entry.day, self.result(entry)
        return as_earlier(
            link, entry.name, entry.kind, day, entry.options, result, lambda: self.problem(entry)
        )

    def problem(self, entry: plans.Entry) -> Any:
        """Without the options that name a plan which is gone."""
        kind, options = entry.kind, replace(entry.options, **dict.fromkeys(entry.lost))
        earlier = self.earlier(kind, {key: self.entry(name) for key, name in entry.earlier.items()})
        return memory.problem(kind, self.tables(entry.network).network(kind.reads), options, earlier)

    def open(self, name: str | None) -> Planned:
        entry = self.entry(name)
        tables, result = self.tables(entry.network), self.result(entry)
        is_stale = self.warn_if_stale(entry)
        day, problem = tables.entry.day, self.problem(entry)
        return Planned(entry.name, entry.network, day, entry.kind, entry.options, problem, result, is_stale)


def _staleness(entry: plans.Entry) -> str:
    cause = f"network {entry.network} has changed since it was made"
    if entry.lost:
        cause = f"plan {' and '.join(entry.lost.values())}, which it builds on, was deleted or replaced"
    return f"Plan {entry.name} is stale: {cause}."
