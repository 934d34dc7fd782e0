"""The kit that every planner draws its figures with, so that they look alike and users' text stays text."""

import html
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike, NDArray

from planner.report.placing import arrange

# Okabe and Ito's colours, which colour-blind readers can tell apart. Their yellow is too faint for a line.
PALETTE = BLUE, ORANGE, GREEN, RED, SKY, PINK, INK = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#56b4e9",
    "#cc79a7",
    "#1f2933",
)
COLOURS = (*PALETTE, "#7b3294", "#8c6d31", "#999933", "#882255", "#44aa99")  # for more than seven tours
GREY = "#9aa5b1"
FAINT = "#e4e7eb"

_AXIS = {
    "gridcolor": "#eef0f3",
    "linecolor": GREY,
    "zeroline": False,
    "automargin": True,
    "ticklabelstandoff": 4,
    "title": {"standoff": 12, "font": {"size": 13}},
}
_TEMPLATE = {
    "layout": {
        "colorway": PALETTE,
        "colorscale": {"sequential": "Viridis"},
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "title": {"x": 0, "xref": "paper", "font": {"size": 17}},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 64, "r": 24, "t": 56, "b": 52},
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "namelength": -1},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


class Positions(NamedTuple):
    """Where to draw each row of a table. NaN is a row with no position."""

    x: NDArray[np.float64]
    y: NDArray[np.float64]
    unit: str  # "degrees", "metres", or "" for an arrangement of ours


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def text(value: object) -> str:
    """A user's text for a name, label or hover text, all of which plotly reads as HTML or as a template."""
    return html.escape(str(value), quote=False).replace("%{", "&#37;{")


def texts(values: Iterable[object]) -> list[str]:
    return [text(value) for value in values]


def figure(title: str, x_title: str, y_title: str, height: int = 460) -> go.Figure:
    """An empty figure in the house style. The titles are plain text."""
    axes = {"xaxis": {"title": {"text": text(x_title)}}, "yaxis": {"title": {"text": text(y_title)}}}
    return go.Figure(layout={"template": _TEMPLATE, "title": {"text": text(title)}, "height": height, **axes})


def positions(table: pd.DataFrame, prefix: str = "") -> Positions | None:
    """The rows' own positions, of whichever kind more of them have; None if no row has any."""
    degrees, metres = (table[prefix + axis].notna().sum() for axis in ("lon", "x"))
    if not degrees and not metres:
        return None
    x, y, unit = ("lon", "lat", "degrees") if degrees >= metres else ("x", "y", "metres")
    return Positions(table[prefix + x].to_numpy(float), table[prefix + y].to_numpy(float), unit)


def arranged(count: int, tails: ArrayLike, heads: ArrayLike, lengths: ArrayLike | None = None) -> Positions:
    """Positions for nodes 0..count-1 that have none, from the edges between them."""
    points = arrange(count, tails, heads, lengths)
    return Positions(points[:, 0], points[:, 1], "")


def map_figure(title: str, where: Positions, height: int = 620) -> go.Figure:
    """An empty map, on which a kilometre east is as long as a kilometre north."""
    drawn = figure(title, "" if where.unit else "Schematic: the data has no positions", "", height)
    latitudes = where.y[np.isfinite(where.y)]
    ratio = 1.0
    if where.unit == "degrees" and len(latitudes):
        ratio = 1 / max(0.05, np.cos(np.radians((latitudes.min() + latitudes.max()) / 2)))
    drawn.update_yaxes(scaleanchor="x", scaleratio=ratio)
    axis = {
        "showgrid": False,  # it would pass for streets
        "showticklabels": bool(where.unit),
        "ticksuffix": "°" if where.unit == "degrees" else " m",
        "tickformat": ",~f",
        "tickfont": {"size": 11, "color": GREY},
    }
    drawn.update_layout(xaxis=axis, yaxis=axis, meta={"map": where.unit})
    return drawn


def segments(x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, **style: Any) -> go.Scatter:
    """Many straight lines as one trace. `hover` and `style` are as in `polylines`."""
    x, y = np.column_stack([x0, x1]).ravel(), np.column_stack([y0, y1]).ravel()
    return _lines(x, y, np.full(len(x) // 2, 2), **style)


def polylines(lines: Iterable[ArrayLike], **style: Any) -> go.Scatter:
    """Many lines, each a sequence of (x, y), as one trace: a browser draws that far sooner than many traces.

    `hover` is a string for each line, with users' text already through `text`. The rest goes to `go.Scatter`.
    """
    shapes = [np.asarray(line, float).reshape(-1, 2) for line in lines]
    points = np.concatenate([np.empty((0, 2)), *shapes])
    return _lines(points[:, 0], points[:, 1], np.array([len(shape) for shape in shapes], int), **style)


def _lines(
    x: NDArray[Any], y: NDArray[Any], sizes: NDArray[Any], hover: Iterable[str] | None = None, **style: Any
) -> go.Scatter:
    gaps = np.cumsum(sizes)
    shown: dict[str, Any] = {"mode": "lines", "hoverinfo": "skip"}
    if hover is not None:
        labels = np.repeat(np.array(list(hover), object), sizes)
        shown |= {"hoverinfo": "text", "hovertext": np.insert(labels, gaps, "")}
    x, y = (np.insert(axis.astype(float), gaps, np.nan) for axis in (x, y))
    return go.Scatter(x=x, y=y, **(shown | style))


def sample(count: int, most: int) -> NDArray[np.int64]:
    """At most `most` of the row numbers 0..count-1, evenly spread, to keep a figure small."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)
