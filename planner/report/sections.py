"""The parts of the page, as HTML. Every text that is not a literal here goes through `escape`."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import pandas as pd

from planner.core import options as flags
from planner.core.protocol import Kind
from planner.core.result import Result
from planner.core.views import Block
from planner.report import wording
from planner.report.packing import Packed

_LISTED = 200
_LONGEST = 2_000


def section(title: str, body: str) -> str:
    return f"<section><h2>{escape(title)}</h2>{body}</section>" if body else ""


def paragraph(text: str, style: str = "") -> str:
    return f'<p class="{style}">{_text(text)}</p>'


def headline(kind: Kind, result: Result) -> str:
    everything, items = result.planned + len(result.skipped), kind.items.replace("_", " ")
    skipped = len(result.skipped)
    # Where the objective counts what is planned, the third tile has something else to say.
    shown, rest = ("skipped", "planned") if result.objective == result.planned else ("planned", "skipped")
    counts = {"planned": result.planned, "skipped": skipped}
    others = f"{counts[rest]:,}" if counts[rest] else "none"
    note = f"{wording.share(counts[shown], everything)} of {everything:,}; {others} {rest}."
    aim = f"The objective: {'more' if kind.maximise else 'less'} is better."
    tiles = [
        _tile(kind.objective, wording.number(result.objective), aim),
        _tile("Gap to the bound", *wording.gap(result, kind.maximise), "good" * result.optimal),
        _tile(f"{items} {shown}", f"{counts[shown]:,}", note, "short" * bool(skipped)),
    ]
    totals = [
        _tile(wording.label(name), wording.total(total, name))
        for name, total in result.totals.items()
        if isinstance(total, str | int | float)
    ]
    return f'<dl class="tiles main">{"".join(tiles)}</dl><dl class="tiles">{"".join(totals)}</dl>'


def summary(blocks: Iterable[Block]) -> str:
    return "".join(
        paragraph(block) if isinstance(block, str) else f"<h3>{_text(block.title)}</h3>{_listing(block.rows)}"
        for block in blocks
    )


def causes(skipped: pd.DataFrame) -> str:
    """A reason reads `cause: details`."""
    if skipped.empty:
        return ""
    groups = skipped.groupby(skipped["reason"].str.replace(r"(?s):.*", "", regex=True), sort=False)
    first, counts = groups.first(), groups.size().sort_values(ascending=False, kind="stable")
    rows = []
    for cause, count in counts.head(_LISTED).items():
        item, details = first.at[cause, "id"], first.at[cause, "reason"][len(cause) + 1 :].strip()
        example = f"{item}: {details}" if details else item
        rows.append((wording.capital(cause), count, wording.share(count, len(skipped)), example))
    return _listing(pd.DataFrame(rows, columns=["reason", "skipped", "share", "for example"]))


def searchable(name: str, packed: Packed, rows: int) -> str:
    """table.js fills it."""
    if not rows:
        return ""
    cut = f"This page has room for the first {packed.rows:,} of {rows:,}. planner export gives them all."
    return f"""{paragraph(cut, "note") if packed.rows < rows else ""}
<div class="searchable" id="{name}">
<div class="controls"><input type="search" aria-label="Search the {name} items"><span role="status"></span>
<button type="button" class="previous">Previous</button><button type="button" class="next">Next</button></div>
<div class="scroll"><table><thead></thead><tbody></tbody></table></div>
{data("about", packed.about)}{data("codes", packed.codes)}</div>"""


def settings(kind: Kind, options: Mapping[str, Any]) -> str:
    known = {each.name: each for each in flags.describe(kind.options)}
    rows = []
    for name, given in options.items():
        flag, meaning = (known[name].flag, known[name].help) if name in known else (f"--{name}", "")
        if given is not False and wording.value(given):
            rows.append((flag.replace("_", "-"), wording.option(given), meaning))
    return _listing(pd.DataFrame(rows, columns=["option", "value", "meaning"])) if rows else ""


def data(name: str, packed: str) -> str:
    return f'<script type="text/plain" class="{name}">{packed}</script>'


def _text(text: str) -> str:
    return escape(text if len(text) <= _LONGEST else text[:_LONGEST] + "…")


def _tile(label: str, value: str, note: str = "", style: str = "") -> str:
    below = f'<dd class="note">{_text(note)}</dd>' if note else ""
    return (
        f'<div class="{style}"><dt>{_text(wording.capital(label))}</dt><dd>{_text(value)}</dd>{below}</div>'
    )


def _listing(table: pd.DataFrame) -> str:
    names, shown = [str(name) for name in table.columns], table.head(_LISTED)
    numeric = [any(map(wording.is_number, column.dropna())) for _, column in shown.items()]

    def row(tag: str, cells: Sequence[str]) -> str:
        opening = [f'<{tag} class="number">' if right else f"<{tag}>" for right in numeric]
        return (
            "<tr>" + "".join(f"{a}{_text(b)}</{tag}>" for a, b in zip(opening, cells, strict=True)) + "</tr>"
        )

    head = row("th", list(map(wording.label, names)))
    body = "".join(row("td", list(map(wording.value, cells, names))) for cells in shown.itertuples(False))
    more = paragraph(f"And {len(table) - _LISTED:,} more.", "note") if len(table) > _LISTED else ""
    return f'<div class="scroll"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>{more}'
