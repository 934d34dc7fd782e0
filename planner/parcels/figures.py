"""Flows and hubs on a map, and cost against time."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.core.result import Result
from planner.parcels.export import flows, items
from planner.parcels.problem import Problem
from planner.report import drawing

_FLOWS = 400
_ORDERS = 4000
_CITIES = 2000
_NAMED = 40
_WIDTHS = (0.7, 1.6, 3, 5.5)


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    if result["legs"].empty:
        return []
    drawn = [_map(problem, result), _cost_against_time(problem, result)]
    if rates := result.totals.get("rates"):
        drawn.append(_rates(pd.DataFrame(rates)))
    return drawn


def _map(problem: Problem, result: Result) -> go.Figure:
    loads, services = flows(problem, result), problem.services
    where = drawing.positions(problem.network["cities"]) or drawing.arranged(
        problem.cities, services.tail, services.head, services.seconds
    )
    shown = loads.nlargest(_FLOWS, "kg")
    title = (
        "Flows between cities"
        if len(shown) == len(loads)
        else f"The {_FLOWS} heaviest of {len(loads):,} flows"
    )
    figure, names = (
        drawing.map_figure(f"{title}, by weight", where, 700),
        np.array(drawing.texts(problem.names())),
    )
    size = np.sqrt(shown["kg"] / (shown["kg"].max() or 1))
    shown = shown.assign(
        width=np.take(_WIDTHS, np.minimum(size * len(_WIDTHS), len(_WIDTHS) - 1).astype(int))
    )
    for number, (mode, of_mode) in enumerate(shown.groupby("mode")):
        for width, some in of_mode.groupby("width"):
            tail, head = some["tail"].to_numpy(), some["head"].to_numpy()
            # Each flow bends to its right, so that the two directions do not hide each other.
            x, y, bend = where.x[[tail, head]], where.y[[tail, head]], 0.03 + 0.015 * (number % 4)
            middle = x.mean(0) + bend * (y[1] - y[0]), y.mean(0) - bend * (x[1] - x[0])
            lines = np.stack([[x[0], middle[0], x[1]], [y[0], middle[1], y[1]]]).T
            hover = [
                f"{a} to {b} by {drawing.text(mode)}<br>{kg:,.0f} kg in {count:,} parcels"
                for a, b, kg, count in zip(names[tail], names[head], some["kg"], some["parcels"], strict=True)
            ]
            line = {"color": drawing.colour(number), "width": width, "shape": "spline"}
            legend = {"legendgroup": str(number), "showlegend": bool(width == of_mode["width"].max())}
            figure.add_trace(
                drawing.polylines(
                    lines, hover=hover, line=line, opacity=0.6, name=drawing.text(mode), **legend
                )
            )
    _add_cities(figure, problem, loads, where)
    return figure


def _add_cities(figure: go.Figure, problem: Problem, loads: pd.DataFrame, where: drawing.Positions) -> None:
    kg = sum(np.bincount(loads[end], loads["kg"], problem.cities) for end in ("tail", "head"))
    hub = np.isin(np.arange(problem.cities), problem.services.tail[problem.lanes] if problem.hubs else ())
    busiest, names = np.lexsort((-kg, ~hub))[:_CITIES], np.array(drawing.texts(problem.names()))
    named = np.isin(np.arange(problem.cities), busiest[:_NAMED])
    named &= hub | (problem.cities <= _NAMED) | (not hub.any())
    kinds = {
        "City": (~hub, {"color": drawing.INK, "size": 4 + 2 * (problem.cities <= _NAMED)}),
        "Hub": (hub, {"color": drawing.PINK, "size": 15, "symbol": "diamond", "line": {"width": 1.5}}),
    }
    for name, (among, marker) in kinds.items():
        if len(rows := busiest[among[busiest]]):
            figure.add_scatter(
                x=where.x[rows],
                y=where.y[rows],
                name=name,
                mode="markers+text",
                marker=marker,
                text=np.where(named[rows], names[rows], ""),
                textposition="top center",
                textfont={"size": 11},
                hoverinfo="text",
                hovertext=[f"{names[row]}<br>{kg[row]:,.0f} kg in and out" for row in rows],
            )


def _cost_against_time(problem: Problem, result: Result) -> go.Figure:
    orders = items(problem, result).query("legs > 0 and weight_kg > 0")
    shown = orders.take(drawing.sample(len(orders), _ORDERS))
    which = "each order" if len(shown) == len(orders) else f"{len(shown):,} of {len(orders):,} orders"
    figure = drawing.figure(f"Cost against time, for {which}", "Hours from order to arrival", "Cost per kg")
    for urgent, some in shown.groupby("urgent"):
        figure.add_scatter(
            x=(some["seconds"] / 3600).round(2),
            y=some["cost"] / some["weight_kg"],
            mode="markers",
            name="Urgent" if urgent else "Standard",
            marker={"color": drawing.RED if urgent else drawing.BLUE, "size": 5, "opacity": 0.45},
            hoverinfo="text",
            hovertext=drawing.texts("Order " + some["id"] + ": " + some["from"] + " to " + some["to"]),
        )
    return figure


def _rates(rates: pd.DataFrame) -> go.Figure:
    rates = rates.assign(stored=rates.index == 0).sort_values("rate")
    figure = drawing.figure("What each rate trades", "Mean hours from order to arrival", "Total cost")
    return figure.add_scatter(
        x=rates["mean_delivery_seconds"] / 3600,
        y=rates["cost"],
        mode="lines+markers+text",
        text=[f"rate {row.rate:g}{' (this plan)' * row.stored}" for row in rates.itertuples()],
        textposition="top right",
        cliponaxis=False,
        marker={"size": 10, "color": np.where(rates["stored"], drawing.RED, drawing.BLUE)},
        hovertemplate="%{x:.1f} hours, cost %{y:,.0f}<extra></extra>",
    )
