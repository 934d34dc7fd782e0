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
    from planner.exports.extras import Extras

_TABLE_WRITERS = {"csv": "delimited", "xlsx": "workbook", "json": "records"}
FORMATS = (*_TABLE_WRITERS, "geojson", "gpx", "sheets")  # the last are pages, which `report/sheets.py` writes


def tables(kind: Kind, problem: Any, result: Result, extras: Extras) -> dict[str, pd.DataFrame]:
    found = kind.export.tables(problem, result) | {"skipped": result.skipped[["id", "reason"]]}
    return {name: extras.table(name, rows) for name, rows in found.items()}


def write(
    kind: Kind, problem: Any, result: Result, folder: Path, format: str, progress: Progress, extras: Extras
) -> list[Path]:
    """The files written, of which one is always skipped.csv."""
    _check(format, FORMATS)
    with staged(folder) as stage:
        if format in _TABLE_WRITERS:
            _write(tables(kind, problem, result, extras), stage.folder, format, progress)
        else:
            layers = {
                name: extras.layer(name, each) for name, each in kind.export.features(problem, result).items()
            }
            import_module(f"planner.exports.{format}").write(layers, stage.folder, progress)
        if format != "csv":
            write_skipped(result, extras, stage.folder)
    return stage.files


def write_skipped(result: Result, extras: Extras, folder: Path) -> None:
    _write({"skipped": extras.table("skipped", result.skipped[["id", "reason"]])}, folder, "csv", Progress())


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
