"""Flows and hubs on a map, and cost against time."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from planner.core.result import Result
from planner.planners.parcels.export import departures, flows, items
from planner.planners.parcels.figures import loads
from planner.planners.parcels.problem import Flags, Ints, Problem
from planner.report import drawing

_FLOWS = 160
_OF_A_MODE = 12  # so that a light mode shows too
_ORDERS = 1500
_CITIES = 2000
_NAMED = 40
_WIDTHS = (0.7, 1.6, 3, 5.5)
_MODES = {"plane": drawing.RED, "ship": drawing.BLUE, "train": drawing.GREEN, "truck": drawing.ORANGE}


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    if result["legs"].empty:
        return []
    drawn = [_map(problem, result), _cost_against_time(problem, result)]
    if len(result["departures"]):
        drawn[1:1] = loads.figures(problem, departures(problem, result, " "))
    if rates := result.totals.get("rates"):
        drawn.append(_rates(pd.DataFrame(rates)))
    return drawn


def _map(problem: Problem, result: Result) -> go.Figure:
    loads = flows(problem, result)
    kg = np.bincount(loads[["tail", "head"]].to_numpy().ravel(), loads["kg"].repeat(2), problem.cities)
    hub = np.isin(
        np.arange(problem.cities), () if problem.lanes is None else problem.services.tail[problem.lanes]
    )
    busiest = np.lexsort((-kg, ~hub))
    where = drawing.positions(problem.network["cities"]) or _schematic(problem, busiest)
    placed = np.isfinite(where.x)
    drawable = loads[placed[loads["tail"]] & placed[loads["head"]]]
    ranked = drawable.sort_values("kg", ascending=False, kind="stable")
    shown = ranked[(np.arange(len(ranked)) < _FLOWS) | (ranked.groupby("mode").cumcount() < _OF_A_MODE)][
        : 2 * _FLOWS
    ]
    title = "Flows" if len(shown) == len(drawable) else f"The {len(shown)} main flows"
    title += " between cities" if placed.all() else f" between {placed.sum():,} of {len(placed):,} cities"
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
            line = {
                "color": _MODES.get(mode.casefold(), drawing.colour(4 + number)),
                "width": width,
                "shape": "spline",
            }
            legend = {"legendgroup": str(number), "showlegend": bool(width == of_mode["width"].max())}
            figure.add_trace(
                drawing.polylines(
                    lines, hover=hover, line=line, opacity=0.6, name=drawing.text(mode), **legend
                )
            )
    _add_cities(figure, problem, busiest[placed[busiest]][:_CITIES], kg, hub, where)
    return figure


def _schematic(problem: Problem, busiest: Ints) -> drawing.Positions:
    """Cities lie near those that are cheap to reach. Of a crowd, only the hubs and the busiest, in a ring."""
    services = problem.services
    if problem.cities <= _NAMED:
        return drawing.arranged(problem.cities, services.tail, services.head, services.price)
    angle = np.full(problem.cities, np.nan)
    angle[busiest[:_NAMED]] = np.linspace(0, 2 * np.pi, _NAMED, endpoint=False)
    return drawing.Positions(1.4 * np.sin(angle), np.cos(angle), "")


def _add_cities(
    figure: go.Figure, problem: Problem, busiest: Ints, kg: Ints, hub: Flags, where: drawing.Positions
) -> None:
    names = np.array(drawing.texts(problem.names()))
    named = np.isin(np.arange(problem.cities), _apart(where, busiest[:_NAMED]))
    kinds = {
        "City": (~hub, {"color": drawing.INK, "size": 4 + 2 * (len(busiest) <= _NAMED)}),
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
                textfont={"size": 12},
                hoverinfo="text",
                hovertext=[f"{names[row]}<br>{kg[row]:,.0f} kg in and out" for row in rows],
            )


def _apart(where: drawing.Positions, rows: Ints) -> list[int]:
    """Those whose name would not cover that of an earlier one."""
    span = max(np.ptp(axis[np.isfinite(axis)]) for axis in (where.x, where.y))
    kept: list[int] = []
    for row in rows:
        if not (
            (abs(where.x[kept] - where.x[row]) < span / (12 if where.unit else 20))
            & (abs(where.y[kept] - where.y[row]) < span / 50)
        ).any():
            kept.append(row)
    return kept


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
    return (
        figure.update_yaxes(type="log", dtick="D2", tickformat=",~r") if shown["cost"].gt(0).all() else figure
    )


def _rates(rates: pd.DataFrame) -> go.Figure:
    rates = rates.assign(stored=rates.index == 0).sort_values("rate")
    figure = drawing.figure("What each rate trades", "Mean hours from order to arrival", "Total cost")
    return figure.add_scatter(
        x=rates["mean_delivery_seconds"] / 3600,
        y=rates["cost"],
        mode="lines+markers+text",
        text=[f"rate {row.rate:g}{' (kept)' * row.stored}" for row in rates.itertuples()],
        textposition="top center",
        cliponaxis=False,
        line={"color": drawing.GREY},
        marker={"size": 10, "color": np.where(rates["stored"], drawing.RED, drawing.BLUE)},
        hovertemplate="%{x:.1f} hours, cost %{y:,.0f}<extra></extra>",
    )
