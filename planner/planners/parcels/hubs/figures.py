"""The figures of a parcels plan, and what each hub saves and how full it is."""

import pandas as pd
import plotly.graph_objects as go

from planner.core.result import Result
from planner.planners.parcels import figures as parcels
from planner.planners.parcels.hubs.problem import as_chosen
from planner.planners.parcels.problem import Problem
from planner.report import drawing

_HUBS = 40
_DAYS = 60


def figures(problem: Problem, result: Result) -> list[go.Figure]:
    drawn = parcels.figures(as_chosen(problem, result), result)
    if not result["legs"]["gathered"].any():
        return drawn
    hubs = result["opened"].sort_values(["saves", "city"], ascending=[False, True]).head(_HUBS)
    hubs = hubs.assign(name=drawing.texts(problem.names()[problem.rows("cities", hubs["city"])]))
    which = "each hub" if len(hubs) == len(result["opened"]) else f"each of the {_HUBS} best hubs"
    return [drawn[0], _savings(hubs, which), _fill(hubs, which, result["legs"], problem), *drawn[1:]]


def _by_hub(figure: go.Figure, hubs: pd.DataFrame) -> go.Figure:
    """Hubs are placed by number, since two cities may share a name."""
    return figure.update_xaxes(tickvals=list(range(len(hubs))), ticktext=hubs["name"], showgrid=False)


def _savings(hubs: pd.DataFrame, which: str) -> go.Figure:
    figure = drawing.figure(f"What {which} saves", "Hub", "Score")
    for name, column, colour in (
        ("Saves", "saves", drawing.GREEN),
        ("Build cost", "build_cost", drawing.GREY),
    ):
        if hubs[column].any():
            figure.add_bar(y=hubs[column], name=name, marker_color=colour, hovertemplate="%{y:,.0f}")
    return _by_hub(figure, hubs)


def _fill(hubs: pd.DataFrame, which: str, legs: pd.DataFrame, problem: Problem) -> go.Figure:
    legs = legs[legs["gathered"]]
    kg = pd.Series(problem.orders.weight[problem.rows("orders", legs["order"])], legs.index)
    daily = kg.groupby([legs["departs"].dt.normalize(), legs["from"]]).sum().unstack(fill_value=0)
    daily = daily.reindex(columns=hubs["city"], fill_value=0)
    daily = daily.loc[daily.sum(axis=1).nlargest(_DAYS).index].sort_index()
    figure = drawing.figure(f"What {which} gathers in a day", "Hub", "kg")
    for day, row in daily.iterrows():
        figure.add_bar(y=row.to_numpy(), name=f"{day:%Y-%m-%d}", hovertemplate="%{y:,.0f} kg")
    limited = hubs["capacity_kg"].reset_index(drop=True).dropna()
    if len(limited):
        ends = (limited.index - 0.45, limited, limited.index + 0.45, limited)
        figure.add_trace(drawing.segments(*ends, name="Capacity", line={"color": drawing.INK, "dash": "dot"}))
    return _by_hub(figure, hubs)
