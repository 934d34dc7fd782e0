"""The tours on a map and on a timeline, and what was served through the day."""

import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.core.result import Result
from planner.core.times import clock, to_moments
from planner.planners.couriers import export
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import DROPOFFS, dropoff_of, is_dropoff
from planner.report import drawing
from planner.report.drawing import Positions

_MOST_TOURS = 60
_MOST_STOPS = 2_500
_MAPPED_TOURS = 8  # more than this are a tangle until the reader picks some


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    stops = export.calls(problem, result)
    owners = stops["owner"].unique()
    fitting = int(_MOST_STOPS * len(owners) / max(1, len(stops)))
    chosen = owners[drawing.sample(len(owners), max(1, min(_MOST_TOURS, fitting)))]
    shown = stops[stops["owner"].isin(chosen)].head(2 * _MOST_STOPS)
    note = f" ({len(chosen):,} of {len(owners):,} couriers)" if len(chosen) < len(owners) else ""
    drawn = (
        [_map(problem, result, shown, note), _timeline(problem, result, shown, note)] if len(stops) else []
    )
    return [*drawn, _through_the_day(problem, result)]


def _where(problem: Problem) -> Positions:
    network, places = problem.network, problem.stops.place
    if np.isfinite(network.points[places]).all():
        return Positions(
            network.points[:, 0], network.points[:, 1], "degrees" if network.geographic else "metres"
        )
    if network.roads is not None and network.junction is not None:
        graph = network.roads.graph
        x, y, _ = drawing.arranged(
            len(network.roads.ids), graph.tail, graph.head, network.roads.least_seconds
        )
        return Positions(x[network.junction], y[network.junction], "")
    assert network.links is not None
    return drawing.arranged(
        len(network.places), *(network.links[each] for each in ("tail", "head", "seconds"))
    )


def _map(problem: Problem, result: Result, stops: pd.DataFrame, note: str) -> go.Figure:
    where, roads = _where(problem), problem.network.roads
    drawn = drawing.map_figure(f"Tours{note}: ▲ pickup, ● drop-off", where)
    if roads is not None and where.unit and len(roads.arcs) <= 3_000:
        streets = (roads.line([arc]) for arc in np.flatnonzero(roads.arcs["forward"]).tolist())
        drawn.add_trace(
            drawing.polylines(streets, line={"color": drawing.FAINT, "width": 3}, showlegend=False)
        )
    lines = dict(export.lines(problem, result, stops, np.column_stack([where.x, where.y]), bool(where.unit)))
    longest, shown = 12_000 // max(1, len(lines)), min(len(lines), _MAPPED_TOURS)
    for number, (courier, tour) in enumerate(stops.groupby("courier", sort=False)):
        colour, line = drawing.colour(number), np.array(lines.get(courier, []))
        visible = number < _MAPPED_TOURS or "legendonly"
        common = {"legendgroup": str(number), "name": drawing.text(courier), "visible": visible}
        # Tours that share a road lie side by side.
        step = np.ptp(where.y[stops["site"]]) / 220
        line = line[drawing.sample(len(line), longest)] + (
            number % _MAPPED_TOURS - (shown - 1) / 2
        ) * step * (roads is not None)
        drawn.add_trace(drawing.polylines([line], line={"color": colour, "width": 1.8}, **common))
        marker = {
            "color": colour,
            "size": 9,
            "symbol": _symbols(tour),
            "line": {"color": "white", "width": 1},
        }
        x, y = where.x[tour["site"]], where.y[tour["site"]]
        drawn.add_scatter(
            x=x, y=y, mode="markers", marker=marker, showlegend=False, **_hover(problem, tour), **common
        )
    _name_places(drawn, problem, where, stops)
    left = pd.Index(problem.deliveries["delivery"]).get_indexer(result.skipped["id"])
    left = np.sort(left[left >= 0])
    left = left[drawing.sample(len(left), 500)]
    if len(left):
        ends = problem.stops.place[dropoff_of(left)]
        drawn.add_scatter(
            x=where.x[ends],
            y=where.y[ends],
            mode="markers",
            name="skipped",
            marker={
                "symbol": "x-thin",
                "size": 10 if len(left) < 30 else 5,
                "line": {"color": drawing.RED, "width": 2},
            },
            hovertext=drawing.texts("Skipped: " + problem.deliveries["delivery"].iloc[left]),
            hoverinfo="text",
            legendrank=1,
        )
    return drawn


def _name_places(drawn: go.Figure, problem: Problem, where: Positions, stops: pd.DataFrame) -> None:
    """All of them if they are few, else the busiest pickups. A place that is only a position has no name."""
    places = stops["site"].unique()
    if len(places) > 30:
        busiest = stops["site"][stops["action"] == "pickup"].value_counts().head(6)
        places = busiest.index[busiest > 1].to_numpy()
    for place, label in zip(places, problem.network.labels[places], strict=True):
        if not re.fullmatch(r"[-\d.e]+,[-\d.e]+", label):
            at = {"x": where.x[place], "y": where.y[place], "ax": 0, "ay": -22}
            drawn.add_annotation(text=drawing.text(label), bgcolor="white", arrowcolor=drawing.INK, **at)


def _timeline(problem: Problem, result: Result, stops: pd.DataFrame, note: str) -> go.Figure:
    lane, names = pd.factorize(stops["courier"])
    drawn = drawing.figure(
        f"Each courier's day{note}", "", "Courier", 170 + max(16, min(44, 400 // len(names))) * len(names)
    )
    ends = stops["starts"] + problem.stops.service[stops["stop"]]
    loaded = stops.groupby("owner")["on_board"].shift(fill_value=0) > 0
    last = ~stops["owner"].duplicated(keep="last")
    back = result["tours"].set_index("courier")["back"].reindex(stops["courier"]).to_numpy()
    home = np.nan_to_num((back - np.datetime64(problem.day, "s")) / np.timedelta64(1, "s"), nan=-np.inf)
    # The first drive is drawn to end as its stop starts, since nobody need set out sooner.
    slack = (stops["starts"] - stops["arrives"]).where(stops["seq"] == 1, 0)
    departs, arrives = stops["departs"] + slack, stops["arrives"] + slack
    for name, colour, rows, begin, end in (
        ("waiting", drawing.FAINT, True, arrives, stops["starts"]),
        ("driving empty", drawing.SKY, ~loaded, departs, arrives),
        ("driving loaded", drawing.BLUE, loaded, departs, arrives),
        ("at a stop", drawing.ORANGE, True, stops["starts"], ends),
        ("driving home", drawing.GREY, last, ends, pd.Series(home, stops.index)),
    ):
        some = (rows & (end > begin)).to_numpy()
        if some.any():
            base = np.datetime_as_string(to_moments(begin[some], problem.day))
            bars = {
                "y": lane[some],
                "base": base,
                "x": (end - begin)[some] * 1000,
                "orientation": "h",
                "width": 0.6,
            }
            drawn.add_bar(name=name, marker={"color": colour, "line": {"width": 0}}, hoverinfo="skip", **bars)
    marker = {"color": drawing.INK, "size": 6 if len(names) < 20 else 4, "symbol": _symbols(stops)}
    moments = to_moments(stops["starts"], problem.day)
    drawn.add_scatter(
        x=moments, y=lane, mode="markers", marker=marker, showlegend=False, **_hover(problem, stops)
    )
    drawn.update_yaxes(
        tickvals=np.arange(len(names)),
        ticktext=drawing.texts(names),
        range=[len(names) - 0.4, -0.6],
        showgrid=False,
    )
    return drawn.update_xaxes(type="date", title_text="Time").update_layout(barmode="overlay")


def _through_the_day(problem: Problem, result: Result) -> go.Figure:
    drawn = drawing.figure("Deliveries by when they are due", "Due", "Deliveries")
    causes = (
        result.skipped.set_index("id")["reason"].str.partition(":")[0]
        if len(result.skipped)
        else pd.Series(dtype="str")
    )
    fate = causes.reindex(problem.deliveries["delivery"]).fillna("served").to_numpy(object)
    due = problem.stops.closes[DROPOFFS]
    width = next(
        (size for size in (900, 1800, 3600, 21_600) if np.ptp(due) <= 48 * size),
        86_400 * (np.ptp(due) // 8_640_000 + 1),
    )
    colours = {"served": drawing.BLUE, "no room in this plan": drawing.ORANGE}
    others = iter((drawing.RED, drawing.PINK, drawing.GREY))
    for name in sorted(set(fate), key=lambda name: (name != "served", name not in colours, name)):
        bins, counts = np.unique(due[fate == name] // width, return_counts=True)
        colour = colours.get(name) or next(others, drawing.INK)
        middles = to_moments(bins * width + width // 2, problem.day)
        drawn.add_bar(x=middles, y=counts, width=width * 900, name=drawing.text(name), marker_color=colour)
    drawn.update_yaxes(dtick=1 if len(due) < 30 else None)
    return drawn.update_layout(barmode="stack", showlegend=True, legend={"orientation": "h", "y": -0.25})


def _symbols(stops: pd.DataFrame) -> list[str]:
    return ["circle" if is_dropoff(stop) else "triangle-up" for stop in stops["stop"]]


def _hover(problem: Problem, stops: pd.DataFrame) -> dict[str, object]:
    rows = zip(stops.itertuples(), problem.network.labels[stops["site"]], strict=True)
    said = (
        f"{clock(row.starts)} {row.courier}: {row.action} of {row.delivery} at {place}" for row, place in rows
    )
    return {"hovertext": drawing.texts(said), "hoverinfo": "text"}
