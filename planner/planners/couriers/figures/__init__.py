"""The tours on a map and on a timeline, and what was served through the day."""

import re

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.core.result import Result
from planner.core.times import to_moments
from planner.planners.couriers.export import layers, visits
from planner.planners.couriers.figures import markers
from planner.planners.couriers.figures.timeline import timeline
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import (
    BREAK,
    DROPOFFS,
    PICKUPS,
    delivery_of,
    is_dropoff,
    partner_of,
)
from planner.planners.couriers.problem.rules import OPEN
from planner.report import drawing
from planner.report.drawing import Positions

_MOST_TOURS = 60
_MOST_STOPS = 2_500
_MAPPED_TOURS = 8  # more than this are a tangle until the reader picks some


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    stops = visits.rows(problem, result)
    owners = stops["owner"].unique()
    fitting = int(_MOST_STOPS * len(owners) / max(1, len(stops)))
    chosen = owners[drawing.sample(len(owners), max(1, min(_MOST_TOURS, fitting)))]
    shown = stops[stops["owner"].isin(chosen)].head(2 * _MOST_STOPS)
    note = f" ({len(chosen):,} of {len(owners):,} couriers)" if len(chosen) < len(owners) else ""
    drawn = (
        [_map(problem, result, shown[shown["stop"] != BREAK], note), timeline(problem, result, shown, note)]
        if len(stops)
        else []
    )
    return [*drawn, _through_the_day(problem, result, stops)]


def _where(problem: Problem) -> Positions:
    network, places = problem.network, problem.stops.place[problem.stops.place >= 0]
    if np.isfinite(network.points[places]).all():
        return Positions(
            network.points[:, 0], network.points[:, 1], "degrees" if network.geographic else "metres"
        )
    if network.roads is not None and network.gates is not None:
        graph = network.roads.graph
        x, y, _ = drawing.arranged(
            len(network.roads.ids), graph.tail, graph.head, network.roads.least_seconds
        )
        near = network.gates.places.junction[network.spot]
        return Positions(x[near], y[near], "")
    assert network.links is not None
    return drawing.arranged(
        len(network.places), *(network.links[each] for each in ("tail", "head", "seconds"))
    )


def _map(problem: Problem, result: Result, stops: pd.DataFrame, note: str) -> go.Figure:
    where, roads = _where(problem), problem.network.roads
    owners = stops["owner"].unique()
    depots, ends = (np.unique(each[owners][each[owners] >= 0]) for each in problem.shifts[:2])
    ends = np.setdiff1d(ends, depots)
    key = {
        "▲ pickup": stops["action"].eq("pickup").any(),
        "● drop-off": stops["action"].eq("dropoff").any(),
        "■ start": len(depots),
        "◆ end": len(ends),
    }
    drawn = drawing.map_figure(f"Tours{note}: {', '.join(name for name, some in key.items() if some)}", where)
    if roads is not None and where.unit and len(roads.arcs) <= 3_000:
        streets = (roads.line([arc]) for arc in np.flatnonzero(roads.arcs["forward"]).tolist())
        drawn.add_trace(
            drawing.polylines(streets, line={"color": drawing.FAINT, "width": 3}, showlegend=False)
        )
    lines = dict(layers.lines(problem, result, stops, np.column_stack([where.x, where.y]), bool(where.unit)))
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
            "symbol": markers.symbols(tour),
            "line": {"color": "white", "width": 1},
        }
        x, y = where.x[tour["site"]], where.y[tour["site"]]
        drawn.add_scatter(
            x=x,
            y=y,
            mode="markers",
            marker=marker,
            showlegend=False,
            **markers.hover(problem, tour),
            **common,
        )
    for name, places, symbol in (("Start", depots, "square"), ("End", ends, "diamond")):
        if len(places):
            marker = {"color": drawing.INK, "size": 11 if len(places) < 10 else 6, "symbol": symbol}
            said = drawing.texts(f"{name}: {label}" for label in problem.network.labels[places])
            at = {"x": where.x[places], "y": where.y[places], "hovertext": said, "hoverinfo": "text"}
            drawn.add_scatter(mode="markers", name=name, marker=marker, showlegend=False, **at)
    _name_places(drawn, problem, where, stops, np.append(depots, ends))
    left = pd.Index(problem.deliveries["delivery"]).get_indexer(result.skipped["id"])
    left = np.sort(left[left >= 0])
    left = left[drawing.sample(len(left), 500)]
    if len(left):
        ends = _of_last_stop(problem, problem.stops.place)[left]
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


def _name_places(
    drawn: go.Figure, problem: Problem, where: Positions, stops: pd.DataFrame, bases: np.ndarray
) -> None:
    """All of them if they are few, else the depots and the busiest pickups. A bare position has no name."""
    places = stops["site"].unique()
    if len(places) > 30:
        busiest = stops["site"][stops["action"] == "pickup"].value_counts().head(6)
        places = busiest.index[busiest > 1].to_numpy()
    places = np.union1d(places, bases if len(bases) <= _MAPPED_TOURS else bases[:0])
    places = places[np.isfinite(where.x[places])]
    for place, label in zip(places, problem.network.labels[places], strict=True):
        if not re.fullmatch(r"[-\d.e]+,[-\d.e]+", label):
            at = {"x": where.x[place], "y": where.y[place], "ax": 0, "ay": -22}
            drawn.add_annotation(text=drawing.text(label), bgcolor="white", arrowcolor=drawing.INK, **at)


def _of_last_stop(problem: Problem, by_stop: np.ndarray) -> np.ndarray:
    return np.where(problem.stops.place[DROPOFFS] >= 0, by_stop[DROPOFFS], by_stop[PICKUPS])


def _due(problem: Problem, rows: pd.DataFrame) -> np.ndarray:
    """When the window in which each is served closes. With none, when it is served, or the last one is."""
    due, stops = _of_last_stop(problem, problem.stops.closes), rows[rows["stop"] >= 0]
    for stop, starts in zip(stops["stop"].tolist(), stops["starts"].tolist(), strict=True):
        if stop in problem.rules.windows and (is_dropoff(stop) or problem.stops.place[partner_of(stop)] < 0):
            ahead = (closes for _, closes in problem.rules.windows[stop] if closes >= starts)
            due[delivery_of(stop)] = next(ahead, starts)
    served = np.full(len(due), OPEN)
    served[delivery_of(stops["stop"].to_numpy(np.int64))] = stops["starts"]
    due = np.where(due < OPEN, due, served)
    return np.where(due < OPEN, due, due[due < OPEN].max(initial=0))


def _through_the_day(problem: Problem, result: Result, rows: pd.DataFrame) -> go.Figure:
    untimed = ", or else served" * bool((_of_last_stop(problem, problem.stops.closes) >= OPEN).any())
    drawn = drawing.figure(f"Deliveries by when they are due{untimed}", "Due", "Deliveries")
    causes = (
        result.skipped.set_index("id")["reason"].str.partition(":")[0]
        if len(result.skipped)
        else pd.Series(dtype="str")
    )
    fate = causes.reindex(problem.deliveries["delivery"]).fillna("served").to_numpy(object)
    due = _due(problem, rows)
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
