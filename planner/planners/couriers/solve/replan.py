"""Splits a problem into what is past changing and the data that is left."""

from copy import deepcopy
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import BREAK, RELOAD, delivery_of, is_pickup, partner_of
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve.data import ProblemData, Progress, Tours
from planner.planners.couriers.solve.schedules import Schedule
from planner.planners.couriers.solve.travel import Travel, scaled

Past = list[list[Any]]  # for each courier, the rows of `Replan.stops` that stay


def remainder(problem: Problem, travel: Travel) -> tuple[ProblemData, Past]:
    whole = whole_day(problem, travel)
    past: Past = [[] for _ in range(len(problem.couriers))]
    if problem.replan is None:
        return whole, past
    data, now = whole_day(problem, travel), problem.replan.now
    data = replace(data, rules=deepcopy(problem.rules)._replace(breaks=list(problem.rules.breaks)))
    kept = problem.replan.stops
    if "break" in kept:
        kept = kept.assign(break_row=pd.Index(problem.breaks["break"]).get_indexer(kept["break"]))
    for courier, group in groupby(kept.itertuples(), lambda row: row.owner):
        rows = list(group)
        past[courier] = rows[: _staying(whole, courier, rows, now)]
        data.first[courier] = [row.stop for row in rows[len(past[courier]) :] if row.stop != BREAK]
        if past[courier]:
            _advance(data, courier, past[courier])
    np.maximum(data.shifts.starts, now, out=data.shifts.starts)
    left = data.wanted | (data.carrier >= 0)
    first = [[stop for stop in tour if stop == RELOAD or left[delivery_of(stop)]] for tour in data.first]
    return _made_feasible(replace(data, first=first)), past


def undriven(rows: pd.DataFrame, past: Past) -> Tours:
    """What is still to be driven of a plan's tours. `rows` are its stops, as `numbered` gives them."""
    tours: Tours = [[] for _ in past]
    for owner, stop in zip(rows["owner"].tolist(), rows["stop"].tolist(), strict=True):
        tours[owner].append(stop)
    left = (tour[len(done) :] for tour, done in zip(tours, past, strict=True))
    return [[stop for stop in tour if stop != BREAK] for tour in left]


def whole_day(problem: Problem, travel: Travel) -> ProblemData:
    stops, shifts = deepcopy((problem.stops, problem.shifts))
    count, options = len(problem.couriers), problem.options
    wanted, carrier = np.ones(len(problem.deliveries), bool), np.full(len(problem.deliveries), -1)
    wanted[list(problem.blocked)] = False
    progress, busy = Progress.none(shifts, len(problem.rules.loads.names)), np.zeros(count, bool)
    aims = options.fewest_couriers, options.balance
    tours: list[list[int]] = [[] for _ in range(count)]
    return ProblemData(travel, stops, shifts, problem.rules, progress, wanted, carrier, busy, tours, *aims)


def _staying(whole: ProblemData, courier: int, rows: list[Any], now: int) -> int:
    """How many rows stay: those begun, and up to the stop for which the courier must have left already."""
    begun = sum(row.starts < now for row in rows)
    ahead = next((at for at in range(begun, len(rows)) if rows[at].stop != BREAK), None)
    if ahead is None:
        return begun
    last = max((at for at in range(begun) if rows[at].stop != BREAK), default=-1)
    row, pauses = rows[ahead], rows[last + 1 : ahead]
    start = whole.place_of(courier, rows[last].stop) if last >= 0 else int(whole.shifts.at[courier])
    end, speed = whole.place_of(courier, row.stop), whole.rules.vehicles.speed[courier]
    free = ends(whole, courier, rows[last]) if last >= 0 else whole.shifts.starts[courier]
    leaves = max([now, *(int(each.starts + each.seconds) for each in pauses if each.starts < now)])
    setup = whole.rules.setup[row.stop] if row.stop >= 0 else whole.rules.place_setup[end]
    needed = scaled(whole.travel.seconds(start, end, leaves), speed) + setup * (last < 0 or start != end)
    needed += sum(each.seconds for each in pauses if each.starts >= now)
    if not free <= row.departs < now or leaves + needed <= row.starts:
        return begun
    paused = sum(each.seconds for each in pauses if row.departs <= each.starts < row.arrives)
    driving = scaled(whole.travel.seconds(start, end, row.departs), speed)
    if (not paused and row.departs + driving != row.arrives) or (
        row.stop >= 0 and row.starts < whole.stops.opens[row.stop]
    ):
        return begun
    on_board = (
        row.stop >= 0
        and not is_pickup(row.stop)
        and (last >= 0 or not whole.from_depot[delivery_of(row.stop)])
    )
    return ahead + 1 if on_board or _can_finish(whole, courier, rows, row) else begun


def _can_finish(whole: ProblemData, courier: int, rows: list[Any], row: Any) -> bool:
    """Whether the rest of the kept tour still works: only then is taking something on bound to happen."""
    tour = [each.stop for each in rows if each.stop != BREAK]
    timely = row.stop < 0 or (
        row.starts <= whole.stops.closes[row.stop] and whole.wanted[delivery_of(row.stop)]
    )
    return bool(timely) and whole.feasible(courier, tour)


def ends(data: ProblemData, courier: int, row: Any) -> int:
    if row.stop >= 0:
        return int(row.starts + data.stops.service[row.stop])
    return int(
        row.starts + (row.seconds if row.stop == BREAK else data.rules.vehicles.reload_seconds[courier])
    )


def _advance(data: ProblemData, courier: int, past: list[Any]) -> None:
    """Change the data to what is left for this courier."""
    shifts, progress, vehicles = data.shifts, data.progress, data.rules.vehicles
    goods, rides = data.rules.loads, data.rules.requests.max_ride
    data.busy[courier] = True
    progress.departed[courier] = loaded = min(row.departs for row in past)
    for row in past:
        progress.free[courier] = over = ends(data, courier, row)
        if row.stop == BREAK:
            continue
        place = data.place_of(courier, row.stop)
        paused = sum(
            each.seconds for each in past if each.stop == BREAK and row.departs <= each.starts < row.arrives
        )
        if vehicles.max_driving_seconds[courier] < OPEN:
            vehicles.max_driving_seconds[courier] -= row.arrives - row.departs - int(paused)
        if vehicles.max_metres[courier] < np.inf:
            vehicles.max_metres[courier] -= data.travel.metres(int(shifts.at[courier]), place, row.departs)
        shifts.at[courier] = progress.parked[courier] = place
        if row.stop == RELOAD:
            vehicles.reloads[courier] -= 1
            progress.collected[courier], progress.unload_by[courier], loaded = 0, OPEN, over
            continue
        delivery = delivery_of(row.stop)
        vehicles.max_stops[courier] -= 1
        data.wanted[delivery], data.carrier[delivery] = False, -1
        if not is_pickup(row.stop):
            progress.collected[courier] += goods.collect[delivery]
        elif data.to_depot[delivery]:
            progress.collected[courier] += goods.size[delivery]
            if rides[delivery] < OPEN:
                progress.unload_by[courier] = min(progress.unload_by[courier], over + rides[delivery])
        else:
            _carry(data, courier, partner_of(row.stop), over)
    shifts.starts[courier] = progress.free[courier]
    ahead = data.first[courier]
    for stop in ahead[: ahead.index(RELOAD) if RELOAD in ahead else None]:
        if data.from_depot[delivery_of(stop)] and data.wanted[delivery_of(stop)]:
            _carry(data, courier, stop, loaded)
    _take_breaks(data, courier, past)


def _carry(data: ProblemData, courier: int, dropoff: int, since: int) -> None:
    delivery = delivery_of(dropoff)
    data.wanted[delivery], data.carrier[delivery] = False, courier
    if (limit := data.rules.requests.max_ride[delivery]) < OPEN:
        data.stops.closes[dropoff] = min(data.stops.closes[dropoff], since + limit)


def _take_breaks(data: ProblemData, courier: int, past: list[Any]) -> None:
    departed, breaks = data.progress.departed[courier], data.rules.breaks
    assert isinstance(breaks, list)
    needed = [each for each in breaks[courier] if each.always or departed < each.earliest]
    taken = [row for row in past if row.stop == BREAK]
    left = [each for each in needed if each.row not in {row.break_row for row in taken}]
    stops = [row for row in past if row.stop != BREAK]
    if taken and taken[-1] is past[-1] and stops and not data.first[courier]:
        free = ends(data, courier, stops[-1])
        if past[-1].starts > free:  # on the way home, from which the courier is not called back
            homeward = past[past.index(stops[-1]) + 1 :]
            fixed = {row.break_row: int(row.starts) for row in homeward}
            again = [each for each in breaks[courier] if each.row in fixed]
            left = [each._replace(earliest=fixed[each.row], always=True) for each in again] + left
            data.progress.free[courier], data.rules.vehicles.max_stops[courier] = free, 0
            del past[-len(homeward) :]
    breaks[courier] = tuple(left)


def _made_feasible(data: ProblemData) -> ProblemData:
    """The data may have changed. What is on board is delivered all the same, late if it must be."""
    on_board = [
        [stop for stop in tour if stop >= 0 and data.carrier[delivery_of(stop)] >= 0] for tour in data.first
    ]
    fallback = replace(data, first=on_board)
    first = [fallback.repaired(courier, tour) for courier, tour in enumerate(data.first)]
    vehicles, breaks = data.rules.vehicles, data.rules.breaks
    assert isinstance(breaks, list) and isinstance(data.rules.windows, dict)
    stuck = [courier for courier, tour in enumerate(first) if not fallback.feasible(courier, tour)]
    for courier in stuck:
        for stop in first[courier]:
            data.stops.closes[stop] = OPEN
            data.rules.windows.pop(stop, None)
        data.shifts.ends[courier] = data.progress.unload_by[courier] = OPEN
        vehicles.max_seconds[courier] = vehicles.max_driving_seconds[courier] = OPEN
        vehicles.max_metres[courier], vehicles.reloads[courier] = np.inf, 0
        vehicles.max_stops[courier] = len(first[courier])  # out of time already, so takes on nothing more
        data.shifts.capacity[courier], data.rules.loads.capacity[courier] = -1, np.inf
        if not replace(data, first=first).feasible(courier, first[courier]):
            breaks[courier] = ()
    data = replace(data, first=first)
    for courier in stuck:
        found = data.schedule(courier, first[courier])
        for visit in found.visits if isinstance(found, Schedule) else ():
            if visit.stop >= 0:
                data.stops.closes[visit.stop] = visit.starts
    return replace(data, rules=data.rules._replace(breaks=tuple(breaks)))
