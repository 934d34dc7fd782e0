import warnings

import pytest


@pytest.fixture(autouse=True)
def _random_pipes_may_be_twins():
    warnings.filterwarnings("ignore", "Pipes that join the same two stations")
