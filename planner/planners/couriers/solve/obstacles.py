"""The rule that keeps every courier from a delivery, and the words for it."""

from functools import cache

import numpy as np

from planner.core.times import spell
from planner.planners.couriers.problem import reasons as rule
from planner.planners.couriers.problem.numbering import dropoff_of, pickup_of
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve import direct, relaxed
from planner.planners.couriers.solve.data import ProblemData
from planner.planners.couriers.solve.schedules import TOLERANCE
from planner.planners.couriers.solve.travel import FAR

_MOST_TRIALS = 2_000  # of one courier on one delivery, rule by rule; the reasons after those name no rule
_UNREACHED = "no courier with room for it can reach it in time and finish within the shift"
_WORDS = {
    rule.COURIER: "the courier that it names is not in this plan",
    rule.SKILLS: "no courier who may take it has all the skills that it needs",
    rule.RELOADS: "every courier who could carry it has left the depot, and may not reload",
    rule.WINDOWS: "no courier who could carry it can be there in time",
    rule.SHIFT: "no courier who could be there in time can finish within the shift",
    rule.MAX_RIDE: "its ride would be too long",
    rule.MAX_STOPS: "every courier who could make it would have too many stops",
    rule.MAX_KM: "every courier who could make it would drive too far",
    rule.MAX_HOURS: "every courier who could make it would work too long",
    rule.MAX_DRIVING: "every courier who could make it would drive too long",
    rule.BREAK: "every courier who could make it would miss a break",
}


def reasons(data: ProblemData, deliveries: Ints) -> dict[int, str]:
    if not data.rules.used or not len(deliveries):
        return {each: f"{rule.IMPOSSIBLE}: {_plainly(data, each)}" for each in deliveries.tolist()}
    found = zip(deliveries.tolist(), binding(data, deliveries), strict=True)
    return {each: f"{rule.IMPOSSIBLE}: {_in_words(data, each, binds)}" for each, binds in found}


def binding(data: ProblemData, deliveries: Ints) -> list[str | None]:
    """The first rule of `in_order` that nobody keeps together with those before it, where that is known."""
    order = rule.in_order(data.rules)
    windows, unknown, trials = order.index(rule.WINDOWS), len(order), _MOST_TRIALS
    up_to = cache(lambda at: relaxed.without(data, order[at + 1 :]))
    most = np.zeros(len(deliveries), np.int64)
    for courier in np.unique(data.alike, return_index=True)[1].tolist():
        keeps = direct.screen(data, courier, deliveries)
        if direct.is_done(data, courier):
            most[keeps > order.index(rule.SKILLS)] = unknown
            continue
        if len(timely := np.flatnonzero(keeps > windows)):
            keeps[timely] = direct.direct(data, courier, deliveries[timely]).keeps
        for row in np.flatnonzero((keeps == unknown) & (most < unknown))[:trials].tolist():
            trials, delivery = trials - 1, int(deliveries[row])
            failing = (at for at in range(windows, unknown) if not direct.tour(up_to(at), courier, delivery))
            keeps[row] = next(failing, unknown)
        most = np.maximum(most, keeps)
    return [(*order, None)[at] for at in most.tolist()]


def size_in_words(name: str) -> str:
    return {"": "size", "kg": "weight", "m3": "volume"}.get(name, f"size in {name}")


def _in_words(data: ProblemData, delivery: int, binds: str | None) -> str:
    loads, requests = data.rules.loads, data.rules.requests
    if binds is None:
        return _UNREACHED
    if binds == rule.WINDOWS:
        if _is_cut_off(data, delivery):
            return "there is no way to its stops"
        named = rule.window_rule(data.stops, data.rules, delivery)
        never = any(data.stops.opens[stop] > data.stops.closes[stop] for stop in data.stops_of(delivery))
        return f"{'there is no time at which its stop may start' if never else _WORDS[binds]} ({named})"
    if binds in _WORDS:
        return f"{_WORDS[binds]} ({binds})"
    kind = [rule.capacity(name) for name in loads.names].index(binds)
    size, collect = loads.size[delivery, kind], loads.collect[delivery, kind]
    able = (requests.skilled & requests.permitted)[requests.group[delivery]]
    most = np.maximum(loads.size[delivery], loads.collect[delivery])
    able &= (most[:kind] <= loads.capacity[:, :kind] * TOLERANCE + 1e-12).all(axis=1)
    name, among = size_in_words(loads.names[kind]), "" if able.all() else " of those who could take it"
    what = f"its {name} is {size:g}" if size >= collect else f"it collects a {name} of {collect:g}"
    return f"{what}, and the largest capacity{among} is {loads.capacity[able, kind].max():g} ({binds})"


def _is_cut_off(data: ProblemData, delivery: int) -> bool:
    first = data.stops.place[data.stops_of(delivery)[:1]]
    starts = np.unique(data.shifts.at).tolist()
    return data.rides[delivery] >= FAR or all(data.travel.least(at, first)[0] >= FAR for at in starts)


def _plainly(data: ProblemData, delivery: int) -> str:
    place, opens, closes, service, size = data.stops
    pickup, dropoff, largest = (
        pickup_of(delivery),
        dropoff_of(delivery),
        data.rules.loads.capacity[:, 0].max(),
    )
    if size[pickup] > largest * TOLERANCE + 1e-12:
        return f"its size is {size[pickup]:g}, and the largest capacity is {largest:g}"
    leaves = int(opens[pickup] + service[pickup])
    ride = data.travel.seconds(int(place[pickup]), int(place[dropoff]), leaves)
    if ride >= FAR:
        return "there is no way from its pickup to its drop-off"
    if opens[pickup] > closes[pickup]:
        return f"it is ready {spell(opens[pickup] - closes[pickup])} after its pickup_by"
    if leaves + ride > closes[dropoff]:
        return f"picked up the moment it is ready, it arrives {spell(leaves + ride - closes[dropoff])} late"
    if data.shifts.starts.min() > min(closes[pickup], closes[dropoff]):
        return "its window closes before any courier is free"
    return _UNREACHED
