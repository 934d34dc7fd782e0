"""The columns that we don't know, which are kept as properties."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.core import frames
from planner.core.layout import Layout
from planner.core.progress import Progress
from planner.loaders import limits
from planner.loaders.cells.parts import Part
from planner.loaders.faults import quoted
from planner.loaders.headers import matching
from planner.loaders.read.sheet import Cells, concatenate, constant, matches
from planner.loaders.spec import Table

_ALWAYS_TAKEN = ("id", "network", "position", "duration")
# Nothing is lost: no leading zero or plus sign, and no more digits than the type holds.
_WHOLE = r"^(0|-?[1-9]\d{0,17})$"
_FRACTION = r"^-?(0|[1-9]\d{0,14})(\.\d{1,20})?([eE]-\d\d?)?$"


def taken_names(table: Table, layouts: Iterable[Layout]) -> set[str]:
    taken = {*_ALWAYS_TAKEN, *(column.name for column in matching.columns(table))}
    for layout in layouts:
        if layout.table == table.name:
            taken |= {*frames.dtypes(layout), *(prop.name for prop in layout.properties)}
    return taken


def join(parts: Sequence[Part], taken: set[str], progress: Progress) -> dict[str, Any]:
    families = tuple(family.name for family in parts[0].table.families)
    given = {header: part.sheet.place for part in reversed(parts) for header in part.others}
    columns: dict[str, Any] = {}
    for header in dict.fromkeys(header for part in parts for header in part.others):
        name = header[: limits.ID_LENGTH]
        while (
            name in taken
            or name in columns
            or name.startswith(("_", *families))
            or (name != header and name in given)
        ):
            name = f"own_{name.lstrip('_')}"
        if name != header:
            progress.warn(
                f"{given[header]}: the column {quoted(header)} is kept as {quoted(name)}, a free name."
            )
        columns[name] = typed(parts, [part.others.get(header) for part in parts])
    return columns


def typed(parts: Sequence[Part], pieces: Sequence[Cells | None]) -> Any:
    """One column, from its cells in each part that has it."""
    both = list(zip(parts, pieces, strict=True))
    cells = concatenate([piece or constant("", len(part.bad)) for part, piece in both])
    commas = all(part.mark == "," for part, piece in both if piece)
    text = pc.if_else(pc.equal(cells.text, ""), None, cells.text)
    filled = text.drop_null()
    if len(filled) and matches(filled, _WHOLE).all():
        values = pd.arrays.ArrowExtensionArray(text.cast(pa.int64())).astype("Int64")
    elif len(filled) and (numbers := _fractions(text, commas)) is not None:
        values = numbers
    else:
        values = pd.array(text, dtype="str")
    return values.take(cells.codes)


def _fractions(text: pa.Array, commas: bool) -> np.ndarray | None:
    if commas:
        if matches(text.drop_null(), r"\.").any():
            return None
        text = pc.replace_substring(text, ",", ".")
    if not matches(text.drop_null(), _FRACTION).all():
        return None
    numbers = text.cast(pa.float64())
    # Versions 1.1 and 1.10 would become one.
    if (
        pc.count_distinct(numbers) != pc.count_distinct(text)
        and matches(text.drop_null(), r"\.\d*[1-9]0+$").any()
    ):
        return None
    return numbers.to_numpy(zero_copy_only=False)
