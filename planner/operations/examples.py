"""The demo, and the tables that `planner init` writes."""

from collections.abc import Container, Iterator
from datetime import date
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pandas as pd

from planner import examples, exports, memory, registry
from planner.core import options as option_rules
from planner.core.errors import InputError
from planner.core.run import Run
from planner.examples import generated
from planner.exports.staging import staged
from planner.graph import networks, plans
from planner.graph.connection import Graph
from planner.loaders.spec import Hints
from planner.operations.load import Mode, load
from planner.operations.plan import Target, plan
from planner.operations.planned import Planned

NETWORK = "demo"
TUTORIAL = "bakery"
_HINTS = Hints(day=date.fromisoformat(examples.DEMO_DAY))


def _example(package: str) -> ModuleType:
    return import_module(f"planner.examples.{package}")


def starter(kind: str) -> dict[str, pd.DataFrame]:
    return _example(registry.package_of(kind)).starter()


def _tables(kind: str, size: int | None, seed: int | None) -> dict[str, pd.DataFrame]:
    if size is None:
        if seed is not None:
            raise InputError("--seed needs --size: without it, the tables are always the same few rows.")
        return {} if kind == TUTORIAL else starter(kind)
    if kind == TUTORIAL:
        raise InputError(
            f"The tutorial's {TUTORIAL} takes no --size. For a fleet of any size, name couriers."
        )
    return generated.case(kind, size, seed or 0)


def start(kind: str, folder: Path, size: int | None = None, seed: int | None = None) -> list[Path]:
    tables = _tables(kind, size, seed)
    files = [f"{name}.csv" for name in tables] or _example(TUTORIAL).FILES
    if there := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder} already has {', '.join(there)}. Name an empty or a new folder.")
    if tables:
        return exports.write_tables(tables, folder)
    with staged(folder) as stage:
        _example(TUTORIAL).write(stage.folder)
    return stage.files


def _demo_plans() -> list[examples.DemoPlan]:
    return [each for name in registry.PACKAGES for each in _example(name).DEMO_PLANS]


def warm(package: str) -> None:
    """Compiles the kernels that the demo needs of that package's planners."""
    for each in _demo_plans():
        kind = registry.kind(each.kind)
        if kind in import_module(package).KINDS:
            kind.solver.warm()
            if kind.warms_by_problem:
                names = {registry.package_of(kind.name), *(["roads"] if "roads" in kind.reads else [])}
                network = memory.network([_demo_tables(names)], _HINTS)
                unlinked = {**each.options, **dict.fromkeys(option_rules.plans(kind.options))}
                options = option_rules.build(kind.options, unlinked)
                kind.solver.warm_for(memory.problem(kind, network, options), Run())


def _demo_tables(packages: Container[str]) -> dict[str, pd.DataFrame]:
    modules = [_example(name) for name in registry.PACKAGES if name in packages]
    return {name: rows for module in modules for name, rows in module.demo().items()}


def load_demo(graph: Graph) -> None:
    wanted = {each.name for each in _demo_plans()}
    _refuse_to_overwrite(graph, wanted)
    dropped = {entry.name for entry in plans.entries(graph) if entry.network == NETWORK}
    load(graph, [_demo_tables(registry.PACKAGES)], NETWORK, _HINTS, Mode(replace=True), demo=True)
    for name in sorted(dropped - wanted):
        graph.progress.warn(f"Loading the examples afresh dropped plan {name}.")


def plan_demo(graph: Graph) -> Iterator[Planned]:
    """Yields each plan as it is made."""
    for each in _demo_plans():
        kind = registry.kind(each.kind)
        run = Run(time_limit=each.time_limit, progress=graph.progress)
        yield plan(
            graph, kind, option_rules.build(kind.options, each.options), run, Target(NETWORK, each.name)
        )


def _refuse_to_overwrite(graph: Graph, names: set[str]) -> None:
    entry = networks.find(graph, NETWORK)
    theirs = [f"network {NETWORK}"] if entry and not entry.demo else []
    theirs += [f"plan {e.name}" for e in plans.entries(graph) if e.name in names and e.network != NETWORK]
    if theirs:
        raise InputError(
            f"The demo would replace your {', '.join(theirs)}. "
            "Delete that, or run the demo with PLANNER_HOME set to another folder."
        )
