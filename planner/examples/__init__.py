"""Small data sets of our own, one module for each planner's package.

A module offers:

- `demo()`: its share of the demo network, as tables that a user could have typed;
- `DEMO_PLANS`: the plans that the demo makes, each a `DemoPlan`;
- `starter()`: the few rows that `planner init` writes, which load and plan by themselves with no option.
"""

from collections.abc import Mapping
from typing import NamedTuple

DEMO_DAY = "2026-11-11"


class DemoPlan(NamedTuple):
    name: str
    kind: str
    options: Mapping[str, object]
    time_limit: float | None = None
