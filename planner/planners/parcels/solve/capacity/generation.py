"""Column generation: prices from the options so far, and then better options from the search."""

import numpy as np

from planner.core.run import Stop
from planner.planners.parcels.problem import Floats, Ints
from planner.planners.parcels.solve.capacity import prices
from planner.planners.parcels.solve.capacity.flow import GAP, Flow

_ROUNDS = 40
_BLURS = (0.05, 0.03, 0.015, 0.008, 0.004)
_STAKES = 0.85  # the share of what could be saved, whose orders an early round searches for
_SETTLED = 1e-3  # the share of the total that a round must save to earn another
_LAST_ROUNDS = 0.55  # begin once this share of the time is spent
_NEAR, _KEEP = 1.25, 6  # so many options within so many times an order's best are worth having for rounding


def generate(flow: Flow, unserved: int | None, stop: Stop) -> None:
    """Until the prices settle, a large problem searches only for the orders that have most to gain."""
    for number in range(_ROUNDS):
        exact, blur = prices.is_exact(flow.pool), _BLURS[min(number, len(_BLURS) - 1)]
        flow.prices = prices.solve(flow.pool, flow.prices, unserved, blur, stop)
        saved = _search(flow, 1 if exact else _STAKES, stop)
        if exact and (saved <= GAP or stop()):
            return
        if not exact and ((saved <= _SETTLED and blur == _BLURS[-1]) or stop.spent() > _LAST_ROUNDS):
            break
    for blur in (_BLURS[-1], _BLURS[-1] / 2):
        if not stop():
            flow.prices = prices.solve(flow.pool, flow.prices, unserved, blur, stop)
            _search(flow, 1, flow.stop)


def bound(flow: Flow) -> prices.Prices:
    """Prices at which as many orders stay behind as do in the choice give the best bound for it."""
    before = flow.prices
    if prices.is_exact(flow.pool):
        generate(flow, flow.unserved, flow.stop)
    else:
        for blur in _BLURS[-3:]:
            flow.prices = prices.solve(flow.pool, flow.prices, flow.unserved, blur, flow.stop)
        _search(flow, 1, flow.stop)
    found, flow.prices = flow.prices, before
    return found


def widen(flow: Flow) -> None:
    """Whole orders cannot all have their best, so those with most at stake get their next best too."""
    least = flow.least_priced()
    orders = _holding(flow, least.clip(max=flow.prices.penalty), _STAKES)
    flow.add(flow.generator.search(orders, flow.priced_loads(), least * _NEAR, flow.stop, _KEEP).itineraries)
    flow.prices = prices.solve(flow.pool, flow.prices, None, _BLURS[-1], flow.stop)


def _search(flow: Flow, share: float, stop: Stop) -> float:
    """Returns the share of the total that the new options save."""
    known = flow.least_priced().clip(max=flow.prices.penalty)
    found = flow.generator.search(_holding(flow, known, share), flow.priced_loads(), known * (1 - GAP), stop)
    flow.add(found.itineraries)
    least, paid = flow.least_priced().clip(max=flow.prices.penalty), flow.floor.copy()
    paid[found.searched] = least[found.searched]
    flow.record(paid, flow.price_of_all_room())
    return float((known - least)[flow.orders].sum() / (flow.pool.total(flow.chosen) or 1))


def _holding(flow: Flow, known: Floats, share: float) -> Ints:
    """The fewest orders that hold this share of what they all pay above their floors."""
    stakes = (known[flow.orders] - flow.floor[flow.orders] * (1 + GAP)).clip(0)
    rank = np.argsort(-stakes, kind="stable")[: np.count_nonzero(stakes)]
    if share < 1:
        rank = rank[: 1 + np.searchsorted(np.cumsum(stakes[rank]), share * stakes.sum())]
    return flow.orders[np.sort(rank)]
