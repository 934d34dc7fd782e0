"""Whether the reason given for each skipped delivery is true."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.result import Result, Violation
from planner.planners.couriers.check.clocking import Clock
from planner.planners.couriers.problem import Problem, reasons
from planner.planners.couriers.problem.numbering import dropoff_of, pickup_of

_MOST_ARCS = (
    20_000_000  # that the searches for all skips may scan; beyond that, evenly spread ones are tested
)
_FEWEST = 20
_NAMED = re.compile(r"courier (.*) could make it with nothing else to do", re.DOTALL)


def false_reasons(
    problem: Problem, result: Result, clock: Clock, working: set[int], begun: set[int]
) -> Iterator[Violation]:
    """`working` are the couriers with a tour. Those who had `begun` it before a re-plan are not tried."""
    couriers = {name: row for row, name in enumerate(problem.couriers["courier"].tolist())}
    rows = pd.Index(problem.deliveries["delivery"]).get_indexer(result.skipped["id"])
    skips = sorted(zip(rows.tolist(), result.skipped["id"], result.skipped["reason"], strict=True))
    fresh, idle = (~np.isin(np.arange(len(couriers)), list(each)) for each in (begun, working))
    every = 1 + len(skips) // max(_FEWEST, _MOST_ARCS // max(1, clock.arcs))
    for number, (row, name, reason) in enumerate(skips):
        cause, _, details = reason.partition(": ")
        named = couriers.get(match[1]) if (match := _NAMED.fullmatch(details)) else None
        if row in problem.blocked or not couriers:
            if cause != (reasons.NO_ORDER if row in problem.blocked else reasons.NO_COURIERS):
                yield Violation("reason", name, f"is not skipped because of this: {cause}")
        elif cause != reasons.IMPOSSIBLE and (cause != reasons.NO_ROOM or named is None):
            yield Violation("reason", name, f"is not skipped because of this: {reason}")
        elif number % every == 0:
            able = _able(problem, clock, row, fresh if cause == reasons.IMPOSSIBLE else idle)
            if able is not None:
                who = problem.couriers["courier"].iloc[able]
                yield Violation("reason", name, f"courier {who} could make it with nothing else to do")
            elif named is not None and fresh[named] and not _alone(problem, clock, row, named):
                yield Violation("reason", name, "the courier that its reason names could not make it")


def _starts(problem: Problem) -> NDArray[np.int64]:
    return problem.shifts.starts if problem.replan is None else problem.shifts.starts.clip(problem.replan.now)


def _able(problem: Problem, clock: Clock, delivery: int, among: NDArray[np.bool_]) -> int | None:
    """One of these couriers who could make it alone."""
    stops, shifts, pickup, dropoff = problem.stops, problem.shifts, pickup_of(delivery), dropoff_of(delivery)
    rows = np.flatnonzero(among & (stops.size[pickup] <= shifts.capacity * (1 + 1e-10) + 1e-12))
    if not len(rows):
        return None
    picked = _starts(problem)[rows] + clock.least(shifts.at[rows], stops.place[pickup])
    picked = picked.clip(stops.opens[pickup])
    ride = clock.least(stops.place[[pickup]], stops.place[dropoff])
    dropped = (picked + stops.service[pickup] + ride).clip(stops.opens[dropoff])
    rows = rows[
        (picked <= stops.closes[pickup]) & (dropped <= shifts.ends[rows].clip(max=stops.closes[dropoff]))
    ]
    distinct = {tuple(column[row] for column in shifts): row for row in rows.tolist()}
    return next((row for row in distinct.values() if _alone(problem, clock, delivery, row)), None)


def _alone(problem: Problem, clock: Clock, delivery: int, courier: int) -> bool:
    stops, shifts = problem.stops, problem.shifts
    place, time, ends = shifts.at[courier], float(_starts(problem)[courier]), shifts.ends[courier]
    for stop in (pickup_of(delivery), dropoff_of(delivery)):
        time = max(time + clock.quickest(place, stops.place[stop], int(time)), stops.opens[stop])
        if time > min(stops.closes[stop], ends):
            return False
        place, time = stops.place[stop], time + stops.service[stop]
    home = shifts.home[courier]
    fits = stops.size[pickup_of(delivery)] <= shifts.capacity[courier] * (1 + 1e-10) + 1e-12
    return bool(fits and (home < 0 or time + clock.quickest(place, home, int(time)) <= ends))
