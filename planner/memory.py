"""The way from tables to a checked plan that needs no database."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from planner import registry
from planner.core import frames
from planner.core.errors import InputError, PlannerError
from planner.core.layout import IMPLIED, OWN
from planner.core.network import Network
from planner.core.progress import Progress
from planner.core.protocol import Kind
from planner.core.result import Earlier, Result
from planner.core.run import Run
from planner.loaders.spec import Hints, Loaded, Source, Stored


def read_sources(
    sources: Sequence[Source], hints: Hints, progress: Progress, stored: Stored | None = None
) -> Loaded:
    from planner.loaders.load import read

    layouts = registry.layouts()
    nothing = Stored(lambda table: frames.empty(layouts[table]), {}, frozenset(), None)
    return read(sources, registry.schemas(), hints, stored or nothing, progress)


def network(sources: Sequence[Source], hints: Hints | None = None) -> Network:
    """The network as the graph would give it back after a load."""
    return as_network(read_sources(sources, hints or Hints(), Progress()))


def as_network(loaded: Loaded) -> Network:
    layouts = registry.layouts()
    tables = {name: frames.conform(layout, loaded.tables.get(name)) for name, layout in layouts.items()}
    return Network("tables", loaded.day, tables, loaded.defaults)


def own_columns(kind: Kind, loaded: Loaded) -> dict[str, pd.DataFrame]:
    """As `Planned.own`."""
    found = {}
    for table in (each for each in kind.reads if each in loaded.tables):
        rows, layout = loaded.tables[table], registry.layouts()[table]
        ours = frames.dtypes(frames.widened(layout, map(str, rows)))
        names = [
            name
            for name in map(str, rows)
            if name not in ours and name != IMPLIED and frames.is_filled(rows[name])
        ]
        own = rows[names].rename(columns=lambda name: name.removeprefix(OWN)).sort_index(axis=1)
        if names:
            found[table] = own.set_axis(pd.Index(rows[layout.key]))
    return found


def unused_rules(kind: Kind, ignored: Mapping[str, Sequence[str]]) -> dict[str, Sequence[str]]:
    """Those of the input tables that go into what this planner reads."""
    read = set(kind.reads)
    for schema in registry.schemas():
        if read & {layout.table for layout in schema.layouts}:
            read |= {table.name for table in schema.tables} - registry.layouts().keys()
    return {table: headers for table, headers in ignored.items() if table in read}


def problem(kind: Kind, network: Network, options: Any, earlier: Mapping[str, Earlier] | None = None) -> Any:
    lacking = [table for table in kind.needs if network[table].empty]
    if lacking:
        raise InputError(f"Planning {kind.name} needs {' and '.join(lacking)}, and {network.name} has none.")
    read = replace(network, tables={table: network[table] for table in kind.reads})
    return kind.problem.build(read, options, earlier or {})


def solve(kind: Kind, problem: Any, run: Run) -> Result:
    """Solve, and let nothing out that the checker does not pass."""
    if run.scheduler and not kind.distributed:
        raise InputError(f"The {kind.name} planner runs on one machine, and takes no --scheduler.")
    return checked(kind, problem, kind.solver.solve(problem, run))


def conformed(kind: Kind, result: Result) -> Result:
    tables = {each.table: frames.conform(each, result.tables.get(each.table)) for each in kind.store.PLAN}
    return replace(result, tables=tables)


def checked(kind: Kind, problem: Any, result: Result) -> Result:
    result = conformed(kind, result)
    broken = kind.checker.check(problem, result)
    if broken:
        lines = "".join(f"\n  {each.rule}: {each.item}: {each.detail}" for each in broken[:10])
        raise PlannerError(f"The plan failed its check and was not kept. This is a bug in planner.{lines}")
    return result
