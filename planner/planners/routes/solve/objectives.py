"""The fastest and the cheapest way to keep a journey's deadlines. Of equals, the one that leaves latest."""

from collections.abc import Callable
from functools import cache
from heapq import heappop, heappush
from itertools import product

import numpy as np

from planner.core.times import DAY
from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.driver import Driver, Order
from planner.planners.routes.solve.paths.router import Route
from planner.roads.moves import Stand

Stopped = Callable[[], bool]
Way = tuple[int, list[Route]]  # its toll, and its legs


def fastest(driver: Driver, order: Order, stop: Stopped) -> tuple[list[Route], bool]:
    """Branch and bound over the second of arrival; and whether it ran to its end.

    Whoever must arrive sooner can leave no later. So if arriving by y means leaving at x, nothing quicker
    than d arrives between x + d and y. Nor does anything in a span whose least times add up to more than d.
    """
    best = driver.backward(order)
    assert best
    least = _least_between(driver, order)
    # Every day is the same, so whatever ends over a day before all deadlines could be a day later.
    spans = [(0, 0, -order[-1].due, min(visit.due for visit in order) - DAY + 1)]
    while spans:
        # Of equal bounds the widest comes first. The latest would creep down a slope, second by second.
        bound, _, minus_last, first = heappop(spans)
        if (bound, minus_last) >= _rank(best):
            continue
        if stop():
            return best, False
        routes = driver.backward(order, -minus_last)
        if routes is None:
            continue
        best = min(best, routes, key=_rank)
        seconds = _rank(best)[0]
        last = min(-minus_last - 1, routes[0].departs + seconds)
        middle = (first + last) // 2
        for low, high in ((first, middle), (middle + 1, last)):
            if low <= high and driver.floor <= high:
                heappush(spans, (least(max(driver.floor, low - seconds), high), low - high, -high, low))
    return best, True


def _rank(routes: list[Route]) -> tuple[int, int]:
    return routes[-1].arrives - routes[0].departs, -routes[-1].arrives


def _least_between(driver: Driver, order: Order) -> Callable[[int, int], int]:
    """A bound on the journey's time, the same for all spans that lie between the same changes of traffic."""
    changes = driver.router.changes

    def last_change(second: int) -> int:
        return second - second % DAY + int(changes[np.searchsorted(changes, second % DAY, "right") - 1])

    @cache
    def between(opens: int, closes: int) -> int:
        legs = (
            driver.router.least(driver.before(order, at), [visit.place], opens, closes)[0]
            for at, visit in enumerate(order)
        )
        return sum(map(int, legs)) + sum(visit.stay for visit in order[:-1])

    return lambda opens, closes: between(last_change(opens), last_change(closes))


def cheapest(driver: Driver, order: Order, stop: Stopped) -> tuple[list[Route], bool]:
    """From the last leg back, every way on that no other beats in both toll and departure."""
    router = driver.router
    free = driver.floor == -FAR and all(visit.ready == -FAR for visit in order)
    ways: dict[Stand, list[Way]] = {stand: [(0, [])] for stand in driver.stands(order, len(order) - 1)}
    for at, visit in reversed(list(enumerate(order))):
        floor = driver.floor
        if at:
            floor = driver._replace(last_stands=()).onward(order[:at])[0][-1].arrives + order[at - 1].stay
        found: dict[Stand, list[Way]] = {start: [] for start in driver.stands(order, at - 1)}
        for start, end in product(found, ways):
            for toll, onward in ways[end]:
                due = min(visit.due, onward[0].departs - visit.stay if onward else FAR)
                soonest = max(visit.ready, floor)
                while route := router.latest(start.leaves, end, due, soonest, cheapest=True):
                    if stop():
                        return driver.backward(order) or [], False
                    found[start].append((toll + router.toll(route), [route, *onward]))
                    soonest = route.departs + 1
                    if free or not at:  # leaving later at a higher toll can help no leg before this
                        break
        ways = {start: _unbeaten(each) for start, each in found.items()}
    (best,) = ways.values()
    return best[0][1], True


def _unbeaten(found: list[Way]) -> list[Way]:
    ways: list[Way] = []
    for way in sorted(found, key=lambda way: (way[0], -way[1][0].departs)):
        if not ways or way[1][0].departs > ways[-1][1][0].departs:
            ways.append(way)
    return ways
