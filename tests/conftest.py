"""Tests run on a real Neo4j of their own, and never on a user's."""

import os
from pathlib import Path

import pytest

from tests import servers
from tests.commands import Commands
from tests.graph import looking

QUICK_SEEDS = 2  # of a property test, which `make quick` runs


def _seed(item):
    seed = item.callspec.params.get("seed") if hasattr(item, "callspec") else None
    return seed if isinstance(seed, int) else 0


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all that needs the shared server. Other files go whole to either, slowest first."""
    items.sort(key=lambda item: ("server" not in item.fixturenames, item.path.name != "test_server.py"))
    for item in items:
        group = "server" if "server" in item.fixturenames else f"{item.path.parent.name}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))
        if {"server", "browser"} & set(item.fixturenames) or _seed(item) >= QUICK_SEEDS:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_user(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("PLANNER_HOME", str(tmp_path_factory.mktemp("unused-home")))
        yield


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The environment that names the tests' server."""
    if kept := os.environ.get("PLANNER_TEST_HOME"):
        yield servers.kept(Path(kept))
    else:
        home = tmp_path_factory.mktemp("home")
        with servers.container() if servers.docker_answers() else servers.local(home) as environment:
            yield environment


@pytest.fixture
def planner(server, tmp_path, monkeypatch):
    """The command line, in an empty folder and on an empty database."""
    monkeypatch.chdir(tmp_path)
    with looking.emptied(server):
        yield Commands()
