"""A whole database as JSON, and back. It uses the driver alone, so no release's own code has a say in it.

A node is `[number, labels, properties]`, and a relationship `[start, type, end, properties]`. A value that
JSON has no type for is an object that names its type, as `{"Date": "2026-11-11"}`.
"""

import os
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

import neo4j
from neo4j import spatial, time

_TIMES = {kind.__name__: kind for kind in (time.Date, time.Time, time.DateTime, time.Duration)}
_POINTS = {kind.__name__: kind for kind in (spatial.CartesianPoint, spatial.WGS84Point)}
_SCHEMA = {
    "CONSTRAINT": "SHOW CONSTRAINTS YIELD name, createStatement",
    "INDEX": "SHOW INDEXES YIELD * WHERE type <> 'LOOKUP' AND owningConstraint IS NULL",
}


@contextmanager
def session(planner):
    """On the server that the command line uses."""
    status = planner.json("db", "status")
    file = status.get("password_file")
    password = Path(file).read_text().strip() if file else os.environ["NEO4J_PASSWORD"]
    with (
        neo4j.GraphDatabase.driver(status["uri"], auth=(status["username"], password)) as driver,
        driver.session(notifications_min_severity="OFF") as opened,
    ):
        yield opened


def take(session):
    nodes = session.run("MATCH (n) RETURN n ORDER BY n._planner, labels(n)").value()
    numbers = {node.element_id: number for number, node in enumerate(nodes)}
    relationships = session.run("MATCH ()-[r]->() RETURN r ORDER BY r._planner, type(r)").value()
    return {
        "schema": sorted(_schema(session)),
        "nodes": [[number, sorted(node.labels), _properties(node)] for number, node in enumerate(nodes)],
        "relationships": sorted(
            (
                [numbers[r.start_node.element_id], r.type, numbers[r.end_node.element_id], _properties(r)]
                for r in relationships
            ),
            key=lambda row: (row[:3], str(row[3])),
        ),
    }


def restore(session, snapshot):
    """Into a database with no nodes. Indexes and constraints that the snapshot lacks are dropped."""
    present = _schema(session)
    for statement in present.keys() - set(snapshot["schema"]):
        session.run(present[statement]).consume()
    for statement in set(snapshot["schema"]) - present.keys():
        session.run(statement).consume()
    session.run("CALL db.awaitIndexes()").consume()

    nodes, relationships, ids = defaultdict(list), defaultdict(list), {}
    for number, labels, properties in snapshot["nodes"]:
        nodes["".join(f":`{label}`" for label in labels)].append([number, _decoded(properties)])
    for labels, rows in nodes.items():
        create = f"UNWIND $rows AS row CREATE (n{labels}) SET n = row[1] RETURN row[0], elementId(n)"
        ids.update(session.run(create, rows=rows).values())
    for start, kind, end, properties in snapshot["relationships"]:
        relationships[kind].append([ids[start], ids[end], _decoded(properties)])
    for kind, rows in relationships.items():
        session.run(
            "UNWIND $rows AS row MATCH (a) WHERE elementId(a) = row[0] MATCH (b) WHERE elementId(b) = row[1] "
            f"CREATE (a)-[r:`{kind}`]->(b) SET r = row[2]",
            rows=rows,
        ).consume()


def _schema(session):
    """The statement that makes each index and constraint, with the one that drops it."""
    return {
        row["createStatement"]: f"DROP {kind} `{row['name']}`"
        for kind, show in _SCHEMA.items()
        for row in session.run(show).data()
    }


def _properties(entity):
    return {name: _encode(value) for name, value in sorted(entity.items())}


def _decoded(properties):
    return {name: _decode(value) for name, value in properties.items()}


def _encode(value):
    kind = type(value).__name__
    if kind in _TIMES:
        return {kind: value.iso_format().replace(".000000000", "")}
    if kind in _POINTS:
        return {kind: list(value)}
    return [_encode(each) for each in value] if isinstance(value, list) else value


def _decode(value):
    if isinstance(value, dict):
        ((kind, written),) = value.items()
        return _TIMES[kind].from_iso_format(written) if kind in _TIMES else _POINTS[kind](written)
    return [_decode(each) for each in value] if isinstance(value, list) else value
