"""Where a delivery could join tours that are already made, by exact travel times."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planner.planners.couriers.problem import reasons
from planner.planners.couriers.problem.numbering import BREAK, RELOAD, delivery_of
from planner.planners.couriers.solve import direct
from planner.planners.couriers.solve.data import ProblemData, Tours
from planner.planners.couriers.solve.schedules import Schedule
from planner.planners.couriers.solve.timing import HOME
from planner.planners.couriers.solve.travel import FAR

_MOST_COURIERS = 200  # of those at work; the nearest are tried
_MOST_BETWEEN = 8  # other stops between a pickup and its drop-off
_MOST_TRIED = 60  # positions in one tour; those with the shortest detours are
_MOST_STOPS, _MOST_IN_TRAFFIC = (
    400_000,
    5_000,
)  # that are timed for one delivery, where a user asks for its best place


class Insertion(NamedTuple):
    """A tour that keeps every rule. The best insertion sorts first."""

    added: float  # cost
    courier: int
    tour: list[int]


class Before(NamedTuple):
    """A tour as it is. The lists have an entry for each gap in it: before each stop, and after the last."""

    courier: int
    tour: list[int]
    cost: float
    free: list[int]  # the courier is no sooner
    due: list[int]  # the next stop starts no later
    driving: list[int]
    places: list[int]  # one more: the gaps lie between them

    @classmethod
    def of(cls, data: ProblemData, courier: int, tour: list[int]) -> "Before":
        starts = int(data.shifts.starts[courier])
        free, found = [starts], data.schedule(courier, tour, best=False)
        driving = (
            [visit.driving for visit in found.visits if visit.stop != BREAK]
            if isinstance(found, Schedule)
            else []
        )
        driving = driving or [0] * (len(tour) + 1)
        for at, stop in enumerate(tour):
            # In traffic, or on links, the schedule's drives may not be the least that they can be.
            arrives = free[-1] + (driving[at] if data.travel.metric and not data.travel.varies else 0)
            free.append(
                arrives if stop < 0 else max(arrives, data.stops.opens[stop]) + data.stops.service[stop]
            )
        due = [*(FAR if stop < 0 else data.stops.closes[stop] for stop in tour), FAR]
        places = [int(data.shifts.at[courier]), *(data.place_of(courier, stop) for stop in (*tour, HOME))]
        return cls(courier, tour, direct.cost(data, courier, tour), free, due, driving, places)


def best(data: ProblemData, tours: Tours, delivery: int) -> Insertion | None:
    """The cheapest insertion that betters the plan."""
    prize, found = data.rules.requests.prize[delivery], []
    optional = not math.isnan(prize)
    for courier in [] if optional and data.balance else couriers(data, tours, delivery):
        if optional and data.fewest and not (tours[courier] or data.busy[courier]):
            continue
        if (insertion := in_tour(data, courier, tours[courier], delivery)) and not insertion.added >= prize:
            found.append(insertion)
    return min(found, default=None)


def in_tour(data: ProblemData, courier: int, tour: list[int], delivery: int) -> Insertion | None:
    return min(feasible(data, courier, tour, delivery), default=None)


def anywhere(data: ProblemData, courier: int, tour: list[int], delivery: int) -> Insertion | None:
    """As `in_tour`, but of all the positions. Only on very long tours are the longest detours left out."""
    most = max(_MOST_TRIED, (_MOST_IN_TRAFFIC if data.travel.varies else _MOST_STOPS) // (len(tour) + 1))
    return min(feasible(data, courier, tour, delivery, most, len(tour)), default=None)


def feasible(
    data: ProblemData,
    courier: int,
    tour: list[int],
    delivery: int,
    most: int = _MOST_TRIED,
    between: int = _MOST_BETWEEN,
) -> Iterator[Insertion]:
    before = Before.of(data, courier, tour)
    for longer in candidates(data, before, delivery, between)[:most]:
        if isinstance(found := data.schedule(courier, longer), Schedule):
            yield Insertion(
                found.cost - before.cost if before.cost < math.inf else found.cost, courier, longer
            )


def couriers(data: ProblemData, tours: Tours, delivery: int, most: int = _MOST_COURIERS) -> list[int]:
    """Those who might make it: the nearest at work, and one idle courier of each kind."""
    every, one, (opens, closes) = len(reasons.in_order(data.rules)), np.array([delivery]), data.windows
    stops, requests = data.stops_of(delivery), data.rules.requests
    able = (data.shifts.starts <= closes[stops[0]]) & (data.shifts.ends >= opens[stops[-1]])
    able &= (requests.skilled & requests.permitted)[requests.group[delivery]]
    working = np.array([any(stop >= 0 for stop in tour) for tour in tours], bool)
    idle, busy = np.flatnonzero(able & ~working), np.flatnonzero(able & working)
    idle = idle[np.unique(data.alike[idle], return_index=True)[1]]
    if len(busy) > most:
        made = [[stop for stop in tours[each] if stop >= 0] for each in busy]
        apart = data.travel.least(int(data.stops.place[stops[0]]), data.stops.place[np.concatenate(made)])
        nearest = np.minimum.reduceat(apart, np.cumsum([0, *map(len, made[:-1])]))
        busy = busy[np.argsort(nearest, kind="stable")[:most]]
    return [
        *busy.tolist(),
        *[each for each in idle.tolist() if direct.screen(data, each, one)[0] == every][:most],
    ]


def candidates(
    data: ProblemData, before: Before, delivery: int, between: int = _MOST_BETWEEN
) -> list[list[int]]:
    """The tours that the windows may allow, some with one more reload. Short detours come first."""
    (opens, closes), tour, stops = data.windows, before.tour, data.stops_of(delivery)
    gaps = [
        [at for at, free in enumerate(before.free) if free <= closes[stop] and before.due[at] >= opens[stop]]
        for stop in stops
    ]
    detours = [_detours(data, before, stop) for stop in stops]
    found = []
    if len(stops) == 1:
        left = data.busy[before.courier] and data.from_depot[delivery]
        for at in gaps[0]:
            if not left or RELOAD in tour[:at]:
                found.append((detours[0][at], [*tour[:at], *stops, *tour[at:]]))
    else:
        for first in gaps[0]:
            for second in (at for at in gaps[1] if first <= at <= first + between):
                longer = [*tour[:first], stops[0], *tour[first:second], stops[1], *tour[second:]]
                found.append((detours[0][first] + detours[1][second], longer))
    ordered = [longer for _, longer in sorted(found, key=lambda each: each[0])]
    if tour.count(RELOAD) >= data.rules.vehicles.reloads[before.courier]:
        return ordered
    reloading = [[*tour, RELOAD, *stops], [*stops, RELOAD, *tour]]
    for at in sorted(gaps[0], key=lambda at: detours[0][at]):
        reloading += [[*tour[:at], *added, *tour[at:]] for added in ([RELOAD, *stops], [*stops, RELOAD])]
    if data.busy[before.courier]:
        carried = [
            at
            for at, stop in enumerate(tour)
            if stop >= 0 and data.carrier[delivery_of(stop)] >= 0 and data.from_depot[delivery_of(stop)]
        ]
        on_board = tour[: max(carried, default=-1) + 1]
        reloading = [each for each in reloading if each[: len(on_board)] == on_board]
        if data.from_depot[delivery]:
            reloading = [each for each in reloading if each.index(RELOAD) < each.index(stops[0])]
    elif not tour:
        reloading = [[*stops, RELOAD]]
    half = _MOST_TRIED // 2
    return [*ordered[:1], *reloading[:2], *ordered[1:half], *reloading[2:], *ordered[half:]]


def _detours(data: ProblemData, before: Before, stop: int) -> list[int]:
    """For each gap, roughly: a drive is taken to be as long either way."""
    places = np.array(before.places)
    apart = np.where(places < 0, 0, data.travel.least(int(data.stops.place[stop]), places.clip(0)))
    return (apart[:-1] + apart[1:] - before.driving).tolist()
