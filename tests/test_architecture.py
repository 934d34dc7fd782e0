"""Imports point one way, and the names that programs may use stay."""

import ast
import subprocess
import sys

import pytest

import planner
from tests.data import ROOT

PLANNERS = ("parcels", "routes", "couriers", "streets", "pipeline")
BELOW_A_PLANNER = {"core", "roads", "loaders", "report"}
ALLOWED = {
    "core": set(),
    "cypher": set(),
    "loaders": {"core"},
    "exports": {"core"},
    "report": {"core", "exports"},
    "roads": {"core", "loaders", "report"},
    "graph": {"core", "cypher", "registry", "loaders", "exports"},
} | dict.fromkeys(PLANNERS, BELOW_A_PLANNER)


def imports(path):
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {each.name for each in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {f"{node.module}.{each.name}" for each in node.names}
    return found


@pytest.mark.parametrize("package", ALLOWED)
def test_a_package_imports_only_those_below_it(package):
    for path in (ROOT / "planner" / package).rglob("*.py"):
        names = imports(path)
        if path.name == "solve.py":  # `warm` may compile the kernels by planning the example
            names = {
                name for name in names if name.split(".")[1:2] not in (["memory"], ["registry"], ["examples"])
            }
        assert {n.split(".")[1] for n in names if n.startswith("planner.")} <= ALLOWED[package] | {package}, (
            path
        )
        assert package == "graph" or not any(name.split(".")[0] == "neo4j" for name in names), path


def loaded_by(statement):
    script = f"{statement}\nimport sys\nprint(*sys.modules)"
    return subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True
    ).stdout.split()


def test_help_waits_for_no_heavy_library():
    loaded = loaded_by("import planner.cli")
    assert "typer" in loaded and not {"numpy", "pandas", "neo4j", "numba"} & set(loaded)


def test_no_checker_loads_a_solver():
    loaded = loaded_by("from planner import registry\nfor kind in registry.kinds().values(): kind.checker")
    assert "planner.planners.parcels.check" in loaded
    assert not [
        name for name in loaded if name.startswith("planner.") and {"solve", "search"} & set(name.split("."))
    ]


def test_the_public_names():
    assert planner.__all__ == ["Database", "InputError", "Plan", "PlannerError", "connect", "solve"]
    assert all(getattr(planner, name).__doc__ for name in planner.__all__)
