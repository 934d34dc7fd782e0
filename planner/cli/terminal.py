"""All printing. Users' text passes through here, and comes out unable to steer a terminal."""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planner.core.views import Block

_STEERING = r"\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069"
_IN_TEXT = re.compile(f"[{_STEERING}]")
_IN_CELL = re.compile(f"[\t\n{_STEERING}]")


def safe(text: str, pattern: re.Pattern[str] = _IN_TEXT) -> str:
    return pattern.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(text: str = "") -> None:
    """A result."""
    print(safe(text))


def tell(text: str, end: str = "\n") -> None:
    """Anything else."""
    print(safe(text), end=end, file=sys.stderr, flush=True)


def cell(value: Any, exact: bool = False) -> str:
    """`exact` is for the answer to a query, whose numbers may be ids or positions."""
    from planner.core.times import spell

    value = _native(value)
    if isinstance(value, bool):
        return str(value).lower() if exact else "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value) if exact else f"{int(value):,}"
    if isinstance(value, float):
        if exact:
            return f"{value:.12g}"
        return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 1 else f"{value:.3g}"
    if isinstance(value, timedelta):
        return spell(value.total_seconds())
    if isinstance(value, list | tuple):
        return ", ".join(cell(each, exact) for each in value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{cell(name)}: {cell(each, exact)}" for name, each in value.items()) + "}"
    return "" if value is None else safe(str(value), _IN_CELL)


def table(columns: Sequence[str] | None, rows: Iterable[Sequence[Any]], exact: bool = False) -> None:
    """Never wrapped or cut, so that a row stays one line for grep."""
    from rich.cells import cell_len

    values = [list(row) for row in rows]
    right = [all(_is_number(each) for each in column) for column in zip(*values, strict=True)]
    lines = [[cell(each, exact) for each in row] for row in ([columns] if columns else []) + values]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    if columns:
        lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        gaps = [" " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True)]
        sides = zip(line, gaps, right or [False] * len(line), strict=True)
        print("  ".join(gap + text if flush else text + gap for text, gap, flush in sides).rstrip())


def records(rows: Sequence[Mapping[str, Any]], none: str) -> None:
    if rows:
        table(list(rows[0]), [list(row.values()) for row in rows])
    else:
        say(none)


def facts(pairs: Mapping[str, Any]) -> None:
    table(None, [(name.replace("_", " "), value) for name, value in pairs.items() if cell(value)])


def blocks(parts: Iterable[Block]) -> None:
    for at, part in enumerate(parts):
        if at:
            say()
        if isinstance(part, str):
            say(part)
        else:
            say(part.title)
            table(list(part.rows.columns), part.rows.itertuples(index=False))


def as_json(value: Any) -> None:
    print(json.dumps(plain(value), indent=2, allow_nan=False))


def plain(value: Any) -> Any:
    """As JSON has it, with times and durations in ISO 8601."""
    value = _native(value)
    if isinstance(value, Mapping):
        return {str(name): plain(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"PT{value.total_seconds():.15g}S"
    return str(value) if isinstance(value, float) and math.isinf(value) else value


def _native(value: Any) -> Any:
    """Python's value for numpy's, and None for each of the ways that pandas says missing."""
    if type(value).__module__ == "numpy":
        value = value.tolist()
    missing = type(value).__name__ in ("NAType", "NaTType") or (
        isinstance(value, float) and math.isnan(value)
    )
    return None if missing else value


def _is_number(value: Any) -> bool:
    value = _native(value)
    return value is None or (isinstance(value, Real) and not isinstance(value, bool))
