"""An id that a format shows as 007 is 007, unless the same rows are called 7 elsewhere."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from planner.core.progress import Progress
from planner.loaders.cells import columns as readers
from planner.loaders.cells.parts import Part
from planner.loaders.faults import Mask, plain, quoted
from planner.loaders.read.sheet import TEXT, Cells
from planner.loaders.spec import Column, Stored


class _Ids(NamedTuple):
    part: Part
    column: Column
    bare: Cells
    shown: Cells

    @property
    def formatted(self) -> Mask:
        return pc.not_equal(self.bare.text, self.shown.text).to_numpy(zero_copy_only=False)


def settle(parts: Sequence[Part], stored: Stored, progress: Progress) -> None:
    """If they are, all the ids of that table go back to their bare numbers, so that they still meet."""
    for table, columns in _by_table(parts).items():
        changed = [each for each in columns if each.bare is not each.shown and each.formatted.any()]
        if not changed or not _would_part(columns, changed, _stored_ids(stored, table)):
            continue
        for each in changed:
            name, at = each.column.name, int(each.formatted.argmax())
            header, read = each.part.cells[name][0], readers.read_texts(each.bare, each.column)
            each.part.cells[name] = header, each.bare
            codes = np.where(read.empty[each.bare.codes], -1, each.bare.codes)
            each.part.values[name] = read.values.take(codes, allow_fill=True)
            progress.warn(
                f"{each.part.sheet.place}, column {plain(header)}: {quoted(each.shown.text[at].as_py())} was "
                f"read as {each.bare.text[at].as_py()}, since the {table} have bare numbers elsewhere."
            )


def _stored_ids(stored: Stored, table: str) -> pa.Array:
    try:
        return pa.array(stored.table(table).iloc[:, 0].tolist(), TEXT)
    except KeyError:
        return pa.array([], TEXT)


def _would_part(columns: list[_Ids], changed: list[_Ids], stored: pa.Array) -> bool:
    """Whether a formatted number is also there bare, or with another count of zeros."""
    bare = pa.concat_arrays([each.bare.text.filter(each.formatted) for each in changed])
    shown = pa.concat_arrays([each.shown.text.filter(each.formatted) for each in changed])
    written = pa.concat_arrays([stored, *(each.shown.text for each in columns)])
    padded = pc.ascii_is_decimal(shown)
    numbers, spellings = (len(each.filter(padded).unique()) for each in (bare, shown))
    return numbers < spellings or pc.any(pc.is_in(bare, written)).as_py()


def _by_table(parts: Sequence[Part]) -> dict[str, list[_Ids]]:
    found: dict[str, list[_Ids]] = {}
    for part in parts:
        for name, meaning in part.meanings.items():
            table = part.table.name if name == part.table.key.name else meaning.column.refers
            if table and name in part.values:
                shown = part.cells[name][1]
                bare = next((each for each in part.sheet.columns if each.codes is shown.codes), shown)
                found.setdefault(table, []).append(_Ids(part, meaning.column, bare, shown))
    return found
