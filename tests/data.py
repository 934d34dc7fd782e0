"""The public data sets, which are not part of the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("PLANNER_DATA", ROOT.parent / "shared" / "data"))


def public(name):
    """The path of a data set; the test is skipped where it is absent."""
    if not (DATA / name).exists():
        pytest.skip(f"the public data set {name} is absent: set PLANNER_DATA to the folder that holds it")
    return DATA / name
