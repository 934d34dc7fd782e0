import pytest

from tests.planners.streets.cases import KIND


@pytest.fixture(scope="session", autouse=True)
def compiled():
    KIND.solver.warm()
