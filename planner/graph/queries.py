"""Users' Cypher: read-only unless they say otherwise, with answers in plain Python values."""

import re
from collections.abc import Mapping
from contextlib import nullcontext
from datetime import timedelta
from typing import Any, NamedTuple

import neo4j
from neo4j import exceptions, spatial, time
from neo4j.graph import Node, Path, Relationship

from planner.core.errors import InputError
from planner.cypher import statement
from planner.graph import jobs
from planner.graph.connection import Graph, gc_paused

_MODE = re.compile(r"\A\s*(EXPLAIN|PROFILE)\b", re.IGNORECASE)
_WRITES = "This query would change the database. Give --write to allow that."


class Answer(NamedTuple):
    columns: list[str]
    rows: list[list[Any]]
    changes: dict[str, int]
    warnings: list[str]  # of the labels, types and properties that the graph lacks


def run(graph: Graph, text: str, parameters: Mapping[str, Any], write: bool) -> Answer:
    jobs.recover(graph, wait=True)
    with jobs.lock(graph) if write else nullcontext():
        if write:  # beforehand, as a query may commit part of its work and then fail
            graph.run(statement("plans/request_recheck"))
        with graph.session(read_only=not write, notified=True) as session, gc_paused():
            try:
                return _answer(session, text, dict(parameters), write)
            except exceptions.ClientError as error:
                if "AccessMode" in (error.code or ""):
                    raise InputError(_WRITES) from None
                if re.search(r"\.(Statement|Schema|Procedure)\.", error.code or ""):
                    raise InputError(f"Neo4j refused the query: {error.message}") from None
                raise


def _answer(session: neo4j.Session, text: str, parameters: dict[str, Any], write: bool) -> Answer:
    # Read access alone is not promised to stop a write, so the planner of queries is asked too.
    if not write:
        explained = "EXPLAIN " + _MODE.sub("", text)
        try:
            kind = session.run(explained, parameters).consume().query_type
        except exceptions.CypherSyntaxError as error:
            raise InputError(
                f"Neo4j refused the query: {(error.message or '').replace('EXPLAIN ', '        ')}"
            ) from None
        if kind != "r":
            raise InputError(_WRITES)
    result = session.run(text, parameters)
    rows = [[plain(cell) for cell in record] for record in result]
    summary = result.consume()
    counters = vars(summary.counters)
    changes = {name: count for name, count in counters.items() if count and not name.startswith("_")}
    unknown = (each for each in summary.gql_status_objects if each.raw_classification == "UNRECOGNIZED")
    warnings = dict.fromkeys(each.status_description.removeprefix("warn: ") for each in unknown)
    return Answer(list(result.keys()), rows, changes, list(warnings))


def plain(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Node | Relationship):
        return {name: plain(each) for name, each in value.items() if not name.startswith("_")}
    if isinstance(value, Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        return plain([value.start_node, *(part for step in steps for part in step)])
    if isinstance(value, spatial.Point):
        axes = ("lon", "lat", "height") if isinstance(value, spatial.WGS84Point) else "xyz"
        return dict(zip(axes, value, strict=False))
    if isinstance(value, time.Duration):
        if value.months:
            return value.iso_format()
        return timedelta(value.days, value.seconds, value.nanoseconds / 1000)
    if isinstance(value, time.Date | time.Time | time.DateTime):
        return value.to_native()
    if isinstance(value, list):
        return [plain(each) for each in value]
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    return str(value)
