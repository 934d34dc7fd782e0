import pytest

from planner.planners.streets import solve


@pytest.fixture(scope="session", autouse=True)
def compiled():
    solve.warm_search(days=False)
    solve.warm_search(days=True)
