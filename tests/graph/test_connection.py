"""What a connection promises, and what is said when there is none."""

import logging
import socket
from contextlib import closing
from dataclasses import replace

import pytest

from planner.core.progress import Progress
from planner.graph import jobs, queries, write
from planner.graph.connection import Graph
from tests.graph import looking


def test_a_wrong_password_is_named_and_not_shown(planner, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", planner.json("db", "status")["uri"])
    monkeypatch.setenv("NEO4J_PASSWORD", "not-this-one")
    said = planner("networks", "list", code=1).err
    assert "NEO4J_PASSWORD" in said and "not-this-one" not in said


def test_no_server_at_the_named_address(planner, monkeypatch):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{ours.getsockname()[1]}")
        said = planner("networks", "list", code=1).err
    assert "does not answer" in said and "refused" in said


def test_a_password_in_the_address_is_refused_and_not_shown(planner, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "bolt://neo4j:secret@127.0.0.1:1")
    said = planner("networks", "list", code=2).err
    assert "NEO4J_PASSWORD" in said and "secret" not in said


@pytest.mark.parametrize(("scheme", "cause"), [("blot", "'blot' is not supported"), ("http", "Bolt address")])
def test_a_bad_address_is_refused_with_the_cause(planner, monkeypatch, scheme, cause):
    monkeypatch.setenv("NEO4J_URI", f"{scheme}://127.0.0.1:1")
    assert cause in planner("networks", "list", code=2).err


def test_tls_to_a_server_without_it_is_named(planner, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", planner.json("db", "status")["uri"].replace("://", "+ssc://"))
    said = planner("networks", "list", code=1).err
    assert "TLS" in said and "does not answer" not in said


@pytest.mark.parametrize("code", [socket.EAI_NONAME, socket.EAI_FAIL])
def test_an_unknown_host_is_named(planner, monkeypatch, code):
    def unknown(*_, **__):
        raise socket.gaierror(code, "Name not known")

    monkeypatch.setattr(socket, "getaddrinfo", unknown)  # so that no look-up leaves the machine
    monkeypatch.setenv("NEO4J_URI", "bolt://localhost:7687")
    said = planner("networks", "list", code=1).err
    assert "was not found" in said and "Name not known" in said


def test_a_query_asks_for_the_last_write_of_any_command(planner, caplog):
    """One server is never behind, so this looks at what a member of a cluster would be sent."""
    with looking.graph() as other, other.session() as session:
        session.run("CREATE (:Note)").consume()
        (bookmark,) = session.last_bookmarks().raw_values
    with looking.graph() as graph, caplog.at_level(logging.DEBUG, "neo4j.io"):
        assert queries.run(graph, "MATCH (n:Note) RETURN count(n)", {}, write=False).rows == [[1]]
    sent = [line for line in caplog.messages if "RUN 'MATCH (n:Note)" in line]
    assert sent and bookmark in sent[0]


@pytest.mark.parametrize("database", [None, "neo4j", "Neo4j"])
def test_a_write_in_progress_is_seen_however_the_database_is_spelled(planner, database):
    with (
        looking.graph() as other,
        closing(Graph(replace(other.address, database=database), Progress())) as graph,
    ):
        with other.transaction(write.ROLE) as transaction:
            transaction.run("RETURN 1").consume()
            assert jobs._busy(graph, write.ROLE)
        assert not jobs._busy(graph, write.ROLE)
