"""Load tables into a network."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace as changed
from pathlib import Path
from typing import Any, NamedTuple

from planner import memory, registry
from planner.core import names
from planner.core.errors import InputError
from planner.core.progress import Progress
from planner.graph import format, jobs, loads, networks, plans
from planner.graph.connection import Graph
from planner.loaders import formats
from planner.loaders.faults import listed
from planner.loaders.headers.vocabulary import key
from planner.loaders.spec import Hints, Loaded, Source, Stored
from planner.loaders.tables import readings
from planner.operations.update import Update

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


class Mode(NamedTuple):
    add: bool = False
    replace: bool = False
    update: bool = False
    dry_run: bool = False
    strict: bool = False

    @property
    def needs_graph(self) -> bool:
        return self.add or self.update or not self.dry_run


def rehearse(
    sources: Sequence[Source], name: str | None, hints: Hints, mode: Mode, progress: Progress
) -> dict[str, Any]:
    """A dry run that needs no stored network, and so no database."""
    name = _name(sources, name, mode)
    return _described(name, _read(sources, hints, mode, progress, None), mode, [])


def load(
    graph: Graph, sources: Sequence[Source], name: str | None, hints: Hints, mode: Mode, demo: bool = False
) -> dict[str, Any]:
    if not mode.needs_graph:
        return rehearse(sources, name, hints, mode, graph.progress)
    name, progress = _name(sources, name, mode), graph.progress
    if mode.update:
        _refuse_unknown(graph, name)
    if mode.dry_run and not networks.find(graph, name):
        return rehearse(sources, name, hints, mode, progress)
    with jobs.lock(graph) as lock:
        before = networks.find(graph, name)
        if before and not (mode.add or mode.replace or mode.update):
            raise InputError(
                f"There is already a network named {name}. Give --update to replace these tables and keep "
                "the rest, --add to add rows to it, --replace to replace it and drop its plans, or --network "
                "to name another."
            )
        onto = networks.Tables(graph, before) if before and not mode.replace else None
        update, stored = Update(onto) if onto and mode.update else None, None
        if before and update:
            hints, stored = _with_earlier(hints, before.hints, progress), update.stored()
        elif before and onto:
            if hints.day not in (None, before.day):
                raise InputError(f"The day of {name} is {before.day}, so --day cannot be {hints.day}.")
            hints = changed(hints, day=before.day)
            stored = Stored(onto.__getitem__, before.rows, before.declared, before.timezone, onto.plain)
        with ThreadPoolExecutor(1) as meanwhile:
            indexed = meanwhile.submit(bool if mode.dry_run else format.index, graph)
            loaded = _read(sources, hints, mode, progress, stored)
        indexed.result()
        had = [plan.name for plan in plans.entries(graph) if plan.network == name]
        whole, replaced = update.completed(loaded, progress) if update else (loaded, None)
        if not mode.dry_run:
            said = _remembered(_with_earlier(hints, onto.entry.hints, Progress()) if onto else hints)
            loads.write(
                graph, lock, name, whole, before, onto, {"demo": demo or None, "_hints": said}, replaced
            )
    if mode.add and not before:
        progress.warn(f"There was no network named {name} to add to, so this load made one.")
    return _described(name, loaded, mode, had)


def _name(sources: Sequence[Source], name: str | None, mode: Mode) -> str:
    if len(given := [f"--{each}" for each in ("add", "replace", "update") if getattr(mode, each)]) > 1:
        raise InputError(f"Give {listed(given, 'or')}, not {'both' if len(given) == 2 else 'all'}.")
    return names.valid("network", default_name(sources) if name is None else name)


def _refuse_unknown(graph: Graph, name: str) -> None:
    """Tuesday's file alone would make a network with no fleet."""
    if name not in (known := [entry.name for entry in networks.entries(graph)]):
        raise InputError(
            f"--update needs --network to name a stored one. {names.unknown('network', name, known)}"
        )


def _read(
    sources: Sequence[Source], hints: Hints, mode: Mode, progress: Progress, stored: Stored | None
) -> Loaded:
    loaded = memory.read_sources(sources, hints, progress, stored)
    if mode.strict:
        readings.refuse_ignored(loaded.ignored, "Nothing was loaded.")
    return loaded


def _with_earlier(hints: Hints, earlier: dict[str, Any], progress: Progress) -> Hints:
    """A new pair takes the place of an earlier one that shares either of its sides."""
    reused: dict[str, Any] = {}
    for field in ("tables", "columns"):
        sides = {
            (at, key(side)) for pair in getattr(hints, field) for at, side in enumerate(pair.split("=", 1))
        }
        pairs = earlier.get(field, ())
        reused[field] = tuple(
            pair for pair in pairs if sides.isdisjoint(enumerate(map(key, pair.split("=", 1))))
        )
    flags = [f"--{field[:-1]} {pair}" for field, pairs in reused.items() for pair in pairs]
    marks = {
        field: earlier[field]
        for field in ("dates", "decimal")
        if earlier.get(field) and not getattr(hints, field)
    }
    if flags := flags + [f"--{field} {value}" for field, value in marks.items()]:
        progress.note(f"As in the network's earlier loads: {listed(flags)}.")
    both: dict[str, Any] = {field: (*pairs, *getattr(hints, field)) for field, pairs in reused.items()}
    return changed(hints, reused=frozenset(reused["tables"] + reused["columns"]), **both, **marks)


def _remembered(hints: Hints) -> str:
    return json.dumps({field: getattr(hints, field) for field in ("tables", "columns", "dates", "decimal")})


def _described(name: str, loaded: Loaded, mode: Mode, had: list[str]) -> dict[str, Any]:
    unused: dict[str, list[str]] = {}
    for each in (each for each in loaded.readings if each.unused):
        unused[each.table] = list(dict.fromkeys([*unused.get(each.table, ()), *each.unused]))
    return {
        "network": name,
        "day": loaded.day.isoformat(),
        "timezone": loaded.timezone,
        "rows": {table: int(count) for table, count in loaded.rows.items()},
        "dropped_plans": had if mode.replace and not mode.dry_run else [],
        "stale_plans": had if not mode.replace and not mode.dry_run else [],
        "stored": not mode.dry_run,
        "read": [
            each._asdict()
            | {"columns": [dict(zip(("header", "column", "unit"), one, strict=True)) for one in each.columns]}
            for each in loaded.readings
        ],
        "unused": unused,
        "unused_rules": dict(loaded.ignored),
    }
