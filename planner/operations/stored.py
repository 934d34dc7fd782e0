"""Open, check, list and delete the plans in the graph."""

from typing import Any

from planner.core.errors import InputError
from planner.core.result import Result, Violation
from planner.graph import jobs, loads, plans
from planner.graph.connection import Graph
from planner.operations.planned import Planned
from planner.operations.reader import PlanReader, consistently


def opened(graph: Graph, *names: str | None, own: bool = False) -> list[Planned]:
    return consistently(graph, lambda reader: [reader.open(name, own) for name in names])


def check(graph: Graph, name: str | None) -> tuple[plans.Entry, list[Violation]]:
    """The stored plan against the stored network, as they are now."""

    def read(reader: PlanReader) -> tuple[plans.Entry, Any, Result | None, list[Violation]]:
        entry = reader.entry(name)
        try:
            with plans.fetching(graph, entry) as ahead:
                reader.warn_if_stale(entry)
                return entry, reader.problem(entry), *reader.result_and_faults(entry, ahead)
        except InputError as error:
            return entry, None, None, [Violation("network", entry.network, str(error))]

    entry, problem, result, faults = consistently(graph, read)
    if result is None:
        return entry, faults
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
    found = plans.entries(graph)
    if not any(_in_need_of_recheck(entry) for entry in found):
        return found
    consistently(graph, lambda reader: [reader.recheck(e) for e in reader.plans if _in_need_of_recheck(e)])
    return plans.entries(graph)


def _in_need_of_recheck(entry: plans.Entry) -> bool:
    """An outdated plan is stale whatever a recheck finds."""
    return entry.needs_recheck and not entry.outdated


def delete(graph: Graph, name: str) -> None:
    with jobs.lock(graph) as lock:
        warn_of_dependents(graph, {plans.named(graph, name).name})
        plans.delete(lock, name)
        loads.prune(graph, lock)


def warn_of_dependents(graph: Graph, going: set[str]) -> None:
    for entry in plans.entries(graph):
        for name in going.intersection(entry.earlier.values()) if entry.name not in going else ():
            graph.progress.warn(f"Plan {entry.name} was built on {name} as it was, and is now stale.")
