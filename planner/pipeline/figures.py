"""The time-position diagram, the load on each pipe, and the queue over time."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.core.result import Result
from planner.pipeline import export
from planner.pipeline.problem import Problem
from planner.pipeline.track import Ints
from planner.report import drawing

_MOST_SPANS = 3_000
_MOST_PIPES = 2_000
_MOST_LABELS = 45


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    rows = export.schedule(problem, result)
    rows = rows[rows["ends"] > rows["starts"]]
    if rows.empty:
        return []
    load = _load_on_line if problem.numbered else _load_on_map
    return [_diagram(problem, result, rows), load(problem, export.pipe_use(result)), _queue(problem, rows)]


class _Scale:
    """Heights on the diagram: a line's own numbers, or else the chains one under another, with gaps."""

    def __init__(self, problem: Problem) -> None:
        self._problem, track = problem, problem.track
        self._chain = np.cumsum(track.top == np.arange(len(track.top))) - 1
        self._gap = track.mark[-1] / 2 / max(25, 3 * self._chain[-1])

    def __call__(self, slot: Ints, point: Ints) -> np.ndarray:
        if not self._problem.numbered:
            return point / 2 + self._gap * self._chain[slot]
        first, last = self._problem.stations["station"].iloc[[0, -1]].astype(np.int64)
        return first + np.sign(last - first) * (point - self._problem.track.mark[0]) / 2


def _diagram(problem: Problem, result: Result, rows: pd.DataFrame) -> go.Figure:
    paths, scale = problem.paths, _Scale(problem)
    most = max(1, _MOST_SPANS * len(paths.steps) // len(paths.low))
    shown = rows.sort_values("ends", kind="stable").iloc[::-1].iloc[drawing.sample(len(rows), most)]
    some = f" ({len(shown):,} of {len(rows):,})" if len(shown) < len(rows) else ""
    drawn = drawing.figure(f"Where each capsule is{some}", _steps_title(problem), "Station", 640)

    spans = np.flatnonzero(np.isin(paths.capsule, shown.index))
    owners, sign = shown.loc[paths.capsule[spans]], paths.sign[spans]
    slot = np.searchsorted(problem.track.mark, paths.low[spans])
    # A span that ends in the mouth of a pipe is drawn on to the station.
    points = np.array([paths.low[spans] // 2 * 2, (paths.high[spans] + 1) // 2 * 2])
    steps, heights = (
        owners["starts"].to_numpy() + paths.offset[spans] + sign * points // 2,
        scale(slot, points),
    )
    trips = zip(*(owners[column] for column in ("capsule", "from", "to", "starts", "ends")), strict=True)
    hover = np.array(drawing.texts("{}: {} to {}, steps {} to {}".format(*trip) for trip in trips))
    rising = (heights[1] > heights[0]) == ((sign > 0) == problem.numbered)
    last, width = (owners["ends"] == result.objective).to_numpy(), 1.6 if len(spans) < 500 else 0.6
    for name, chosen, line in (
        ("Up the diagram", rising & ~last, {"color": drawing.BLUE, "width": width}),
        ("Down the diagram", ~rising & ~last, {"color": drawing.ORANGE, "width": width}),
        ("Last to arrive", last, {"color": drawing.INK, "width": 2}),
    ):
        (x0, x1), (y0, y1) = steps[:, chosen], heights[:, chosen]
        drawn.add_trace(drawing.segments(x0, y0, x1, y1, hover=hover[chosen], name=name, line=line))
    if result.bound is not None:
        note = {"text": f"Bound: {result.bound:,.0f}", "yanchor": "bottom", "xanchor": "right"}
        drawn.add_vline(result.bound, line={"color": drawing.GREY, "dash": "dot"}, annotation=note)
    if not problem.numbered:
        _label_stations(drawn, problem, scale)
    return drawn


def _label_stations(drawn: go.Figure, problem: Problem, scale: _Scale) -> None:
    """A branch starts with the station that it leaves, named again in brackets."""
    track, names = problem.track, _names(problem)
    slots = np.arange(len(track.mark))
    branches = slots[(track.top == slots) & (track.parent >= 0)]
    mouths = scale(branches, track.mark[branches] - 2 * track.length[branches])
    heights = np.concatenate([scale(slots, track.mark), mouths])
    again = np.concatenate([track.child[len(names) :], track.parent[branches]])
    labels = np.concatenate([names, [f"({name})" for name in names[again]]])
    kept: list[int] = []
    room = np.ptp(heights) / _MOST_LABELS
    for at in np.argsort(heights):
        if not kept or heights[at] - heights[kept[-1]] >= room:
            kept.append(at)
    drawn.update_yaxes(tickvals=heights[kept], ticktext=labels[kept], autorange="reversed", tickfont_size=11)
    if len(branches) <= _MOST_LABELS:
        for since, until in zip(scale(branches - 1, track.mark[branches - 1]), mouths, strict=True):
            drawn.add_hrect(since, until, fillcolor=drawing.FAINT, line_width=0, layer="below")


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
    ids, names = pd.Index(problem.stations["station"]), _names(problem)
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
    drawn = drawing.figure("Capsules waiting and inside", _steps_title(problem), "Capsules", 340)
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


def _names(problem: Problem) -> np.ndarray:
    return np.array(drawing.texts(problem.stations["name"].fillna(problem.stations["station"]).str[:40]))


def _steps_title(problem: Problem) -> str:
    return f"Steps of {problem.options.step_seconds:,} s from {pd.Timestamp(problem.start)}"
