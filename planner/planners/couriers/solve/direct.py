"""One courier's tours for one delivery each, worked out for many deliveries at once.

A tour is told by how many rules of `reasons.in_order` it keeps before it breaks one.
"""

from typing import NamedTuple

import numpy as np

from planner.planners.couriers.problem import reasons
from planner.planners.couriers.problem.numbering import RELOAD, dropoff_of, pickup_of
from planner.planners.couriers.problem.rules import OPEN, Floats
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import Flags, ProblemData
from planner.planners.couriers.solve.schedules import TOLERANCE, Schedule
from planner.planners.couriers.solve.travel import FAR, ROUNDING, Lines, Travel


class Direct(NamedTuple):
    keeps: Ints  # at most
    sure: Flags  # whether it is known to keep them all
    cost: Floats  # at least


def is_done(data: ProblemData, courier: int) -> bool:
    """Whether a re-plan leaves this courier nothing but to finish."""
    spent = data.shifts.capacity[courier] < 0 or data.rules.vehicles.max_stops[courier] <= 0
    return bool(data.busy[courier] and spent)


def screen(data: ProblemData, courier: int, deliveries: Ints) -> Ints:
    """The most rules that any tour keeps, whatever else is in it."""
    rules, stops, shifts, (opens, closes) = data.rules, data.stops, data.shifts, data.windows
    order, group = reasons.in_order(rules), rules.requests.group[deliveries]
    most = np.maximum(rules.loads.size[deliveries], rules.loads.collect[deliveries])
    pickups, dropoffs = pickup_of(deliveries), dropoff_of(deliveries)
    at, starts, speed = int(shifts.at[courier]), int(shifts.starts[courier]), rules.vehicles.speed[courier]
    from_depot, to_depot = data.from_depot[deliveries], data.to_depot[deliveries]
    first, last = np.where(from_depot, dropoffs, pickups), np.where(to_depot, pickups, dropoffs)
    way, near = np.zeros(len(deliveries)), closes[first] >= starts
    if data.travel.metric and speed == 1:
        way[near] = data.travel.row(at, stops.place[first[near]], starts)
    else:
        way[near] = data.travel.least(at, stops.place[first[near]]) // speed
    begins = np.maximum(starts + way, opens[first])
    ends = np.maximum(begins + (stops.service[first] + data.rides[deliveries]) * (first != last), opens[last])
    broken = [
        ~rules.requests.permitted[group, courier],
        ~rules.requests.skilled[group, courier],
        *(most > rules.loads.capacity[courier] * TOLERANCE + 1e-12).T,
        from_depot & bool(data.busy[courier] and rules.vehicles.reloads[courier] <= 0),
        (begins > closes[first]) | (ends > closes[last]),
        (ends > shifts.ends[courier]) | is_done(data, courier),
    ]
    return _first(broken, 0, len(order))


def direct(data: ProblemData, courier: int, deliveries: Ints) -> Direct:
    """Of deliveries for which the courier has the skills and the room."""
    order, count, vehicles = reasons.in_order(data.rules), len(deliveries), data.rules.vehicles
    if data.travel.varies or data.busy[courier]:
        return Direct(np.full(count, len(order)), np.zeros(count, bool), np.zeros(count))
    stops, (at, home, starts, ends, _) = data.stops, (each[courier].item() for each in data.shifts)
    pickups, dropoffs = pickup_of(deliveries), dropoff_of(deliveries)
    from_depot, to_depot = data.from_depot[deliveries], data.to_depot[deliveries]
    first, last = np.where(from_depot, dropoffs, pickups), np.where(to_depot, pickups, dropoffs)
    paired, here, there = first != last, stops.place[first], stops.place[last]
    legs = ((np.full(count, at), here), (np.where(paired, here, -1), there), (there, np.full(count, home)))
    out, across, back = (_seconds(data.travel, froms, tos, vehicles.speed[courier]) for froms, tos in legs)
    driving, metres = out + across + back, np.zeros(count)
    if vehicles.cost_per_metre[courier] or vehicles.max_metres[courier] < np.inf:
        for froms, tos in legs:
            metres += list(map(data.travel.metres, froms.tolist(), tos.tolist()))
    lead = out + data.rules.setup[first]
    between = (stops.service[first] + across + data.rules.setup[last] * (here != there)) * paired
    begins = _start(
        data, first, np.maximum(starts, np.where(from_depot, stops.opens[pickups], starts)) + lead
    )
    arrives = _start(data, last, begins + between)
    finishes = arrives + stops.service[last] + back
    ride = np.select([from_depot, to_depot], [lead, back], between - stops.service[first])
    limit, hours = data.rules.requests.max_ride[deliveries], lead + between + stops.service[last] + back
    broken = [
        arrives >= FAR,
        (finishes if home >= 0 else arrives) > ends,
        (ride > limit) & ~(to_depot & (vehicles.reloads[courier] > 0)),
        1 + paired > vehicles.max_stops[courier],
        metres > vehicles.max_metres[courier] * TOLERANCE + 1e-9,
        hours > vehicles.max_seconds[courier],
        driving > vehicles.max_driving_seconds[courier],
    ]
    keeps = _first(broken, order.index(reasons.WINDOWS), len(order))
    # The courier sets out so as not to wait at the first stop.
    waits, departs = arrives - begins - between, begins - lead
    spare = np.minimum(limit - ride, vehicles.max_seconds[courier] - hours) - waits
    sure, breaks = (keeps == len(order)) & (spare >= 0), data.rules.breaks[courier]
    for rest in breaks:
        fine = ((departs >= rest.earliest) | (finishes <= rest.latest)) & (not rest.always)
        if len(breaks) == 1 and not rest.always:
            # A break delays what follows by its length, and can start unless a stop fills its window.
            longest = (stops.service + data.rules.setup)[[first, last]].max(axis=0)
            fits = (np.minimum(spare, ends - finishes) >= rest.seconds) & (
                longest <= rest.latest - rest.earliest
            )
            for stop, time in ((first, begins), (last, arrives)):
                fits &= _start(data, stop, time + rest.seconds) == time + rest.seconds
            fine |= fits & (waits == 0)
        sure &= fine
    fixed, per_metre, per_second, per_driving = (each[courier] for each in vehicles[:4])
    return Direct(keeps, sure, fixed + per_metre * metres + per_second * hours + per_driving * driving)


def tour(data: ProblemData, courier: int, delivery: int) -> list[int]:
    """For this delivery alone; empty if there is none. A reload may fetch it, or end its ride in time."""
    stops, tours = data.stops_of(delivery), []
    if data.from_depot[delivery] and data.busy[courier]:
        tours.append([RELOAD, *stops])
    else:
        tours.append(stops)
    if data.rules.vehicles.reloads[courier] > 0:
        tours += [[RELOAD, *stops]] * bool(data.busy[courier] and not data.from_depot[delivery])
        tours += [[*stops, RELOAD]] * bool(
            data.to_depot[delivery] and data.rules.requests.max_ride[delivery] < OPEN
        )
    return next((each for each in tours if data.feasible(courier, each)), [])


def cost(data: ProblemData, courier: int, stops: list[int]) -> float:
    found = data.schedule(courier, stops)
    return found.cost if isinstance(found, Schedule) else np.inf


def _first(broken: list[Flags], offset: int, otherwise: int) -> Ints:
    table = np.array(broken)
    return np.where(table.any(axis=0), offset + table.argmax(axis=0), otherwise)


def _seconds(travel: Travel, starts: Ints, ends: Ints, speed: float) -> Ints:
    found, real = np.zeros(len(starts), np.int64), np.flatnonzero((starts >= 0) & (ends >= 0))
    if isinstance(travel, Lines):
        found[real] = travel.pairs(starts[real], ends[real])
    elif len(real) and np.ptp(starts[real]) == 0:
        found[real] = travel.row(int(starts[real[0]]), ends[real])
    else:
        found[real] = list(map(travel.seconds, starts[real].tolist(), ends[real].tolist()))
    return (
        found
        if speed == 1
        else np.where(found < FAR, np.ceil(found / speed - ROUNDING), FAR).astype(np.int64)
    )


def _start(data: ProblemData, stops: Ints, ready: Ints) -> Ints:
    """The first moment from `ready` within each stop's windows, or FAR."""
    starts = np.maximum(ready, data.stops.opens[stops])
    starts[starts > data.stops.closes[stops]] = FAR
    if several := data.rules.windows:
        for at, (stop, time) in enumerate(zip(stops.tolist(), starts.tolist(), strict=True)):
            if stop in several:
                starts[at] = next((max(time, opens) for opens, last in several[stop] if time <= last), FAR)
    return starts
