"""xlsx workbooks. calamine reads the values, and the XML is searched for what calamine leaves out."""

import posixpath
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from planner.loaders.read.looks import Look
from planner.loaders.read.workbooks import codes, sheetxml
from planner.loaders.read.workbooks.grid import UNCOMPUTED, At, Block, Grid, error

_BOOK = "xl/workbook.xml"


class _Link(NamedTuple):
    kind: str
    member: str


def read(path: Path, archive: ZipFile) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    book, links = fromstring(archive.read(_BOOK)), _links(archive, _BOOK)
    parts = {each.kind: each.member for each in links.values() if each.member in archive.namelist()}
    styles = _styles(fromstring(archive.read(parts["styles"]))) if "styles" in parts else []
    struck = _struck_texts(archive.read(parts["sharedStrings"])) if "sharedStrings" in parts else set()
    from_1904 = any(_is_on(each.get("date1904")) for each in book.iterfind("{*}workbookPr"))
    stale = any(map(_is_stale, book.iterfind("{*}calcPr")))
    grids = []
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as values:
        for each, name in zip(book.iterfind("{*}sheets/{*}sheet"), values.sheet_names, strict=True):
            hidden = each.get("state", "visible") != "visible"
            grids.append(grid := Grid(name, hidden, stale=stale, from_1904=from_1904))
            link = links[next((value for key, value in each.items() if key.endswith("}id")), "")]
            if hidden or link.kind in ("chartsheet", "dialogsheet"):
                continue
            marks = sheetxml.scan(grid, archive.read(link.member), styles)
            content = values.get_sheet_by_name(grid.name)
            grid.rows = content.to_python(skip_empty_area=False)
            grid.merged = [Block(*first, *last) for first, last in content.merged_cell_ranges or []]
            _mend(grid, marks)
            _mark_struck(grid, struck)
            grid.comments = _comments(archive, link.member)
    return grids


def _is_on(flag: str | None) -> bool:
    return flag in ("1", "true")


def _is_stale(calculation: Element) -> bool:
    return (
        _is_on(calculation.get("fullCalcOnLoad"))
        or calculation.get("calcMode") == "manual"
        or not _is_on(calculation.get("calcCompleted", "1"))
    )


def _links(archive: ZipFile, member: str) -> dict[str, _Link]:
    folder, name = posixpath.split(member)
    if (listed := f"{folder}/_rels/{name}.rels") not in archive.namelist():
        return {}
    return {
        each.get("Id", ""): _Link(
            each.get("Type", "").rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, each.get("Target", ""))).lstrip("/"),
        )
        for each in fromstring(archive.read(listed))
    }


def _is_struck(font: Element) -> bool:
    return any(_is_on(each.get("val", "1")) for each in font.iterfind(".//{*}strike"))


def _styles(root: Element) -> list[Look]:
    written = {str(number): code for number, code in codes.BUILT_IN.items()}
    for each in root.iterfind("{*}numFmts/{*}numFmt"):
        written[each.get("numFmtId", "")] = each.get("formatCode", "")
    struck = {str(at) for at, font in enumerate(root.iterfind("{*}fonts/{*}font")) if _is_struck(font)}
    return [
        codes.look(written.get(each.get("numFmtId", ""), ""))._replace(struck=each.get("fontId") in struck)
        for each in root.iterfind("{*}cellXfs/{*}xf")
    ]


def _struck_texts(xml: bytes) -> set[str]:
    """Those of which some letters are struck through."""
    if b"strike" not in xml:
        return set()
    texts = filter(_is_struck, fromstring(xml))
    return {"".join(run.text or "" for run in each.iterfind("{*}r/{*}t")).strip() for each in texts}


def _mark_struck(grid: Grid, texts: set[str]) -> None:
    if texts:
        grid.looks[Look(struck=True)] += [
            (row, column)
            for row, values in enumerate(grid.rows)
            for column, value in enumerate(values)
            if isinstance(value, str) and value.strip() in texts
        ]


def _mend(grid: Grid, marks: sheetxml.Marks) -> None:
    """calamine passes errors and formulas with no value off as empty, and -6:00 as 18:00."""
    for at, text in marks.errors:
        grid.put(at, error(text))
    for at in marks.uncomputed:
        if grid.holds(*at):  # below the last value it is a total, and no row of the table
            grid.put(at, UNCOMPUTED)
    for at, days in marks.negative_times:
        grid.put(at, timedelta(days))


def _comments(archive: ZipFile, member: str) -> list[At]:
    return [
        sheetxml.position(comment.get("ref", "A1"))
        for link in _links(archive, member).values()
        if link.kind == "comments" and link.member in archive.namelist()
        for comment in fromstring(archive.read(link.member)).iterfind(".//{*}comment")
    ]
