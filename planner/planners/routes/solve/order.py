"""The order of a journey's stops: the one that keeps most appointments, and of those the best."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from planner.kit.kernel import kernel
from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.anneal import Round, anneal
from planner.planners.routes.solve.driver import LONG_AGO, Call, Driver, Order

EXACT_STOPS = 12
EXACT, SEARCHED, STOPPED = "exact", "local search", "stopped early"

Ints = NDArray[np.int64]
Stopped = Callable[[], bool]

_FEW = 5  # stops whose exact order is quick to find from any start
_NEVER = 1 << 40
_SAMPLED = 2_000_000  # junctions swept to estimate a journey's times
_BURST = 50_000  # moves between two looks at the clock


def best_order(
    driver: Driver, calls: Order, seed: int, iterations: int | None, stop: Stopped
) -> tuple[list[Call], str]:
    """All the stops, with those that are left out last; and how the order was found."""
    small = len(calls) <= EXACT_STOPS
    moves = (40 * len(calls) ** 2 if small else 400_000) if iterations is None else iterations
    random = np.random.default_rng(seed)
    kept, tried = driver.admit(calls)[0], sorted(calls, key=lambda call: call.due)
    for _ in range(1 if small else 4):
        if stop() or not moves or len(calls) <= _FEW:
            break
        tried = _annealed(driver, tried, random, moves, stop)
        admitted = _with_insertions(driver, driver.admit(tried)[0], [] if small else tried, stop)
        kept = max(kept, admitted, key=lambda order: (len(order), driver.score(order)))
    if small:
        kept = _proved(driver, calls, kept, stop)
    method = STOPPED if stop() else EXACT if small else SEARCHED
    return [*kept, *(call for call in calls if call not in kept)], method


def _annealed(
    driver: Driver, order: Order, random: np.random.Generator, moves: int, stop: Stopped
) -> list[Call]:
    """On times sampled through the hours that this order spans."""
    routes = driver.drive(driver.admit(order)[0]) or []
    given = [call.due if call.due < FAR else call.ready for call in order]
    hours = [routes[0].departs, routes[-1].arrives] if routes else given
    samples = np.clip(_SAMPLED // (len(order) * len(driver.router.atlas.marks)), 2, 2 * len(order))
    times = np.linspace(min(hours), max(hours) + 1, min(samples, 24))
    places = [*(call.junction for call in order), driver.origin]
    seconds = np.empty((len(places), len(order), len(times)), np.float32)
    for stop_at, sample in np.ndindex(seconds.shape[1:]):
        if stop():
            return list(order)
        seconds[:, stop_at, sample] = driver.router.typical(places, places[stop_at], int(times[sample]))
    typical = np.median(seconds[seconds < _NEVER])
    _, _, due, ready, stay = np.array(order).T.copy()
    journey = Round(
        np.minimum(seconds, _NEVER >> 8),
        times[0],
        times[1] - times[0],
        due,
        ready,
        stay,
        driver.floor,
        driver.early,
    )
    orders = np.tile(np.arange(len(order)), (3, 1))
    for done in range(0, moves, _BURST):
        if stop():
            break
        cooled = np.arange(done, min(moves, done + _BURST)) / moves
        allowed = random.exponential(0.3 * typical * 0.003**cooled)
        anneal(
            journey, orders, random.integers((0, 0, -3), (*[len(order)] * 2, 5), (len(cooled), 3)), allowed
        )
    return [order[at] for at in orders[0]]


def _with_insertions(driver: Driver, kept: list[Call], calls: Order, stop: Stopped) -> list[Call]:
    """A stop that was passed over may fit elsewhere, once the others that were have made room."""
    for call in calls:
        if call not in kept and not stop() and driver.drive([call]):
            orders = ([*kept[:at], call, *kept[at:]] for at in range(len(kept), -1, -1))
            kept = next((order for order in orders if not driver.onward(order)[1]), kept)
    return kept


def _proved(driver: Driver, calls: Order, best: list[Call], stop: Stopped) -> list[Call]:
    """Ask of each set of stops, largest first, whether some order of it beats the best, until none does."""
    sizes = np.bitwise_count(np.arange(1 << len(calls)))
    size, failed = len(calls), set()
    while size >= max(1, len(best)) and not stop():
        start, ends_by = max(driver.floor, LONG_AGO), _NEVER // 2
        if size == len(best):
            if (score := driver.score(best)) == FAR:
                break
            start, ends_by = (start, -score - 1) if driver.early else (score + 1, ends_by)
        least, needed, leaves = _bounds(driver, calls, start, ends_by)
        for chosen in np.flatnonzero((sizes == size) & (leaves >= start)).tolist():
            if chosen not in failed:
                if better := _some_order(driver, calls, chosen, start, least, needed, stop):
                    best = better
                    break
                failed.add(chosen)
        else:
            size -= 1
    return best


def _bounds(driver: Driver, calls: Order, start: int, ends_by: int) -> tuple[list, list, Ints]:
    due = np.minimum([call.due for call in calls], ends_by)
    places = [call.junction for call in calls]
    rows = [driver.router.least(place, places, start, int(due.max())) for place in (*places, driver.origin)]
    least = np.minimum(rows, _NEVER)
    needed, leaves = np.empty((1 << len(calls), len(calls)), np.int64), np.empty(1 << len(calls), np.int64)
    held_karp(least, due, np.array([call.stay for call in calls]), needed, leaves)
    return least.tolist(), needed.tolist(), leaves


@kernel
def held_karp(least: Ints, due: Ints, stay: Ints, needed: Ints, leaves: Ints) -> None:
    """At the least times: the last arrival at each stop, and departure, from which a set can all be kept."""
    count = len(due)
    for left in range(1 << count):
        leaves[left] = -FAR
        for stop in range(count):
            if left >> stop & 1:
                rest = left ^ 1 << stop
                latest = -FAR if rest else FAR
                for other in range(count):
                    if rest >> other & 1:
                        latest = max(latest, needed[rest, other] - least[stop, other] - stay[stop])
                needed[left, stop] = min(due[stop], latest)
                leaves[left] = max(leaves[left], needed[left, stop] - least[count, stop])


def _some_order(
    driver: Driver, calls: Order, chosen: int, start: int, least: list, needed: list, stop: Stopped
) -> list[Call]:
    """Of all the ways to have kept the same stops and be at the same one, only the earliest matters."""
    states: dict[tuple[int, int], tuple[int, list[Call]]] = {(chosen, len(calls)): (start, [])}
    for _ in range(chosen.bit_count()):
        reached: dict[tuple[int, int], tuple[int, list[Call]]] = {}
        for (left, here), (now, order) in sorted(states.items(), key=lambda state: state[1][0]):
            if stop():
                return []
            for there, call in enumerate(calls):
                if not left >> there & 1:
                    continue
                ready, key = max(now, call.ready), (left ^ 1 << there, there)
                last = min(needed[left][there], reached[key][0] - call.stay - 1 if key in reached else FAR)
                if ready + least[here][there] <= last:
                    route = driver.router.earliest(driver.before(order, len(order)), call.junction, ready)
                    if route and route.arrives <= last:
                        reached[key] = (route.arrives + call.stay, [*order, call])
        states = reached
    return min(states.values(), key=lambda state: state[0] - state[1][-1].stay, default=(0, []))[1]
