"""CSV in UTF-8, with lines that end in LF, and no cell that a spreadsheet would run as a formula."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa

from planner.core.names import file_stem
from planner.core.progress import Advance
from planner.exports import columns

_FORMULA = r"^ *[-=+@\t\r＝＋－＠]"
_NUMBER = r"-\d+(\.\d+)?"  # OpenStreetMap's editors give ids such as -12
_QUOTED = r'[",;\t\r\n]'  # in much of the world a spreadsheet splits at semicolons


def write(
    tables: Mapping[str, pd.DataFrame], folder: Path, advance: Advance, warn: Callable[[str], None]
) -> None:
    for name, table in tables.items():
        with (folder / f"{file_stem(name)}.csv").open("wb") as file:
            file.write((",".join(cell(str(each)) for each in table.columns) + "\n").encode())
            file.writelines(columns.lines(table, _rows, advance))


def cell(text: str) -> str:
    """A user's text as one cell."""
    if re.match(_FORMULA, text) and not re.fullmatch(_NUMBER, text, re.A):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(_QUOTED, text) else text


def _rows(batch: list[pa.Array], start: int) -> pa.Array:
    parts: list[pa.Array | str] = []
    for array in batch:
        text = columns.is_text(array)
        parts += [
            columns.escaped(array, f"{_FORMULA}|{_QUOTED}", cell) if text else columns.plain(array),
            ",",
        ]
    # Readers pass over an empty line, so a lone empty cell is written out.
    return columns.joined([*parts[:-1], "\n"], "" if len(batch) > 1 else '""')
