"""Python arguments, turned into what the operations take."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from planner.core.errors import InputError
from planner.core.run import Run, cores
from planner.loaders.spec import Source

PathLike = str | os.PathLike[str]
Tables = Mapping[str, pd.DataFrame] | PathLike | Sequence[Mapping[str, pd.DataFrame] | PathLike]


def sources(tables: Tables) -> list[Source]:
    parts = tables if isinstance(tables, list | tuple) else [tables]
    return [_source(part) for part in parts]


def _source(part: object) -> Source:
    if isinstance(part, str | os.PathLike):
        if not Path(part).exists():
            raise InputError(f"There is no file or folder {os.fspath(part)}.")
        return Path(part)
    if not isinstance(part, Mapping):
        raise InputError(
            f'Give a path, or tables by name as {{"orders": frame}}, not a {type(part).__name__}.'
        )
    for name, table in part.items():
        if not isinstance(table, pd.DataFrame):
            raise InputError(f"Table {name} must be a DataFrame, not a {type(table).__name__}.")
    return part


def run(
    time_limit: float | None, iterations: int | None, seed: int, workers: int | None, scheduler: str | None
) -> Run:
    return Run(time_limit, iterations, seed, cores() if workers is None else workers, scheduler)
