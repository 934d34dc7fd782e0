"""Imports point one way, and the names that programs may use stay."""

import ast
import subprocess
import sys

import pytest

import planner
from tests.data import ROOT

PACKAGE = ROOT / "planner"
PLANNERS = sorted(path.name for path in (PACKAGE / "planners").iterdir() if (path / "__init__.py").exists())
ROOMS = {
    "__init__",
    "options",
    "tables",
    "store",
    "export",
    "problem",
    "solve",
    "check",
    "explain",
    "figures",
}
BELOW_A_PLANNER = {"core", "kit", "roads", "loaders", "report"}
ALLOWED = {
    "core": set(),
    "cypher": set(),
    "kit": {"core"},
    "loaders": {"core"},
    "exports": {"core"},
    "report": {"core", "exports"},
    "roads": {"core", "kit", "loaders", "report"},
    "graph": {"core", "cypher", "registry", "loaders", "exports"},
} | {f"planners/{name}": BELOW_A_PLANNER for name in PLANNERS}


def imports(path):
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {each.name for each in node.names}
        elif isinstance(node, ast.ImportFrom):
            found |= {f"{node.module}.{each.name}" for each in node.names}
    return found


def package_of(name):
    parts = name.split(".")[1:]
    return "/".join(parts[: 2 if parts[0] == "planners" else 1])


@pytest.mark.parametrize("package", ALLOWED)
def test_a_package_imports_only_those_below_it(package):
    paths = list((PACKAGE / package).resolve().rglob("*.py"))
    assert paths
    for path in paths:
        names = imports(path)
        ours = {package_of(name) for name in names if name.startswith("planner.")}
        assert ours <= ALLOWED[package] | {package}, path
        assert package == "graph" or not any(name.split(".")[0] == "neo4j" for name in names), path


@pytest.mark.parametrize("name", PLANNERS)
def test_every_planner_has_the_same_rooms(name):
    rooms = {path.stem for path in (PACKAGE / "planners" / name).iterdir() if path.name != "__pycache__"}
    assert rooms - {"hubs", "edit", "sheets"} == ROOMS


def test_only_the_kit_compiles_kernels_and_runs_cp_sat():
    for path in [*(PACKAGE / "planners").rglob("*.py"), *(PACKAGE / "roads").rglob("*.py")]:
        text = path.read_text(encoding="utf-8")
        assert "njit" not in text and "CpSolver()" not in text, path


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


@pytest.mark.parametrize("name", ["parcels", "parcels.hubs", "pipeline", "routes", "streets"])
@pytest.mark.slow
def test_reading_a_plan_does_not_wait_for_or_tools(name):
    rooms = [f"planner.planners.{name}.{room}" for room in ("check", "explain", "export", "figures")]
    loaded = loaded_by(f"import {', '.join(rooms)}")
    assert set(rooms) <= set(loaded) and "ortools" not in loaded


def test_the_public_names():
    assert planner.__all__ == ["Database", "InputError", "Plan", "PlannerError", "connect", "solve"]
    assert all(getattr(planner, name).__doc__ for name in planner.__all__)


@pytest.mark.parametrize("path", sorted(ROOT.glob("benchmarks/*.py")), ids=lambda path: path.stem)
def test_each_benchmark_still_fits_the_code_that_it_imports(path):
    ours = [
        node
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "planner"
    ]
    for node in ours:
        names = [alias.name for alias in node.names]
        module = __import__(node.module, fromlist=names)
        assert [name for name in names if not hasattr(module, name)] == []
