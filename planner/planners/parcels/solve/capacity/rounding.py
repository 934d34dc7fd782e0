"""From prices to whole orders, in a problem that is too large for CP-SAT."""

import numpy as np

from planner.core.run import Run
from planner.planners.parcels.solve.capacity import annealing, packing, prices
from planner.planners.parcels.solve.capacity.flow import Flow
from planner.planners.parcels.solve.capacity.pool import UNSERVED
from planner.planners.parcels.solve.dated.loads import LIMITS

_STAGES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.95)  # shares of all the weight
_BLUR = 0.004
_TOLERANCE = 0.01  # an order that would pay more than this share above its best is searched for again
_MOVES, _MOST_MOVES = 20, 3_000_000  # for each option, and in all
_COOLING = annealing.Cooling(0.003, 0.0003)
_DRAWN = 500_000
_FAVOUR = 0.6  # an order's chance of being moved goes with its value to this power


def dive(flow: Flow) -> None:
    """The heaviest choose first, as they are hardest to fit. The prices then adapt to what is left."""
    weight, now, before = flow.pool.columns.weight, flow.prices, flow.itineraries()
    merit, orders = flow.pool.merit(flow.chosen), flow.orders[np.argsort(-weight[flow.orders], kind="stable")]
    ends = np.searchsorted(np.cumsum(weight[orders]), weight[orders].sum() * np.array(_STAGES)).tolist()
    flow.chosen, start = np.full(len(weight), UNSERVED), 0
    for end in [*ends, len(orders)]:
        some = orders[start : len(orders) if flow.stop() else end]
        flow.chosen, start = packing.greedy(flow.pool, now, some, flow.chosen, _TOLERANCE), start + len(some)
        flow.book(some, now)
        if start == len(orders):
            break
        now, room = now._replace(by_limit=flow.pool.padded(now.by_limit)), flow.pool.room(flow.chosen)
        options = flow.pool.fitting(orders[start:], room[::LIMITS])
        now = prices.ascent(flow.pool, options, room, now, None, _BLUR, flow.stop)
    flow.book()
    if flow.pool.merit(flow.chosen) > merit:
        flow.pool, _, numbers = flow.pool.extended(before, flow.chosen, flow.pool.loads)
        flow.chosen[:] = UNSERVED
        flow.chosen[before.order] = numbers


def improve(flow: Flow, run: Run) -> None:
    pool = flow.pool
    movable = (np.diff(pool.columns.first_option) > 1) | (flow.chosen == UNSERVED)
    if len(orders := flow.orders[movable[flow.orders]]):
        chance = flow.least_priced()[orders].clip(max=flow.prices.penalty) ** _FAVOUR + 1e-30
        orders = np.random.default_rng(run.seed).choice(orders, _DRAWN, p=chance / chance.sum())
        moves = (
            min(_MOVES * len(pool.columns.value), _MOST_MOVES) if run.iterations is None else run.iterations
        )
        flow.chosen = annealing.anneal(
            pool, flow.chosen, flow.prices, orders, moves, _COOLING, flow.stop, run.seed
        )
