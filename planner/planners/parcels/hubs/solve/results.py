"""A choice of hubs as the Result that the graph stores."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.planners.parcels.problem import Flags, Floats, Ints, Problem
from planner.planners.parcels.solve import results
from planner.planners.parcels.solve.itineraries import Itineraries, sums
from planner.planners.parcels.solve.routing import Routed


class Chosen(NamedTuple):
    opened: Flags
    lanes: Ints
    itineraries: Itineraries
    proof: results.Proof
    crowded: bool = False  # orders compete for departures, so that no gain is one order's own


def result(problem: Problem, plain: Routed, chosen: Chosen) -> Result:
    """`plain` is the plan with no hubs."""
    assert problem.hubs
    found, cities = chosen.itineraries, np.flatnonzero(chosen.opened)
    built = float(problem.hubs.build_cost[cities].sum())
    shipped = results.result(problem, plain._replace(itineraries=found), chosen.proof, built)
    without, problem = plain.itineraries.scores(problem).sum(), problem.as_preferred()
    assert problem.hubs
    before, discounts = plain.itineraries.scores(problem), found.discounts(problem)
    gain = before.sum() - found.scores(problem).sum()
    saves = (
        discounts * min(1, gain / (discounts.sum() or 1))
        if chosen.crowded
        else _saves(problem, found, before)
    )
    service = found.service[found.gathered]
    hub, kg = problem.services.tail[service], problem.orders.weight[found.order[found.owner[found.gathered]]]
    capacity = problem.hubs.capacity[cities]
    opened = pd.DataFrame(
        {
            "city": problem.ids("cities", cities),
            "build_cost": problem.hubs.build_cost[cities],
            "capacity_kg": np.where(np.isfinite(capacity), capacity, np.nan),
            "parcels": np.bincount(hub, minlength=problem.cities)[cities],
            "kg": np.bincount(hub, kg, problem.cities)[cities],
            "discounts": discounts[cities],
            "saves": saves[cities],
        }
    )
    added = opened["city"][problem.rows("hubs", opened["city"]) < 0]
    lanes = problem.network["services"].take(chosen.lanes).rename(columns={"from": "hub"})
    lanes["kg"] = np.bincount(service, kg, len(problem.services.tail))[chosen.lanes]
    totals = {
        "hubs": len(cities),
        "build_cost": built,
        "score_without_hubs": float(without),
        "saved": float(gain) - built,
        "gathered_kg": float(kg.sum()),
    }
    tables = {"added": pd.DataFrame({"hub": added, "city": added}), "opened": opened, "lanes": lanes}
    return replace(shipped, tables={**tables, **shipped.tables}, totals={**totals, **shipped.totals})


def _saves(problem: Problem, found: Itineraries, before: Floats) -> Floats:
    """What an order gains over having no hubs goes to its hubs, in proportion to their discounts."""
    off = found.leg_discounts(problem)
    given = np.bincount(found.owner, off, len(before))
    share = np.divide(before - found.scores(problem), given, out=np.zeros(len(before)), where=given > 0)
    return sums(problem.services.tail[found.service], off * share[found.owner], problem.cities)
