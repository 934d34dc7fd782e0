import pytest

from tests.streets.cases import KIND


@pytest.fixture(scope="session", autouse=True)
def compiled():
    KIND.solver.warm()
