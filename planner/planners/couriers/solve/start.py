"""An earlier plan's tours, made fit for a search to start from."""

from dataclasses import replace

import numpy as np

from planner.planners.couriers.problem.numbering import BREAK, RELOAD, UNKNOWN, delivery_of
from planner.planners.couriers.problem.start import Start
from planner.planners.couriers.solve.data import ProblemData, Tours


def from_plan(data: ProblemData, start: Start, replanning: bool) -> ProblemData:
    """A re-plan has its first tours already, and takes only each delivery's usual courier."""
    rows = start.stops[(start.stops["owner"] >= 0) & ~start.stops["stop"].isin((BREAK, UNKNOWN))]
    tours: Tours = [[] for _ in data.first]
    usual = np.full(len(data.wanted), -1)
    for courier, stop in zip(rows["owner"].tolist(), rows["stop"].tolist(), strict=True):
        tours[courier].append(stop)
        if stop >= 0:
            usual[delivery_of(stop)] = courier
    first = data.first if replanning else [_mended(data, *each) for each in enumerate(tours)]
    return replace(data, first=first, usual=usual)


def _mended(data: ProblemData, courier: int, tour: list[int]) -> list[int]:
    made = _by_delivery(tour)
    whole = {each for each, stops in made.items() if data.wanted[each] and stops == data.stops_of(each)}
    tour = without_idle_reloads(
        data, courier, [stop for stop in tour if stop < 0 or delivery_of(stop) in whole]
    )
    reloads = np.cumsum(np.equal(tour, RELOAD))
    allowed = [
        stop
        for stop, nth in zip(tour, reloads, strict=True)
        if stop >= 0 or nth <= data.rules.vehicles.reloads[courier]
    ]
    return without_idle_reloads(data, courier, data.repaired(courier, allowed))


def _by_delivery(tour: list[int]) -> dict[int, list[int]]:
    made: dict[int, list[int]] = {}
    for stop in tour:
        if stop >= 0:
            made.setdefault(delivery_of(stop), []).append(stop)
    return made


def is_paired(data: ProblemData, tour: list[int]) -> bool:
    """Whether each delivery has all its stops, in their order."""
    return all(stops == data.stops_of(each) for each, stops in _by_delivery(tour).items())


def without_idle_reloads(data: ProblemData, courier: int, tour: list[int]) -> list[int]:
    """Those that come first, last or twice, unless one ends a ride in time or follows a trip under way."""
    before = [0 if data.busy[courier] else RELOAD, *tour]
    kept = [stop for stop, last in zip(tour, before, strict=False) if stop != RELOAD or last != RELOAD]
    if kept[-1:] != [RELOAD]:
        return kept
    needed = is_paired(data, kept) and data.feasible(courier, kept) and not data.feasible(courier, kept[:-1])
    return kept if needed else kept[:-1]
