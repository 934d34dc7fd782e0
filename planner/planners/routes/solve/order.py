"""The order of a journey's stops: the one that keeps most appointments, and of those the best."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from planner.kit.cooling import temperature
from planner.kit.kernel import kernel
from planner.planners.routes.problem import FAR
from planner.planners.routes.solve.anneal import MOVE_KINDS, SampledJourney, anneal
from planner.planners.routes.solve.driver import LONG_AGO, Driver, Order, Visit

EXACT_STOPS = 12
EXACT, SEARCHED, STOPPED = "exact", "local search", "stopped early"

Ints = NDArray[np.int64]
Stopped = Callable[[], bool]
States = dict[tuple[int, int, int], tuple[int, list[Visit]]]  # by stops left, stop and node: time and order

_FEW = 5  # stops whose exact order is quick to find from any start
_NEVER = 1 << 40
_SAMPLED = 2_000_000  # junctions searched to estimate a journey's times
_BATCH = 50_000  # moves between two looks at the clock
_MOST_SAMPLES = 24  # times of day at which each leg is estimated
_MOVES = 400_000
_MOVES_A_PAIR = 40  # of stops, where annealing only gives the exact search a start
_RESAMPLINGS = 4  # a better order spans other hours, so its times are estimated again
_START_TEMPERATURE = 0.3  # in median legs
_COOLING = 0.003  # the last temperature over the first


def best_order(
    driver: Driver, visits: Order, seed: int, iterations: int | None, stop: Stopped
) -> tuple[list[Visit], str]:
    """All the stops, with those that are left out last; and how the order was found."""
    small = len(visits) <= EXACT_STOPS
    moves = (_MOVES_A_PAIR * len(visits) ** 2 if small else _MOVES) if iterations is None else iterations
    random = np.random.default_rng(seed)
    kept, tried = driver.admit(visits)[0], sorted(visits, key=lambda visit: visit.due)
    for _ in range(1 if small else _RESAMPLINGS):
        if stop() or not moves or len(visits) <= _FEW:
            break
        tried = _annealed(driver, tried, random, moves, stop)
        admitted = _with_insertions(driver, driver.admit(tried)[0], [] if small else tried, stop)
        kept = max(kept, admitted, key=lambda order: (len(order), driver.score(order)))
    if small:
        kept = _exact_order(driver, visits, kept, stop)
    method = STOPPED if stop() else EXACT if small else SEARCHED
    return [*kept, *(visit for visit in visits if visit not in kept)], method


def _annealed(
    driver: Driver, order: Order, random: np.random.Generator, moves: int, stop: Stopped
) -> list[Visit]:
    """On times sampled through the hours that this order spans."""
    routes = driver.drive(driver.admit(order)[0]) or []
    given = [visit.due if visit.due < FAR else visit.ready for visit in order]
    hours = [routes[0].departs, routes[-1].arrives] if routes else given
    samples = np.clip(_SAMPLED // (len(order) * len(driver.router.graph.landmarks)), 2, 2 * len(order))
    times = np.linspace(min(hours), max(hours) + 1, min(samples, _MOST_SAMPLES))
    places = [*(visit.place for visit in order), driver.origin]
    seconds = np.empty((len(places), len(order), len(times)), np.float32)
    for stop_at, sample in np.ndindex(seconds.shape[1:]):
        if stop():
            return list(order)
        seconds[:, stop_at, sample] = driver.router.typical(places, places[stop_at], int(times[sample]))
    typical = np.median(seconds[seconds < _NEVER])
    _, _, due, ready, stay = np.array(order).T.copy()
    journey = SampledJourney(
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
    for done in range(0, moves, _BATCH):
        if stop():
            break
        cooled = np.arange(done, min(moves, done + _BATCH)) / moves
        allowed = random.exponential(_START_TEMPERATURE * typical * temperature(1.0, _COOLING, cooled))
        low, high = (0, 0, MOVE_KINDS.start), (len(order), len(order), MOVE_KINDS.stop)
        anneal(journey, orders, random.integers(low, high, (len(cooled), 3)), allowed)
    return [order[at] for at in orders[0]]


def _with_insertions(driver: Driver, kept: list[Visit], visits: Order, stop: Stopped) -> list[Visit]:
    """A stop that was passed over may fit elsewhere, once the others that were have made room."""
    for visit in visits:
        if visit not in kept and not stop() and driver.drive([visit]):
            orders = ([*kept[:at], visit, *kept[at:]] for at in range(len(kept), -1, -1))
            kept = next((order for order in orders if not driver.onward(order)[1]), kept)
    return kept


def _exact_order(driver: Driver, visits: Order, best: list[Visit], stop: Stopped) -> list[Visit]:
    """Ask of each set of stops, largest first, whether some order of it beats the best, until none does."""
    sizes = np.bitwise_count(np.arange(1 << len(visits)))
    size, failed = len(visits), set()
    while size >= max(1, len(best)) and not stop():
        start, ends_by = max(driver.floor, LONG_AGO), _NEVER // 2
        if size == len(best):
            if (score := driver.score(best)) == FAR:
                break
            start, ends_by = (start, -score - 1) if driver.early else (score + 1, ends_by)
        least, needed, leaves = _bounds(driver, visits, start, ends_by)
        for chosen in np.flatnonzero((sizes == size) & (leaves >= start)).tolist():
            if chosen not in failed:
                if better := _some_order(driver, visits, chosen, start, least, needed, stop):
                    best = better
                    break
                failed.add(chosen)
        else:
            size -= 1
    return best


def _bounds(driver: Driver, visits: Order, start: int, ends_by: int) -> tuple[list, list, Ints]:
    due = np.minimum([visit.due for visit in visits], ends_by)
    places = [visit.place for visit in visits]
    rows = [driver.router.least(place, places, start, int(due.max())) for place in (*places, driver.origin)]
    least = np.minimum(rows, _NEVER)
    needed, leaves = np.empty((1 << len(visits), len(visits)), np.int64), np.empty(1 << len(visits), np.int64)
    held_karp(least, due, np.array([visit.stay for visit in visits]), needed, leaves)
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
    driver: Driver, visits: Order, chosen: int, start: int, least: list, needed: list, stop: Stopped
) -> list[Visit]:
    """Of the ways to have kept the same stops and stand alike at the same one, only the earliest matters."""
    states: States = {(chosen, len(visits), driver.source): (start, [])}
    for _ in range(chosen.bit_count()):
        reached: States = {}
        for (left, here, node), (now, order) in sorted(states.items(), key=lambda state: state[1][0]):
            if stop():
                return []
            for there, visit in enumerate(visits):
                for stand in driver.ways_to_stop(visit.place) if left >> there & 1 else ():
                    ready, key = max(now, visit.ready), (left ^ 1 << there, there, stand.leaves)
                    last = min(
                        needed[left][there], reached[key][0] - visit.stay - 1 if key in reached else FAR
                    )
                    if ready + least[here][there] <= last:
                        route = driver.router.earliest(node, stand, ready)
                        if route and route.arrives <= last:
                            reached[key] = (route.arrives + visit.stay, [*order, visit])
        states = reached
    return min(states.values(), key=lambda state: state[0] - state[1][-1].stay, default=(0, []))[1]
