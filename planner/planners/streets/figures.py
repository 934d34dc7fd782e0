"""The trips on the streets, and each vehicle's load through its shift."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.core.result import Result
from planner.planners.streets import export
from planner.planners.streets.problem import Problem
from planner.report import drawing
from planner.report.drawing import Positions

_GROUPS = len(drawing.COLOURS)
_DETAILED = 4000  # drives up to which the map shows bends, passing and each road's own label
_VEHICLES = 30


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    drives = export.drives(problem, result)
    return [_map(problem, result, drives), *([_shifts(problem, drives)] if len(drives) else [])]


def _positions(problem: Problem) -> Positions:
    roads = problem.roads
    where = drawing.positions(roads.junctions)
    if where is None or np.isnan(where.x[roads.graph.tail[problem.streets["arc"]]]).mean() > 0.5:
        return drawing.arranged(len(roads.junctions), roads.graph.tail, roads.graph.head, problem.lengths)
    return where


def _map(problem: Problem, result: Result, drives: pd.DataFrame) -> go.Figure:
    roads, where, detailed = problem.roads, _positions(problem), len(drives) <= _DETAILED
    points, tails, heads = np.column_stack([where.x, where.y]), roads.graph.tail, roads.graph.head
    drawn = drawing.map_figure("Trips and depots", where, 720)

    def line(arcs: np.ndarray) -> np.ndarray | list[tuple[float, float]]:
        return roads.line(arcs) if where.unit and detailed else points[[tails[arcs[0]], *heads[arcs]]]

    def add(rows: pd.DataFrame, **style: object) -> None:
        """Roads that follow one another are drawn as one line, unless each has a label."""
        arcs = rows["arc"].to_numpy()
        if len(arcs):
            breaks = np.flatnonzero((tails[arcs[1:]] != heads[arcs[:-1]]) | ("hover" in style)) + 1
            drawn.add_trace(drawing.polylines(map(line, np.split(arcs, breaks)), **style))

    idle = roads.arcs.assign(arc=roads.arcs.index).drop_duplicates("road")
    idle = idle[~idle["road"].astype(object).isin(drives["road"][drives["service"].notna()].astype(object))]
    add(
        idle.iloc[drawing.sample(len(idle), _DETAILED)],
        line={"color": drawing.FAINT, "width": 2},
        showlegend=False,
    )
    for number, (name, rows) in enumerate(_groups(drives)):
        served, colour = rows.dropna(subset="service"), drawing.colour(number)
        style: dict[str, object] = {"name": name, "legendgroup": name}
        if detailed:
            dotted = {"color": colour, "width": 1.5, "dash": "dot"}
            add(rows[rows["service"].isna()], line=dotted, showlegend=False, **style)
            style["hover"] = _labels(problem, served)
        add(served, line={"color": colour, "width": 3.5 if len(drives) < 1000 else 2}, **style)
    skipped = result.skipped.merge(problem.streets, left_on="id", right_on="road")[:_DETAILED]
    causes = drawing.texts(skipped["id"] + ": " + skipped["reason"].str.split(":").str[0])
    add(skipped, line={"color": "#c1121f", "width": 5}, opacity=0.45, name="Not served", hover=causes)

    depots = export.depots(problem, result)
    names = drawing.texts(depots["name"].fillna(depots["depot"]))
    drawn.add_scatter(
        x=where.x[depots["at"]],
        y=where.y[depots["at"]],
        mode="markers",
        name="Depot",
        hovertext=[
            f"{name}<br>Vehicles: {count}" for name, count in zip(names, depots["vehicles"], strict=True)
        ],
        hoverinfo="text",
        marker={"symbol": "square", "size": 14, "color": "white", "line": {"color": drawing.INK, "width": 3}},
    )
    for name, (x, y) in zip(names, points[depots["at"]], strict=True):
        if len(depots) <= _GROUPS and np.isfinite(x):
            drawn.add_annotation(x=x, y=y, text=f"<b>{name}</b>", yshift=20, showarrow=False, bgcolor="white")
    if detailed:
        drawn.update_layout(
            title_subtitle_text="Solid where a trip serves the street, dotted where it passes"
        )
    return drawn


def _groups(drives: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """By trip or else by vehicle, while each can have a colour. Past that, trips take colours in turn."""
    for column in ("trip", "vehicle"):
        if drives[column].nunique() <= _GROUPS:
            groups = drives.groupby(column, sort=False)
            if len(groups) > 1 or column == "trip":
                return [(drawing.text(f"{column.title()} {name}"), rows) for name, rows in groups]
    groups = drives.groupby(pd.factorize(drives["trip"])[0] % _GROUPS)
    return [(f"Trips {first + 1}, {first + 1 + _GROUPS}, …", rows) for first, rows in groups]


def _labels(problem: Problem, served: pd.DataFrame) -> list[str]:
    names = problem.roads.arcs["name"].fillna(problem.roads.arcs["road"]).to_numpy()[served["arc"]]
    return [
        f"{drawing.text(name)}<br>{drive.served_kg:,.4g} kg at {drive.departs:%H:%M}, "
        f"trip {drawing.text(drive.trip)}"
        for name, drive in zip(names, served.itertuples(), strict=True)
    ]


def _shifts(problem: Problem, drives: pd.DataFrame) -> go.Figure:
    """A row for each vehicle, in which a trip is as tall as its load."""
    count = drives["vehicle"].nunique()
    drives = drives[drives["vehicle"].isin(drives["vehicle"].unique()[:_VEHICLES])]
    vehicles = drives.drop_duplicates("vehicle")
    title = "Load on board" + (f", for {_VEHICLES} of {count:,} vehicles" if count > _VEHICLES else "")
    drawn = drawing.figure(title, "Time", "Vehicle", max(260, 140 + 34 * len(vehicles)))
    rows = {vehicle: row for row, vehicle in enumerate(vehicles["vehicle"])}
    full = drives.groupby("trip")["served_kg"].sum().max() or 1
    for number, (_, group) in enumerate(_groups(drives)):
        x, y = [], []
        for _, trip in group.groupby("trip", sort=False):
            shown = trip.iloc[drawing.sample(len(trip), max(4, 8000 * len(trip) // len(drives)))]
            floor, ends = rows[trip["vehicle"].iloc[0]] + 0.4, trip["arrives"].iloc[-1]
            last = trip["served_kg"].sum() * problem.options.collect
            x += [trip["departs"].iloc[0], *shown["departs"], ends, ends, None]
            y += [floor, *(floor - 0.8 * np.append(shown["load_kg"], last) / full).round(3), floor, None]
        line = {"color": drawing.colour(number), "width": 1}
        drawn.add_scatter(
            x=x, y=y, mode="lines", fill="toself", line=line, hoverinfo="skip", showlegend=False
        )
    if np.isfinite(problem.shift) and problem.shift < 3 * np.ptp(drives["arrives"].to_numpy()).astype(int):
        ends = pd.Timestamp(problem.day) + pd.Timedelta(seconds=problem.start + problem.shift)
        line = {"color": drawing.GREY, "dash": "dash"}
        drawn.add_scatter(
            x=[ends, ends], y=[-0.5, len(rows) - 0.5], mode="lines", line=line, name="End of shift"
        )
    labels = drawing.texts(vehicles["vehicle"].astype(str) + " · " + vehicles["depot"])
    drawn.update_yaxes(tickvals=list(rows.values()), ticktext=labels, autorange="reversed", showgrid=False)
    return drawn.update_layout(title_subtitle_text=f"The tallest is {full:,.6g} kg")
