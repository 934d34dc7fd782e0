"""The ways to serve each street. A task is served by one pass: a whole street, or one side of it."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.times import DAY
from planner.planners.streets.problem import Problem


def build(problem: Problem) -> pd.DataFrame:
    """By street, the whole before the sides. A task is served along `arc`, or `back` unless that is -1."""
    streets = problem.streets.assign(street=problem.streets.index, share=1.0)
    whole = streets[streets["service"] != "sides"].replace({"service": {"choose": "zigzag"}})
    sided = streets[streets["service"].isin(["sides", "choose"])].assign(service="side", share=0.5)
    tasks = pd.concat([whole, sided.assign(back=-1), sided.assign(arc=sided["back"], back=-1)])
    tasks = tasks.sort_values("street", kind="stable", ignore_index=True)
    for column in ("kg", "service_seconds", "service_cost"):
        tasks[column] = tasks[column] * tasks["share"]
    tasks["factor"] = np.where(tasks["service"] == "zigzag", problem.options.zigzag_factor, 1.0)
    return tasks


def pass_arcs(tasks: pd.DataFrame) -> NDArray[np.int64]:
    """The arcs of each task's two passes, which are the same where it has only one."""
    return np.column_stack([tasks["arc"], tasks["back"].where(tasks["back"] >= 0, tasks["arc"])])


def pass_seconds(tasks: pd.DataFrame, driving: NDArray[np.int64]) -> NDArray[np.int64]:
    seconds = driving[pass_arcs(tasks)] + tasks[["service_seconds"]].to_numpy()
    return np.floor(seconds * tasks[["factor"]].to_numpy() + 0.5).astype(np.int64)


def pass_costs(problem: Problem, tasks: pd.DataFrame) -> NDArray[np.float64]:
    """What each pass costs, but for its load."""
    given = tasks[["service_cost"]].to_numpy(np.float64)
    return np.where(np.isnan(given), problem.lengths[pass_arcs(tasks)] * problem.cost_per_km / 1000, given)


def slowest_seconds(problem: Problem) -> NDArray[np.int64]:
    """Each arc's time at its worst during the shift, so that traffic can make no vehicle late."""
    graph = problem.roads.graph
    ends = np.roll(graph.starts, -1)
    ends[graph.first_period[1:] - 1] = DAY
    begins = problem.start % DAY
    met = ((graph.starts - begins) % DAY <= problem.shift) | ((graph.starts <= begins) & (begins < ends))
    return np.maximum.reduceat(np.where(met, graph.seconds, 0), graph.first_period[:-1]).astype(np.int64)
