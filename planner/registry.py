"""Every package that brings tables or planners. A new planner is one more line here.

A package has `KINDS` in its `__init__`, `TABLES` and `prepare` in `tables.py`, and `NETWORK` in `store.py`.
"""

from __future__ import annotations

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from planner.core.errors import InputError
from planner.core.protocol import Kind

if TYPE_CHECKING:
    from planner.core.layout import Edges, Layout
    from planner.loaders.spec import Schema

# A package comes after those whose tables it refers to.
PACKAGES = {
    "parcels": "planner.planners.parcels",
    "roads": "planner.roads",
    "routes": "planner.planners.routes",
    "streets": "planner.planners.streets",
    "pipeline": "planner.planners.pipeline",
    "couriers": "planner.planners.couriers",
}


def kinds() -> dict[str, Kind]:
    return {each.name: each for path in PACKAGES.values() for each in import_module(path).KINDS}


def kind(name: str) -> Kind:
    if name not in kinds():
        raise InputError(f"There is no planner {name!r}. There are: {', '.join(kinds())}.")
    return kinds()[name]


def package_of(name: str) -> str:
    """The key of PACKAGES that brings this planner."""
    return next(short for short, path in PACKAGES.items() if kind(name).package.startswith(path))


def schemas() -> list[Schema]:
    from planner.loaders.spec import Schema

    rooms = zip(_rooms("tables"), _rooms("store"), strict=True)
    return [Schema(tables.TABLES, tables.prepare, store.NETWORK) for tables, store in rooms]


def layouts() -> dict[str, Layout]:
    """Every table that a network can hold, nodes before whatever refers to them."""
    return {each.table: each for store in _rooms("store") for each in store.NETWORK}


def _rooms(name: str) -> list[ModuleType]:
    return [import_module(f"{path}.{name}") for path in PACKAGES.values()]


def source_label(edges: Edges) -> str:
    """The label of the nodes where a network's relationships start."""
    from planner.core.layout import Nodes

    source = layouts()[edges.source.table] if edges.source else None
    assert isinstance(source, Nodes)
    return source.label
