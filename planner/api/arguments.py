"""Python arguments, checked and turned into what the operations take.

The command line's parser does this for commands. A program may pass anything, so each public function
sends every argument through here before it changes anything.
"""

import os
from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from planner.api import graphs
from planner.core.errors import InputError
from planner.core.options import read_flag
from planner.core.run import Run, cores
from planner.core.times import read_day
from planner.loaders.spec import Hints, Source
from planner.operations.solving import Edit

PathLike = str | os.PathLike[str]
Tables = Mapping[str, pd.DataFrame] | PathLike | Sequence[Mapping[str, pd.DataFrame] | PathLike]

_SCALARS = (float, bytes, bytearray, date, time, timedelta, np.generic, type(None), type(pd.NA))
_LISTS = (list, tuple, pd.Series, pd.api.extensions.ExtensionArray)


def text(argument: str, value: object) -> str:
    """The message leaves the value out, as it may be a password."""
    if not isinstance(value, str):
        raise InputError(f"{argument} must be text, not {_type(value)}.")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise InputError(f"{argument} has a character that is not valid Unicode.") from None
    return value


def optional_text(argument: str, value: object) -> str | None:
    return None if value is None else text(argument, value)


def flag(argument: str, value: object) -> bool:
    return value is not None and read_flag(argument, value)


def path(argument: str, value: object) -> Path:
    named = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(named, str):
        raise InputError(f"{argument} must be a path, not {_type(named)}.")
    try:
        Path(named).stat()
    except ValueError as error:
        raise InputError(f"{argument} cannot be {named!r}: {error}.") from None
    except (FileNotFoundError, NotADirectoryError):
        pass  # whoever uses the path knows whether it must exist
    except OSError as error:
        raise InputError(f"{argument} cannot be {named!r}: {error.strerror}.") from None
    return Path(named)


def sources(tables: Tables) -> list[Source]:
    parts = tables if isinstance(tables, list | tuple) else [tables]
    return [_source(part) for part in parts]


def _source(part: object) -> Source:
    if isinstance(part, str | os.PathLike):
        if not path("tables", part).exists():
            raise InputError(f"There is no file or folder {os.fspath(part)}.")
        return Path(part)
    if graphs.is_graph(part):
        return graphs.as_tables(part)
    if not isinstance(part, Mapping):
        raise InputError(f'Give a path, or tables by name as {{"orders": frame}}, not {_type(part)}.')
    for name, table in part.items():
        text("Each name in tables", name)
        if not isinstance(table, pd.DataFrame):
            raise InputError(f"Table {name} must be a DataFrame, not {_type(table)}.")
    return part


def hints(
    day: date | str | None,
    dates: str | None,
    decimal: str | None,
    encoding: str | None,
    timezone: str | None,
    columns: Mapping[str, str] | None,
    table_names: Mapping[str, str] | None,
    profile: str | None,
    *numbers: float | None,
) -> Hints:
    """`numbers` are the last fields of Hints. Whatever reads one checks it."""
    return Hints(
        read_day(day),
        optional_text("dates", dates),
        optional_text("decimal", decimal),
        optional_text("encoding", encoding),
        optional_text("timezone", timezone),
        _pairs("columns", columns, '{"to": "Ziel"}'),
        optional_text("profile", profile),
        *numbers,
        tables=_pairs("table_names", table_names, '{"deliveries": "Orders"}'),
    )


def _pairs(argument: str, names: Mapping[str, str] | None, example: str) -> tuple[str, ...]:
    if not isinstance(names, Mapping | None):
        raise InputError(f"{argument} must map our names to yours, as {example}, not {_type(names)}.")
    return tuple(f"{ours}={theirs}" for ours, theirs in (names or {}).items())


def take_rounds(options: dict[str, Any]) -> Edit:
    """A table of rounds travels beside the options, which are stored."""
    rounds = options.get("rounds")
    if isinstance(rounds, pd.DataFrame):
        options["rounds"] = "a table"
        return Edit(rounds=rounds)
    if rounds is not None:
        options["rounds"] = str(path("rounds", rounds))
    return Edit()


def run(
    time_limit: float | None, iterations: int | None, seed: int, workers: int | None, scheduler: str | None
) -> Run:
    workers = cores() if workers is None else workers
    return Run(time_limit, iterations, seed, workers, optional_text("scheduler", scheduler))


def check_parameter(name: str, value: Any) -> None:
    """Refuses what the driver could not send to Neo4j."""
    if isinstance(value, str):
        text(f"Parameter {name}", value)
    elif isinstance(value, int | np.integer) and not isinstance(value, np.timedelta64):
        if not -(2**63) <= int(value) < 2**63:
            raise InputError(f"Parameter {name} has a whole number beyond Neo4j's 64 bits.")
    elif isinstance(value, dict | pd.DataFrame):
        for key, each in value.items():
            text(f"Each key of parameter {name}", key)
            check_parameter(name, each)
    elif isinstance(value, _LISTS) or (isinstance(value, np.ndarray) and value.ndim):
        for each in value:
            check_parameter(name, each)
    elif not isinstance(value, _SCALARS) and not type(value).__module__.startswith("neo4j."):
        raise InputError(f"Parameter {name} holds {_type(value)}, for which Neo4j has no type.")


def _type(value: object) -> str:
    name = type(value).__name__
    return "None" if value is None else f"{'an' if name[0].lower() in 'aeiou' else 'a'} {name}"
