"""How full the departures are."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.planners.parcels.problem import Problem
from planner.report import drawing

_FULLEST = 25
_BANDS = 10


def figures(problem: Problem, departures: pd.DataFrame) -> list[go.Figure]:
    limited = departures[departures["capacity_kg"] > 0]
    limited = limited.assign(full=100 * limited["kg"] / limited["capacity_kg"])
    if limited.empty:
        return []
    return [_fullest(problem, limited), *([_spread(limited)] if len(limited) > _FULLEST else [])]


def _fullest(problem: Problem, limited: pd.DataFrame) -> go.Figure:
    shown = limited.sort_values(["full", "kg"], ascending=False, kind="stable").head(_FULLEST)
    title = (
        "How full each departure is" if len(shown) == len(limited) else f"The {_FULLEST} fullest departures"
    )
    figure = drawing.figure(title, "kg", "", 170 + 22 * len(shown))
    start, end = (problem.names()[problem.rows("cities", shown[each])] for each in ("from", "to"))
    rows = zip(shown["service"], start, end, shown["departs"].astype("str"), strict=True)
    labels = drawing.texts(f"{a[:24]} to {b[:24]}, {at[:16]} ({service[-24:]})" for service, a, b, at in rows)
    free = (shown["capacity_kg"] - shown["kg"]).clip(lower=0)
    for name, kg, colour in (("Loaded", shown["kg"], drawing.BLUE), ("Free", free, drawing.FAINT)):
        figure.add_bar(x=kg, orientation="h", name=name, marker_color=colour, hovertemplate="%{x:,.1f} kg")
    figure.data[1].update(
        text=[f"{np.floor(each + 1e-6):.0f}%" for each in shown["full"]],
        textposition="outside",
        cliponaxis=False,
    )
    figure.update_yaxes(
        tickvals=list(range(len(shown))), ticktext=labels, autorange="reversed", showgrid=False
    )
    return figure.update_layout(barmode="stack", legend_traceorder="normal")


def _spread(limited: pd.DataFrame) -> go.Figure:
    width = 100 // _BANDS
    counts = np.bincount(np.minimum(limited["full"] // width, _BANDS - 1).astype(int), minlength=_BANDS)
    title = f"How full the {len(limited):,} departures are that have a capacity and carry parcels"
    return drawing.figure(title, "Share of the capacity", "Departures", 360).add_bar(
        x=[f"{width * band}–{width * (band + 1)}%" for band in range(_BANDS)],
        y=counts,
        marker_color=[drawing.BLUE] * (_BANDS - 1) + [drawing.RED],
        hovertemplate="%{y:,} departures<extra></extra>",
    )
