"""The same day without some of its rules, which shows whether they are what keeps a delivery out."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from planner.planners.couriers.problem import reasons
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve.data import ProblemData

LIMITS = {
    reasons.MAX_STOPS: ("max_stops", OPEN),
    reasons.MAX_KM: ("max_metres", np.inf),
    reasons.MAX_HOURS: ("max_seconds", OPEN),
    reasons.MAX_DRIVING: ("max_driving_seconds", OPEN),
}


def without(data: ProblemData, lifted: Collection[str]) -> ProblemData:
    """`lifted` are of `reasons.in_order`, but not windows. Without `reloads`, each may make one more."""
    rules, shifts = data.rules, data.shifts
    vehicles, requests, loads = rules.vehicles, rules.requests, rules.loads
    for rule, (column, unlimited) in LIMITS.items():
        if rule in lifted:
            vehicles = vehicles._replace(**{column: np.full(len(shifts.at), unlimited)})
    if reasons.RELOADS in lifted:
        vehicles = vehicles._replace(reloads=vehicles.reloads + (data.progress.depot >= 0))
    requests = requests._replace(
        skilled=requests.skilled | (reasons.SKILLS in lifted),
        permitted=requests.permitted | (reasons.COURIER in lifted),
        max_ride=np.full_like(requests.max_ride, OPEN) if reasons.MAX_RIDE in lifted else requests.max_ride,
    )
    free = np.array([reasons.capacity(name) in lifted for name in loads.names])
    rules = rules._replace(
        vehicles=vehicles,
        requests=requests,
        loads=loads._replace(capacity=np.where(free, np.inf, loads.capacity)),
        breaks=((),) * len(shifts.at) if reasons.BREAK in lifted else rules.breaks,
    )
    if reasons.SHIFT in lifted:
        shifts = shifts._replace(ends=np.full_like(shifts.ends, OPEN))
    other = replace(data, rules=rules, shifts=shifts)
    vars(other).update(rides=data.rides, windows=data.windows, alike=data.alike)
    if reasons.MAX_RIDE not in lifted:
        vars(other).update(stop_rows=data.stop_rows)
    return other


def later(data: ProblemData, delivery: int) -> ProblemData:
    """The last window of each of this delivery's stops never closes."""
    closes, windows = data.stops.closes.copy(), dict(data.rules.windows)
    for stop in data.stops_of(delivery):
        closes[stop] = OPEN
        if stop in windows:
            windows[stop] = (*windows[stop][:-1], (windows[stop][-1][0], OPEN))
    other = replace(
        data, stops=data.stops._replace(closes=closes), rules=data.rules._replace(windows=windows)
    )
    vars(other).update(rides=data.rides, alike=data.alike)
    return other
