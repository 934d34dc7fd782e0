"""The ways that tests get a Neo4j. Each gives the environment that names it."""

import secrets
from contextlib import closing, contextmanager

import pytest

from planner.core.progress import Progress
from planner.graph.server import control, jars
from planner.graph.server.home import Home


def docker_answers():
    import docker

    try:
        with closing(docker.from_env(timeout=3)) as client:
            return client.ping()
    except (docker.errors.DockerException, OSError):
        return False


@contextmanager
def container():
    from testcontainers.community.neo4j import Neo4jContainer

    password = secrets.token_hex(16)
    neo4j = Neo4jContainer(f"neo4j:{jars.VERSION}-community", password=password)
    with neo4j.with_env("NEO4J_dbms_usage__report_enabled", "false"):
        yield {"NEO4J_URI": neo4j.get_connection_url(), "NEO4J_PASSWORD": password}


@contextmanager
def local(folder):
    """The first command starts it."""
    try:
        yield {"PLANNER_HOME": str(folder)}
    finally:
        control.stop(Home.at(folder), Progress())


def kept(folder):
    """Left running for the next test run. Tests empty it, so it must be a folder that they made."""
    mark = folder / "tests-only"
    if folder.exists() and any(folder.iterdir()) and not mark.exists():
        pytest.exit(f"PLANNER_TEST_HOME is {folder}, which holds other things. Name a new folder.")
    folder.mkdir(parents=True, exist_ok=True)
    mark.touch()
    return {"PLANNER_HOME": str(folder)}
