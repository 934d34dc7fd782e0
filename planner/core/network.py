"""A network's data in memory, the same whether it came from files, DataFrames or the graph."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import pandas as pd


@dataclass(frozen=True)
class Network:
    """`tables` holds every table that the planner reads, empty or not, with every column of its layout.

    Rows keep the order in which they were loaded, under a plain 0..n-1 index. `defaults` are values for
    options that a file brought with it, such as a benchmark's vehicle capacity.
    """

    name: str
    day: date
    tables: Mapping[str, pd.DataFrame]
    defaults: Mapping[str, float | str] = field(default_factory=dict)

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]
