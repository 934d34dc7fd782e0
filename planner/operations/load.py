"""Load tables into a network."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace as changed
from pathlib import Path
from typing import Any

from planner import memory, registry
from planner.core import names
from planner.core.errors import InputError
from planner.graph import format, jobs, networks, plans
from planner.graph.connection import Graph
from planner.loaders import formats
from planner.loaders.spec import Hints, Source, Stored

_ONE_TABLE = (".csv", ".tsv", ".txt", ".parquet")


def default_name(sources: Sequence[Source]) -> str:
    """The folder's name; or the file's, if it can hold a whole network."""
    paths = [source.resolve() for source in sources if isinstance(source, Path)]
    if not paths:
        raise InputError("Name the network that these tables are for.")
    folders = [path for path in paths if path.is_dir()]
    if folders:
        return folders[0].name
    tables = {name for each in registry.schemas() for one in each.tables for name in (one.name, *one.aliases)}
    first = paths[0]
    if len(paths) == 1 and first.is_file() and getattr(formats.reader(first), "NAMES_NETWORK", False):
        return first.stem
    if len(paths) > 1 or first.suffix.lower() in _ONE_TABLE or first.stem.lower() in tables:
        return first.parent.name
    return Path(first.stem).stem if first.stem.lower().endswith(".osm") else first.stem


def load(
    graph: Graph,
    sources: Sequence[Source],
    name: str | None,
    hints: Hints,
    *,
    add: bool = False,
    replace: bool = False,
    demo: bool = False,
) -> dict[str, Any]:
    if add and replace:
        raise InputError("Give --add or --replace, not both.")
    name = names.valid("network", default_name(sources) if name is None else name)
    with jobs.lock(graph) as lock:
        before = networks.find(graph, name)
        if before and not (add or replace):
            raise InputError(
                f"There is already a network named {name}. Give --add to add rows to it, "
                "--replace to replace it and drop its plans, or --network to name another."
            )
        onto, stored = None, None
        if before and add:
            if hints.day not in (None, before.day):
                raise InputError(f"The day of {name} is {before.day}, so --day cannot be {hints.day}.")
            onto, hints = networks.Tables(graph, before), changed(hints, day=before.day)
            stored = Stored(onto.__getitem__, before.rows, before.declared, before.timezone, onto.plain)
        with ThreadPoolExecutor(1) as meanwhile:
            indexed = meanwhile.submit(format.index, graph)
            loaded = memory.read_sources(sources, hints, graph.progress, stored)
        indexed.result()
        had = [plan.name for plan in plans.entries(graph) if plan.network == name]
        networks.write(graph, lock, name, loaded, before, onto, demo)
    if add and not before:
        graph.progress.warn(f"There was no network named {name} to add to, so this load made one.")
    return {
        "network": name,
        "day": loaded.day.isoformat(),
        "timezone": loaded.timezone,
        "rows": {table: int(count) for table, count in loaded.rows.items()},
        "dropped_plans": had if replace else [],
        "stale_plans": had if add else [],
    }
