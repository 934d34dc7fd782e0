"""The examples' plans, made with no database."""

from functools import cache
from importlib import import_module
from itertools import permutations

import pandas as pd

import planner
from planner import registry
from planner.core.options import links
from planner.examples import DEMO_DAY

_MODULES = [import_module(f"planner.examples.{name}") for name in registry.PACKAGES]
DEMO_PLANS = {each.name: each for module in _MODULES for each in module.DEMO_PLANS}


@cache
def demo(name):
    wanted = DEMO_PLANS[name]
    tables = {table: rows for module in _MODULES for table, rows in module.demo().items()}
    earlier = links(registry.kind(wanted.kind).options)
    options = {key: demo(value) if key in earlier else value for key, value in wanted.options.items()}
    return planner.solve(wanted.kind, tables, day=DEMO_DAY, time_limit=wanted.time_limit, **options)


def unplaced(kind, change=lambda name, table: table):
    """The starter's plan, with times and lengths in place of its positions."""
    tables = import_module(f"planner.examples.{registry.package_of(kind)}").starter()
    if "places" in tables:
        pairs = pd.DataFrame(permutations(tables["places"]["place"], 2), columns=["from", "to"])
        tables["travel_times"] = pairs.assign(minutes=4)
    if "roads" in tables:
        tables["roads"] = tables["roads"].assign(length_m=400)
    needing_positions = ["lon", "lat", "x", "y", "cost_per_km"]
    tables = {name: table.drop(columns=needing_positions, errors="ignore") for name, table in tables.items()}
    changed = {name: change(name, table) for name, table in tables.items()}
    return planner.solve(kind, changed, day=DEMO_DAY, time_limit=0.3)
