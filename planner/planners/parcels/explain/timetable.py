"""What deadlines, minimum charges and full departures did to a plan, or to one order of it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import spell, to_seconds
from planner.core.views import Block, Listing
from planner.loaders.faults import listed
from planner.planners.parcels import export
from planner.planners.parcels.problem import NEVER, Ints, Problem
from planner.planners.parcels.solve import departures
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.report.wording import number, share, value

_FULLEST = 10
_NEARLY_FULL = 0.9
_PREFERRED = {"cheapest": "its cheapest itinerary", "fastest": "its earliest arrival"}


def summary(problem: Problem, result: Result) -> list[Block]:
    blocks: list[Block] = []
    if preferred := _PREFERRED.get(problem.options.prefer):
        blocks.append(f"Each order is sent for {preferred}, whatever that scores.")
    if (problem.orders.due < NEVER).any():
        late, count = int(result["shipments"]["late"].sum()), int((problem.orders.due < NEVER).sum())
        skipped = int((problem.orders.due[problem.rows("orders", result.skipped["id"])] < NEVER).sum())
        others = [f"{each:,} {how}" for each, how in ((late, "sent late"), (skipped, "skipped")) if each]
        blocks.append(
            f"Of the orders with a deadline: {listed([f'{count - late - skipped:,} on time', *others])}."
        )
    if len(result["departures"]):
        table = export.departures(problem, result, " ").dropna(subset="capacity_kg")
        fill = (table["kg"] / table["capacity_kg"]).fillna(1)
        blocks.append(
            f"Of the departures that have a capacity and carry parcels, {(fill >= _NEARLY_FULL).sum():,} of "
            f"{len(table):,} are at least {_NEARLY_FULL:.0%} full."
        )
        table = (
            table.assign(fill=fill).sort_values(["fill", "kg"], ascending=False, kind="stable").head(_FULLEST)
        )
        ends = {end: problem.names()[problem.rows("cities", table[end])] for end in ("from", "to")}
        table = table.assign(**ends, full=list(map(share, table["kg"].round(6), table["capacity_kg"])))
        shown = ["service", "from", "to", "departs", "parcels", "kg", "capacity_kg", "full"]
        blocks.append(Listing("The fullest departures", table[shown]))
    return blocks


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
