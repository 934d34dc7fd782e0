"""A solver's kernels are compiled, or loaded, by solving a tiny problem that runs them all."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import pandas as pd

from planner.core import frames
from planner.core.layout import Layout
from planner.core.network import Network
from planner.core.run import Run

DAY = date(2000, 1, 1)


def network(layouts: Iterable[Layout], **tables: Mapping[str, Any]) -> Network:
    """Each table is given by its columns, as the graph stores them. The others are empty."""
    given = {name: pd.DataFrame(columns) for name, columns in tables.items()}
    return Network(
        "sample", DAY, {each.table: frames.conform(each, given.get(each.table)) for each in layouts}
    )


def run(iterations: int | None = None) -> Run:
    return Run(iterations=iterations, workers=1)
