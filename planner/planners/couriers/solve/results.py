"""Sound tours become the tables that the graph stores."""

from typing import Any

import numpy as np
import pandas as pd

from planner.core.result import Result, skipped_table
from planner.core.times import to_moments
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import ACTIONS, delivery_of, is_dropoff, is_pickup
from planner.planners.couriers.problem.reasons import IMPOSSIBLE
from planner.planners.couriers.solve import reach
from planner.planners.couriers.solve.data import Outcome, ProblemData
from planner.planners.couriers.solve.reach import Reach
from planner.planners.couriers.solve.replan import Past

_TIMES = ("departs", "arrives", "starts")
_COLUMNS = ("owner", "stop", *_TIMES, "roads", "seq", "on_board", "late")


def result(problem: Problem, data: ProblemData, past: Past, survey: Reach, outcome: Outcome) -> Result:
    rows, tours = [], []
    for courier, tour in enumerate(outcome.tours):
        if tour or past[courier]:
            calls, whole = _driven(problem, data, courier, past[courier], tour)
            rows += calls
            tours.append((courier, *whole))
    ids = problem.couriers["courier"]
    stops = pd.DataFrame(rows, columns=_COLUMNS).astype(dict.fromkeys(("owner", "stop", *_TIMES), np.int64))
    stop = stops["stop"].to_numpy()
    stops = stops.assign(
        courier=ids.array.take(stops["owner"]),
        delivery=problem.deliveries["delivery"].array.take(delivery_of(stop)),
        action=np.where(is_pickup(stop), *ACTIONS),
        **{column: to_moments(stops[column], problem.day) for column in _TIMES},
    )
    driven = pd.DataFrame(tours, columns=["courier", "deliveries", "driving_seconds", "back", "roads"])
    driven["courier"] = ids.array.take(driven["courier"].to_numpy(np.int64))
    added = problem.couriers[ids.astype(object).isin(driven["courier"].astype(object))]

    left = np.setdiff1d(np.arange(len(problem.deliveries)), delivery_of(stop)).tolist()
    reasons = reach.reasons(data, survey, left, ids.tolist())
    reasons = [problem.blocked.get(row, reason) for row, reason in zip(left, reasons, strict=True)]
    served, done = len(stop) // 2, sum(is_dropoff(row.stop) for rows in past for row in rows)
    totals = {
        "couriers": len(driven),
        "driving_seconds": int(driven["driving_seconds"].sum()),
        "beyond_any_courier": sum(reason.startswith(IMPOSSIBLE) for reason in reasons),
        **dict(outcome.totals),
    }
    if stops["late"].any():
        totals["late"] = int(stops["late"].count())
    return Result(
        objective=served,
        bound=None if outcome.bound is None else done + outcome.bound,
        optimal=outcome.optimal,
        planned=served,
        tables={
            "added_couriers": added[: 0 if problem.options.couriers is None else None],
            "tours": driven,
            "stops": stops,
        },
        skipped=skipped_table(problem.deliveries["delivery"].iloc[left], reasons),
        totals=totals,
    )


def _driven(
    problem: Problem, data: ProblemData, courier: int, past: list[Any], tour: list[int]
) -> tuple[list[tuple], tuple]:
    """A courier's rows of `_COLUMNS`; then the deliveries, the driving, when back and by which roads."""
    stops, shifts, travel = problem.stops, problem.shifts, data.travel
    calls = [(row.stop, row.departs, row.arrives, row.starts, row.roads) for row in past]
    place = int(data.shifts.at[courier])
    for visit in data.visits(courier, tour)[: len(tour)]:
        there = int(stops.place[visit.stop])
        departs, arrives = visit[1:3] if place >= 0 else (visit.starts, visit.starts)
        calls.append((visit.stop, departs, arrives, visit.starts, travel.roads(place, there, departs)))
        place = there
    rows, load = [], 0.0
    for seq, (stop, _, _, starts, _) in enumerate(calls):
        load += stops.size[stop]
        late = is_dropoff(stop) and starts > min(stops.closes[stop], shifts.ends[courier])
        rows.append((courier, *calls[seq], seq + 1, abs(round(load, 9)), bool(late) or None))
    driving, home = sum(call[2] - call[1] for call in calls), int(shifts.home[courier])
    if home < 0:
        return rows, (len(calls) // 2, driving, None, None)
    leaves = int(calls[-1][3] + stops.service[calls[-1][0]])
    way = travel.seconds(place, home, leaves)
    back = to_moments(leaves + way, problem.day)[()]
    return rows, (len(calls) // 2, driving + way, back, travel.roads(place, home, leaves))
