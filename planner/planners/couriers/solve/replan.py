"""Splits a problem into what is past changing and the data that is left."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import delivery_of, is_dropoff
from planner.planners.couriers.problem.rules import OPEN, Shifts
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.travel import Travel

Past = list[list[Any]]  # for each courier, the rows of `Replan.stops` that stay


def remainder(problem: Problem, travel: Travel) -> tuple[ProblemData, Past]:
    stops, shifts = deepcopy((problem.stops, problem.shifts))
    count = len(problem.couriers)
    wanted, carrier = np.ones(len(problem.deliveries), bool), np.full(len(problem.deliveries), -1)
    wanted[list(problem.blocked)] = False
    past: Past = [[] for _ in range(count)]
    ahead: Tours = [[] for _ in range(count)]
    if problem.replan is None:
        busy = np.zeros(count, bool)
        return ProblemData(
            travel, stops, shifts, wanted, carrier, busy, ahead, problem.options.fewest_couriers
        ), past

    now = problem.replan.now
    heading = set()
    for row in problem.replan.stops.itertuples():
        courier, stop = row.owner, row.stop
        stays = row.starts < now
        if not stays and courier not in heading:
            heading.add(courier)
            stays = _under_way(problem, travel, shifts, row) and bool(
                is_dropoff(stop) or wanted[delivery_of(stop)]
            )
        if stays:
            past[courier].append(row)
            wanted[delivery_of(stop)], carrier[delivery_of(stop)] = False, -1 if is_dropoff(stop) else courier
            shifts.at[courier], shifts.starts[courier] = stops.place[stop], row.starts + stops.service[stop]
        else:
            ahead[courier].append(stop)
    np.maximum(shifts.starts, now, out=shifts.starts)
    busy = np.array([bool(rows) for rows in past], bool)
    ahead = [
        [stop for stop in tour if wanted[delivery_of(stop)] or carrier[delivery_of(stop)] >= 0]
        for tour in ahead
    ]
    data = ProblemData(travel, stops, shifts, wanted, carrier, busy, ahead, problem.options.fewest_couriers)
    return _sound(data), past


def _under_way(problem: Problem, travel: Travel, shifts: Shifts, row: Any) -> bool:
    """Whether the courier must have left for this stop already, and can still make it as planned."""
    assert problem.replan is not None
    stops, now = problem.stops, problem.replan.now
    start, end = int(shifts.at[row.owner]), int(stops.place[row.stop])
    return bool(
        shifts.starts[row.owner] <= row.departs < now
        and now + travel.seconds(start, end, now) > row.starts
        and row.departs + travel.seconds(start, end, row.departs) == row.arrives
        and stops.opens[row.stop] <= row.starts
        and (is_dropoff(row.stop) or _can_finish(problem, travel, row))
    )


def _can_finish(problem: Problem, travel: Travel, pickup: Any) -> bool:
    """Whether the rest of the kept tour still works: only then is a pickup bound to happen."""
    assert problem.replan is not None
    rows = problem.replan.stops
    tour = rows["stop"][rows["owner"] == pickup.owner].tolist()
    none, busy = np.zeros(0, np.int64), np.zeros(len(problem.couriers), bool)
    data = ProblemData(travel, problem.stops, problem.shifts, none > 0, none, busy, [], False)
    timely = pickup.starts <= problem.stops.closes[pickup.stop]
    return timely and data.first_violation(pickup.owner, data.visits(pickup.owner, tour)) < 0


def _sound(data: ProblemData) -> ProblemData:
    """The data may have changed. What is on board is delivered all the same, late if it must be."""
    on_board = [[stop for stop in tour if data.carrier[delivery_of(stop)] >= 0] for tour in data.first]
    fallback = replace(data, first=on_board)
    first = [fallback.repaired(courier, tour) for courier, tour in enumerate(data.first)]
    for courier, tour in enumerate(first):
        visits = data.visits(courier, tour)
        if data.first_violation(courier, visits) < 0:
            continue
        for visit in visits:
            if visit.stop >= 0:
                data.stops.closes[visit.stop] = max(data.stops.closes[visit.stop], min(visit.starts, OPEN))
        data.shifts.ends[courier] = max(data.shifts.ends[courier], min(visits[-1].starts, OPEN))
        data.shifts.capacity[courier] = -1  # out of time already, so takes on nothing more
    return replace(data, first=first)
