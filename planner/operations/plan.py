"""Read a network, solve, check, and publish the plan."""

import re
import time
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import replace as changed
from itertools import count
from typing import Any, NamedTuple

import pandas as pd

from planner import memory
from planner.core import names
from planner.core import options as option_rules
from planner.core.errors import InputError, PlannerError
from planner.core.network import Network
from planner.core.protocol import Kind
from planner.core.result import Earlier
from planner.core.run import Run
from planner.graph import jobs, loads, networks, plans
from planner.graph.connection import Graph
from planner.loaders.faults import quoted
from planner.loaders.tables import readings
from planner.operations import solving, stale, stored, warmup
from planner.operations.planned import Planned, unobeyed
from planner.operations.reader import PlanReader, consistently, own_columns, unused_rules
from planner.operations.solving import Edit


class Target(NamedTuple):
    """Where a plan is made and stored."""

    network: str | None = None
    name: str | None = None
    replace: bool = False
    strict: bool = False


class _Read(NamedTuple):
    tables: networks.Tables
    data: Network
    linked: dict[str, plans.Entry]  # by option, the plans that it builds on
    earlier: dict[str, Earlier]  # those, and any that it starts from
    own: dict[str, pd.DataFrame]


def _read(reader: PlanReader, kind: Kind, options: Any, target: Target, own: bool) -> _Read:
    named = {option: getattr(options, option) for option in option_rules.plans(kind.options)}
    earlier = {option: reader.entry(plan) for option, plan in named.items() if plan is not None}
    linked = {option: earlier[option] for option in earlier.keys() & option_rules.links(kind.options).keys()}
    tables = reader.tables(_network(reader, kind, earlier) if target.network is None else target.network)
    _name(reader.graph, target, _default_name(kind, tables), linked)
    data, before = tables.network(kind.reads), reader.earlier(kind, earlier)
    return _Read(tables, data, linked, before, own_columns(kind, tables) if own else {})


def move(graph: Graph, source: str, item: str, to: str, name: str | None, own: bool = False) -> Planned:
    """A new plan like `source`, but with one item given to another courier."""
    entry = plans.named(graph, source)
    if not entry.kind.editable:
        raise InputError(f"Only deliveries can be moved, and {entry.name} is a plan of {entry.kind.name}.")
    options = changed(entry.options, rounds=None, start_from=entry.name)
    if name is None:
        name = _name(graph, Target(), f"{re.sub(r'-moved(-[0-9]+)?$', '', entry.name)[:180]}-moved", {})
    target, run = Target(entry.network, name), Run(progress=graph.progress)
    return plan(graph, entry.kind, options, run, target, edit=Edit(move=(item, to)), own=own)


def plan(
    graph: Graph,
    kind: Kind,
    options: Any,
    run: Run,
    target: Target,
    *,
    edit: Edit | None = None,
    own: bool = False,
    warm: Future[None] | None = None,
) -> Planned:
    """With `own`, the plan comes with the user's own columns."""
    warm, began = warm or warmup.start(kind), time.monotonic()
    tables, data, earlier, before, columns = consistently(
        graph, lambda reader: _read(reader, kind, options, target, own)
    )
    ignored = _warn_of_unused(graph, kind, tables, target.strict)
    options = kind.editor.inherit(options, before) if kind.editable and before else options
    problem = memory.problem(kind, data, options, before)
    notes = {"_data": stale.fingerprint(kind, tables), "seed": run.seed, "workers": run.workers}
    notes |= {"time_limit": run.time_limit, "iterations": run.iterations}
    seconds = {"read": time.monotonic() - began}

    warmup.wait(warm, run)
    if kind.warms_by_problem:
        kind.solver.warm_for(problem, run)
    began = time.monotonic()
    result, broken = solving.solve(kind, problem, options, run, edit or Edit())
    notes |= {"valid": not broken, "_result": stale.of_result(result)}
    seconds["solve"], began = time.monotonic() - began, time.monotonic()

    graph.ensure_running()
    with jobs.lock(graph) as lock:
        now = networks.find(graph, data.name)
        if not now or now.since != tables.entry.since:
            raise PlannerError(f"Network {data.name} was replaced or deleted during the solve. Plan again.")
        if now.updated != tables.entry.updated:
            raise PlannerError(f"Network {data.name} was updated during the solve. Plan again.")
        name = _name(graph, target, _default_name(kind, tables), earlier)
        if now.writes != tables.entry.writes:
            notes[plans.NEEDS_RECHECK] = True
        stored.warn_of_dependents(graph, {name})
        plans.write(graph, lock, name, kind, options, tables, result, earlier, notes)
        loads.prune(graph, lock)
    seconds["write"] = time.monotonic() - began
    is_stale = now.revision != tables.entry.revision
    if is_stale:
        graph.progress.warn(f"Rows were added to {data.name} during the solve, so the plan is already stale.")
    return Planned(
        name,
        data.name,
        data.day,
        kind,
        options,
        problem,
        result,
        is_stale,
        seconds,
        ignored,
        columns,
        broken,
        data=data.tables,
    )


def _warn_of_unused(
    graph: Graph, kind: Kind, tables: networks.Tables, strict: bool
) -> dict[str, Sequence[str]]:
    ignored = unused_rules(kind, tables)
    if strict:
        readings.refuse_ignored(ignored, "Nothing was planned.")
    held = {table: sorted(tables.plain(table)) for table in kind.reads}
    others = {
        table: [each for each in some if each not in held.get(table, ())] for table, some in ignored.items()
    }
    if any(others.values()):
        graph.progress.warn(unobeyed({table: some for table, some in others.items() if some}))
    if named := [f"{', '.join(map(quoted, found))} of {table}" for table, found in held.items() if found]:
        name = tables.entry.name
        graph.progress.warn(
            f"This plan does not obey {'; '.join(named)}. They would now be rules, but {name} holds them as "
            "plain properties, since an earlier release loaded them or no cell could be read. To switch them "
            f"on, load the files again: `planner load PATH --network {name} --update`, which keeps its "
            "plans, or with --replace, which drops them."
        )
    return ignored


def _default_name(kind: Kind, tables: networks.Tables) -> str:
    return f"{tables.entry.name[:150]}-{kind.name}"


def _network(reader: PlanReader, kind: Kind, earlier: dict[str, plans.Entry]) -> str:
    """The only one with the data. The demo's counts only if it is alone, or an earlier plan is on it."""
    able = [
        e
        for e in reader.networks.values()
        if all(networks.counts(reader.graph, e.name, kind.needs, 1).values())
    ]
    followed = {entry.network for entry in earlier.values()}
    able = [e for e in able if e.name in followed] or [e for e in able if not e.demo] or able
    if not able:
        raise InputError(
            f"No network has {' and '.join(kind.needs)}. Load some with `planner load`; "
            f"`planner init {kind.name} DIR` writes tables to start from."
        )
    if len(able) > 1:
        choices = ", ".join(entry.name for entry in able)
        raise InputError(f"Several networks have {' and '.join(kind.needs)}: {choices}. Give --network.")
    return able[0].name


def _name(graph: Graph, target: Target, base: str, earlier: dict[str, plans.Entry]) -> str:
    name, replace = target.name, target.replace
    taken = {entry.name for entry in plans.entries(graph)}
    if name is None and not replace:
        return next(free for n in count(1) if (free := base if n == 1 else f"{base}-{n}") not in taken)
    name = names.valid("plan", base if name is None else name)
    if any(entry.name == name for entry in earlier.values()):
        raise InputError(f"This plan builds on {name}, so it cannot take its place. Give it another --name.")
    if name in taken and not replace:
        raise InputError(f"There is already a plan named {name}. Give --replace, or another --name.")
    return name
