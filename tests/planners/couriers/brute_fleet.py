"""The best plan for a tiny fleet, by trying every assignment, order, reload, break and departure.

Every time in these days is a whole minute. Of the solver, only the times and lengths of drives are used.
"""

import math
from functools import cache
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np

from planner.planners.couriers.problem.numbering import BREAK, RELOAD
from planner.planners.couriers.problem.rules import OPEN
from planner.planners.couriers.problem.tours import numbered
from planner.planners.couriers.solve import travel

MINUTE, HOME = 60, -1
LONGEST_DELAY = 60 * MINUTE  # after which no window of a tiny day opens


class State(NamedTuple):
    departs: int
    time: int
    breaks: int = 0  # how many are behind it, taken or not needed
    driving: int = 0
    metres: float = 0
    rides: tuple = ()  # each limited one on board: its delivery, and when its ride must be over


class Courier:
    def __init__(self, built, row, past=()):
        self.built, self.row, self.past = built, row, past
        self.at, self.home, self.starts, self.ends, _ = (each[row].item() for each in built.shifts)
        self.vehicle = type(built.rules.vehicles)(*(each[row].item() for each in built.rules.vehicles))
        self.travel, self.place = travel.build(built.network), built.stops.place.tolist()
        self.now = built.replan.now if built.replan else self.starts
        self.seconds = cache(self.seconds)

    def seconds(self, start, end, leaves, pauses):
        return math.ceil(self.travel.interrupted(start, end, leaves, pauses) / self.vehicle.speed)

    def options(self):
        """For each set of deliveries that it can make, the cost and the length of every such day."""
        requests, found = self.built.rules.requests, {} if self.past else {frozenset(): {(0, 0)}}
        allowed = np.flatnonzero((requests.skilled & requests.permitted)[requests.group, self.row]).tolist()
        begun = [row.stop for row in self.past if row.stop != BREAK]
        for size in range(1, len(allowed) + 1):
            for chosen in combinations(allowed, size):
                for tour in self.orders(chosen):
                    if list(tour[: len(begun)]) == begun and self.holds(tour) and self.as_loaded(tour, begun):
                        for cost, seconds, _ in self.days(tour):
                            found.setdefault(frozenset(chosen), set()).add((cost, seconds))
        return found

    def orders(self, chosen):
        stops = [stop for each in chosen for stop in (2 * each, 2 * each + 1) if self.place[stop] >= 0]
        for order in permutations(stops) if len(stops) <= self.vehicle.max_stops else ():
            if all(
                order.index(stop) < order.index(stop + 1)
                for stop in stops
                if stop % 2 == 0 and stop + 1 in stops
            ):
                for count in range(min(self.vehicle.reloads, 2) + 1):
                    for gaps in combinations(range(not self.past, len(order) + 1), count):
                        yield tuple(
                            each
                            for at, stop in enumerate((*order, HOME))
                            for each in [RELOAD] * (at in gaps) + [stop]
                        )

    def loaded(self, tour, at):
        """The deliveries from the depot in the trip that starts at this position."""
        trip = [*tour[at:], RELOAD]
        return {
            stop // 2 for stop in trip[: trip.index(RELOAD)] if stop >= 0 and self.place[stop // 2 * 2] < 0
        }

    def as_loaded(self, tour, begun):
        if not begun:
            return True
        rows = self.built.replan.stops
        before = [stop for stop in rows["stop"][rows["owner"] == self.row] if stop != BREAK]
        return self.loaded(tour, len(begun)) == self.loaded(before, len(begun))

    def holds(self, tour):
        _, size, collect, capacity = self.built.rules.loads
        aboard, collected = self.loaded(tour, 0), 0
        for at, stop in enumerate(tour):
            if (size[list(aboard)].sum(axis=0) + collected > capacity[self.row] + 1e-9).any():
                return False
            if stop == RELOAD:
                aboard = {each for each in aboard if self.place[2 * each + 1] >= 0} | self.loaded(
                    tour, at + 1
                )
                collected = 0
            elif stop >= 0:
                aboard, collected = aboard ^ {stop // 2}, collected + collect[stop // 2] * (stop % 2)
        return True

    def ready(self, tour, at):
        return max((self.built.stops.opens[2 * each] for each in self.loaded(tour, at)), default=0)

    def boarding(self, deliveries, time):
        limits = self.built.rules.requests.max_ride
        return tuple((each, time + int(limits[each])) for each in sorted(deliveries) if limits[each] < OPEN)

    def days(self, tour):
        """The cost, the length and the departure of each way to drive a tour, which ends with HOME."""
        first, vehicle, rules = (
            max(self.starts, self.now, self.ready(tour, 0)),
            self.vehicle,
            self.built.rules,
        )
        departures = (
            [min(row.departs for row in self.past)]
            if self.past
            else range(first, self.starts + LONGEST_DELAY + 1, MINUTE)
        )
        states = {State(time, time, rides=self.boarding(self.loaded(tour, 0), time)) for time in departures}
        begun, here, parked = [row for row in self.past if row.stop != BREAK], self.at, None
        for at, stop in enumerate(tour):
            there = self.place[stop] if stop >= 0 else self.at if stop == RELOAD else self.home
            setup = 0 if there == parked or stop == HOME else int(rules.place_setup[there])
            if at < len(begun):
                states = {self.replayed(each, begun[at], here, there) for each in states}
            else:
                if stop != HOME:
                    states = {each._replace(time=max(each.time, self.now)) for each in states}
                states = {after for each in states for after in self.driven(each, here, there, setup)}
            states = {after for each in states for after in self.made(each, tour, at, there, at < len(begun))}
            here = parked = there
        for departs, finishes, breaks, driving, metres, _ in states:
            missed = any(
                departs < each.earliest and finishes > each.latest for each in rules.breaks[self.row][breaks:]
            )
            if not (missed or finishes - departs > vehicle.max_seconds or metres > vehicle.max_metres + 1e-6):
                cost = (
                    vehicle.fixed_cost
                    + vehicle.cost_per_second * (finishes - departs)
                    + vehicle.cost_per_driving_second * driving
                )
                yield (
                    cost + (vehicle.cost_per_metre and vehicle.cost_per_metre * metres),
                    finishes - departs,
                    departs,
                )

    def replayed(self, state, row, here, there):
        rests = [each for each in self.past if each.stop == BREAK and each.seq < row.seq]
        paused = sum(each.seconds for each in rests if row.departs <= each.starts < row.arrives)
        due = self.built.rules.breaks[self.row]
        return state._replace(
            time=row.starts,
            breaks=len(rests) and len(rests) + sum(state.departs >= each.earliest for each in due),
            driving=state.driving + row.arrives - row.departs - int(paused),
            metres=state.metres + self.length(here, there, row.departs),
        )

    def length(self, here, there, leaves):
        measured = self.vehicle.cost_per_metre or self.vehicle.max_metres < math.inf
        return self.travel.metres(here, there, leaves) if measured else 0

    def rested(self, state):
        """The state itself, and the same after each number of breaks taken here."""
        yield state
        for at, rest in list(enumerate(self.built.rules.breaks[self.row]))[state.breaks :]:
            if state.departs < rest.earliest:
                if state.time <= rest.latest:
                    yield from self.rested(
                        state._replace(time=max(state.time, rest.earliest) + rest.seconds, breaks=at + 1)
                    )
                return

    def driven(self, state, here, there, setup):
        for leaving in self.rested(state):
            for arrived in self.on_the_way(leaving, here, there, ()):
                for ready in self.rested(arrived):
                    yield from self.rested(ready._replace(time=ready.time + setup))

    def on_the_way(self, state, here, there, pauses):
        driving, paused = self.seconds(here, there, state.time, pauses), sum(each for _, each in pauses)
        if driving >= travel.FAR // 4:
            return
        metres = state.metres + self.length(here, there, state.time)
        yield state._replace(
            time=state.time + driving + paused, driving=state.driving + driving, metres=metres
        )
        due = list(enumerate(self.built.rules.breaks[self.row]))[state.breaks :]
        for at, rest in [each for each in due if state.departs < each[1].earliest][:1]:
            for offset in range(MINUTE, driving, MINUTE):
                pause = (int(offset * self.vehicle.speed), rest.seconds)
                if rest.earliest <= state.time + offset + paused <= rest.latest and all(
                    pause[0] >= each for each, _ in pauses
                ):
                    yield from self.on_the_way(state._replace(breaks=at + 1), here, there, (*pauses, pause))

    def made(self, state, tour, at, there, begun):
        """Only something whose ride is limited gains from being taken on later than it could be."""
        stop, stops, rules = tour[at], self.built.stops, self.built.rules
        if stop == HOME:
            if all(state.time <= over for _, over in state.rides) and (there < 0 or state.time <= self.ends):
                yield state
            return
        if stop == RELOAD:
            lasts, windows = self.vehicle.reload_seconds, rules.hours.get(there, [(0, OPEN)])
            first, on = max(state.time, self.ready(tour, at + 1) - lasts), self.loaded(tour, at + 1)
            off = {each for each, _ in state.rides if self.place[2 * each + 1] < 0}
        else:
            lasts, first = int(stops.service[stop]), state.time
            windows = rules.windows.get(stop, [(stops.opens[stop], stops.closes[stop])])
            on, off = ((), {stop // 2}) if stop % 2 else ({stop // 2}, ())
        last = min([self.ends, *(over for _, over in state.rides)])
        patient = not begun and self.boarding(on, 0)
        for opens, closes in windows:
            soonest = int(max(first, opens))
            for starts in range(soonest, int(min(closes, last, soonest + LONGEST_DELAY)) + 1, MINUTE):
                rides = tuple(each for each in state.rides if each[0] not in off) + self.boarding(
                    on, starts + lasts
                )
                yield state._replace(time=starts + lasts, rides=rides)
                if not patient:
                    return


def _objective(built, served, days):
    """Lower is better."""
    requests, options = built.rules.requests, built.options
    missed = [row for row in range(len(built.deliveries)) if row not in served]
    required = [requests.level[row] for row in missed if math.isnan(requests.prize[row])]
    return (
        tuple(required.count(level) for level in range(requests.level.max(), -1, -1)),
        len(days) * options.fewest_couriers,
        max((seconds for _, seconds in days), default=0) * options.balance,
        round(float(sum(cost for cost, _ in days) + np.nansum(requests.prize[missed])), 5),
        sum(seconds for _, seconds in days),
    )


def _rows(built, result):
    rows = numbered(result.tables, built.deliveries, built.couriers, built.day)
    return [list(rows[rows["owner"] == row].itertuples()) for row in range(len(built.couriers))]


def _couriers(built, result):
    """A re-plan starts from the rows for which the plan has its couriers leave before now."""
    for row, rows in enumerate(_rows(built, result)):
        begun = [each.seq for each in rows if built.replan and each.departs < built.replan.now]
        yield Courier(built, row, rows[: max(begun, default=0)]), rows


def optimum(built, result):
    """None where a re-plan finds a courier on a break."""
    choices = []
    for courier, _ in _couriers(built, result):
        if courier.past and courier.past[-1].stop == BREAK:
            return None
        choices.append(
            [(served, day) for served, days in courier.options().items() for day in _undominated(days)]
        )
    return min(
        _objective(built, served, [day for some, day in choice if some])
        for choice in product(*choices)
        if len(served := frozenset().union(*(some for some, _ in choice)))
        == sum(len(some) for some, _ in choice)
    )


def _undominated(days):
    shortest = math.inf
    for cost, seconds in sorted((round(cost, 8), seconds) for cost, seconds in days):
        if seconds < shortest:
            yield cost, (shortest := seconds)


def achieved(built, result):
    tours, days = result["tours"].set_index("courier"), []
    for rows in filter(None, _rows(built, result)):
        tour, last = tours.loc[rows[0].courier], rows[-1]
        lasts = {BREAK: getattr(last, "seconds", 0), RELOAD: built.rules.vehicles.reload_seconds[last.owner]}
        ends = last.starts + (lasts[last.stop] if last.stop < 0 else built.stops.service[last.stop])
        departs = min(row.departs for row in rows)
        away = (tour["back"] - tour["departs"]).total_seconds() if built.shifts.home[last.owner] >= 0 else 0
        days.append((tour["cost"], int(max(ends - departs, away))))
    served = np.flatnonzero(~built.deliveries["delivery"].isin(result.skipped["id"]))
    return _objective(built, set(served.tolist()), days)


def late_starters(built, result):
    """The couriers who could set out sooner on as cheap and as short a day."""
    for courier, rows in _couriers(built, result):
        if rows and not courier.past:
            days = courier.days((*(row.stop for row in rows if row.stop != BREAK), HOME))
            best = min(((round(cost, 6), *rest) for cost, *rest in days), default=None)
            if best is None or (best[2] < min(row.departs for row in rows) and not built.options.balance):
                yield rows[0].courier
