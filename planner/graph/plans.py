"""Plans in the graph: list, write, read and delete."""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from planner import registry
from planner.core import options as option_rules
from planner.core.errors import InputError, PlannerError
from planner.core.layout import Edges, End, Nodes, Property, Value
from planner.core.names import unknown
from planner.core.protocol import Kind
from planner.core.result import Result, Violation
from planner.cypher import statement
from planner.graph import fetch
from planner.graph.connection import Graph
from planner.graph.fetch import Ahead
from planner.graph.jobs import Lock
from planner.graph.networks import Tables
from planner.graph.node_index import NodeIndex, NodeRefs
from planner.graph.read import Reader
from planner.graph.write import ROLE, Writer

NEEDS_RECHECK = "_doubted"  # as format 1 stores it
_SKIPS = Edges("skipped", "SKIPS", None, End("id", ""), (Property("reason", Value.TEXT),), key="id")


@dataclass(frozen=True)
class Entry:
    """What the Plan node says."""

    node: int
    network: str
    revision: int  # the network's
    earlier: dict[str, str]  # by option, the names of the plans that it builds on, if they are still there
    properties: Mapping[str, Any]

    @property
    def name(self) -> str:
        return self.properties["name"]

    @property
    def serial(self) -> int:
        return self.properties["_planner"]

    @property
    def kind(self) -> Kind:
        return registry.kind(self.properties["kind"])

    @property
    def options(self) -> Any:
        return option_rules.build(self.kind.options, json.loads(self.properties["options"]))

    @property
    def totals(self) -> dict[str, Any]:
        return json.loads(self.properties["totals"])

    @property
    def lost(self) -> dict[str, str]:
        """By option, the plans that it was built on and that were since deleted or replaced."""
        options = self.options
        named = {option: getattr(options, option) for option in option_rules.links(self.kind.options)}
        return {key: name for key, name in named.items() if name is not None and key not in self.earlier}

    @property
    def made_at(self) -> int:
        """The network's revision then."""
        return self.properties["revision"]

    @property
    def outdated(self) -> bool:
        return self.made_at != self.revision or bool(self.lost)

    @property
    def fingerprint(self) -> str:
        """Of the data that it was made from."""
        return self.properties["_data"]

    @property
    def needs_recheck(self) -> bool:
        """Whether `query --write` ran since the data was last compared with the fingerprint."""
        return self.properties.get(NEEDS_RECHECK, False)

    @property
    def edited(self) -> bool:
        """What that comparison found."""
        return self.properties.get("_edited", False)

    @property
    def valid(self) -> bool:
        """Whether it passed its check when it was stored, as all do but some of the dispatcher's rounds."""
        return self.properties.get("valid", True)

    def described(self) -> dict[str, Any]:
        stored = self.properties
        head = {"plan": self.name, "kind": stored["kind"], "network": self.network}
        figures = {name: stored.get(name) for name in ("objective", "bound", "optimal", "planned", "skipped")}
        state = {"stale": self.outdated or self.edited, "valid": self.valid}
        return head | figures | {"created": stored["created"].to_native()} | state


def entries(graph: Graph) -> list[Entry]:
    """Oldest first."""
    links = {link for kind in registry.kinds().values() for link in option_rules.links(kind.options).values()}
    rows = graph.run(statement("plans/list", links="|".join(sorted(links)) or "AFTER"))
    return [
        Entry(node, network, revision, dict(earlier), stored)
        for node, stored, network, revision, earlier in rows
    ]


def named(graph: Graph, name: str | None) -> Entry:
    return choose(entries(graph), name)


def choose(found: list[Entry], name: str | None) -> Entry:
    """With no name, the newest."""
    if name is None and not found:
        raise InputError("There is no plan yet. Make one with `planner plan`.")
    for entry in reversed(found):
        if name in (None, entry.name):
            return entry
    raise unknown("plan", str(name), [entry.name for entry in found])


def write(
    graph: Graph,
    lock: Lock,
    name: str,
    kind: Kind,
    options: Any,
    tables: Tables,
    result: Result,
    earlier: Mapping[str, Entry],
    notes: Mapping[str, Any],
) -> None:
    """Replaces any plan of that name. `notes` are further properties of the Plan."""
    total = sum(len(table) for table in result.tables.values()) + len(result.skipped)
    job = lock.begin(total, "drop-plan")
    with graph.progress.task(f"Writing {name}", total) as advance:
        writer = Writer(graph, NodeIndex(tables.index), job.serial, advance, plan=job.node)
        writer.write_plan(kind.store.PLAN, result.tables)
        targets = _skip_targets(kind, tables, result.skipped["id"]).filled(job.node, job.serial)
        writer.write(_SKIPS, result.skipped, targets)
    for option, entry in earlier.items():
        text = statement("plans/link", type=option_rules.links(kind.options)[option])
        link = {"plan": job.node, "earlier": entry.serial, "option": option}
        if not graph.value(text, link, ROLE):
            raise PlannerError(f"Plan {entry.name} was deleted or replaced during the solve. Plan again.")
    properties = {
        **_as_numbers(result.totals),
        "name": name,
        "kind": kind.name,
        "objective": float(result.objective),
        "bound": None if result.bound is None else float(result.bound),
        "optimal": bool(result.optimal),
        "planned": int(result.planned),
        "skipped": len(result.skipped),
        "options": json.dumps(asdict(options)),
        "totals": json.dumps(dict(result.totals), default=lambda number: number.item()),
        "revision": tables.entry.revision,
        **notes,
    }
    with lock.publishing() as transaction:
        transaction.run(statement("plans/retire"), name=name).consume()
        published = transaction.run(
            statement("plans/publish"),
            serial=job.serial,
            network=tables.entry.name,
            properties=properties,
            now=datetime.now().isoformat(timespec="seconds"),
        )
        if not published.value()[0]:
            raise PlannerError("Another command cleared this plan as unfinished. Run it again.")


def _as_numbers(totals: Mapping[str, Any]) -> dict[str, Any]:
    """Beside their JSON text, so that Cypher can add them up."""
    plain = {name: each.item() if isinstance(each, np.generic) else each for name, each in totals.items()}
    return {name: each for name, each in plain.items() if isinstance(each, int | float) and name != "step"}


def _skip_targets(kind: Kind, tables: Tables, ids: pd.Series) -> NodeRefs:
    """The item's node, or a road's first junction. An item given as options has none."""
    layout = registry.layouts()[kind.items]
    if isinstance(layout, Nodes):
        return tables.index.find(End("", layout.table), ids)
    assert layout.source and layout.key
    starts = tables[layout.table].drop_duplicates(layout.key).set_index(layout.key)[layout.source.column]
    return tables.index.find(layout.source, starts.reindex(ids))


def fetching(graph: Graph, entry: Entry) -> AbstractContextManager[Ahead]:
    """The plan's rows come in while the body works on its network. Pass them to `read` last."""
    return fetch.ahead(graph, entry.node, (*entry.kind.store.PLAN, _SKIPS))


def read(graph: Graph, entry: Entry, tables: Tables, ahead: Ahead) -> tuple[Result, list[Violation]]:
    """The stored plan, and whatever in it is too malformed to be a Result."""
    tables.network(entry.kind.reads)
    reader = Reader(graph, NodeIndex(tables.index), plan=entry.node, only=tables.only, ahead=ahead)
    with graph.progress.task(f"Reading {entry.name}"):
        read = {layout.table: reader.read(layout) for layout in entry.kind.store.PLAN}
        skipped = reader.read(_SKIPS)
    stored = entry.properties
    figures = (stored["objective"], stored.get("bound"), stored["optimal"], stored["planned"])
    return Result(*figures, read, skipped, entry.totals), reader.faults


def delete(lock: Lock, name: str) -> None:
    with lock.publishing() as transaction:
        transaction.run(statement("plans/retire"), name=name).consume()


def record_recheck(graph: Graph, entry: Entry, edited: bool) -> None:
    graph.run(statement("plans/record_recheck"), {"serial": entry.serial, "edited": edited})
