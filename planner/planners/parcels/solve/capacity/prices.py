"""Prices for a kg of each departure, at which the orders' own choices about fit: the dual of the packing.

Whatever the prices, what the orders would pay at best, less the price of all the room, is a lower bound.
An order may also pay a `penalty` and stay behind.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, hstack, vstack

from planner.core.run import Stop
from planner.kit.kernel import kernel
from planner.planners.parcels.problem import Floats, Ints
from planner.planners.parcels.solve.capacity.pool import Columns, Pool
from planner.planners.parcels.solve.itineraries import sums

_EXACT = 20_000  # the most options for the simplex method
_STEPS = 80
_FASTER, _SLOWER = 1.25, 0.5
_FAR = 12.0  # times the blur: an option so much dearer than the best gets no share


class Prices(NamedTuple):
    by_slot: Floats
    penalty: float


def solve(pool: Pool, start: Prices, unserved: int | None, blur: float, stop: Stop) -> Prices:
    """With `unserved`, the penalty too is a price: that at which so many orders stay behind."""
    start = start._replace(by_slot=pool.padded(start.by_slot))
    if len(pool.columns.value) <= _EXACT:
        return _simplex(pool, start, unserved, stop)
    return _ascent(pool, start, unserved, blur, stop)


def warm() -> None:
    """A problem that is small enough to warm the other kernels goes to the simplex method."""
    none, start = np.zeros(0), np.zeros(1, np.int64)
    columns = Columns(none, start, start[:0], none, start, np.zeros(0, np.int32), none)
    _spread(columns, start[:0], np.zeros(1), 1.0, none, np.zeros(1))


def _simplex(pool: Pool, start: Prices, unserved: int | None, stop: Stop) -> Prices:
    columns = pool.columns
    orders, row = np.unique(columns.order, return_inverse=True)
    options, slots = np.arange(len(row)), len(columns.capacity)
    slot, owner = pool.slots_of(options)
    capacity, unit = np.where(columns.capacity > 0, columns.capacity, 1), columns.value.mean() or 1
    share = columns.weight[columns.order[owner]] / capacity[slot]
    shape = (len(orders), len(row) + len(orders))
    limits = hstack([csr_array((share, (slot, owner)), (slots, len(row))), csr_array((slots, len(orders)))])
    behind = np.append(np.zeros(len(row)), np.ones(len(orders)))
    each_once = csr_array(
        (np.ones(shape[1]), (np.append(row, np.arange(len(orders))), np.arange(shape[1]))), shape
    )
    solved = linprog(
        np.append(columns.value, np.full(len(orders), start.penalty if unserved is None else 0)) / unit,
        vstack([limits, csr_array(behind[None])]),
        np.append(np.ones(slots), len(orders) if unserved is None else unserved),
        each_once,
        np.ones(len(orders)),
        options={"time_limit": stop.seconds_left()},
    )
    if not solved.success:
        return start
    duals = (-solved.ineqlin.marginals * unit).clip(0)
    return Prices(duals[:-1] / capacity, start.penalty if unserved is None else float(duals[-1]))


def _ascent(pool: Pool, start: Prices, unserved: int | None, blur: float, stop: Stop) -> Prices:
    """Each price has a step of its own, which grows while its departure stays too full or too empty (Rprop).

    Each order is spread over its nearly best options, so that loads change smoothly with the prices.
    """
    columns, price, penalty = pool.columns, start.by_slot.copy(), start.penalty
    slot, owner = pool.slots_of(np.arange(len(columns.value)))
    value, kg = (
        sums(slot, each[owner], len(price)) for each in (columns.value, columns.weight[columns.order])
    )
    per_kg = np.divide(value, kg, out=np.zeros(len(kg)), where=kg > 0)
    per_kg[per_kg == 0] = (value.sum() or 1) / (kg.sum() or 1)
    orders, load = np.flatnonzero(np.diff(columns.first_option)), np.empty(len(price) + 1)
    price, limit = np.append(price, penalty), np.append(columns.capacity, unserved or 0)
    step, before = blur * (price + np.append(per_kg, 0)), np.zeros(len(price))
    shares = np.empty(np.diff(columns.first_option).max())
    for _ in range(_STEPS):
        if stop():
            break
        _spread(columns, orders, price, blur, shares, load)
        sign = np.sign(load - limit) * ((price > 0) | (load > limit))
        sign[-1] *= unserved is not None
        turned = sign * before < 0
        step *= np.where(turned, _SLOWER, np.where(sign * before > 0, _FASTER, 1))
        price, before = (price + sign * step).clip(0), np.where(turned, 0, sign)
    return Prices(price[:-1], float(price[-1]))


@kernel
def _spread(columns: Columns, orders: Ints, price: Floats, blur: float, shares: Floats, load: Floats) -> None:
    """The last price is the penalty, and the last load counts the orders that stay behind."""
    for slot in range(len(load)):
        load[slot] = 0
    for order in orders:
        first, kg, least = columns.first_option[order], columns.weight[order], price[-1]
        count = columns.first_option[order + 1] - first
        for at in range(count):
            shares[at] = columns.value[first + at]
            for leg in range(columns.first_slot[first + at], columns.first_slot[first + at + 1]):
                shares[at] += kg * price[columns.slot[leg]]
            least = min(least, shares[at])
        sharpness = 1 / (blur * least + 1e-300)
        total = behind = _share((price[-1] - least) * sharpness)
        for at in range(count):
            shares[at] = _share((shares[at] - least) * sharpness)
            total += shares[at]
        load[-1] += behind / total
        for at in range(count):
            if shares[at] > 0:
                for leg in range(columns.first_slot[first + at], columns.first_slot[first + at + 1]):
                    load[columns.slot[leg]] += kg * shares[at] / total


@kernel
def _share(excess: float) -> float:
    return np.exp(-excess) if excess < _FAR else 0.0
