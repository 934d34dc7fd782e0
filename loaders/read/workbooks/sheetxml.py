"""Searches the XML of an xlsx sheet. Parsing it would take several times as long as reading its values."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import pyarrow as pa

from planner.loaders.read.looks import PLAIN, Look
from planner.loaders.read.sheet import matches
from planner.loaders.read.workbooks.grid import At, Grid, check_span, column_name

_IRREGULAR = r"""<(?:c|row)(?:[>\t\r\n]| [^r]| r[^=]| r=[^"])"""
_BEYOND_Z1000000 = r'r="(?:[A-Za-z]{2,}\d|[A-Za-z]?\d{7})'
_FAR_COLUMN = re.compile(rb'r="([A-Za-z]{2,})\d')
_FAR_ROW = re.compile(rb'r="[A-Za-z]*(\d{4,})')
_ATTRIBUTE = re.compile(rb"""([\w:]+)\s*=\s*["']([^"']*)["']""")

_CELL = rb'<c r="([A-Za-z]+)(\d+)"'
_F = rb"\s*<f(?: [^>]*)?(?:/>|>[^<]*</f>)\s*"
_V = rb"[^>]*>(?:" + _F + rb")?\s*<v>"
_ERROR = _CELL + rb'[^>]* t="e"' + _V + rb"([^<]*)"
_FORMULA = _CELL + rb"[^>]*>\s*<f[ >/]"
_NO_VALUE = _F + rb"(?:<v ?/>|<v></v>)?\s*</c>"
_UNCOMPUTED = _CELL + rb'(?![^>]*t="str"[^>]*>' + _F + rb"<v)[^>]*>" + _NO_VALUE
_COMPUTED = _F + rb"<v(?: [^>]*)?>(?:[^0<]|0[^<])|>FALSE\(\)</f>"
_HIDDEN = rb' (?:hidden="(?:1|true)"|(?:ht|width)="0(?:\.0*)?")'


class Marks(NamedTuple):
    errors: list[tuple[At, str]]
    uncomputed: list[At]
    negative_times: list[tuple[At, float]]


def scan(grid: Grid, xml: bytes, styles: Sequence[Look]) -> Marks:
    """Refuses what would fill the memory, and fills in all of `grid` that needs no value."""
    text = _Text(xml)
    if prefix := re.search(rb"<(\w+:)worksheet\b", xml[:2000]):
        text = _Text(xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</"))
    if text.has(_IRREGULAR.encode()):
        text = _Text(_regular(text.xml))
    if text.has(_BEYOND_Z1000000.encode()):
        _check_span(grid.name, text.xml)
    if text.has(_HIDDEN):
        _find_hidden(grid, text.xml)
    errors = [(_at(*cell), value.decode()) for *cell, value in text.find(_ERROR, b' t="e"')]
    uncomputed = []
    if text.has(_F):
        uncomputed = [_at(*cell) for cell in text.find(_UNCOMPUTED, _NO_VALUE)]
        grid.computed = text.has(_COMPUTED)
        if grid.stale or not grid.computed:
            grid.formulas = [_at(*cell) for cell in text.find(_FORMULA)]
    return Marks(errors, uncomputed, _find_looks(grid, text, styles))


def position(reference: str) -> At:
    parts = re.match(rb"\$?([A-Za-z]+)\$?(\d+)", reference.encode())
    return _at(*parts.groups()) if parts else (0, 0)


class _Text:
    """Arrow tells far sooner than `re` that a pattern is nowhere, which is the usual answer."""

    def __init__(self, xml: bytes) -> None:
        self.xml = xml
        ends = pa.array([0, len(xml)], pa.int64()).buffers()[1]
        self.array = pa.Array.from_buffers(pa.large_binary(), 1, [None, ends, pa.py_buffer(xml)])

    def has(self, pattern: bytes) -> bool:
        return bool(matches(self.array, pattern.decode())[0])

    def find(self, pattern: bytes, sign: bytes | None = None) -> list[tuple[bytes, ...]]:
        """Each match holds a match of `sign`."""
        return re.findall(pattern, self.xml) if self.has(sign or pattern) else []


def _find_hidden(grid: Grid, xml: bytes) -> None:
    rows = map(int, re.findall(rb'<row r="(\d+)"[^>]*?' + _HIDDEN, xml))
    grid.hidden_rows = [range(row - 1, row) for row in rows]
    for tag in re.findall(rb"<col [^>]*>", xml):
        if re.search(_HIDDEN, tag):
            given = dict(_ATTRIBUTE.findall(tag))
            grid.hidden_columns.append(range(int(given[b"min"]) - 1, int(given[b"max"])))


def _find_looks(grid: Grid, text: _Text, styles: Sequence[Look]) -> list[tuple[At, float]]:
    """Returns the times below zero. A clock's format tells something only of a value that has a date."""

    def styled(numbers: list[int]) -> bytes:
        return _CELL + b'[^>]*? s="(%s)"' % b"|".join(b"%d" % each for each in numbers)

    if telling := [at for at, look in enumerate(styles) if look._replace(clock=False) != PLAIN]:
        cells = {b"%d" % at: grid.looks[styles[at]] for at in telling}
        for letters, row, style in text.find(styled(telling)):
            cells[style].append((int(row) - 1, _column(letters) - 1))
    negative = []
    if clocks := [at for at, look in enumerate(styles) if look.clock]:
        for letters, row, style, value in text.find(styled(clocks) + _V + rb"(-[\d.Ee-]+|\d{3})"):
            grid.looks[styles[int(style)]].append(_at(letters, row))
            if value.startswith(b"-"):
                negative.append((_at(letters, row), float(value)))
    return negative


def _regular(xml: bytes) -> bytes:
    """With each row and cell beginning with its position, which a file may put later or leave out."""
    row = column = 0

    def rewrite(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = dict(_ATTRIBUTE.findall(tag[2]))
        written = given.pop(b"r", None)
        if tag[1] == b"row":
            row, column = int(written or row + 1), 0
            written = b"%d" % row
        else:
            column = position(written.decode())[1] + 1 if written else column + 1
            written = written or b"%s%d" % (column_name(column - 1).encode(), row)
        rest = b"".join(b' %s="%s"' % each for each in given.items())
        return b'<%s r="%s"%s%s>' % (tag[1], written, rest, b"/" * tag[2].endswith(b"/"))

    return re.sub(rb"<(row|c)((?:[\s/][^<>]*)?)>", rewrite, xml)


def _check_span(name: str, xml: bytes) -> None:
    valued = re.sub(rb"<(?:c|row) [^>]*/>|<row [^>]*>", b"", xml)
    columns = max(map(_column, set(_FAR_COLUMN.findall(valued))), default=26)
    check_span(name, max(map(int, set(_FAR_ROW.findall(valued))), default=1000), columns)


def _at(letters: bytes, row: bytes) -> At:
    return int(row) - 1, _column(letters) - 1


@lru_cache(1024)
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()[:8])))
