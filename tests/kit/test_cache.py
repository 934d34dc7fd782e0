"""A compiled kernel is reused until anything that went into it changes."""

import os
import subprocess
import sys

import pytest

from tests.data import ROOT

pytestmark = pytest.mark.slow

CALLEE = """
from typing import NamedTuple
from planner.kit.kernel import inlined

STEP = 1

class Pair(NamedTuple):
    first: int
    second: int

@inlined
def grown(number):
    return number * 10
"""
CALLER = """
import callee
from callee import STEP
from planner.kit.kernel import kernel

@kernel
def work(pair):
    return callee.grown(pair.first) + STEP

print(work(callee.Pair(2, 3)), sum(work.stats.cache_hits.values()))
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)

    def run(callee, **settings):
        (tmp_path / "callee.py").write_text(callee)
        environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        environment |= {"PYTHONPATH": str(ROOT)} | settings
        command = [sys.executable, "-B", "-c", "import caller"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return tuple(map(int, done.stdout.split()))

    return run


def test_a_kernel_is_compiled_again_only_when_what_it_uses_changes(run, tmp_path):
    assert run(CALLEE) == (21, 0)
    assert run(CALLEE + "\n# a comment\n") == (21, 1)
    assert run(CALLEE.replace("first: int\n    second", "second: int\n    first")) == (31, 0)
    assert run(CALLEE.replace("* 10", "* 100")) == (201, 0)
    assert run(CALLEE.replace("STEP = 1", "STEP = 5")) == (25, 0)
    [kept] = (tmp_path / "__pycache__").glob("*.nbc")
    kept.write_bytes(kept.read_bytes()[:100])
    assert run(CALLEE.replace("STEP = 1", "STEP = 5")) == (25, 0)


def test_a_kernel_runs_with_no_folder_to_keep_it_in(run, tmp_path):
    """Files stand where the folders would be made, which stops an administrator too."""
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    homes = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(blocked))
    assert run(CALLEE, **homes) == (21, 0)
    assert not list(tmp_path.rglob("*.nbi"))
