"""What every benchmark shares: where the public data is, peak memory, and a table to print."""

import os
import resource
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

DATA = Path(os.environ.get("PLANNER_DATA") or Path(__file__).parents[2] / "shared" / "data")


def peak_mb(usage: resource.struct_rusage | None = None) -> int:
    """The most memory that this process has held, or the child that `usage` describes."""
    peak = (usage or resource.getrusage(resource.RUSAGE_SELF)).ru_maxrss
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10))


def table(rows: Sequence[Mapping[str, object]]) -> None:
    """Print as Markdown, ready for the docs."""
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = [columns, ["---"] * len(columns), *([_cell(row.get(name)) for name in columns] for row in rows)]
    print("\n".join(f"| {' | '.join(line)} |" for line in lines), end="\n\n", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return f"{value:,}" if type(value) is int else "" if value is None else str(value)
