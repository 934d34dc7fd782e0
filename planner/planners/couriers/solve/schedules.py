"""A tour held to every rule: the last word on whatever a method proposes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from planner.planners.couriers.problem.numbering import BREAK, RELOAD, delivery_of, is_pickup, partner_of
from planner.planners.couriers.problem.rules import OPEN, Floats
from planner.planners.couriers.solve.timing import HOME, Leg, Ride, Timer, Timing, Violation, Visit
from planner.planners.couriers.solve.travel import FAR, Paths

if TYPE_CHECKING:
    from planner.planners.couriers.solve.data import ProblemData

TOLERANCE = 1 + 1e-10  # sizes such as 0.1 and 0.2 must fit a capacity of 0.3
_MOST_SAMPLED_DRIVES, _MOST_SAMPLED_ARCS = 400, 2_000_000


class Schedule(NamedTuple):
    """What is left of a tour. In a re-plan, `departs` is when the courier first set out."""

    visits: list[Visit]  # the last is the way home, even if the courier has none
    departs: int
    finishes: int
    driving: int
    cost: float


def schedule(data: ProblemData, courier: int, tour: list[int], best: bool = True) -> Schedule | Violation:
    """Without `best`, any schedule that keeps the rules, which is quicker.

    The rules are `skills`, `courier`, `max_stops`, `reloads`, `capacity` (with `_NAME` for a named size),
    `way`, `window`, `shift`, `max_ride`, `break`, `max_km`, `max_driving_hours` and `max_hours`. A position
    of `len(tour)` is the way home.
    """
    if not tour and not data.busy[courier]:
        starts = int(data.shifts.starts[courier])
        return Schedule([], starts, starts, 0, 0.0)
    if broken := _assignment(data, courier, tour) or _overload(data, courier, tour):
        return broken
    kept: list[Schedule] = []
    for timing in timer(data, courier, tour).timings():
        found = timing if isinstance(timing, Violation) else _priced(data, courier, timing)
        if isinstance(found, Violation):
            broken = found if broken is None or found.rule != broken.rule else min(broken, found)
        elif best:
            kept.append(found)
        else:
            return found
    if not kept:
        assert broken
        return broken
    return min(kept, key=lambda each: (round(each.cost, 9), each.finishes - each.departs, each.finishes))


def loads(data: ProblemData, courier: int, tour: list[int]) -> Floats:
    """What is on board on setting out, and after each stop or reload: a column for each kind of size."""
    stops, goods = np.array(tour, np.int64), data.rules.loads
    real, deliveries = stops >= 0, delivery_of(stops).clip(0)
    pickup, single = is_pickup(stops)[:, None], (data.stops.place[partner_of(stops).clip(0)] < 0)[:, None]
    size = goods.size[deliveries] * real[:, None]
    collect = goods.collect[deliveries] * real[:, None] * ~pickup
    change = np.vstack([np.zeros((1, size.shape[1])), np.where(pickup, size, collect - size)])
    from_depot, to_depot = size * (single & ~pickup), size * (single & pickup) + collect
    change[0] = data.progress.collected[courier]
    change[0] += size[(data.carrier[deliveries] >= 0) & ~single[:, 0]].sum(axis=0)
    collected, first = data.progress.collected[courier], 0
    for last in [*(np.flatnonzero(~real) + 1).tolist(), len(tour) + 1]:
        change[first] += from_depot[first : last - 1].sum(axis=0)
        if last <= len(tour):
            change[last] -= collected + to_depot[first : last - 1].sum(axis=0)
        collected, first = 0.0, last
    return change.cumsum(axis=0)


def timer(data: ProblemData, courier: int, tour: list[int]) -> Timer:
    shifts, rules, progress, busy = data.shifts, data.rules, data.progress, bool(data.busy[courier])
    ends, home, depot = (int(each[courier]) for each in (shifts.ends, shifts.home, progress.depot))
    starts = int(progress.free[courier] if busy and not tour else shifts.starts[courier])
    legs: list[Leg] = []
    rides: list[Ride] = []
    before, loaded, picked = int(progress.parked[courier]), -1, {}
    collected = [(-1, int(progress.unload_by[courier]) - starts)] * bool(progress.unload_by[courier] < OPEN)
    for at, stop in enumerate(tour):
        if stop == RELOAD:
            hours, seconds = (
                rules.hours.get(depot, [(-FAR, FAR)]),
                int(rules.vehicles.reload_seconds[courier]),
            )
            leg = Leg(stop, depot, int(rules.place_setup[depot]), seconds, hours, ends)
            rides += [Ride(first, at, limit) for first, limit in collected]
            loaded, collected = at, []
        else:
            place, setup, service, windows, single, ready, limit = data.stop_rows[stop]
            leg = Leg(stop, place, setup, service, windows, ends)
            if is_pickup(stop):
                picked[stop] = at
                collected += [(at, limit)] * (single and limit < OPEN)
            elif limit < OPEN:
                rides.append(Ride(loaded if single else picked[partner_of(stop)], at, limit))
            if single and loaded < 0:
                starts = max(starts, ready)
            elif single and ready > -FAR:
                later = [
                    (max(opens, ready - legs[loaded].service), last) for opens, last in legs[loaded].windows
                ]
                legs[loaded] = legs[loaded]._replace(windows=later)
        legs.append(leg._replace(setup=0) if leg.setup and leg.place == before else leg)
        before = leg.place
    legs.append(Leg(HOME, home, 0, 0, [(-FAR, FAR - 1)], ends if home >= 0 else FAR))
    rides += [Ride(first, len(tour), limit) for first, limit in collected]
    speed, origin = float(rules.vehicles.speed[courier]), int(shifts.at[courier])
    samples = _sampled_drives(data) // len(legs)
    return Timer(data.travel, speed, origin, starts, busy, legs, rides, rules.breaks[courier], samples)


def _sampled_drives(data: ProblemData) -> int:
    """How many drives one tour may time in search of a departure that misses the jams."""
    if not (isinstance(data.travel, Paths) and data.travel.varies and data.rules.used):
        return 0
    return min(_MOST_SAMPLED_DRIVES, _MOST_SAMPLED_ARCS // len(data.travel.graph.tail))


def metres(data: ProblemData, courier: int, visits: list[Visit]) -> float:
    total, place = 0.0, int(data.shifts.at[courier])
    for visit in visits:
        if visit.stop != BREAK:
            there = data.place_of(courier, visit.stop)
            total, place = total + data.travel.metres(place, there, visit.departs), there
    return total


def _assignment(data: ProblemData, courier: int, tour: list[int]) -> Violation | None:
    if not data.rules.used and not data.busy[courier]:
        return None
    requests, vehicles = data.rules.requests, data.rules.vehicles
    made = reloads = 0
    for at, stop in enumerate(tour):
        made, reloads = made + (stop != RELOAD), reloads + (stop == RELOAD)
        if reloads > vehicles.reloads[courier]:
            return Violation("reloads", at, 1)
        if stop == RELOAD:
            continue
        if made > vehicles.max_stops[courier]:
            return Violation("max_stops", at, len(tour) - tour.count(RELOAD) - vehicles.max_stops[courier])
        delivery = delivery_of(stop)
        carried = data.carrier[delivery] >= 0
        if not carried and not requests.permitted[requests.group[delivery], courier]:
            return Violation("courier", at)
        if not carried and not requests.skilled[requests.group[delivery], courier]:
            return Violation("skills", at)
        # A trip that has left holds just what was loaded for it.
        if data.busy[courier] and data.from_depot[delivery] and carried != (reloads == 0):
            return Violation("reloads", at, 1)
    return None


def _overload(data: ProblemData, courier: int, tour: list[int]) -> Violation | None:
    """What a re-plan finds on board is there whatever the capacity: only taking more on can break it."""
    goods, on_board = data.rules.loads, loads(data, courier, tour)
    over = on_board > goods.capacity[courier] * TOLERANCE + 1e-12
    if data.busy[courier]:
        over[0], over[1:] = (
            False,
            over[1:] & ((np.diff(on_board, axis=0) > 0) | np.equal(tour, RELOAD)[:, None]),
        )
    if not over.any():
        return None
    at, kind = np.argwhere(over)[0].tolist()
    excess = float(on_board[:, kind].max() - goods.capacity[courier, kind])
    return Violation(f"capacity_{goods.names[kind]}".rstrip("_"), max(0, at - 1), excess)


def _priced(data: ProblemData, courier: int, timing: Timing) -> Schedule | Violation:
    fixed, per_metre, per_second, per_driving, most_seconds, most_driving, most_metres = (
        each[courier].item() for each in data.rules.vehicles[:7]
    )
    departs = int(data.progress.departed[courier]) if data.busy[courier] else timing.departs
    driving, seconds = sum(visit.driving for visit in timing.visits), timing.finishes - departs
    length = metres(data, courier, timing.visits) if per_metre or most_metres < math.inf else 0.0
    last = sum(visit.stop != BREAK for visit in timing.visits) - 1
    for rule, excess in (
        ("max_km", length - most_metres * TOLERANCE - 1e-9),
        ("max_driving_hours", driving - most_driving if most_driving < OPEN else 0),
        ("max_hours", seconds - most_seconds if most_seconds < OPEN else 0),
    ):
        if excess > 0:
            return Violation(rule, last, excess)
    cost = fixed + per_metre * length + per_second * seconds + per_driving * driving
    return Schedule(timing.visits, departs, timing.finishes, driving, cost)
