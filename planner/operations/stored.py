"""Open, check, list and delete the plans in the graph."""

from dataclasses import replace
from typing import Any

from planner import memory
from planner.core import options as option_rules
from planner.core.errors import InputError, PlannerError
from planner.core.protocol import Kind
from planner.core.result import Earlier, Result, Violation
from planner.graph import jobs, networks, plans
from planner.graph.connection import Graph
from planner.operations import stale
from planner.operations.planned import Planned, as_earlier


class PlanReader:
    """Reads each network at most once. Use it under the lock."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._tables: dict[str, networks.Tables] = {}

    def tables(self, network: str) -> networks.Tables:
        if network not in self._tables:
            self._tables[network] = networks.Tables(self.graph, networks.named(self.graph, network))
        return self._tables[network]

    def result(self, entry: plans.Entry) -> Result:
        result, faults = plans.read(self.graph, entry, self.tables(entry.network))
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
        earlier = self.earlier(
            kind, {key: plans.named(self.graph, name) for key, name in entry.earlier.items()}
        )
        return memory.problem(kind, self.tables(entry.network).network(kind.reads), options, earlier)

    def open(self, name: str | None) -> Planned:
        entry = plans.named(self.graph, name)
        tables, result = self.tables(entry.network), self.result(entry)
        is_stale = stale.is_stale(entry, tables)
        if is_stale:
            self.graph.progress.warn(_staleness(entry))
        day, problem = tables.entry.day, self.problem(entry)
        return Planned(entry.name, entry.network, day, entry.kind, entry.options, problem, result, is_stale)


def _staleness(entry: plans.Entry) -> str:
    cause = f"network {entry.network} has changed since it was made"
    if entry.lost:
        cause = f"plan {' and '.join(entry.lost.values())}, which it builds on, was deleted or replaced"
    return f"Plan {entry.name} is stale: {cause}."


def opened(graph: Graph, *names: str | None) -> list[Planned]:
    with jobs.lock(graph):
        reader = PlanReader(graph)
        return [reader.open(name) for name in names]


def check(graph: Graph, name: str | None) -> tuple[plans.Entry, list[Violation]]:
    """The stored plan against the stored network, as they are now."""
    with jobs.lock(graph):
        reader, entry = PlanReader(graph), plans.named(graph, name)
        tables = reader.tables(entry.network)
        if stale.is_stale(entry, tables):
            graph.progress.warn(_staleness(entry))
        try:
            result, faults = plans.read(graph, entry, tables)
            problem = reader.problem(entry)
        except InputError as error:
            return entry, [Violation("network", entry.network, str(error))]
    faults += [
        Violation("earlier plan", lost, "it is gone, so its rules cannot be checked")
        for lost in entry.lost.values()
    ]
    if faults:
        return entry, faults
    with graph.progress.task("Checking"):
        return entry, entry.kind.checker.check(problem, result)


def listed(graph: Graph) -> list[plans.Entry]:
    jobs.recover(graph, wait=False)
    if any(entry.needs_recheck for entry in plans.entries(graph)):
        with jobs.lock(graph):
            reader = PlanReader(graph)
            for entry in plans.entries(graph):
                if entry.needs_recheck and not entry.outdated:
                    stale.is_stale(entry, reader.tables(entry.network))
                elif entry.needs_recheck:
                    plans.record_recheck(graph, entry, entry.edited)
    return plans.entries(graph)


def delete(graph: Graph, name: str) -> None:
    with jobs.lock(graph) as lock:
        warn_of_dependents(graph, {plans.named(graph, name).name})
        plans.delete(lock, name)


def warn_of_dependents(graph: Graph, going: set[str]) -> None:
    for entry in plans.entries(graph):
        for name in going.intersection(entry.earlier.values()) if entry.name not in going else ():
            graph.progress.warn(f"Plan {entry.name} was built on {name} as it was, and is now stale.")
