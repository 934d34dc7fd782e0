"""From prices to a plan that exceeds no capacity: the orders that gain most per kg choose first."""

import numpy as np

from planner.kit.kernel import kernel
from planner.planners.parcels.problem import SLACK, Flags, Floats, Ints
from planner.planners.parcels.solve.gathering.evaluator import IncrementalEvaluator
from planner.planners.parcels.solve.gathering.pool import Columns, Taken

# Whole orders leave gaps, so the prices then fall in steps to let the next best in.
_FALLING = (0.999, 0.97, 0.9, 0.75, 0.5, 0.0)


def fill(evaluator: IncrementalEvaluator) -> Taken:
    pool, valuation = evaluator.pool.columns, evaluator.valuation
    on = np.zeros(len(evaluator.pool.problem.services.tail), bool)
    on[evaluator.services()] = True
    taken = Taken(np.full(len(pool.base), -1), np.zeros(len(pool.service), bool))
    orders = np.flatnonzero(evaluator.touched())
    orders = orders[np.argsort((valuation.best - pool.base)[orders] / pool.weight[orders], kind="stable")]
    room = pool.capacity * SLACK
    for share in _FALLING if valuation.price.any() else (0.0,):
        _choose(pool, on, share * valuation.price, orders, room, taken)
    return taken


@kernel
def _choose(pool: Columns, on: Flags, price: Floats, orders: Ints, room: Floats, taken: Taken) -> None:
    """Each order gives back what it holds, and takes the best that fits."""
    for order in orders:
        kg, least, best = pool.weight[order], pool.base[order], -1
        if taken.option[order] >= 0:
            _release(pool, taken.option[order], kg, room, taken)
        for option in range(pool.first_option[order], pool.first_option[order + 1]):
            value = _take(pool, on, price, option, kg, room, taken)
            _release(pool, option, kg, room, taken)
            if value < least * (1 - 1e-12):
                least, best = value, option
        taken.option[order] = best
        if best >= 0:
            _take(pool, on, price, best, kg, room, taken)


@kernel
def _take(
    pool: Columns, on: Flags, price: Floats, option: int, kg: float, room: Floats, taken: Taken
) -> float:
    value = pool.full[option]
    for leg in range(pool.first_leg[option], pool.first_leg[option + 1]):
        slot = pool.slot[leg]
        if on[pool.service[leg]] and kg <= room[slot] and pool.off[leg] > price[slot] * kg:
            taken.gathered[leg] = True
            room[slot] -= kg
            value -= pool.off[leg] - price[slot] * kg
    return value


@kernel
def _release(pool: Columns, option: int, kg: float, room: Floats, taken: Taken) -> None:
    for leg in range(pool.first_leg[option], pool.first_leg[option + 1]):
        if taken.gathered[leg]:
            taken.gathered[leg] = False
            room[pool.slot[leg]] += kg
