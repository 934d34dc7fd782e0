"""What keeps a delivery out of the tour of a courier who could make it alone."""

import math
from functools import cache

import numpy as np

from planner.planners.couriers.problem import reasons as rule
from planner.planners.couriers.problem.numbering import RELOAD, delivery_of
from planner.planners.couriers.problem.rules import Floats
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve import direct, insertions, relaxed, schedules
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.obstacles import size_in_words
from planner.planners.couriers.solve.schedules import TOLERANCE, Schedule
from planner.planners.couriers.solve.timing import Violation

_MOST_STOPS = 60_000  # that are timed for all skips; the reasons after those name only a size or a count
_MOST_IN_TRAFFIC = 3_000  # where each needs a search
_MOST_EASED = 10  # positions that are tried again without the rule that they broke
_WORDS = {
    rule.RELOADS: "it would need one more reload",
    rule.WINDOWS: "a stop would miss its window",
    rule.HOURS: "a place would be closed",
    rule.WINDOWS_AND_HOURS: "a stop would be too late",
    rule.SHIFT: "the tour would outlast the shift",
    rule.MAX_RIDE: "a ride would be too long",
    rule.MAX_STOPS: "there would be too many stops",
    rule.MAX_KM: "the tour would be too far",
    rule.MAX_HOURS: "the working day would be too long",
    rule.MAX_DRIVING: "there would be too much driving",
    rule.BREAK: "a break would be missed",
}


def reasons(
    data: ProblemData, tours: Tours, deliveries: Ints, makers: Ints, spare: Ints, couriers: list[str]
) -> dict[int, str]:
    """`makers` has a courier who could make each alone, and `spare` an idle one or -1."""
    trials, found = _Trials(data, tours), {}
    for number, delivery in enumerate(deliveries.tolist()):
        courier, cause, more = int(makers[delivery]), rule.NO_ROOM, ""
        if data.rules.used:
            outcome = trials.outcome(courier, delivery, len(deliveries) - number)
            if spare[delivery] >= 0 and not (tours[courier] and isinstance(outcome, float)):
                courier = int(spare[delivery])
                outcome = trials.outcome(courier, delivery, 1)
            cause, more = _in_words(data, delivery, outcome, bool(tours[courier] or data.busy[courier]))
        found[delivery] = f"{cause}: courier {couriers[courier]} {rule.ALONE}{more}"
    return found


def obstacle(data: ProblemData, tours: Tours, courier: int, delivery: int) -> str:
    """Why it has no place in this tour, ending with the rule."""
    requests, group = data.rules.requests, data.rules.requests.group[delivery]
    if not requests.permitted[group, courier]:
        return f"it names another courier ({rule.COURIER})"
    if not requests.skilled[group, courier]:
        return f"it needs a skill that the courier lacks ({rule.SKILLS})"
    name = _Trials(data, tours).in_tour(courier, delivery, 1)
    return f"{_words(data)[name]} ({name})" if isinstance(name, str) else "no way leads there and on (travel)"


def _words(data: ProblemData) -> dict[str, str]:
    sizes = data.rules.loads.names
    return _WORDS | {
        rule.capacity(name): f"the {size_in_words(name)} on board would be too much" for name in sizes
    }


def _in_words(data: ProblemData, delivery: int, outcome: str | float | None, works: bool) -> tuple[str, str]:
    prize = data.rules.requests.prize[delivery]
    if isinstance(outcome, str):
        return rule.NO_ROOM, f", but beside that courier's other stops {_words(data)[outcome]} ({outcome})"
    if outcome is None or math.isnan(prize):
        return rule.NO_ROOM, ""
    if outcome >= prize:
        return (
            rule.NOT_WORTH,
            f", but it would cost that courier {outcome:,.2f} more, and its prize is {prize:,.2f}",
        )
    if data.fewest and not works:
        return rule.NO_ROOM, f", but a prize does not pay for one more courier ({rule.FEWEST})"
    return rule.NO_ROOM, f", but the longest working day comes first ({rule.BALANCE})" * data.balance


class _Trials:
    def __init__(self, data: ProblemData, tours: Tours) -> None:
        self.data, self.tours, self.order = data, tours, rule.in_order(data.rules)
        self.budget = _MOST_IN_TRAFFIC if data.travel.varies else _MOST_STOPS
        self._room, self._before = (
            cache(self._room_in),
            cache(lambda at: insertions.Before.of(data, at, tours[at])),
        )
        self._without = cache(lambda name: relaxed.without(data, [name]))

    def outcome(self, courier: int, delivery: int, left: int) -> str | float | None:
        """The rule that binds, else the cost of adding it, else None. `left` skips share the budget."""
        data, tour = self.data, self.tours[courier]
        if not tour and not data.busy[courier]:
            if self.budget <= 0:
                return float(direct.direct(data, courier, np.array([delivery])).cost[0]) or None
            self.budget -= 10
            return direct.cost(data, courier, direct.tour(data, courier, delivery))
        return self.in_tour(courier, delivery, left)

    def in_tour(self, courier: int, delivery: int, left: int) -> str | float | None:
        data, tour = self.data, self.tours[courier]
        if counted := self._by_counting(courier, delivery):
            return counted
        if self.budget <= 0:
            return None
        before, most = self._before(courier), max(1, self.budget // left // (len(tour) + 10))
        self.budget -= len(tour) // 4 + 1
        costs, broken = [], []
        for longer in insertions.candidates(data, before, delivery)[:most]:
            self.budget -= len(tour) + 10
            if isinstance(found := data.schedule(courier, longer), Schedule):
                costs.append(found.cost - before.cost)
            else:
                broken.append((*self._named(courier, longer, found), longer))
        if costs:
            return float(min(costs))
        if not broken:
            return rule.window_rule(data.stops, data.rules, delivery)
        for _, name, longer in broken[:_MOST_EASED]:
            self.budget -= len(tour) + 10
            if name in self.order and self._without(name).feasible(courier, longer):
                return name
        # No one rule is in the way. A tour that breaks a later one has come nearer to holding.
        return max(broken, key=lambda each: each[0])[1]

    def _named(self, courier: int, tour: list[int], violation: Violation) -> tuple[int, str | None]:
        name = {"window": rule.WINDOWS, "max_ride": rule.MAX_RIDE}.get(violation.rule, violation.rule)
        if name not in self.order:
            return -1, None
        at, data = self.order.index(name), self.data
        if name == rule.WINDOWS and violation.position < len(tour):
            if (stop := tour[violation.position]) != RELOAD:
                return at, rule.window_rule(data.stops, data.rules, delivery_of(stop))
            return at, rule.HOURS if data.progress.depot[courier] in data.rules.hours else name
        return at, name

    def _room_in(self, courier: int) -> tuple[Floats, Floats, int]:
        """The room as each trip starts and as it ends, and the stops made."""
        tour = self.tours[courier]
        room = self.data.rules.loads.capacity[courier] * TOLERANCE - schedules.loads(self.data, courier, tour)
        reloads = np.flatnonzero(np.equal(tour, RELOAD))
        return room[[0, *reloads + 1]], room[[*reloads, -1]], len(tour) - len(reloads)

    def _by_counting(self, courier: int, delivery: int) -> str | None:
        data, loads, vehicles = self.data, self.data.rules.loads, self.data.rules.vehicles
        first, last, stops = self._room(courier)
        if stops + len(data.stops_of(delivery)) > vehicles.max_stops[courier]:
            return rule.MAX_STOPS
        single = data.from_depot[delivery] or data.to_depot[delivery]
        if single and len(self.tours[courier]) - stops >= vehicles.reloads[courier]:
            short = (loads.size[delivery] > (first if data.from_depot[delivery] else last) + 1e-12).all(
                axis=0
            )
            return rule.capacity(loads.names[short.argmax()]) if short.any() else None
        return None
