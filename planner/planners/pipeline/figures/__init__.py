"""The time-position diagram, the load on each pipe, and the queue over time."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.core.result import Result
from planner.planners.pipeline import export
from planner.planners.pipeline.figures.diagram import diagram, station_names, steps_title
from planner.planners.pipeline.problem import Problem
from planner.report import drawing

_MOST_PIPES = 2_000
_MOST_LABELS = 40


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    rows = export.schedule(problem, result)
    rows = rows[rows["ends"] > rows["starts"]]
    if rows.empty:
        return []
    load = _load_on_line if problem.numbered else _load_on_map
    return [diagram(problem, result, rows), load(problem, export.pipe_use(result)), _queue(problem, rows)]


def _load_on_line(problem: Problem, uses: pd.DataFrame) -> go.Figure:
    drawn = drawing.figure("Capsules through each part of the line", "Station", "Capsules", 360)
    uses = uses.astype({"from": np.int64, "to": np.int64}).sort_values("from")
    uses = uses.iloc[drawing.sample(len(uses), _MOST_PIPES)]
    for column, name, colour in (("forward", "Up", drawing.BLUE), ("backward", "Down", drawing.ORANGE)):
        x, y = np.append(uses["from"], uses["to"].iloc[-1]), np.append(uses[column], uses[column].iloc[-1])
        drawn.add_scatter(
            x=x, y=y, name=f"{name} the line", mode="lines", line={"color": colour, "shape": "hv"}
        )
    return drawn.update_yaxes(rangemode="tozero")


def _load_on_map(problem: Problem, uses: pd.DataFrame) -> go.Figure:
    ids, names = pd.Index(problem.stations["station"]), station_names(problem)
    tails, heads = (ids.get_indexer(uses[end]) for end in ("from", "to"))
    uses = uses.assign(tail=tails, head=heads)[(tails >= 0) & (heads >= 0)]
    where = drawing.positions(problem.stations)
    if where is None or np.isnan(where.x).any():
        where = drawing.arranged(len(ids), uses["tail"], uses["head"], uses["length"])
    some = f" (the busiest {_MOST_PIPES:,})" if len(uses) > _MOST_PIPES else ""
    drawn, uses = drawing.map_figure(f"Capsules through each pipe{some}", where, 520), uses.head(_MOST_PIPES)
    for grade, pipes in uses.groupby(np.ceil(4 * uses["capsules"] / max(1, uses["capsules"].max()))):
        tail, head, (least, most) = pipes["tail"], pipes["head"], pipes["capsules"].agg(["min", "max"])
        counts = zip(names[tail], names[head], pipes["forward"], pipes["backward"], strict=True)
        trace = drawing.segments(
            *(axis[end] for end in (tail, head) for axis in where[:2]),
            hover=["{} to {}: {:,}; back: {:,}".format(*count) for count in counts],
            name=f"{most:,} capsules" if least == most else f"{least:,} to {most:,} capsules",
            line={"color": drawing.BLUE if grade else drawing.GREY, "width": 1 + grade**1.6},
        )
        drawn.add_trace(trace)
    shown = np.union1d(uses["tail"], uses["head"])
    few = len(shown) <= _MOST_LABELS
    return drawn.add_scatter(
        x=where.x[shown],
        y=where.y[shown],
        text=names[shown],
        mode="markers+text" if few else "markers",
        marker={"color": drawing.INK, "size": 9 if few else 3},
        textposition="top right",
        hoverinfo="text",
        cliponaxis=False,
        showlegend=False,
    )


def _queue(problem: Problem, rows: pd.DataFrame) -> go.Figure:
    drawn = drawing.figure("Capsules waiting and inside", steps_title(problem), "Capsules", 340)
    moments = np.sort([rows["ready"], rows["starts"], rows["ends"] + 1])
    steps = np.unique(moments)
    steps = steps[drawing.sample(len(steps), 1_500)]
    ready, started, arrived = (np.searchsorted(each, steps, "right") for each in moments)
    for name, count, colour in (
        ("Ready and waiting", ready - started, drawing.RED),
        ("Inside", started - arrived, drawing.GREEN),
    ):
        drawn.add_scatter(x=steps, y=count, name=name, mode="lines", line={"color": colour, "shape": "hv"})
    return drawn.update_layout(hovermode="x")
