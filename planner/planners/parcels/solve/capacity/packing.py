"""Whole orders onto departures, each taking the best of its options that still fits."""

import numpy as np

from planner.kit.kernel import inlined, kernel
from planner.planners.parcels.problem import Floats, Ints
from planner.planners.parcels.solve.capacity.pool import UNSERVED, Columns, Pool
from planner.planners.parcels.solve.capacity.prices import Prices


def greedy(pool: Pool, prices: Prices, orders: Ints, chosen: Ints, tolerance: float = np.inf) -> Ints:
    """Who would lose most for a kg chooses first. None pays more than `tolerance` above its best."""
    columns, priced = pool.columns, pool.priced(prices.by_limit)
    least = pool.least(priced)
    second = pool.least(np.where(priced > least[columns.order], priced, np.inf)).clip(max=prices.penalty)
    kg = columns.weight[orders] + 1e-9
    orders = orders[np.lexsort((kg, (least[orders] - second[orders]) / kg))]
    if tolerance < np.inf:
        priced[priced > (least * (1 + tolerance)).clip(max=prices.penalty)[columns.order]] = np.inf
    chosen = chosen.copy()
    _choose(columns, priced, orders, chosen, columns.capacity - pool.kg(chosen))
    return chosen


def settled(pool: Pool, chosen: Ints) -> Ints:
    """In which no order has a better option that fits."""
    columns, chosen, before = pool.columns, chosen.copy(), None
    orders, room = np.flatnonzero(np.diff(columns.first_option)), columns.capacity - pool.kg(chosen)
    while before is None or (before != chosen).any():
        before = chosen.copy()
        _choose(columns, columns.value, orders, chosen, room)
    return chosen


@inlined
def book(columns: Columns, option: int, kg: float, room: Floats) -> None:
    if option != UNSERVED:
        for leg in range(columns.first_slot[option], columns.first_slot[option + 1]):
            room[columns.slot[leg]] -= kg


@inlined
def best_fitting(columns: Columns, value: Floats, order: int, held: int, room: Floats) -> int:
    """The order holds no room now. What it `held` is known to fit."""
    best = held
    for option in range(columns.first_option[order], columns.first_option[order + 1]):
        if (
            best == UNSERVED
            or value[option] < value[best]
            or (value[option] == value[best] and option < best)
        ):
            fits = value[option] < np.inf
            for leg in range(columns.first_slot[option], columns.first_slot[option + 1]):
                fits &= columns.weight[order] <= room[columns.slot[leg]]
            if fits:
                best = option
    return best


@kernel
def _choose(columns: Columns, value: Floats, orders: Ints, chosen: Ints, room: Floats) -> None:
    for order in orders:
        book(columns, chosen[order], -columns.weight[order], room)
        chosen[order] = best_fitting(columns, value, order, chosen[order], room)
        book(columns, chosen[order], columns.weight[order], room)
