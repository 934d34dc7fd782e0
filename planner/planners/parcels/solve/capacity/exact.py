"""A small problem lists every order's likely options, anneals over them, and proves what CP-SAT can."""

from functools import partial

import numpy as np

from planner.core.run import Run, Stop
from planner.kit import threads
from planner.planners.parcels.solve.capacity import annealing, generation, packing
from planner.planners.parcels.solve.capacity.annealing import Cooling
from planner.planners.parcels.solve.capacity.flow import GAP, Flow
from planner.planners.parcels.solve.capacity.pool import UNSERVED, Pool
from planner.planners.parcels.solve.capacity.prices import Prices

_LISTED, _KEEP = 50_000, 500  # options in all, and of one order
_LIKELY = 10  # for each order on average: those that the prices favour
_MOVES, _MOST_MOVES = 300, 2_500_000  # in a round: for each option, and in all
_RUNS = 2  # of each round, from different seeds
# Each round's first temperature, and its most of the time that is left.
_ROUNDS = ((0.1, 0.3), (0.06, 0.4), (0.05, 0.5), (0.01, 0.8))
_SERVING = 2  # so many rounds try to serve more orders, over all the options
_PROVABLE = 3000  # options
_EFFORT = 1.5  # in CP-SAT's deterministic seconds


def solve(flow: Flow, run: Run) -> None:
    rounded = packing.greedy(flow.pool, flow.prices, flow.orders, np.full_like(flow.chosen, UNSERVED))
    flow.chosen = min(flow.chosen, packing.settled(flow.pool, rounded), key=flow.pool.merit)
    flow.book()
    if flow.optimal or flow.stop():
        return
    whole, prices = _list(flow), flow.prices
    for number, (heat, share) in enumerate(_ROUNDS):
        to_serve = not flow.serves_most and number < _SERVING
        if number == _SERVING and flow.unserved:
            prices = generation.bound(flow)
        if not flow.optimal:
            stop = Stop(flow.stop.seconds_left() * share, None, run.interrupt)
            _anneal(flow, prices, Cooling(heat, heat / 10, to_serve), run.seed + _RUNS * number, run, stop)
            flow.use_leftovers()
    if not flow.optimal and not flow.stop():
        _prove(flow, whole, run)


def _list(flow: Flow) -> bool:
    """Returns whether the pool now holds all that could be in a better plan."""
    ceilings, keep = flow.least_priced() + _gap(flow), min(_LISTED // len(flow.orders), _KEEP)
    listed = flow.generator.search(flow.orders, flow.priced_loads(), ceilings, flow.stop, keep)
    flow.add(listed.itineraries)
    return bool((listed.reach >= ceilings * (1 - GAP))[flow.orders].all())


def _gap(flow: Flow) -> float:
    """An option that is priced more than this above its order's best is in no better plan."""
    if flow.unserved:
        return np.inf
    least = flow.least_priced()[flow.orders].sum() - flow.price_of_all_room()
    return float(flow.pool.total(flow.chosen) * (1 + 1e-6) - least)


def _anneal(flow: Flow, prices: Prices, cooling: Cooling, seed: int, run: Run, stop: Stop) -> None:
    priced, held = flow.pool.priced(prices.by_limit), flow.chosen[flow.chosen != UNSERVED]
    dearer = priced - flow.pool.least(priced)[flow.pool.columns.order]
    most = None if cooling.to_serve else max(_LIKELY * len(flow.orders), _PROVABLE)
    likely = np.union1d(np.argsort(dearer, kind="stable")[:most], held)
    pool = Pool.of(flow.pool.problem, flow.pool.options.take(likely), flow.pool.loads)[0]
    start = np.where(flow.chosen == UNSERVED, UNSERVED, np.searchsorted(likely, flow.chosen))
    moves = min(_MOVES * len(likely), _MOST_MOVES) if run.iterations is None else run.iterations
    one = partial(annealing.anneal, pool, start, prices, np.unique(pool.columns.order), moves, cooling, stop)
    best = min(threads.each(one, range(seed, seed + _RUNS), run.workers), key=pool.merit)
    flow.chosen = np.where(best == UNSERVED, UNSERVED, likely[best])


def _prove(flow: Flow, whole: bool, run: Run) -> None:
    priced = flow.pool.priced(flow.prices.by_limit)
    offered = priced - flow.pool.least(priced)[flow.pool.columns.order] <= _gap(flow)
    offered[flow.chosen[flow.chosen != UNSERVED]] = True
    if offered.sum() > _PROVABLE:
        return
    from planner.planners.parcels.solve.capacity import model

    if flow.unserved:
        flow.chosen, optimal, _ = model.most_served(
            flow.pool, flow.chosen, offered, _EFFORT, run.seed, flow.stop
        )
        flow.most = flow.served if optimal and whole else flow.most
    flow.chosen, _, bound = model.least_value(flow.pool, flow.chosen, offered, _EFFORT, run.seed, flow.stop)
    if whole:
        flow.bounds[flow.served] = max(flow.bounds[flow.served], bound)
