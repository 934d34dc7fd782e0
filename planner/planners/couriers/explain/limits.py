"""Which one limit, if it were eased, would let a courier take a skipped delivery, and by how much."""

import math
from collections.abc import Iterator

import numpy as np

from planner.core.times import spell_in_full
from planner.planners.couriers.problem import reasons
from planner.planners.couriers.problem.numbering import BREAK, RELOAD
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.solve import insertions, relaxed, schedules
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.schedules import Schedule
from planner.planners.couriers.solve.timing import HOME

_MOST_COURIERS = 12  # for each rule, of those at work and of the idle
_WORDS = {
    reasons.COURIER: "if it did not name another `courier`",
    reasons.SKILLS: "with the `skills` that it needs",
    reasons.RELOADS: "with one more of `reloads`",
    reasons.MAX_RIDE: "with a longer `max_ride_minutes`, its own or another's in that tour",
    reasons.BREAK: "by going without a break",
}


def remedies(data: ProblemData, tours: Tours, delivery: int, ids: list[str]) -> Iterator[str]:
    """Of a delivery that fits nowhere as things stand."""
    for rule in _in_force(data, delivery):
        eased = relaxed.without(data, [rule])
        options = [
            (_excess(data, eased, rule, courier, insertion.tour), insertion.added, courier)
            for courier in insertions.couriers(eased, tours, delivery, _MOST_COURIERS)
            for insertion in insertions.feasible(eased, courier, tours[courier], delivery)
        ]
        if options := [each for each in options if each[0] > 0]:
            excess, _, courier = min(options)
            yield f"Courier {ids[courier]} could take it {_change(rule, excess)}."


def _in_force(data: ProblemData, delivery: int) -> list[str]:
    rules, vehicles, group = data.rules, data.rules.vehicles, data.rules.requests.group[delivery]
    capacities = zip(
        map(reasons.capacity, rules.loads.names), np.isfinite(rules.loads.capacity).T, strict=True
    )
    limited = {
        reasons.SHIFT: data.shifts.ends < OPEN,
        **dict(capacities),
        reasons.RELOADS: data.from_depot | data.to_depot,
        reasons.MAX_HOURS: vehicles.max_seconds < OPEN,
        reasons.MAX_DRIVING: vehicles.max_driving_seconds < OPEN,
        reasons.MAX_KM: np.isfinite(vehicles.max_metres),
        reasons.MAX_STOPS: vehicles.max_stops < OPEN // 2,
        reasons.MAX_RIDE: rules.requests.max_ride < OPEN,
        reasons.BREAK: np.array([bool(each) for each in rules.breaks]),
        reasons.SKILLS: ~rules.requests.skilled[group],
        reasons.COURIER: ~rules.requests.permitted[group],
    }
    return [rule for rule, some in limited.items() if some.any()]


def _excess(data: ProblemData, eased: ProblemData, rule: str, courier: int, tour: list[int]) -> float:
    """By how much the tour breaks the rule; 1 if that has no measure."""
    if rule in _WORDS:
        return 1
    found, vehicles = eased.schedule(courier, tour, best=rule != reasons.SHIFT), data.rules.vehicles
    assert isinstance(found, Schedule)
    if rule == reasons.SHIFT:
        unbound = (BREAK,) if data.shifts.home[courier] >= 0 else (BREAK, HOME)
        return (
            max(each.starts for each in found.visits if each.stop not in unbound) - data.shifts.ends[courier]
        )
    if rule == reasons.MAX_KM:
        return schedules.metres(data, courier, found.visits) - vehicles.max_metres[courier]
    measured = {
        reasons.MAX_HOURS: found.finishes - found.departs - vehicles.max_seconds[courier],
        reasons.MAX_DRIVING: found.driving - vehicles.max_driving_seconds[courier],
        reasons.MAX_STOPS: len(tour) - tour.count(RELOAD) - vehicles.max_stops[courier],
    }
    over = schedules.loads(data, courier, tour).max(axis=0) - data.rules.loads.capacity[courier]
    return float(
        (measured | dict(zip(map(reasons.capacity, data.rules.loads.names), over, strict=True)))[rule]
    )


def _change(rule: str, excess: float) -> str:
    if rule in _WORDS:
        return _WORDS[rule]
    if rule == reasons.SHIFT:
        return f"with a shift that ends {spell_in_full(excess)} later"
    if rule in (reasons.MAX_HOURS, reasons.MAX_DRIVING):
        return f"with a `{rule}` that is {spell_in_full(excess)} longer"
    return f"with {math.ceil(excess) / 1000 if rule == reasons.MAX_KM else excess:.10g} more of `{rule}`"
