"""A plan as one HTML file. It works offline, unless it has a basemap."""

import base64
import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import cache
from html import escape
from itertools import takewhile
from string import Template
from typing import Any, NamedTuple

import pandas as pd
from plotly.graph_objects import Figure

from planner.core.protocol import Kind
from planner.core.result import Result
from planner.report import basemap, library, packing, sections, wording
from planner.report.resources import asset
from planner.report.sections import paragraph, section

LIMIT = 9_800_000  # bytes; the tables give way to keep the file within it
_FIGURE_BYTES = 3_000_000
_FRAME_BYTES = 5_000  # the template, and the markup around the tables
_STALE = "The network has changed since this plan was made, so its figures may no longer hold. Plan again."


class Context(NamedTuple):
    day: date | None = None
    cautions: Sequence[str] = ()
    edited: bool = False  # so that its stored totals are not shown
    extended: Callable[[str, pd.DataFrame], pd.DataFrame] = lambda name, rows: rows  # with users' own columns
    basemap: str | None = None
    warn: Callable[[str], None] = lambda message: None


def render(
    name: str,
    network: str,
    kind: Kind,
    problem: Any,
    result: Result,
    options: Mapping[str, Any],
    stale: bool = False,
    context: Context | None = None,
) -> str:
    day, cautions, edited, extended, url, warn = context or Context()
    tiles, figures = None if url is None else basemap.of(url), kind.figures.figures(problem, result)
    if tiles and not any((each.layout.meta or {}).get("map") == "degrees" for each in figures):
        warn("This plan has no map in lon and lat, so --basemap changes nothing.")
        tiles = None
    script = asset("table.js") + asset("basemap.js") + asset("page.js")
    plotly, plotly_hash = _plotly()
    blocks = [] if edited else list(kind.explainer.summary(problem, result))
    opening = list(takewhile(lambda block: isinstance(block, str), blocks))
    dated = f" of {day.day} {day:%B %Y}" if day else ""
    parts = {
        "name": escape(name),
        "about": escape(f"{wording.capital(kind.name)} plan on the network {network}{dated}"),
        "purpose": escape(kind.summary),
        "stale": "".join(paragraph(each, "stale") for each in (*[_STALE] * stale, *cautions)),
        "headline": "" if edited else sections.headline(kind, result),
        "tiles": f" {tiles.origin}" if tiles else "",
        "basemap": tiles.element() if tiles else "",
        "summary": section("Summary", sections.summary(opening)),
        "details": section("Details", sections.summary(blocks[len(opening) :])),
        "figures": _figures(figures),
        "settings": section("Options", sections.settings(kind, options)),
        "style": asset("page.css"),
        "library": sections.data("plotly", plotly),
        "script": script,
        "hashes": f"{_hash(script)} {plotly_hash}",
    }
    causes = sections.causes(result.skipped)
    room = (
        LIMIT - _FRAME_BYTES - sum(len(each.encode(errors="replace")) for each in (causes, *parts.values()))
    )
    items, noun = extended("items", kind.export.items(problem, result)), kind.items.replace("_", " ")
    skipped = packing.pack_table(extended("skipped", result.skipped), room // 3 if len(items) else room)
    planned = packing.pack_table(items, room - skipped.size)
    return Template(asset("page.html")).substitute(
        parts,
        skipped=section(
            f"Skipped {noun}", causes + sections.searchable("skipped", skipped, len(result.skipped))
        ),
        planned=section(f"Planned {noun}", sections.searchable("planned", planned, len(items))),
    )


def _figures(figures: Iterable[Figure]) -> str:
    room, shown = _FIGURE_BYTES, []
    for figure in figures:
        packed = packing.pack(figure.to_json())
        if len(packed) > room:
            shown.append(paragraph(f"Left out, as it is too large: {figure.layout.title.text}.", "note"))
            continue
        room -= len(packed)
        height = int(figure.layout.height or 460)
        shown.append(f'<figure><div style="height:{height}px"></div>{sections.data("spec", packed)}</figure>')
    return "".join(shown)


@cache
def _plotly() -> tuple[str, str]:
    source = library.source()
    return packing.pack(source), _hash(source)


def _hash(script: str) -> str:
    """The page's security policy lets no script run but those that it names so."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
