"""Itineraries as the Result that the graph stores."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from planner.core.errors import PlannerError
from planner.core.result import Result, Violation
from planner.core.run import Run
from planner.core.times import to_moments
from planner.planners.parcels.problem import Problem
from planner.planners.parcels.solve import reasons
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.routing import Routed

GAP = 5e-9  # a plan this close to its bound is optimal


def result(problem: Problem, routed: Routed, bound: float | None = None, build_cost: float = 0) -> Result:
    """With no `bound`, every itinerary is its order's best."""
    found, day = routed.itineraries, problem.network.day
    orders, arrives = problem.ids("orders", found.order), found.arrives(problem)
    leg_costs = found.leg_costs(problem)
    costs = np.bincount(found.owner, leg_costs, len(orders))
    scores = costs * found.factors(problem)
    shipments = pd.DataFrame(
        {"order": orders, "cost": costs, "arrives": to_moments(arrives, day), "score": scores}
    )
    legs = _legs(problem, found, orders).assign(cost=leg_costs, gathered=found.gathered)
    seconds = arrives - problem.orders.placed[found.order]
    totals: dict[str, Any] = {
        "cost": float(costs.sum()),
        "mean_delivery_seconds": float(seconds.mean()) if len(seconds) else 0.0,
        "legs": len(legs),
        "most_legs": int(found.count.max(initial=0)),
    }
    objective = float(scores.sum()) + build_cost
    bound = objective if bound is None else min(float(bound), objective)
    whole = not len(routed.stopped)
    return Result(
        objective,
        bound if whole else None,
        whole and objective <= bound * (1 + GAP),
        len(orders),
        {"shipments": shipments, "legs": legs},
        reasons.skipped(problem, routed),
        totals,
    )


def _legs(problem: Problem, found: Itineraries, orders: pd.Series) -> pd.DataFrame:
    timetable, day = problem.network["services"], problem.network.day
    columns = {
        "order": orders.array.take(found.owner),
        "seq": np.arange(1, len(found.service) + 1) - found.first[found.owner],
        **{name: timetable[name].array.take(found.service) for name in ("from", "to", "mode", "service")},
        "departs": to_moments(found.departs, day),
        "arrives": to_moments(found.departs + problem.services.seconds[found.service], day),
    }
    return pd.DataFrame(columns, copy=False)


def with_rates(
    problem: Problem,
    first: Result,
    solve: Callable[[Problem], Result],
    check: Callable[[Problem, Result], list[Violation]],
    run: Run,
) -> Result:
    """Add the totals of a checked plan for each further rate."""
    rates = list(dict.fromkeys(problem.options.rate))
    if len(rates) == 1:
        return first
    rows = [_trade(rates[0], first)]
    for rate in rates[1:]:
        other = replace(problem, options=replace(problem.options, rate=(rate,)))
        plan = solve(other)
        if plan.bound is None:
            run.progress.warn(f"The solve was stopped before it finished rate {rate:g}, which is left out.")
            continue
        if broken := check(other, plan):
            raise PlannerError(f"The plan for rate {rate:g} failed its check. This is a bug: {broken[0]}")
        rows.append(_trade(rate, plan))
    return replace(first, totals={**first.totals, "rates": rows})


def _trade(rate: float, plan: Result) -> dict[str, float]:
    shown = {name: plan.totals[name] for name in ("cost", "mean_delivery_seconds")}
    return {"rate": rate, **shown, "score": plan.objective}
