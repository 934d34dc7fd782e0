"""How a stop, a reload or a break is marked, on the map and on the timeline alike."""

import pandas as pd

from planner.core.times import clock
from planner.planners.couriers.problem import Problem
from planner.report import drawing

_SYMBOLS = {"pickup": "triangle-up", "dropoff": "circle", "reload": "square", "break": "diamond-open"}


def symbols(rows: pd.DataFrame) -> list[str]:
    return [_SYMBOLS.get(action, "circle") for action in rows["action"]]


def hover(problem: Problem, rows: pd.DataFrame) -> dict[str, object]:
    labels = problem.network.labels
    said = (
        f"{clock(row.starts)} {row.courier}: {row.action}"
        + (f" of {row.delivery}" if row.stop >= 0 else "")
        + (f" at {labels[row.site]}" if row.site >= 0 else " on the way")
        for row in rows.itertuples()
    )
    return {"hovertext": drawing.texts(said), "hoverinfo": "text"}
