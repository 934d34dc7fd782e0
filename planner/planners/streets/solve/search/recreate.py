"""Put each pending street where it adds least, now and then overlooking a place so that results vary."""

import numpy as np

from planner.planners.streets.solve.model import Model
from planner.planners.streets.solve.search.cost_evaluator import (
    base,
    hire,
    lift,
    link,
    over,
    seat,
    settle,
    unlink,
    value,
)
from planner.planners.streets.solve.search.inner import chance, inlined, inner, pasted
from planner.planners.streets.solve.search.labels import alone, gap, untimed_gap
from planner.planners.streets.solve.search.state import HARD, State, Work

_BLINK = 0.01
_SHORT = 40  # in a longer trip, only the gaps beside the depot and the task's neighbours are tried
_FEW = (
    48  # with more trips, or many tasks, only those just edited and those of the task's neighbours are tried
)
_BESIDE = 16


@inlined
def goods(model: Model, state: State, task: int, site: int) -> float:
    """What the task's goods cost at a site, or infinity if it has too little left."""
    cost = 0.0
    for good in range(model.needs.shape[1]):
        need = model.needs[task, good]
        if need and state.drawn[site, good] + need > model.stock[site, good] * (1 + 1e-10) + 5e-10:
            return np.inf
        cost += need * model.prices[site, good]
    return cost


@inlined
def _gaps(model: Model, state: State, work: Work, task: int, number: int) -> int:
    """List the stops of a long trip that the task may follow. In a walk, that is only the last."""
    home = len(model.tasks) + number
    work.row[0], work.row[1], count = state.stops[home].previous, home, 2
    if work.dials[0].walking:
        return 1
    for rank in range(1, _BESIDE):
        other = model.near[task, rank]
        if state.stops[other].trip == number:
            work.row[count], work.row[count + 1] = other, state.stops[other].previous
            count += 2
    return count


@inlined
def _try_trip(model: Model, state: State, work: Work, task: int, number: int) -> None:
    rules, dials, place, trip = model.rules[0], work.dials[0], work.place[0], state.trips[number]
    excess = over(trip.kg + model.tasks[task].kg, rules.capacity) - over(trip.kg, rules.capacity)
    fixed = dials.per_overload * excess + goods(model, state, task, trip.site)
    if fixed + model.tasks[task].floor >= place.cost:
        return
    listed, vehicle = trip.size > _SHORT or dials.walking, state.vehicles[trip.vehicle]
    following, extra = np.uint32(len(model.tasks) + number), rules.per_kg_m * model.tasks[task].kg
    early, late = (0.0, extra) if rules.collect else (extra, 0.0)
    for at in range(_gaps(model, state, work, task, number) if listed else trip.size + 1):
        stop = np.uint32(work.row[at]) if listed else following
        following = state.stops[stop].next
        rates = rules.per_m, rules.per_kg_m * state.stops[stop].load, early, late
        cost = fixed + (untimed_gap(model.metres, state.ways, (stop, task, following), rates) - trip.value)
        if cost >= place.cost and not trip.pace:
            continue
        if rules.timed:
            total, seconds = gap(model, state, trip.pace, task, stop)
            longer = seconds - trip.seconds
            cost = fixed + (total - trip.value - rules.haste[trip.pace] * longer)
            if vehicle.seconds + longer > rules.shift:
                overtime = vehicle.seconds + longer - max(vehicle.seconds, rules.shift)
                apart = hire(model, state, dials, trip.site, seconds) if vehicle.trips > 1 else np.inf
                cost += min(dials.per_overtime * overtime, apart)
        if cost < place.cost and (not dials.heat or chance(dials) > _BLINK):
            place.cost, place.after = cost, stop


@inner
def _try_trips(model: Model, state: State, work: Work, task: int) -> None:
    """Trips just edited come first: they have room, so their price rules out most of the others."""
    dials, trips = work.dials[0], state.totals[0].trips
    dials.stamp += 1
    everywhere = (trips <= _FEW and len(model.tasks) <= 600) or not dials.heat
    for at in range(dials.touched + (trips if everywhere else model.near.shape[1] // 2)):
        rank = at - dials.touched
        if rank < 0:
            number = work.touched[at]
        else:
            number = rank if everywhere else state.stops[model.near[task, rank]].trip
        if number >= 0 and work.marks[number].seen != dials.stamp and state.trips[number].size:
            work.marks[number].seen = dials.stamp
            _try_trip(model, state, work, task, number)


@inner
def _try_sites(model: Model, state: State, work: Work, task: int) -> None:
    """A new trip, from an open depot, a site close by, or the gift."""
    dials, place, opened = work.dials[0], work.place[0], state.totals[0].depots
    for at in range(-1, opened + model.homes.shape[1]):
        site = dials.gift if at < 0 else state.opened[at] if at < opened else model.homes[task, at - opened]
        if site < 0 or site == dials.ban or (at >= opened and state.depots[site].vehicles):
            continue
        fixed = goods(model, state, task, site) + (work.fees[site] if at >= opened else 0.0)
        for pace in range(len(model.metres) if fixed < place.cost else 0):
            cost, seconds = alone(model, task, site, pace)
            if fixed + cost >= place.cost:
                break
            if seconds <= model.rules[0].shift:
                cost += fixed + seat(model, state, work, site, seconds)[0] * (site != dials.gift)
                if cost < place.cost:
                    place.cost, place.after, place.site, place.pace = cost, -1, site, pace


@inner
def put(model: Model, state: State, work: Work, task: int) -> bool:
    """Serve the task at `work.place`. Its load may turn other streets round, and so break a hard shift."""
    place, totals = work.place[0], state.totals[0]
    after, overtime, broken = place.after, totals.overtime, totals.broken
    number = np.int64(state.stops[after].trip if after >= 0 else 0)
    while after < 0 and state.trips[number].size:
        number += 1
    lift(model, state, work, number)
    if after < 0:
        after, totals.trips = len(model.tasks) + number, max(totals.trips, number + 1)
        state.trips[number].pace = place.pace
        base(model, state, number, place.site)
    link(model, state, task, after)
    settle(model, state, work, number, task)
    if totals.broken > broken or (totals.overtime > overtime and work.dials[0].per_overtime >= HARD):
        withdraw(model, state, work, task)
        return False
    return True


@inner
def withdraw(model: Model, state: State, work: Work, task: int) -> None:
    number = np.int64(state.stops[task].trip)
    lift(model, state, work, number)
    unlink(model, state, task)
    settle(model, state, work, number, len(model.tasks) + number)


@inner
def _serve(model: Model, state: State, work: Work, task: int, most: float) -> float:
    """Serve a task if that adds less than `most`. Returns what it adds, or infinity."""
    place = work.place[0]
    for attempt in range(2):
        place.cost = most
        if not attempt:
            _try_trips(model, state, work, task)
        _try_sites(model, state, work, task)
        if place.cost >= most:
            break
        if put(model, state, work, task):
            return place.cost
    return np.inf


@pasted
def _serve_street(model: Model, state: State, work: Work, number: int) -> bool:
    """Whole or by both its sides, whichever adds less."""
    street, dials, most = model.streets[number], work.dials[0], model.rules[0].skip
    if street.side < 0:
        return _serve(model, state, work, street.whole, most) < most
    if street.whole >= 0 and chance(dials) > 4 * _BLINK:
        work.place[0].cost = most
        _try_trips(model, state, work, street.whole)
        _try_sites(model, state, work, street.whole)
        most = work.place[0].cost if chance(dials) > 4 * _BLINK else 0.0
    first = int(chance(dials) < 0.5)
    cost = _serve(model, state, work, street.side + first, most) if most > 0 else np.inf
    if cost < most:
        if _serve(model, state, work, street.side + 1 - first, most - cost) < np.inf:
            return True
        withdraw(model, state, work, street.side + first)
    return street.whole >= 0 and _serve(model, state, work, street.whole, model.rules[0].skip) < np.inf


@pasted
def recreate(model: Model, state: State, work: Work, limit: float) -> bool:
    """Whether the plan's value ends below `limit`. It gives up once that is out of reach."""
    rules, dials, totals = model.rules[0], work.dials[0], state.totals[0]
    count, dials.pending = dials.pending, 0
    for at in range(count):
        if value(rules, totals, dials) >= limit:
            return False
        totals.unserved += not _serve_street(model, state, work, work.pending[at])
    return value(rules, totals, dials) < limit
