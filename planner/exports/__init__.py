"""A plan as files. The writers are imported when first needed, so that naming a format costs nothing."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.core.errors import InputError
from planner.core.progress import Progress
from planner.exports.staging import staged

if TYPE_CHECKING:
    import pandas as pd

    from planner.core.protocol import Kind
    from planner.core.result import Result

_TABLE_WRITERS = {"csv": "delimited", "xlsx": "workbook", "json": "records"}
FORMATS = (*_TABLE_WRITERS, "geojson", "gpx")


def write(
    kind: Kind,
    problem: Any,
    result: Result,
    folder: Path,
    format: str = "csv",
    progress: Progress | None = None,
) -> list[Path]:
    """The files written, of which one is always skipped.csv."""
    _check(format, FORMATS)
    progress = progress or Progress()
    skipped = {"skipped": result.skipped[["id", "reason"]]}
    with staged(folder) as stage:
        if format not in _TABLE_WRITERS:
            import_module(f"planner.exports.{format}").write(
                kind.export.features(problem, result), stage.folder, progress
            )
        else:
            _write(kind.export.tables(problem, result) | skipped, stage.folder, format, progress)
        if format != "csv":
            _write(skipped, stage.folder, "csv", Progress())
    return stage.files


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path, format: str = "csv") -> list[Path]:
    """A file for each table, or for xlsx one workbook with a sheet for each."""
    _check(format, tuple(_TABLE_WRITERS))
    with staged(folder) as stage:
        _write(tables, stage.folder, format, Progress())
    return stage.files


def _check(format: str, known: tuple[str, ...]) -> None:
    if format not in known:
        raise InputError(f"--format must be one of {', '.join(known)}, not {format!r}.")


def _write(tables: Mapping[str, pd.DataFrame], folder: Path, format: str, progress: Progress) -> None:
    writer = import_module(f"planner.exports.{_TABLE_WRITERS[format]}")
    with progress.task("Writing", sum(map(len, tables.values()))) as advance:
        writer.write(tables, folder, advance, progress.warn)
