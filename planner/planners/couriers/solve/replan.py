"""Splits a problem into what is past changing and the Day that is left."""

from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from planner.planners.couriers.problem import OPEN, Problem, Shifts
from planner.planners.couriers.solve.data import Day, Tours
from planner.planners.couriers.solve.travel import Travel

Past = list[list[Any]]  # for each courier, the rows of `Replan.stops` that stay


def remainder(problem: Problem, travel: Travel) -> tuple[Day, Past]:
    stops, shifts = deepcopy((problem.stops, problem.shifts))
    count = len(problem.couriers)
    wanted, carrier = np.ones(len(problem.deliveries), bool), np.full(len(problem.deliveries), -1)
    wanted[list(problem.blocked)] = False
    past: Past = [[] for _ in range(count)]
    ahead: Tours = [[] for _ in range(count)]
    if problem.replan is None:
        busy = np.zeros(count, bool)
        return Day(travel, stops, shifts, wanted, carrier, busy, ahead, problem.options.fewest_couriers), past

    now = problem.replan.now
    heading = set()
    for row in problem.replan.stops.itertuples():
        courier, stop = row.owner, row.stop
        stays = row.starts < now
        if not stays and courier not in heading:
            heading.add(courier)
            stays = _under_way(problem, travel, shifts, row) and bool(stop % 2 or wanted[stop // 2])
        if stays:
            past[courier].append(row)
            wanted[stop // 2], carrier[stop // 2] = False, -1 if stop % 2 else courier
            shifts.at[courier], shifts.starts[courier] = stops.place[stop], row.starts + stops.service[stop]
        else:
            ahead[courier].append(stop)
    np.maximum(shifts.starts, now, out=shifts.starts)
    busy = np.array([bool(rows) for rows in past], bool)
    ahead = [[stop for stop in tour if wanted[stop // 2] or carrier[stop // 2] >= 0] for tour in ahead]
    day = Day(travel, stops, shifts, wanted, carrier, busy, ahead, problem.options.fewest_couriers)
    return _sound(day), past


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
        and (row.stop % 2 or _can_finish(problem, travel, row))
    )


def _can_finish(problem: Problem, travel: Travel, pickup: Any) -> bool:
    """Whether the rest of the kept tour still works: only then is a pickup bound to happen."""
    assert problem.replan is not None
    rows = problem.replan.stops
    tour = rows["stop"][rows["owner"] == pickup.owner].tolist()
    none, busy = np.zeros(0, np.int64), np.zeros(len(problem.couriers), bool)
    day = Day(travel, problem.stops, problem.shifts, none > 0, none, busy, [], False)
    timely = pickup.starts <= problem.stops.closes[pickup.stop]
    return timely and day.fault(pickup.owner, day.visits(pickup.owner, tour)) < 0


def _sound(day: Day) -> Day:
    """The data may have changed. What is on board is delivered all the same, late if it must be."""
    on_board = [[stop for stop in tour if day.carrier[stop // 2] >= 0] for tour in day.first]
    fallback = replace(day, first=on_board)
    first = [fallback.mended(courier, tour) for courier, tour in enumerate(day.first)]
    for courier, tour in enumerate(first):
        visits = day.visits(courier, tour)
        if day.fault(courier, visits) < 0:
            continue
        for visit in visits:
            if visit.stop >= 0:
                day.stops.closes[visit.stop] = max(day.stops.closes[visit.stop], min(visit.starts, OPEN))
        day.shifts.ends[courier] = max(day.shifts.ends[courier], min(visits[-1].starts, OPEN))
        day.shifts.capacity[courier] = -1  # out of time already, so takes on nothing more
    return replace(day, first=first)
