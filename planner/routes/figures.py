"""The routes on a map, arrival against departure, and the day's journeys in time."""

import numpy as np
import plotly.graph_objects as go

from planner.core.result import Result
from planner.core.times import to_moments
from planner.report import drawing
from planner.report.drawing import BLUE, FAINT, GREEN, GREY, INK, ORANGE, RED, text, texts
from planner.routes import export
from planner.routes.legs import DRIVEN
from planner.routes.problem import FAR, Ints, Problem
from planner.routes.recall import recall

_MOST_ROADS = 20_000
_MOST_POINTS = 30_000
_MOST_JOURNEYS = 40


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    drawn = [_map(problem, result)]
    if len(result["drives"]):
        drawn.append(_arrivals(problem, result))
    if len(result["visits"]) > 1:
        drawn.append(_timeline(problem, result))
    return drawn


def _map(problem: Problem, result: Result) -> go.Figure:
    roads, graph, stops = problem.roads, problem.roads.graph, problem.stops
    where = drawing.positions(roads.junctions)
    where = where or drawing.arranged(len(roads.junctions), graph.tail, graph.head, roads.least_seconds)
    points, bends = np.column_stack([where.x, where.y]), roads.arcs["bends"].to_numpy()

    def line(arcs: Ints) -> np.ndarray | list[tuple[float, float]]:
        shaped = roads.line(arcs) if where.unit and any(bends[arcs]) else []
        return shaped or points[np.append(graph.tail[arcs[:1]], graph.head[arcs])]

    journeys = export.in_order(problem, result["journeys"])["journey"]
    paths = list(zip(journeys, export.paths(problem, result), strict=True))
    shown = [paths[at] for at in drawing.sample(len(paths), _MOST_JOURNEYS)]
    some = f" of {len(shown)} of the {len(paths):,} journeys" * (len(shown) < len(paths))
    drawn = drawing.map_figure("The route" + "s" * (len(paths) > 1) + some, where)
    streets = np.flatnonzero(roads.arcs["forward"])
    if len(streets) > _MOST_ROADS:  # those nearest to what is shown
        centre = np.nan_to_num(points[stops.origin[0]])
        streets = streets[np.argsort(((points[graph.tail[streets]] - centre) ** 2).sum(1))[:_MOST_ROADS]]
    lines = [line(arc) for arc in streets[:, None]]
    if sum(map(len, lines)) > 2 * _MOST_POINTS:
        lines = [[each[0], each[-1]] for each in lines]
    drawn.add_trace(drawing.polylines(lines, line={"color": FAINT, "width": 2}, showlegend=False))
    for nth, (journey, arcs) in enumerate(shown):
        course = np.reshape(line(arcs), (-1, 2))
        course = course[drawing.sample(len(course), _MOST_POINTS // len(shown))]
        style = {"color": drawing.colour(nth), "width": 4 if len(shown) < 4 else 2.5}
        drawn.add_trace(
            drawing.polylines(
                [course],
                hover=[text(journey)],
                name=text(journey),
                line=style,
                opacity=0.8,
                showlegend=len(shown) <= 14,
            )
        )
    rows = np.flatnonzero(np.isin(stops.journey, problem.journeys.get_indexer([name for name, _ in shown])))
    missed = problem.appointments.get_indexer(result.skipped["id"])
    for name, junctions, symbol, colour in (
        ("start", stops.origin[rows], "circle", GREEN),
        ("appointment", stops.junction[np.setdiff1d(rows, missed)], "square", INK),
        ("skipped", stops.junction[missed], "x", RED),
    ):
        at = np.unique(junctions)[:1000]
        drawn.add_scatter(
            x=where.x[at],
            y=where.y[at],
            name=name,
            mode="markers+text" if len(rows) + len(missed) <= 20 else "markers",
            text=texts(roads.labels[at]),
            textposition="top center",
            hoverinfo="text+name",
            marker={"symbol": symbol, "color": colour, "size": 10, "line": {"color": "white", "width": 1}},
        )
    return drawn


def _arrivals(problem: Problem, result: Result) -> go.Figure:
    """For the leg that loses the most time to traffic."""
    visits, drives = (export.in_order(problem, result[name]) for name in ("visits", "drives"))
    least = problem.roads.least_seconds[export.arcs_of(problem, drives)]
    free = np.bincount(np.repeat(np.arange(len(visits)), visits["drives"]), least, len(visits))
    lost = (visits["arrives"] - visits["departs"]).dt.total_seconds() - free
    visit = visits.loc[lost[visits["drives"] > 0].idxmax()]
    driver, kept, routes = recall(problem, result, problem.journeys.get_loc(visit["journey"]))
    at = visit["seq"] - 1
    origin, call, route = driver.before(kept, at), kept[at], routes[at]
    reach = max(1200, 2 * (route.arrives - route.departs))
    samples = int(np.clip(8_000_000 // len(problem.roads.junctions), 24, 300))
    leaves = np.linspace(route.departs - 2 * reach, route.departs + reach, samples).astype(np.int64)
    leaves = np.union1d(leaves, [route.departs, route.departs + 1])
    origins, targets, never = (np.full(len(leaves), each) for each in (origin, call.junction, FAR))
    best = driver.router.many(origins, targets, never, leaves, False)[0][:, 2]
    same = leaves.copy()
    for arc in route.drives[:, DRIVEN]:
        same += problem.roads.seconds_at(np.full(len(same), arc), same)

    def moments(seconds: Ints | list[int]) -> list[str]:
        return to_moments(seconds, problem.day).astype(str).tolist()

    ends = " to ".join(problem.roads.labels[[origin, call.junction]])
    drawn = drawing.figure(f"Arrival against departure: {ends}", "Ready to leave", "Arrives")
    dotted = {"color": ORANGE, "dash": "dot"}
    drawn.add_scatter(
        x=moments(leaves), y=moments(best), mode="lines", name="earliest, by any route", line_color=BLUE
    )
    drawn.add_scatter(
        x=moments(leaves), y=moments(same), mode="lines", name="this route, no waiting", line=dotted
    )
    if call.due < FAR:
        dashed = {"color": RED, "dash": "dash", "width": 1}
        drawn.add_scatter(
            x=moments(leaves[[0, -1]]), y=moments([call.due] * 2), mode="lines", name="deadline", line=dashed
        )
    marker = {"color": INK, "size": 11}
    drawn.add_scatter(
        x=moments([route.departs]), y=moments([route.arrives]), mode="markers", name="the plan", marker=marker
    )
    return drawn


def _timeline(problem: Problem, result: Result) -> go.Figure:
    journeys = result["journeys"].sort_values(["departs", "journey"])["journey"]
    shown = journeys.iloc[drawing.sample(len(journeys), _MOST_JOURNEYS)].tolist()
    legs = export.items(problem, result)
    legs = legs[legs["journey"].isin(shown)].head(2000)
    lane = legs["journey"].map({name: at for at, name in enumerate(shown)})
    some = f": {len(shown)} of the {len(journeys):,} journeys" * (len(shown) < len(journeys))
    drawn = drawing.figure("On the road" + some, "Time", "Journey", 200 + 22 * len(shown))
    drawn.add_bar(
        base=legs["departs"].astype(str),
        x=(legs["arrives"] - legs["departs"]).dt.total_seconds() * 1000,
        y=lane,
        orientation="h",
        width=0.6,
        name="driving",
        marker={"color": BLUE, "line": {"color": GREY, "width": 0.5}},
        hovertext=texts(legs["id"] + ": " + legs["from"] + " to " + legs["to"]),
        hoverinfo="text",
    )
    timed = legs["arrive_by"].notna()
    marker = {"symbol": "line-ns-open", "color": RED, "size": 14, "line": {"width": 2}}
    drawn.add_scatter(
        x=legs["arrive_by"][timed].astype(str),
        y=lane[timed],
        mode="markers",
        name="deadline",
        marker=marker,
        hoverinfo="x",
    )
    drawn.update_xaxes(type="date")
    drawn.update_yaxes(tickvals=list(range(len(shown))), ticktext=texts(shown), autorange="reversed")
    return drawn
