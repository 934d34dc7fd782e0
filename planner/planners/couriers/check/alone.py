"""What a courier could do with nothing else to do, bounded from both sides.

A rule is known by its position in `reasons.in_order`, and a tour by how many of those it keeps before it
breaks one. A tour that is tried shows what can be done; times that no tour beats show what cannot.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.planners.couriers.check import totals
from planner.planners.couriers.check.clocking import Clock, Drive
from planner.planners.couriers.check.lengths import UNKNOWN, Range, Ruler
from planner.planners.couriers.problem import Problem, reasons
from planner.planners.couriers.problem.numbering import dropoff_of, pickup_of
from planner.planners.couriers.problem.rules import OPEN, Window
from planner.planners.couriers.problem.travel_network import Ints


class Trial(NamedTuple):
    keeps: int
    cost: float


class Timed(NamedTuple):
    starts: list[float]  # of each stop
    driving: list[float]  # to each stop, and home
    finishes: float


class Alone:
    def __init__(self, problem: Problem, clock: Clock, ruler: Ruler) -> None:
        self.problem, self.clock, self.ruler = problem, clock, ruler
        self.order = reasons.in_order(problem.rules)
        self.all, self.position = len(self.order), {rule: at for at, rule in enumerate(self.order)}
        self.starts = problem.shifts.starts.clip(problem.replan.now if problem.replan else -OPEN)
        roads = problem.network.roads
        self.varies = roads is not None and len(roads.graph.starts) > len(roads.graph.tail)
        # Couriers of one kind have the same times and costs.
        traits = zip(*problem.shifts[:4], *problem.rules.vehicles, problem.rules.breaks, strict=True)
        kinds: dict[tuple, int] = {}
        self.kind = np.array([kinds.setdefault(each, len(kinds)) for each in traits], np.int64)
        self._one_of_each = np.unique(self.kind, return_index=True)[1]

    def stops(self, delivery: int) -> list[int]:
        both = (pickup_of(delivery), dropoff_of(delivery))
        return [stop for stop in both if self.problem.stops.place[stop] >= 0]

    def screen(self, delivery: int) -> Ints:
        """By courier, the most that any tour keeps, going by sizes, skills and the least times."""
        stops, shifts, rules, some = (
            self.problem.stops,
            self.problem.shifts,
            self.problem.rules,
            self._one_of_each,
        )
        time, place, timely = self._earliest(delivery, self.starts[some]), shifts.at[some], np.True_
        for stop in self.stops(delivery):
            way = self.clock.least(place, stops.place[stop]) / rules.vehicles.speed[some]
            starts = np.maximum(time + way - 1e-6, stops.opens[stop])
            timely = timely & (starts <= stops.closes[stop])
            time, place = starts + stops.service[stop], stops.place[[stop]]
        keeps = np.where(starts <= shifts.ends[some], self.all, self.position[reasons.SHIFT])
        keeps = np.where(timely, keeps, self.position[reasons.WINDOWS])[self.kind]
        most, group = (
            np.maximum(rules.loads.size[delivery], rules.loads.collect[delivery]),
            rules.requests.group[delivery],
        )
        fits = most <= rules.loads.capacity * (1 + 1e-10) + 1e-12
        for at, kept in reversed(
            list(enumerate([rules.requests.permitted[group], rules.requests.skilled[group], *fits.T]))
        ):
            keeps[~kept] = at
        return keeps

    def at_most(self, delivery: int, courier: int) -> int:
        """Of a courier who has the room and the skills. Breaks and waits count for nothing."""
        sets_out, vehicles = int(self._earliest(delivery, self.starts[courier])), self.problem.rules.vehicles
        # Only at the usual speed, and with no pause, does leaving later never arrive sooner.
        exact = not self.varies or (vehicles.speed[courier] == 1 and not self.problem.rules.breaks[courier])
        timed = self._timed(delivery, courier, sets_out, exact)
        driving = self._timed(delivery, courier, sets_out, False).driving if self.varies else timed.driving
        stops = self.stops(delivery)
        unloads = stops[-1] == pickup_of(delivery) and vehicles.reloads[courier]
        ride = 0 if unloads else driving[1 if stops[0] == pickup_of(delivery) else 0]
        hours = sum(driving) + self.problem.stops.service[stops].sum()
        return self._keeps(
            delivery, courier, timed, (ride, self._metres(delivery, courier)[0], hours, sum(driving))
        )

    def at_least(self, delivery: int, courier: int) -> Trial:
        """The best of some tours that need no break: they set out at once, or so as not to wait."""
        problem, stops = self.problem, self.stops(delivery)
        first, breaks = int(self._earliest(delivery, self.starts[courier])), problem.rules.breaks[courier]
        departures = {first}
        if problem.rules.used and not self.varies:
            lead, driving = 0.0, self._timed(delivery, courier, first, True).driving
            for stop, way in zip(stops, driving, strict=False):
                lead += way + self._setup(stops, stop)
                departures |= {int(opens - lead) for opens, _ in self._windows(stop) if opens - lead > first}
                lead += problem.stops.service[stop]
            departures |= {each.earliest for each in breaks if each.earliest > first}
        metres, best = self._metres(delivery, courier)[1], Trial(0, math.inf)
        for sets_out in departures:
            timed = self._timed(delivery, courier, sets_out, True)
            begins = (
                timed.starts[0] + problem.stops.service[stops[0]]
                if stops[0] == pickup_of(delivery)
                else sets_out
            )
            over = timed.starts[-1] if stops[-1] == dropoff_of(delivery) else timed.finishes
            ride = over - begins if math.isfinite(over) else math.inf
            hours, driven = timed.finishes - sets_out, sum(timed.driving)
            keeps = self._keeps(delivery, courier, timed, (ride, metres, hours, driven))
            if any(
                each.always or (sets_out < each.earliest and timed.finishes > each.latest) for each in breaks
            ):
                keeps = min(keeps, self.position[reasons.BREAK])
            trial = Trial(
                keeps, totals.cost(problem, courier, metres, hours, driven) if keeps == self.all else math.inf
            )
            best = max(best, trial, key=lambda each: (each.keeps, -each.cost))
        return best

    def _earliest(self, delivery: int, starts: Ints) -> Ints:
        stops, pickup = self.problem.stops, pickup_of(delivery)
        return np.maximum(starts, stops.opens[pickup]) if stops.place[pickup] < 0 else starts

    def _windows(self, stop: int) -> tuple[Window, ...]:
        stops = self.problem.stops
        return self.problem.rules.windows.get(stop, ((stops.opens[stop], stops.closes[stop]),))

    def _setup(self, stops: list[int], stop: int) -> int:
        place = self.problem.stops.place
        return (
            0 if stop != stops[0] and place[stop] == place[stops[0]] else int(self.problem.rules.setup[stop])
        )

    def _places(self, delivery: int, courier: int) -> list[int]:
        shifts, between = self.problem.shifts, self.problem.stops.place[self.stops(delivery)].tolist()
        return [int(shifts.at[courier]), *between, int(shifts.home[courier])]

    def _metres(self, delivery: int, courier: int) -> Range:
        vehicles, places = self.problem.rules.vehicles, self._places(delivery, courier)
        if self.problem.network.roads or (
            math.isinf(vehicles.max_metres[courier]) and not vehicles.cost_per_metre[courier]
        ):
            return UNKNOWN
        ranges = self.ruler.measure([Drive(*pair, 0) for pair in pairwise(places)])
        return sum(least for least, _ in ranges), sum(most for _, most in ranges)

    def _timed(self, delivery: int, courier: int, sets_out: int, exact: bool) -> Timed:
        """Each stop as early as can be; at infinity if it misses its windows."""
        stops, places, time = self.stops(delivery), self._places(delivery, courier), float(sets_out)
        starts, driving = [], []
        for stop, start, end in zip([*stops, None], places, places[1:], strict=False):
            if exact and math.isfinite(time):
                way = self.clock.quickest(start, end, int(time))
            else:
                way = self.clock.least(np.array([start]), end)[0] if end >= 0 else 0
            driving.append(
                float(np.ceil(way / self.problem.rules.vehicles.speed[courier] - (0 if exact else 1e-6)))
            )
            time += driving[-1]
            if stop is not None:
                time += self._setup(stops, stop)
                open_ = (
                    max(time, opens) for opens, closes in self._windows(stop) if max(time, opens) <= closes
                )
                starts.append(next(open_, math.inf))
                time = starts[-1] + self.problem.stops.service[stop]
        return Timed(starts, driving, time)

    def _keeps(self, delivery: int, courier: int, timed: Timed, figures: tuple[float, ...]) -> int:
        shifts, vehicles = self.problem.shifts, self.problem.rules.vehicles
        ride, metres, hours, driving = figures
        last = timed.finishes if shifts.home[courier] >= 0 else timed.starts[-1]
        for rule, broken in (
            (reasons.WINDOWS, math.isinf(timed.starts[-1])),
            (reasons.SHIFT, last > shifts.ends[courier]),
            (reasons.MAX_RIDE, ride > self.problem.rules.requests.max_ride[delivery]),
            (reasons.MAX_STOPS, len(timed.starts) > vehicles.max_stops[courier]),
            (reasons.MAX_KM, metres > vehicles.max_metres[courier] + 1e-6),
            (reasons.MAX_HOURS, hours > vehicles.max_seconds[courier]),
            (reasons.MAX_DRIVING, driving > vehicles.max_driving_seconds[courier]),
        ):
            if broken:
                return self.position[rule]
        return self.all
