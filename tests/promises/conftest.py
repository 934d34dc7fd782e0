import pytest

from tests.promises import snapshot


@pytest.fixture
def stored(planner, release):
    """The command line, on the graph as the release left it."""
    with snapshot.session(planner) as session:
        snapshot.restore(session, release.read("graph"))
    return planner
