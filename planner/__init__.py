"""Logistics planning on Neo4j.

The names in `__all__` are the Python API, which docs/python.md describes. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from planner.core.errors import InputError, PlannerError

if TYPE_CHECKING:
    from planner.api.database import Database, connect
    from planner.api.plan import Plan
    from planner.api.solve import solve

__all__ = ["Database", "InputError", "Plan", "PlannerError", "connect", "solve"]

# Imported when first named, so that `planner --help` does not wait for pandas.
_MODULES = {"Database": "database", "connect": "database", "Plan": "plan", "solve": "solve"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(f"planner.api.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
