from dataclasses import dataclass, replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from planner.core.options import option
from planner.core.result import Result, skipped_table
from planner.core.views import Listing
from planner.report import drawing, library, page, wording

HOSTILE = '</script><img src=x onerror=alert(1)><a href="x">$name %{x}</a><!--'
ITEMS = pd.DataFrame(
    {
        "id": ["17", "7", "007", "100"],
        "to": ["São Paulo", "杭州", "Paulo", None],
        "cost": [1234.567, -2, np.nan, 0],
        "seconds": pd.array([90, 90_000, None, 0], "Int64"),
        "arrives": np.array(["2026-11-11T09:05:01", "NaT", "1999-01-01", "2030-01-01"], "datetime64[s]"),
        "urgent": [True, False, False, False],
        "path": [["a", "b"], [], None, ["c"]],
    }
)
TOTALS = {"driving_seconds": 3720, "length_m": 2500, "last_arrival": "2026-11-12T18:28:00"}
RESULT = Result(110, 100, False, 4, {}, skipped_table([], []), TOTALS)


@dataclass(frozen=True)
class Options:
    max_legs: int = option(4, "The most legs.")


def render(items=ITEMS, result=RESULT, blocks=(), figures=(), name="monday", options=None, stale=False):
    """The page knows a planner by its protocol alone, so this is all the planner that it needs."""
    kind = SimpleNamespace(
        name="parcels",
        summary="Routes parcels.",
        items="orders",
        objective="total score",
        maximise=False,
        options=Options,
        export=SimpleNamespace(items=lambda *_: items),
        explainer=SimpleNamespace(summary=lambda *_: blocks),
        figures=SimpleNamespace(figures=lambda *_: figures),
    )
    return page.render(name, name, kind, None, result, options or {"max_legs": 3}, stale)


def cells(shown, table="#planned"):
    return [row.split("\t") for row in shown.locator(f"{table} tbody tr").all_inner_texts()]


def test_the_headline_has_the_gap_the_totals_and_the_options():
    html = render()
    for expected in (
        "9.1%",
        "No plan can score below 100.",
        "1 h 2 min",
        "2.50 km",
        ">2026-11-12 18:28<",
        "--max-legs",
        "most legs",
    ):
        assert expected in html
    assert "has changed" not in html
    assert "has changed" in render(stale=True)


@pytest.mark.parametrize(
    ("change", "maximise", "gap"),
    [
        ({"optimal": True}, False, "Optimal"),
        ({"bound": None}, False, "Not known"),
        ({"bound": 0}, False, "100%"),
        ({"objective": 0}, True, "100"),
        ({"bound": 109.99}, False, "Under 0.1%"),
        ({"bound": 121}, True, "10%"),
    ],
)
def test_only_a_proved_plan_is_called_optimal(change, maximise, gap):
    assert wording.gap(replace(RESULT, **change), maximise)[0] == gap


def test_the_table_shows_searches_and_sorts_every_kind_of_column(show):
    shown = show(render())
    assert cells(shown) == [
        ["17", "São Paulo", "1,234.57", "1 min 30 s", "2026-11-11 09:05:01", "yes", "a, b"],
        ["7", "杭州", "-2.00", "1 d 1 h", "", "no", ""],
        ["007", "Paulo", "", "", "1999-01-01 00:00:00", "no", ""],
        ["100", "", "0.00", "0 s", "2030-01-01 00:00:00", "no", "c"],
    ]
    for query, ids in {
        "7": ["7", "17", "007"],
        "SAO paulo": ["17"],
        "to:paulo": ["007"],
        'to:"são paulo"': ["17"],
        "杭": ["7"],
        "cost:1,234.57": ["17"],
        "cost:0": ["100"],
        "arrives:1999-01": ["007"],
        "nowhere": [],
        "": ["17", "7", "007", "100"],
    }.items():
        shown.fill("#planned input", query)
        assert [row[0] for row in cells(shown)] == ids, query
    for ids in (["007", "7", "100", "17"], ["17", "100", "7", "007"]):
        shown.click("#planned th >> text=Cost")
        assert [row[0] for row in cells(shown)] == ids


def test_the_times_of_one_day_are_shown_without_their_date(show):
    shown = show(render(ITEMS[["id", "arrives"]].head(2)))
    assert cells(shown) == [["17", "09:05:01"], ["7", ""]]
    assert "Times are on 2026-11-11." in shown.inner_text("#planned")


def test_skipped_items_are_counted_by_cause_and_can_be_searched(show):
    skipped = skipped_table("abc", ["too heavy: 9 kg", "no route: from A", "no route: from B"])
    shown = show(render(ITEMS.head(0), replace(RESULT, planned=0, skipped=skipped)))
    assert cells(shown, "section:has(#skipped) > .scroll") == [
        ["No route", "2", "66.7%", "b: from A"],
        ["Too heavy", "1", "33.3%", "a: 9 kg"],
    ]
    shown.fill("#skipped input", "heavy")
    assert cells(shown, "#skipped") == [["a", "too heavy: 9 kg"]]


def test_hostile_text_stays_text_everywhere(show):
    figure = drawing.figure(HOSTILE, HOSTILE, "y")
    figure.add_bar(x=drawing.texts([HOSTILE]), y=[1], name=drawing.text(HOSTILE), showlegend=True)
    table = pd.DataFrame({"id": [HOSTILE], HOSTILE: [HOSTILE]})
    result = replace(RESULT, skipped=skipped_table([HOSTILE], [HOSTILE]), totals={HOSTILE: HOSTILE})
    blocks = [HOSTILE, Listing(HOSTILE, table)]
    shown = show(render(table, result, blocks, [figure], HOSTILE, {HOSTILE: HOSTILE}))
    assert shown.locator("img, a[href], svg a").count() == 0
    assert cells(shown) == cells(shown, "#skipped") == [[HOSTILE, HOSTILE]]
    for where in ("h1", ".gtitle", ".legendtext", ".xtick"):
        assert shown.locator(where).first.text_content() == HOSTILE


def test_any_kind_of_trace_is_drawn_though_plotly_sets_up_only_those_needed(show):
    shown = show(render(figures=[drawing.figure("Modes", "", "").add_pie(values=[1, 2, 3])]))
    assert shown.locator(".slice").count() == 3
    assert shown.evaluate("Plotly.optional.length") > 30
    assert "(function () {" in library.source()[:600]


def test_a_plotly_that_we_have_not_tested_is_left_as_it_is_and_still_draws(show, monkeypatch):
    monkeypatch.setattr(library, "_TESTED", "0.0.")
    monkeypatch.setattr(page, "_plotly", page._plotly.__wrapped__)  # past the cache
    assert library.source() == library.get_plotlyjs()
    shown = show(render(figures=[drawing.figure("Modes", "", "").add_pie(values=[1, 2, 3])]))
    assert shown.locator(".slice").count() == 3
    assert shown.evaluate("Plotly.optional") is None


def test_a_table_gives_way_to_the_limit_on_size_and_says_so(show, monkeypatch):
    monkeypatch.setattr(page, "LIMIT", len(render()) + 60_000)
    items = pd.DataFrame(
        {"id": np.arange(50_000).astype(str), "cost": np.random.default_rng(0).random(50_000)}
    )
    html = render(items)
    assert len(html.encode()) <= page.LIMIT
    assert "of 50,000. planner export gives them all" in html
    shown = show(html)
    shown.click("#planned .next")
    assert cells(shown)[0] == ["20", f"{items['cost'][20]:.3f}"]
