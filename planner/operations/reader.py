"""Read plans and networks whole, while other commands go on working.

A command retires a plan before it deletes any of it, and raises a network's version before it changes a row.
So a read is whole if no command was at work when it began, and all that it read is unchanged at its end.
"""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from planner import memory, registry
from planner.core import options as option_rules
from planner.core.errors import PlannerError
from planner.core.names import unknown
from planner.core.protocol import Kind
from planner.core.result import Earlier, Result, Violation
from planner.graph import archives, jobs, networks, plans, queries
from planner.graph.connection import Graph
from planner.graph.fetch import Ahead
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
        self._tables: dict[tuple[str, object], networks.Tables] = {}  # by network, and updates since or item
        self._serials: set[int] = set()  # of the plans that were read
        self._rechecks: list[tuple[plans.Entry, bool]] = []
        self._warnings: list[str] = []

    def is_current(self) -> bool:
        versions = {entry.name: entry.version for entry in networks.entries(self.graph)}
        return self._serials <= {entry.serial for entry in plans.entries(self.graph)} and all(
            versions.get(name) == tables.entry.version for (name, _), tables in self._tables.items()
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

    def tables(self, network: str, revision: int | None = None) -> networks.Tables:
        """As they are, or as they were before any update that came after `revision`."""
        if network not in self.networks:
            raise unknown("network", network, list(self.networks))
        entry = self.networks[network]
        later = [] if revision is None else archives.since(entry.archives, revision)
        if (key := (network, len(later))) not in self._tables:
            self._tables[key] = networks.Tables(self.graph, entry, later)
        return self._tables[key]

    def data(self, entry: plans.Entry) -> networks.Tables:
        """The tables that a plan is read with."""
        return self.tables(entry.network, entry.made_at)

    def recheck(self, entry: plans.Entry) -> bool:
        """Whether the plan's data was edited."""
        edited = stale.is_edited(entry, self.data(entry))
        if entry.needs_recheck or edited != entry.edited:
            self._rechecks.append((entry, edited))
        return edited

    def warn_if_stale(self, entry: plans.Entry) -> bool:
        is_stale = self.recheck(entry) or entry.outdated
        if is_stale:
            self._warnings.append(_staleness(entry, self.networks[entry.network].updated > entry.made_at))
        return is_stale

    def result_and_faults(self, entry: plans.Entry, ahead: Ahead) -> tuple[Result, list[Violation]]:
        self._serials.add(entry.serial)
        return plans.read(self.graph, entry, self.data(entry), ahead)

    def narrowed(self, entry: plans.Entry, item: str) -> tuple[networks.Tables, Result, list[Violation]]:
        """The present network and the plan, with no item but that one."""
        tables = networks.Tables(self.graph, self.networks[entry.network], only={entry.kind.items: item})
        self._tables[entry.network, item] = tables
        self._serials.add(entry.serial)
        result, faults = plans.read(self.graph, entry, tables, {})
        self.tables(entry.network).adopt(tables)  # in case the whole plan must be read after all
        return tables, result, faults

    def result(self, entry: plans.Entry, ahead: Ahead) -> Result:
        result, faults = self.result_and_faults(entry, ahead)
        if faults:
            raise PlannerError(
                f"Plan {entry.name} no longer fits its network: {faults[0].item}: {faults[0].detail}. "
                "Plan again, or undo the edit; `planner check` lists all that is wrong."
            )
        return result

    def earlier(self, kind: Kind, entries: dict[str, plans.Entry]) -> dict[str, Earlier]:
        links = option_rules.plans(kind.options)
        return {option: self._earlier(links[option], entry) for option, entry in entries.items()}

    def _earlier(self, link: str, entry: plans.Entry) -> Earlier:
        tables, result, kind = self.data(entry), self.result(entry, {}), entry.kind
        day, rows = tables.entry.day, tables[kind.items]
        return as_earlier(
            link, entry.name, kind, day, entry.options, result, lambda: self.problem(entry), rows
        )

    def problem(self, entry: plans.Entry) -> Any:
        """Without the options that name a plan which is gone."""
        kind, options = entry.kind, replace(entry.options, **dict.fromkeys(entry.lost))
        earlier = self.earlier(kind, {key: self.entry(name) for key, name in entry.earlier.items()})
        return memory.problem(kind, self.data(entry).network(kind.reads), options, earlier)

    def open(self, name: str | None, own: bool = False) -> Planned:
        entry = self.entry(name)
        kind, tables = entry.kind, self.data(entry)
        with plans.fetching(self.graph, entry) as ahead:
            data, is_stale = tables.network(kind.reads), self.warn_if_stale(entry)
            ignored, columns = unused_rules(kind, tables), own_columns(kind, tables) if own else {}
            result = self.result(entry, ahead)
        problem = self.problem(entry)
        plan = Planned(entry.name, entry.network, data.day, kind, entry.options, problem, result, is_stale)
        plan = replace(plan, ignored=ignored, own=columns, data=data.tables)
        # The first release kept no digest, and a stale plan may fail its check with no edit of its own.
        digest = entry.properties.get("_result")
        edited = not is_stale if digest is None else digest != stale.of_result(result)
        if edited or not entry.valid:
            broken = kind.checker.check(problem, result)
            plan = replace(plan, broken=broken, edited=edited and bool(broken))
            self._warnings += [plan.invalidity()] if broken else []
        return plan


def own_columns(kind: Kind, tables: networks.Tables) -> dict[str, pd.DataFrame]:
    found = {}
    for table in kind.reads:
        if len(tables[table]) and len((own := tables.own(table)).columns):
            ids = pd.Index(tables[table][registry.layouts()[table].key])
            found[table] = own.map(queries.plain).convert_dtypes().set_axis(ids)
    return found


def unused_rules(kind: Kind, tables: networks.Tables) -> dict[str, Sequence[str]]:
    """Those that its loads named, and the properties that would now be rules."""
    named = memory.unused_rules(kind, tables.entry.ignored)
    for table in kind.reads:
        if plain := tables.plain(table):
            named[table] = list(dict.fromkeys([*named.get(table, ()), *sorted(plain)]))
    return named


def _staleness(entry: plans.Entry, updated: bool) -> str:
    cause = f"network {entry.network} has changed since it was made"
    if updated:
        cause += ". It is read with the tables that it was made from"
    if entry.lost:
        cause = f"plan {' and '.join(entry.lost.values())}, which it builds on, was deleted or replaced"
    return f"Plan {entry.name} is stale: {cause}."
