"""The routes on a map, arrival against departure, and the day's journeys in time."""

import numpy as np
import plotly.graph_objects as go

from planner.core.result import Result
from planner.core.times import to_moments
from planner.planners.routes import export
from planner.planners.routes.explain.restore import restore
from planner.planners.routes.figures.mapping import MOST_JOURNEYS, route_map
from planner.planners.routes.problem import FAR, Ints, Problem
from planner.planners.routes.solve.paths.legs import ARRIVES, DRIVEN
from planner.report import drawing
from planner.report.drawing import BLUE, GREY, INK, ORANGE, RED, texts
from planner.roads.moves import part_seconds
from planner.roads.replay import replay

_AROUND = 7200  # the least seconds shown on each side of a departure


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    drawn = [route_map(problem, result)]
    if len(result["drives"]):
        drawn += _profiles(problem, result)
    if len(result["visits"]) > 1:
        drawn.append(_timeline(problem, result))
    return drawn


def _most_delayed(problem: Problem, result: Result) -> tuple[int, int]:
    """The journey, and its leg, that loses the most time to traffic."""
    visits, drives = (export.in_order(problem, result[name]) for name in ("visits", "drives"))
    least = problem.roads.least_seconds[export.arcs_of(problem, drives)]
    free = np.bincount(np.repeat(np.arange(len(visits)), visits["drives"]), least, len(visits))
    lost = (visits["arrives"] - visits["departs"]).dt.total_seconds() - free
    visit = visits.loc[lost[visits["drives"] > 0].idxmax()]
    return problem.journeys.get_loc(visit["journey"]), visit["seq"] - 1


def _profiles(problem: Problem, result: Result) -> list[go.Figure]:
    """One leg's arrival against its departure; and its time on the way, in which a jam is plainer."""
    journey, at = _most_delayed(problem, result)
    driver, kept, routes = restore(problem, result, journey)
    origin, visit, route = driver.before(kept, at), kept[at], routes[at]
    around = max(_AROUND, route.arrives - route.departs)
    samples = int(np.clip(8_000_000 // len(problem.roads.junctions), 24, 480))
    leaves = route.departs + np.union1d(np.linspace(-around, around, samples).astype(np.int64), [0, 1])
    origins, targets, never = (np.full(len(leaves), each) for each in (origin, visit.place, FAR))
    best, same = driver.router.many(origins, targets, never, leaves, False)[0][:, ARRIVES], leaves.copy()
    arcs = route.drives[:, DRIVEN]
    turning = replay(problem.roads, arcs, np.arange(len(arcs)) > 0, np.zeros(len(arcs))).seconds
    for arc, turn, (begins, until) in zip(arcs, turning, route.parts, strict=True):
        same += turn + part_seconds(
            problem.roads.seconds_at(np.full(len(same), arc), same + turn), begins, until
        )

    def moments(seconds: Ints) -> list[str]:
        return to_moments(seconds, problem.day).astype(str).tolist()

    ends = " to ".join(problem.places.labels[[origin, visit.place]])
    arrival = drawing.figure(f"Arrival against departure: {ends}", "Ready to leave", "Arrives")
    duration = drawing.figure(f"Time to get there: {ends}", "Ready to leave", "Minutes", 360)
    planned = np.array([route.departs]), np.array([route.arrives])
    curves: tuple[tuple[str, Ints, Ints, dict[str, object]], ...] = (
        ("earliest, by any route", leaves, best, {"line_color": BLUE}),
        ("this route, no waiting", leaves, same, {"line": {"color": ORANGE, "dash": "dot"}}),
        ("the plan", *planned, {"marker": {"color": INK, "size": 11}}),
    )
    for name, x, y, style in curves:
        shown = {"x": moments(x), "name": name, "mode": "lines" if len(x) > 1 else "markers", **style}
        arrival.add_scatter(y=moments(y), **shown)
        duration.add_scatter(y=((y - x) / 60).round(2), **shown)
    if visit.due < FAR:
        x, y, dashed = leaves[[0, -1]], np.full(2, visit.due), {"color": RED, "dash": "dash", "width": 1}
        arrival.add_scatter(x=moments(x), y=moments(y), mode="lines", name="deadline", line=dashed)
    return [arrival.update_yaxes(tickformat="%H:%M"), duration.update_yaxes(rangemode="tozero")]


def _timeline(problem: Problem, result: Result) -> go.Figure:
    journeys = result["journeys"].sort_values(["departs", "journey"])["journey"]
    shown = journeys.iloc[drawing.sample(len(journeys), MOST_JOURNEYS)].tolist()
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
