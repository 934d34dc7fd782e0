"""The tables that a user gives the pipeline planner."""

import numpy as np
import pandas as pd

from planner.loaders.spec import Cell, Column, Load, Rule, Table

LONGEST_PIPE = 1_000_000
LATEST_READY = 1_000_000_000
ON_THE_LINE = f"a whole number from -{LONGEST_PIPE:,} to {LONGEST_PIPE:,}, as there is no table of pipes"

_FROM = Column("from", Cell.ID, required=True, refers="stations", synonyms=("origin", "from station"))
_TO = Column("to", Cell.ID, required=True, refers="stations", synonyms=("destination", "to station"))

TABLES = (
    Table(
        "stations",
        Column("station", Cell.ID, required=True),
        (Column("name", Cell.TEXT),),
        positions=("",),
        implied=True,
    ),
    Table(
        "pipes",
        Column("pipe", Cell.ID),
        (
            _FROM,
            _TO,
            Column(
                "length", Cell.INTEGER, required=True, synonyms=("steps",), minimum=1, maximum=LONGEST_PIPE
            ),
        ),
        aliases=("tubes",),
        rules=(Rule("to", "another station than `from`", lambda rows: rows["from"] == rows["to"]),),
    ),
    Table(
        "capsules",
        Column("capsule", Cell.ID),
        (
            _FROM,
            _TO,
            Column(
                "ready", Cell.INTEGER, default=0, synonyms=("ready step", "release"), maximum=LATEST_READY
            ),
            Column("order", Cell.ID),
        ),
    ),
)


def line_numbers(stations: pd.Series) -> pd.Series:
    """Where each station lies when there are no pipes; NaN if its id is no place on the line."""
    numbers = stations.where(stations.str.fullmatch(r"[+-]?[0-9]{1,18}")).astype(float)
    return numbers.where(numbers.abs() <= LONGEST_PIPE)


def prepare(load: Load) -> None:
    capsules, pipes = load.tables.get("capsules"), load.tables.get("pipes")
    if pipes is not None and len(pipes):
        ends = pd.concat([load.stored("pipes"), pipes])[["from", "to"]].to_numpy(str)
        if twins := pd.DataFrame(np.sort(ends)).duplicated().sum():
            load.warn(
                f"Pipes that join the same two stations as another: {twins:,}. Capsules use only the "
                "shortest. To use both, put a station part of the way along each."
            )
    elif capsules is not None and load.stored("pipes").empty:
        for column in ("from", "to"):
            if (astray := line_numbers(capsules[column]).isna()).any():
                load.fault("capsules", astray, column, ON_THE_LINE)
