"""What deadlines, minimum charges and full departures did to one order."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import spell, to_seconds
from planner.loaders.faults import listed
from planner.planners.parcels.problem import NEVER, Ints, Problem
from planner.planners.parcels.solve import departures
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.report.wording import number, value


def departs(problem: Problem, legs: pd.DataFrame) -> Ints:
    return to_seconds(legs["departs"], problem.network.day) - legs["departs_offset"].to_numpy(int, na_value=0)


def remarks(alone: Problem, way: Itineraries) -> list[str]:
    said, spare = [], int(alone.orders.due[0] - way.arrives(alone)[0])
    if alone.orders.due[0] < NEVER:
        said.append(
            f"It is late by {spell(-spare)}."
            if spare < 0
            else f"It is on time, with {spell(spare)} to spare."
        )
    raised = way.leg_costs(alone) > way.leg_costs(replace(alone, schedule=None))
    if raised.any():
        said.append(f"It pays the minimum charge on {listed(alone.ids('services', way.service[raised]))}.")
    return [" ".join(said)] if said else []


def turned_away(problem: Problem, result: Result, row: int, wished: Itineraries) -> list[str]:
    """The full departures on the itinerary that this order would take if it were alone."""
    legs = result["legs"]
    order, service = problem.rows("orders", legs["order"]), problem.rows("services", legs["service"])
    others = np.flatnonzero(np.isin(service, wished.service) & (order != row))
    single = np.ones(len(others), int)
    riding = Itineraries(
        order[others], single, service[others], single == 0, departs(problem, legs.take(others))
    )
    full = departures.too_full(
        problem, replace(wished, order=np.array([row])), departures.loads(problem, riding)
    )
    if full.empty:
        return []
    lacking = full["kg"] + problem.orders.weight[row] - full["capacity_kg"]
    return [
        f"Its best itinerary has no room for {value(problem.orders.weight[row], 'kg')}: "
        f"{listed(departures.named(problem, full))}. "
        f"That takes {listed(map(number, lacking))} kg more capacity."
    ]
