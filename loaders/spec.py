"""How a planner declares the tables that users give it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple, Protocol

import pandas as pd

from planner.core.layout import Layout


class Cell(Enum):
    """What a column holds. Each comment gives its type once read; an empty cell is NaN, NaT or NA."""

    ID = auto()  # str: 007 stays 007, and a spreadsheet's 7.0 is 7
    TEXT = auto()  # str
    TEXTS = auto()  # list of str, split by ";"
    NUMBER = auto()  # float64
    INTEGER = auto()  # Int64
    FLAG = auto()  # boolean
    MOMENT = auto()  # datetime64[s]; a time with no date falls on the network's day
    CLOCK = auto()  # Int64 seconds since midnight
    SECONDS = auto()  # Int64, rounded. Named `seconds` or `*_seconds`; users may write minutes or hours
    METRES = auto()  # float64. Named `*_m`; users may write `*_km`


@dataclass(frozen=True)
class Column:
    """`refers` names the table whose ids this column holds; one of its `name`s is accepted too."""

    name: str
    cell: Cell
    required: bool = False
    default: object = None
    synonyms: tuple[str, ...] = ()
    refers: str | None = None
    choices: tuple[str, ...] = ()  # matched whatever their case
    minimum: float | None = 0
    positive: bool = False
    maximum: float | None = None


class Rule(NamedTuple):
    """`broken` marks the rows whose cell in `column` is not what is `expected`."""

    column: str
    expected: str
    broken: Callable[[pd.DataFrame], pd.Series]


@dataclass(frozen=True)
class Table:
    """Once read, a table has its key and every declared column, then the user's other columns."""

    name: str
    key: Column  # unique; where it is not required, a missing one is the row's number
    columns: tuple[Column, ...]
    aliases: tuple[str, ...] = ()  # other names for its file or sheet
    positions: tuple[str, ...] = ()  # each prefix ("", "from_") adds the columns lon, lat, x and y after it
    implied: bool = False  # with no table of them, the ids that other tables refer to become its rows
    rules: tuple[Rule, ...] = ()


class Load(Protocol):
    """A load under way, which each package's `prepare` turns from input tables into those of its layout.

    `prepare` may add, change and remove tables in `tables`. Rows of a relationship table that repeat stored
    ids amend the stored relationships, which is how traffic is added to roads loaded before.
    """

    tables: dict[str, pd.DataFrame]  # only those that this load brings
    defaults: dict[str, float | str]
    day: date

    def stored(self, table: str) -> pd.DataFrame:
        """What the network holds already, in its layout's columns: empty, except with --add."""

    def fault(self, table: str, rows: pd.Series, column: str, expected: str) -> None:
        """Refuse the load, naming each row where `rows`, a mask on the table as it was read, is true."""

    def warn(self, message: str) -> None: ...


class Schema(NamedTuple):
    tables: tuple[Table, ...]
    prepare: Callable[[Load], None]
    layouts: tuple[Layout, ...] = ()  # so that no column of the user's takes a name that one of them stores


class Converted(NamedTuple):
    """A file of a special format as ordinary input tables, which are then checked like any other."""

    tables: Mapping[str, pd.DataFrame]
    defaults: Mapping[str, float | str]
    warnings: tuple[str, ...] = ()


Source = Path | Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Hints:
    """What the user says about the files, where the files cannot say it themselves."""

    day: date | None = None
    dates: str | None = None  # "dmy" or "mdy"
    decimal: str | None = None  # "." or ","
    encoding: str | None = None
    timezone: str | None = None  # the wall clock for times with an offset: +08:00 or Asia/Shanghai
    columns: tuple[str, ...] = ()  # each OURS=THEIRS, where OURS may be TABLE.COLUMN


class Stored(NamedTuple):
    """The network that a load adds to."""

    table: Callable[[str], pd.DataFrame]  # by a layout's name, in its columns; KeyError if there is no such
    rows: Mapping[str, int]  # how many rows each input table has brought so far
    declared: frozenset[str]  # those of them that came as a table, and were not just implied
    timezone: str | None


class Loaded(NamedTuple):
    tables: dict[str, pd.DataFrame]  # after every `prepare`; only those with rows
    day: date
    defaults: dict[str, float | str]
    rows: dict[str, int]  # how many rows each input table brought
    declared: frozenset[str]
    timezone: str | None  # the wall clock, if times with an offset were converted to one
