"""A page for each driver, which prints well and reads well on a phone. It loads nothing."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from html import escape
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

from planner import exports
from planner.core.errors import InputError
from planner.core.names import file_stem
from planner.core.progress import Progress
from planner.core.result import Result
from planner.core.views import DriverSheet, Step
from planner.exports.extras import Extras
from planner.exports.staging import staged
from planner.report import wording
from planner.report.resources import asset

_MARK = '<meta name="generator" content="planner driver sheet">'
_PHONE = re.compile(r"(?i)phone|\btel\b|mobile|telefon|电话|手机")
_NUMBER = re.compile(r"\+?\d[\d ()./-]{4,24}")
_WHO = ("name", "customer", "customer name", "client", "passenger", "recipient", "contact", "shop")


class Heading(NamedTuple):
    plan: str
    day: date
    cautions: Sequence[str]


def export(
    sheets: Iterable[DriverSheet],
    result: Result,
    folder: Path,
    heading: Heading,
    extras: Extras,
    progress: Progress,
) -> list[Path]:
    with staged(folder) as stage:
        _write(sheets, stage.folder, heading, extras)
        exports.write_skipped(result, extras, stage.folder)
    if old := [each.name for each in _earlier(folder, stage.files)]:
        progress.warn(f"{folder} also holds sheets that are not of this plan: {', '.join(old[:10])}.")
    return stage.files


def _write(sheets: Iterable[DriverSheet], folder: Path, heading: Heading, extras: Extras) -> None:
    taken: set[str] = set()
    for sheet in sheets:
        stem = name = file_stem(sheet.name)
        for nth in range(2, len(taken) + 3):
            if name.casefold() not in taken:
                break
            name = f"{stem}~{nth}"
        taken.add(name.casefold())
        (folder / f"{name}.html").write_text(
            _page(sheet, heading, extras), encoding="utf-8", errors="replace"
        )
    if not taken:
        raise InputError("Nobody drives in this plan, so there are no sheets. `planner report` shows why.")


def _earlier(folder: Path, written: Sequence[Path]) -> list[Path]:
    """The sheets of other plans that lie beside these."""

    def is_sheet(path: Path) -> bool:
        with path.open("rb") as file:
            return _MARK.encode() in file.read(500)

    return [
        each
        for each in sorted(folder.glob("*.html"))
        if each not in written and each.is_file() and is_sheet(each)
    ]


def _page(sheet: DriverSheet, heading: Heading, extras: Extras) -> str:
    day = heading.day
    own = extras.facts(*sheet.about) if sheet.about else {}
    sections = (
        (f"<h2>{escape(title)}</h2>" if title else "")
        + f"<ol>{''.join(_step(each, extras) for each in steps)}</ol>"
        for title, steps in sheet.sections
    )
    return Template(asset("sheet.html")).substitute(
        mark=_MARK,
        style=asset("sheet.css"),
        title=escape(sheet.title),
        about=escape(f"{day:%A} {day.day} {day:%B %Y} · plan {heading.plan}"),
        cautions="".join(f'<p class="caution">{escape(each)}</p>' for each in heading.cautions),
        facts=_facts(
            {**sheet.facts, **{name: cell for name, cell in own.items() if name not in sheet.facts}}
        ),
        sections="\n".join(sections),
    )


def _step(step: Step, extras: Extras) -> str:
    own = [(name, cell) for about in step.about for name, cell in extras.facts(*about).items()]
    who = next((each for word in _WHO for each in own if each[0].casefold() == word), None)
    title = step.title or (_text(who[1]) if who else step.otherwise)
    shown = [each for each in own if _text(each[1]) != title]
    tick = '<span class="tick" aria-hidden="true"></span>' * bool(step.number)
    return (
        f'<li class="{"stop" if step.number else "passing"}">'
        f'<div class="when"><b>{escape(step.time)}</b><span>{escape(step.number)}</span></div>'
        f'<div class="what"><h3><span>{escape(step.action)}</span> <bdi>{escape(title)}</bdi></h3>'
        f"{_facts(dict(enumerate(shown)), True)}{_facts(step.facts)}</div>"
        f'<div class="go">{_links(step.point)}{tick}</div></li>\n'
    )


def _text(cell: Any) -> str:
    """A user's number may be a code, so it is written with every digit and no separators."""
    return (
        wording.option(cell)
        if isinstance(cell, float)
        else str(cell)
        if wording.is_number(cell)
        else wording.value(cell)
    )


def _facts(facts: Mapping[Any, Any], paired: bool = False) -> str:
    rows = []
    for name, cell in facts.values() if paired else facts.items():
        text = escape(_text(cell))
        if _PHONE.search(name) and _NUMBER.fullmatch(text):
            text = f'<a href="tel:{re.sub(r"[^+0-9]", "", text.replace("(0)", ""))}">{text}</a>'
        rows += [f"<div><dt>{escape(name)}</dt><dd><bdi>{text}</bdi></dd></div>"] * bool(text)
    return f'<dl class="{"own" if paired else "plan"}">{"".join(rows)}</dl>' if rows else ""


def _links(point: tuple[float, float] | None) -> str:
    if point is None:
        return ""
    lon, lat = (f"{each:.6f}".rstrip("0").rstrip(".") for each in point)
    shown = f"https://www.openstreetmap.org/?mlat={lat}&amp;mlon={lon}#map=18/{lat}/{lon}"
    driven = f"https://www.google.com/maps/dir/?api=1&amp;destination={lat},{lon}"
    return (
        f'<a href="{shown}" rel="noreferrer">Map</a><a href="{driven}" rel="noreferrer">Directions</a>'
        f'<span class="position">{lat}, {lon}</span>'
    )
