"""The loads that itineraries put on the departures which have a capacity."""

import numpy as np
import pandas as pd

from planner.planners.parcels.problem import SLACK, Problem
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.report.wording import number


def loads(problem: Problem, found: Itineraries) -> pd.DataFrame:
    """`service` is its row, and `departs` an instant."""
    capacity = problem.schedule.capacity if problem.schedule else np.full(len(problem.services.tail), np.inf)
    legs = np.flatnonzero(np.isfinite(capacity)[found.service])
    kg = problem.orders.weight[found.order[found.owner[legs]]]
    table = pd.DataFrame({"service": found.service[legs], "departs": found.departs[legs], "kg": kg})
    table = table.groupby(["service", "departs"], as_index=False)["kg"].agg(parcels="size", kg="sum")
    return table.assign(capacity_kg=capacity[table["service"]])


def overloaded(problem: Problem, found: Itineraries) -> bool:
    if not problem.schedule or not problem.schedule.limited:
        return False
    table = loads(problem, found)
    return bool((table["kg"] > table["capacity_kg"] * SLACK).any())


def too_full(problem: Problem, wished: Itineraries, carried: pd.DataFrame) -> pd.DataFrame:
    """The legs of `wished` that find no room beside the loads `carried`, each with its `order`."""
    legs = {"order": wished.order[wished.owner], "service": wished.service, "departs": wished.departs}
    table = pd.DataFrame(legs).merge(carried, on=["service", "departs"])
    return table[table["kg"] + problem.orders.weight[table["order"]] > table["capacity_kg"] * SLACK]


def named(problem: Problem, full: pd.DataFrame) -> list[str]:
    """Those of `too_full`, in words."""
    service, names = full["service"].to_numpy(), problem.names()
    tail, head = problem.services.tail[service], problem.services.head[service]
    when = problem.clocks.spelt(full["departs"].to_numpy(), tail)
    rows = zip(
        problem.ids("services", service),
        names[tail],
        names[head],
        when,
        full["kg"],
        full["capacity_kg"],
        strict=True,
    )
    return [
        f"service {name} from {start} to {end} at {at} carries {number(kg)} of its {number(most)} kg"
        for name, start, end, at, kg, most in rows
    ]
