"""One table that an option names, read as a load would read it but stored nowhere."""

import tempfile
from pathlib import Path

import pandas as pd

from planner.core.progress import Progress
from planner.loaders.cells import parts
from planner.loaders.faults import Faults, Unreadable, plain
from planner.loaders.headers import recognise
from planner.loaders.headers.matching import Glossary
from planner.loaders.read import files, records
from planner.loaders.read.sheet import Sheet
from planner.loaders.spec import Converted, Hints, Table
from planner.loaders.tables import joined
from planner.loaders.tables.joined import Joined


def read(source: Path | pd.DataFrame, table: Table, faults: Faults, progress: Progress) -> Joined:
    """Of a folder or a workbook, the sheet that is named for the table, or else the one that fits best."""
    glossary = Glossary(table)
    try:
        found = [recognise.read_as(each, [glossary], table.name) for each in _sheets(source, table.name)]
    except (Unreadable, OSError) as error:
        faults.add(plain(str(source), 200) if isinstance(source, Path) else table.name, str(error))
    faults.refuse()
    best = max(
        found,
        key=lambda each: (
            any(recognise.named(name, [glossary]) for name in each.sheet.names[:1]),
            recognise.score(each.matched),
        ),
    )
    part = parts.read(glossary, best.sheet, Hints(), faults, progress, frozenset(), judge_others=False)
    faults.refuse()
    assert part
    return joined.join(table, [part], {}, 0)


def _sheets(source: Path | pd.DataFrame, name: str) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        return [records.from_frame(source, f"table {name}", name)]
    sheets: list[Sheet] = []
    with tempfile.TemporaryDirectory(prefix="planner-") as scratch:
        for file in files.find(source, Path(scratch), Progress()):
            content = files.read(file, None)
            sheets += [] if isinstance(content, Converted) else [each for each in content if each.columns]
    if not sheets:
        raise Unreadable("it holds no table.")
    return sheets
