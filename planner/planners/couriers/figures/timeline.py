"""Each courier's day as a bar: driving, waiting, set-up, stops, reloads and breaks."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.core.result import Result
from planner.core.times import to_moments, to_seconds
from planner.planners.couriers.figures import markers
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import BREAK, RELOAD
from planner.report import drawing

_PURPLE = drawing.COLOURS[len(drawing.PALETTE)]


def timeline(problem: Problem, result: Result, rows: pd.DataFrame, note: str) -> go.Figure:
    lane, names = pd.factorize(rows["courier"])
    drawn = drawing.figure(
        f"Each courier's day{note}", "", "Courier", 170 + max(16, min(44, 400 // len(names))) * len(names)
    )
    stop, starts, ends = rows["stop"], rows["starts"], rows["ends"]
    visit = stop != BREAK
    last = visit & ~rows["owner"].where(visit).duplicated(keep="last")
    back = result["tours"].set_index("courier")["back"].reindex(rows["courier"])
    home = pd.Series(to_seconds(back, problem.day), rows.index).where(back.notna().to_numpy(), ends)
    # A first drive is drawn to end as its stop starts, where an earlier release set out only to wait.
    slack = (starts - rows["arrives"]).where(rows["seq"] == 1, 0) * ("cost" not in result.totals)
    departs, arrives = rows["departs"] + slack, rows["arrives"] + slack
    # A set-up is drawn just before its stop, or before the breaks that leave it no room there.
    rested = ends.shift().where(stop.shift().eq(BREAK) & visit)
    set_up = starts.mask(
        starts - rested < rows["setup"], starts.where(~visit & visit.shift(fill_value=True)).ffill()
    )
    set_up = np.maximum(set_up, arrives + rows["setup"]).astype(np.int64)
    for name, colour, chosen, begin, end in (
        ("waiting", drawing.FAINT, True, ends.groupby(rows["owner"]).shift().fillna(arrives), starts),
        ("driving empty", drawing.SKY, ~rows["carried"], departs, arrives),
        ("driving loaded", drawing.BLUE, rows["carried"], departs, arrives),
        ("driving home", drawing.GREY, last, ends, home),
        ("set-up", drawing.PINK, True, set_up - rows["setup"], set_up),
        ("at a stop", drawing.ORANGE, stop >= 0, starts, ends),
        ("reload", _PURPLE, stop == RELOAD, starts, ends),
        ("break", drawing.GREEN, ~visit, starts, ends),
    ):
        some = (chosen & (end > begin)).to_numpy()
        if some.any():
            base = np.datetime_as_string(to_moments(begin[some], problem.day))
            bars = {"y": lane[some], "base": base, "x": (end - begin)[some] * 1000, "orientation": "h"}
            drawn.add_bar(
                name=name, marker={"color": colour, "line": {"width": 0}}, hoverinfo="skip", width=0.6, **bars
            )
    marker = {"color": drawing.INK, "size": 6 if len(names) < 20 else 4, "symbol": markers.symbols(rows)}
    moments = to_moments(starts, problem.day)
    drawn.add_scatter(
        x=moments, y=lane, mode="markers", marker=marker, showlegend=False, **markers.hover(problem, rows)
    )
    drawn.update_yaxes(
        tickvals=np.arange(len(names)),
        ticktext=drawing.texts(names),
        range=[len(names) - 0.4, -0.6],
        showgrid=False,
    )
    return drawn.update_xaxes(type="date", title_text="Time").update_layout(barmode="overlay")
