"""Itineraries as the Result that the graph stores."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from planner.core.errors import PlannerError
from planner.core.result import Result, Violation
from planner.core.run import Run
from planner.core.times import DAY
from planner.planners.parcels.problem import STOPPED, Problem
from planner.planners.parcels.solve import departures, reasons
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.routing import Routed

GAP = 5e-9  # a plan this close to its bound is optimal


class Proof(NamedTuple):
    """What is known of a plan in which orders compete for room."""

    bound: float  # on the total score, or on the total cost where the cheapest is preferred
    serves_most: bool = True
    in_days: bool = False  # the bound is on the days from placing to arrival instead


def result(problem: Problem, routed: Routed, proof: Proof | None = None, build_cost: float = 0) -> Result:
    """With no `proof`, every itinerary is its order's best."""
    found, wanted, clocks = routed.itineraries, problem.orders, problem.clocks
    orders, arrives = problem.ids("orders", found.order), found.arrives(problem)
    leg_costs = found.leg_costs(problem)
    costs = np.bincount(found.owner, leg_costs, len(orders))
    scores = costs * found.factors(problem)
    late, arrival = (
        arrives > wanted.due[found.order],
        clocks.columns("arrives", arrives, wanted.target[found.order]),
    )
    shipments = pd.DataFrame({"order": orders, "cost": costs, **arrival, "score": scores, "late": late})
    if clocks.zoned:
        shipments["placed_offset"] = clocks.offsets(wanted.placed, clocks.zone[wanted.source])[found.order]
    legs = _legs(problem, found, orders).assign(cost=leg_costs, gathered=found.gathered)
    seconds = arrives - problem.orders.placed[found.order]
    totals: dict[str, Any] = {
        "cost": float(costs.sum()),
        "mean_delivery_seconds": float(seconds.mean()) if len(seconds) else 0.0,
        "legs": len(legs),
        "most_legs": int(found.count.max(initial=0)),
    }
    if problem.options.allow_late:
        totals["late"] = int(late.sum())
    objective = bound = float(scores.sum()) + build_cost
    optimal, known = True, True
    if proof:
        cheapest = problem.options.prefer == "cheapest"
        total = seconds.sum() / DAY if proof.in_days else costs.sum() + build_cost if cheapest else objective
        least = min(float(proof.bound), float(total))
        optimal = bool(proof.serves_most and total <= least * (1 + GAP))
        if not (proof.in_days or cheapest):
            bound = least
        elif not optimal:  # the plan's bound is in units of score, of which this says nothing
            known = False
            totals |= (
                {"least_cost": least}
                if cheapest
                else {"least_mean_delivery_seconds": least * DAY / max(len(seconds), 1)}
            )
    whole = not len(routed.stopped)
    return Result(
        objective,
        bound if whole and known else None,
        whole and optimal,
        len(orders),
        {"shipments": shipments, "legs": legs, "departures": _departures(problem, found)},
        reasons.skipped(problem, routed),
        totals,
    )


def _legs(problem: Problem, found: Itineraries, orders: pd.Series) -> pd.DataFrame:
    timetable, services, clocks = problem.network["services"], problem.services, problem.clocks
    columns = {
        "order": orders.array.take(found.owner),
        "seq": np.arange(1, len(found.service) + 1) - found.first[found.owner],
        **{name: timetable[name].array.take(found.service) for name in ("from", "to", "mode", "service")},
        **clocks.columns("departs", found.departs, services.tail[found.service]),
        **clocks.columns("arrives", found.leg_arrivals(problem), services.head[found.service]),
        "on_board": found.on_board(problem),
    }
    return pd.DataFrame(columns, copy=False)


def _departures(problem: Problem, found: Itineraries) -> pd.DataFrame:
    table = departures.loads(problem, found)
    service, timetable = table["service"].to_numpy(), problem.network["services"]
    return table.assign(
        departure=(table.index + 1).astype("str"),
        **{name: timetable[name].array.take(service) for name in ("service", "from", "to")},
        **problem.clocks.columns("departs", table["departs"].to_numpy(), problem.services.tail[service]),
    )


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
        if plan.skipped["reason"].str.startswith(f"{STOPPED}:").any():
            run.progress.warn(f"The solve was stopped before it finished rate {rate:g}, which is left out.")
            continue
        if broken := check(other, plan):
            raise PlannerError(f"The plan for rate {rate:g} failed its check. This is a bug: {broken[0]}")
        rows.append(_trade(rate, plan))
    return replace(first, totals={**first.totals, "rates": rows})


def _trade(rate: float, plan: Result) -> dict[str, float]:
    shown = {name: plan.totals[name] for name in ("cost", "mean_delivery_seconds")}
    return {"rate": rate, **shown, "score": plan.objective}
