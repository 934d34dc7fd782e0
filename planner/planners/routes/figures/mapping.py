"""The routes on a map, or on a schematic of the roads where they have no positions."""

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray
from scipy.spatial import KDTree

from planner.core.result import Result
from planner.planners.routes import export
from planner.planners.routes.problem import Ints, Problem
from planner.report import drawing
from planner.report.drawing import FAINT, GREEN, INK, RED, Positions, text, texts
from planner.roads.network import Roads

MOST_JOURNEYS = 40
_MOST_ROADS = 12_000
_MOST_POINTS = 30_000
_MOST_NAMES = 20


def route_map(problem: Problem, result: Result) -> go.Figure:
    roads, graph = problem.roads, problem.roads.graph
    where = drawing.positions(roads.junctions)
    where = where or drawing.arranged(len(roads.junctions), graph.tail, graph.head, roads.least_seconds)
    journeys = export.in_order(problem, result["journeys"])["journey"]
    paths = list(zip(journeys, export.paths(problem, result), strict=True))
    shown = dict(paths[at] for at in drawing.sample(len(paths), MOST_JOURNEYS))
    some = f" of {len(shown)} of the {len(paths):,} journeys" * (len(shown) < len(paths))
    drawn = drawing.map_figure("The route" + "s" * (len(paths) > 1) + some, where)
    passed = np.concatenate(
        [problem.places.junction[problem.stops.origin[:1]], *(graph.head[arcs] for arcs, _ in shown.values())]
    )
    drawn.add_trace(_streets(roads, where, passed))
    for nth, (journey, path) in enumerate(shown.items()):
        course = _line(roads, where, *path)
        course = course[drawing.sample(len(course), _MOST_POINTS // len(shown))]
        # Each is thinner than the one before, so that all can be seen on a road that they share.
        width = 2 + (len(shown) - nth) * min(2, 7 / len(shown)) if len(shown) <= 12 else 2
        style = {"line": {"color": drawing.colour(nth), "width": width}, "showlegend": len(shown) <= 12}
        drawn.add_trace(drawing.polylines([course], hover=[text(journey)], name=text(journey), **style))
    _mark_bans(drawn, roads, where, passed)
    _mark(drawn, problem, result, where, problem.journeys.get_indexer(list(shown)))
    return drawn


def _line(roads: Roads, where: Positions, arcs: Ints, parts: np.ndarray | None = None) -> NDArray[np.float64]:
    if where.unit and (shaped := roads.line(arcs, parts)):
        return np.array(shaped)
    junctions = np.append(roads.graph.tail[arcs[:1]], roads.graph.head[arcs])
    return np.column_stack([where.x[junctions], where.y[junctions]])


def _streets(roads: Roads, where: Positions, passed: Ints) -> go.Scatter:
    """Of a large network, those nearest to the junctions that are passed."""
    streets, tails, heads = np.flatnonzero(roads.arcs["forward"]), roads.graph.tail, roads.graph.head
    if len(streets) > _MOST_ROADS:
        points = np.nan_to_num(np.column_stack([where.x, where.y]))
        apart = KDTree(points[np.unique(passed)]).query(points[tails[streets]])[0]
        streets = streets[np.argsort(apart, kind="stable")[:_MOST_ROADS]]
    style = {"line": {"color": FAINT, "width": 2}, "showlegend": False}
    bends = sum(len(each or ()) // 2 for each in roads.arcs["bends"].to_numpy()[streets])
    if 0 < bends <= _MOST_POINTS:
        return drawing.polylines((_line(roads, where, arc) for arc in streets[:, None]), **style)
    tails, heads = tails[streets], heads[streets]
    return drawing.segments(where.x[tails], where.y[tails], where.x[heads], where.y[heads], **style)


def _mark_bans(drawn: go.Figure, roads: Roads, where: Positions, passed: Ints) -> None:
    """Those on the way, which is where a detour needs a reason."""
    banned = roads.turns["via"][roads.turns["banned"].fillna(False)]
    if len(at := np.intersect1d(roads.ids.get_indexer(banned), passed)[:1000]):
        marker = {"symbol": "circle-open", "color": RED, "size": 9, "line": {"width": 2}}
        hover = {"hovertext": texts(roads.labels[at]), "hoverinfo": "text+name"}
        drawn.add_scatter(
            x=where.x[at], y=where.y[at], name="a turn is banned", mode="markers", marker=marker, **hover
        )


def _mark(drawn: go.Figure, problem: Problem, result: Result, where: Positions, journeys: Ints) -> None:
    stops, labels = problem.stops, problem.places.labels
    x, y = (
        problem.places.points.T
        if where.unit
        else (each[problem.places.junction] for each in (where.x, where.y))
    )
    where = where._replace(x=x, y=y)
    rows = np.flatnonzero(np.isin(stops.journey, journeys))
    missed = problem.appointments.get_indexer(result.skipped["id"])
    places = {
        ("start", "circle", GREEN, 15): np.unique(stops.origin[rows]),
        ("appointment", "square", INK, 9): np.unique(stops.place[np.setdiff1d(rows, missed)])[:1000],
        ("skipped", "x", RED, 13): np.unique(stops.place[missed])[:1000],
    }
    for (name, symbol, colour, size), at in places.items():
        marker = {"symbol": symbol, "color": colour, "size": size, "line": {"color": "white", "width": 1}}
        hover = {"hovertext": texts(labels[at]), "hoverinfo": "text+name"}
        drawn.add_scatter(x=where.x[at], y=where.y[at], name=name, mode="markers", marker=marker, **hover)
    named = (
        np.arange(len(labels))
        if len(labels) <= _MOST_NAMES
        else np.unique(np.concatenate([*places.values()]))
    )
    for at in named[np.isfinite(where.x[named])] if len(named) <= _MOST_NAMES else ():
        label = {"text": text(labels[at]), "bgcolor": "rgba(255,255,255,0.85)", "showarrow": False}
        drawn.add_annotation(x=where.x[at], y=where.y[at], yshift=19, **label)
