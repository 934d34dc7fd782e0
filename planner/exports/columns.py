"""Tables to text, in batches of rows and all in Arrow: Python sees only the cells that need escaping."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import date, time
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.core.progress import Advance

BATCH = 50_000
_AHEAD = 3  # batches being spelt while one is written

Spell = Callable[[list[pa.Array], int], pa.Array]  # from a batch's columns and its first row, a text a row


def lines(table: pd.DataFrame, spell: Spell, advance: Advance) -> Iterator[pa.Buffer]:
    """The bytes of each batch, in order."""
    pending: deque[Future[pa.Array]] = deque()
    with ThreadPoolExecutor(_AHEAD) as pool:
        for start in range(0, len(table), BATCH):
            batch = [typed(column) for _, column in table.iloc[start : start + BATCH].items()]
            pending.append(pool.submit(spell, batch, start))
            while len(pending) > (_AHEAD if start + BATCH < len(table) else 0):
                rows = pending.popleft().result()
                yield rows.buffers()[2][: pc.sum(pc.binary_length(rows)).as_py()]
                advance(len(rows))


def typed(column: pd.Series) -> pa.Array:
    """Text, numbers, flags or moments to the second. What is missing or infinite is null."""
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, TypeError, OverflowError):
        array = pa.array(map(_text, column), pa.string())
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    kind = array.type
    if pa.types.is_floating(kind):
        return pc.if_else(pc.is_finite(array), array, None)
    if pa.types.is_integer(kind) or pa.types.is_boolean(kind):
        return array
    if pa.types.is_timestamp(kind):
        return array.cast(pa.timestamp("s"), safe=False)
    if pa.types.is_duration(kind):
        return array.cast(pa.duration("s"), safe=False).cast(pa.int64())
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return array.cast(pa.string())
    return pa.array(map(_text, array.to_pylist()), pa.string())


def _text(value: Any) -> str | None:
    if isinstance(value, list | tuple | np.ndarray):
        return ";".join(_text(each) or "" for each in value)
    if pd.isna(value) is True:
        return None
    return value.isoformat() if isinstance(value, date | time) else str(value)


def is_text(array: pa.Array) -> bool:
    return pa.types.is_string(array.type)


def plain(array: pa.Array) -> pa.Array:
    """Each value's shortest text that reads back the same; a moment's is ISO 8601."""
    if not pa.types.is_timestamp(array.type):
        return array.cast(pa.string())
    coded = array.dictionary_encode()  # moments are slow to spell, and many rows share one
    return pc.binary_replace_slice(coded.dictionary.cast(pa.string()), 10, 11, "T").take(coded.indices)


def escaped(text: pa.Array, pattern: str, escape: Callable[[str], str]) -> pa.Array:
    """`escape` is asked once about each distinct text in which `pattern` is found."""
    coded = text.dictionary_encode()
    odd = pc.match_substring_regex(coded.dictionary, pattern)
    if not odd.true_count:
        return text
    changed = pa.array(map(escape, coded.dictionary.filter(odd).to_pylist()), pa.string())
    return pc.replace_with_mask(coded.dictionary, odd, changed).take(coded.indices)


def joined(parts: Sequence[pa.Array | str], missing: str | None = None) -> pa.Array:
    """Row by row. A null part reads as `missing`, or without that makes its row null."""
    if missing is None:
        return pc.binary_join_element_wise(*parts, "")
    return pc.binary_join_element_wise(*parts, "", null_handling="replace", null_replacement=missing)
