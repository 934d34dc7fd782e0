"""Prices for each departure's room, at which the orders' own choices about fit: the dual of the packing.

Whatever the prices, what the orders would pay at best, less the price of all the room, is a lower bound.
An order may also pay a `penalty` and stay behind.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from planner.core.run import Stop
from planner.kit.kernel import inlined, kernel
from planner.planners.parcels.problem import Floats, Ints
from planner.planners.parcels.solve.capacity.pool import Pool

_EXACT = 60_000  # the most options for the simplex method
_STEPS = 80
_FASTER, _SLOWER = 1.25, 0.5
_FAR = 12.0  # times the blur: an option so much dearer than the best gets no share


class Prices(NamedTuple):
    by_limit: Floats
    penalty: float


class _Options(NamedTuple):
    first_option: Ints  # by order, of those that take part
    value: Floats
    first_use: Ints
    limit: Ints  # by use, like `amount`
    amount: Floats


def is_exact(pool: Pool) -> bool:
    return len(pool.columns.value) <= _EXACT


def solve(pool: Pool, start: Prices, unserved: int | None, blur: float, stop: Stop) -> Prices:
    """With `unserved`, the penalty too is a price: that at which so many orders stay behind."""
    start = start._replace(by_limit=pool.padded(start.by_limit))
    if is_exact(pool):
        return _simplex(pool, start, unserved, stop)
    return ascent(pool, np.arange(len(pool.columns.value)), pool.limits, start, unserved, blur, stop)


def _simplex(pool: Pool, start: Prices, unserved: int | None, stop: Stop) -> Prices:
    columns = pool.columns
    orders, row = np.unique(columns.order, return_inverse=True)
    scale, unit = 1 / np.where(pool.limits > 0, pool.limits, 1), columns.value.mean() or 1
    options = csr_array((np.ones(len(row)), (row, np.arange(len(row)))))
    solved = linprog(
        np.append(columns.value, np.full(len(orders), start.penalty if unserved is None else 0)) / unit,
        block_array([[diags_array(scale) @ pool.uses.T, None], [None, csr_array(np.ones((1, len(orders))))]]),
        np.append(np.ones(len(scale)), len(orders) if unserved is None else unserved),
        block_array([[options, eye_array(len(orders))]]),
        np.ones(len(orders)),
        options={"time_limit": stop.seconds_left()},
    )
    if not solved.success:
        return start
    duals = (-solved.ineqlin.marginals * unit).clip(0)
    return Prices(duals[:-1] * scale, start.penalty if unserved is None else float(duals[-1]))


def ascent(
    pool: Pool, options: Ints, room: Floats, start: Prices, unserved: int | None, blur: float, stop: Stop
) -> Prices:
    """Each price has a step of its own, which grows while its limit stays exceeded or slack (Rprop).

    Each order is spread over its nearly best `options`, so that loads change smoothly with the prices.
    """
    uses = pool.uses[options]
    scarce = np.flatnonzero(uses.sum(axis=0) > room)
    uses, order = uses[:, scarce], pool.columns.order[options]
    competing = np.isin(order, order[np.diff(uses.indptr) > 0], kind="table")
    uses, order, value = uses[competing], order[competing], pool.columns.value[options[competing]]
    first = np.append(np.flatnonzero(np.diff(order, prepend=-1)), len(order))
    given = _Options(first, value, uses.indptr.astype(np.int64), uses.indices.astype(np.int64), uses.data)

    price, limit = np.append(start.by_limit[scarce], start.penalty), np.append(room[scarce], unserved or 0)
    usual = (uses.sign().T @ (value + 1e-3 * pool.columns.value.mean() + 1e-9)) / (uses.sum(axis=0) + 1e-9)
    step, before = blur * (price + np.append(usual, 0)), np.zeros(len(price))
    shares, load = np.empty(np.diff(first).max(initial=0)), np.empty(len(price))
    for _ in range(_STEPS):
        if stop():
            break
        _spread(given, price, blur, shares, load)
        sign = np.sign(load - limit) * ((price > 0) | (load > limit))
        sign[-1] *= unserved is not None
        turned = sign * before < 0
        step *= np.where(turned, _SLOWER, np.where(sign * before > 0, _FASTER, 1))
        price, before = (price + sign * step).clip(0), np.where(turned, 0, sign)
    return Prices(np.bincount(scarce, price[:-1], len(room)).astype(float), float(price[-1]))


@kernel
def _spread(options: _Options, price: Floats, blur: float, shares: Floats, load: Floats) -> None:
    """The last price is the penalty, and the last load counts the orders that stay behind."""
    for limit in range(len(load)):
        load[limit] = 0
    for order in range(len(options.first_option) - 1):
        first, least = options.first_option[order], price[-1]
        count = options.first_option[order + 1] - first
        for at in range(count):
            value = options.value[first + at]
            for use in range(options.first_use[first + at], options.first_use[first + at + 1]):
                value += options.amount[use] * price[options.limit[use]]
            shares[at], least = value, min(least, value)
        sharpness = 1 / (blur * least + 1e-300)
        total = behind = _share((price[-1] - least) * sharpness)
        for at in range(count):
            shares[at] = _share((shares[at] - least) * sharpness)
            total += shares[at]
        load[-1] += behind / total
        for at in range(count):
            if shares[at] > 0:
                share = shares[at] / total
                for use in range(options.first_use[first + at], options.first_use[first + at + 1]):
                    load[options.limit[use]] += options.amount[use] * share


@inlined
def _share(excess: float) -> float:
    return 1.0 if excess == 0 else np.exp(-excess) if excess < _FAR else 0.0
