"""The time-position diagram. Where pipes branch, their chains are drawn one under another."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from planner.core.result import Result
from planner.planners.pipeline.problem import Problem
from planner.planners.pipeline.problem.track import Ints
from planner.report import drawing

_MOST_SPANS = 3_000
_MOST_CHAINS = 8
_MOST_LABELS = 45


class _Scale:
    """Heights on the diagram: a line's own numbers, or else the busiest chains with gaps between them."""

    def __init__(self, problem: Problem) -> None:
        self._problem, track, paths = problem, problem.track, problem.paths
        chain = track.top[np.searchsorted(track.mark, paths.low)]
        travel = np.bincount(chain, paths.high - paths.low)
        busiest = np.argsort(-travel, kind="stable")[: min(_MOST_CHAINS, np.count_nonzero(travel))]
        self.shown = np.isin(track.top, busiest)  # for each slot
        self.is_whole = len(busiest) == np.count_nonzero(travel)
        lengths, opens = track.length * self.shown, track.top == np.arange(len(track.top))
        gap = lengths.sum() / 25
        self._shift = np.cumsum(lengths + gap * (opens & self.shown)) - track.mark / 2

    def __call__(self, slot: Ints, point: Ints) -> NDArray[np.float64]:
        if not self._problem.numbered:
            return point / 2 + self._shift[slot]
        first, last = self._problem.stations["station"].iloc[[0, -1]].astype(np.int64)
        return first + np.sign(last - first) * (point - self._problem.track.mark[0]) / 2


def diagram(problem: Problem, result: Result, rows: pd.DataFrame) -> go.Figure:
    """`rows` are the capsules that move."""
    paths, scale = problem.paths, _Scale(problem)
    slot = np.searchsorted(problem.track.mark, paths.low)
    spans = np.flatnonzero(scale.shown[slot] & np.isin(paths.capsule, rows.index))
    rows = rows.loc[np.unique(paths.capsule[spans])].sort_values("ends", ascending=False, kind="stable")
    shown = rows.iloc[drawing.sample(len(rows), max(1, _MOST_SPANS * len(rows) // max(1, len(spans))))]
    title = "Where each capsule is" + ("" if scale.is_whole else f", on the {_MOST_CHAINS} busiest branches")
    title += f" ({len(shown):,} of {len(rows):,} capsules)" if len(shown) < len(rows) else ""
    drawn = drawing.figure(title, steps_title(problem), "Station", 640)

    spans = spans[np.isin(paths.capsule[spans], shown.index)]
    owners, sign = shown.loc[paths.capsule[spans]], paths.sign[spans]
    # A span that ends in the mouth of a pipe is drawn on to the station.
    points = np.array([paths.low[spans] // 2 * 2, (paths.high[spans] + 1) // 2 * 2])
    steps = owners["starts"].to_numpy() + paths.offset[spans] + sign * points // 2
    heights = scale(slot[spans], points)
    trips = owners[["capsule", "from", "to", "starts", "ends"]].itertuples(False)
    hover = np.array(drawing.texts("{}: {} to {}, steps {} to {}".format(*trip) for trip in trips))
    rising = (heights[1] > heights[0]) == ((sign > 0) == problem.numbered)
    last, width = (owners["ends"] == result.objective).to_numpy(), 1.6 if len(spans) < 500 else 0.7
    for name, chosen, line in (
        ("Going up", rising & ~last, {"color": drawing.BLUE, "width": width}),
        ("Going down", ~rising & ~last, {"color": drawing.ORANGE, "width": width}),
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
    track, names, slots = problem.track, station_names(problem), np.flatnonzero(scale.shown)
    tops = np.unique(track.top[slots])
    mouths, branch = scale(tops, track.mark[tops] - 2 * track.length[tops]), track.parent[tops] >= 0
    heights = np.concatenate([scale(slots, track.mark[slots]), mouths[branch]])
    labels = np.array(
        [*names[track.child[slots]], *(f"({name})" for name in names[track.parent[tops[branch]]])]
    )
    kept: list[int] = []
    room = np.ptp(heights) / _MOST_LABELS
    for at in np.argsort(heights):
        if not kept or heights[at] - heights[kept[-1]] >= room:
            kept.append(at)
    drawn.update_yaxes(tickvals=heights[kept], ticktext=labels[kept], autorange="reversed", tickfont_size=11)
    above = slots[np.searchsorted(slots, tops[1:]) - 1]
    for since, until in zip(scale(above, track.mark[above]), mouths[1:], strict=True):
        drawn.add_hrect(since, until, fillcolor=drawing.FAINT, line_width=0, layer="below")


def station_names(problem: Problem) -> NDArray[np.str_]:
    return np.array(drawing.texts(problem.stations["name"].fillna(problem.stations["station"]).str[:40]))


def steps_title(problem: Problem) -> str:
    return f"Steps of {problem.options.step_seconds:,} s from {pd.Timestamp(problem.start)}"
