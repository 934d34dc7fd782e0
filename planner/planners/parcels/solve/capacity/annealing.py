"""Better packings by simulated annealing, whose moves are ejection chains."""

from typing import NamedTuple

import numpy as np

from planner.core.run import Stop
from planner.kit.cooling import allowance, temperature
from planner.kit.kernel import Record, inlined, inner, kernel
from planner.kit.random import below, uniform
from planner.planners.parcels.problem import Floats, Ints
from planner.planners.parcels.solve.arcs import Records
from planner.planners.parcels.solve.capacity.packing import best_fitting, book, settled
from planner.planners.parcels.solve.capacity.pool import UNSERVED, Columns, Pool
from planner.planners.parcels.solve.capacity.prices import Prices

_EJECTED = 8  # in one move, at most
_SHARE = 4  # an order is ejected only if so many like it would make the room that is lacking
_LOOKED_AT = 24  # of the options that ride a departure, when room comes free on it
_BURSTS = 50
_SPARING, _SPARED = 0.6, 0.7  # the share of the prices that the first moves pay, and of the moves that pay
_FORBIDDING = 100  # times the highest value: a penalty that no saving makes up for
_HASTE = 1.05  # where time runs out before the moves do, the cooling ends a little sooner
_RIDER = np.dtype([("kg", "f8"), ("option", "i4"), ("order", "i4")], align=True)
_STATE = np.dtype([("random", "u8"), ("changes", "i8"), ("change", "f8"), ("penalty", "f8")], align=True)


class Cooling(NamedTuple):
    """The temperatures are shares of the value of the order that moves.

    A move at first pays part of the price of the room that it takes, which favours sparing it. Where the aim
    is `to_serve` more orders it always does, and an order may stay behind for a while to let others through.
    """

    first: float
    last: float
    to_serve: bool = False


class Packing(NamedTuple):
    columns: Columns
    value: Floats  # by option, what a move is judged by
    priced: Floats  # by option, what makes it worth trying
    first_rider: Ints  # by slot
    riders: Records  # the options that ride it
    chosen: Ints  # by order
    room: Floats  # by slot
    log: Ints  # the orders that this move changed, each with what it had
    waiting: Ints  # those that it ejected
    state: Records  # one


def _packing(pool: Pool, chosen: Ints, priced: Floats, seed: int) -> Packing:
    columns, state = pool.columns, np.zeros(1, _STATE)
    slot, option = pool.slots_of(np.arange(len(priced)))
    rank, riders = np.argsort(slot, kind="stable"), np.empty(len(slot), _RIDER)
    riders["option"], riders["order"] = option[rank], columns.order[option[rank]]
    riders["kg"] = columns.weight[riders["order"]]
    state["random"] = seed
    return Packing(
        columns,
        columns.value.copy(),
        priced,
        np.searchsorted(slot[rank], np.arange(len(columns.capacity) + 1)),
        riders,
        chosen.copy(),
        columns.capacity - pool.kg(chosen),
        np.empty((8 * _EJECTED, 2), np.int64),
        np.empty(_EJECTED + 1, np.int64),
        state,
    )


def anneal(
    pool: Pool,
    chosen: Ints,
    prices: Prices,
    orders: Ints,
    moves: int,
    cooling: Cooling,
    stop: Stop,
    seed: int,
) -> Ints:
    """Returns the best choice that it came by. An order's chance of a move is its share of `orders`."""
    columns, priced = pool.columns, pool.priced(prices.by_limit)
    packing, best, merit = _packing(pool, chosen, priced, seed), chosen, pool.merit(chosen)
    packing.state["penalty"] = (
        prices.penalty if cooling.to_serve else _FORBIDDING * (columns.value.max() or 1)
    )
    orders, begun, done = orders.astype(np.int64, copy=False), stop.spent(), 0.0
    for burst in range(_BURSTS):
        if done >= 1 or stop():
            break
        done = min(1, max((burst + 1) / _BURSTS, (stop.spent() - begun) / (1 - begun) * _HASTE))
        sparing = _SPARING * (1 if cooling.to_serve else max(0.0, 1 - done / _SPARED))
        packing.value[:] = columns.value + sparing * (priced - columns.value)
        _anneal(packing, orders, moves // _BURSTS, temperature(cooling.first, cooling.last, done))
        if (now := pool.merit(packing.chosen)) < merit:
            best, merit = packing.chosen.copy(), now
    return min(settled(pool, best), settled(pool, packing.chosen), key=pool.merit)


@inlined
def _value(packing: Packing, option: int) -> float:
    return packing.state[0].penalty if option == UNSERVED else packing.value[option]


@inlined
def _set(packing: Packing, order: int, option: int) -> None:
    state, held, kg = packing.state[0], packing.chosen[order], packing.columns.weight[order]
    packing.log[state.changes, 0], packing.log[state.changes, 1] = order, held
    state.changes += 1
    state.change += _value(packing, option) - _value(packing, held)
    book(packing.columns, held, -kg, packing.room)
    book(packing.columns, option, kg, packing.room)
    packing.chosen[order] = option


@inlined
def _promising(packing: Packing, state: Record, order: int) -> int:
    """The best by price of three of its options."""
    first = packing.columns.first_option[order]
    count, best = packing.columns.first_option[order + 1] - first, UNSERVED
    for _ in range(3):
        option = first + below(state, count)
        if option != packing.chosen[order] and (
            best == UNSERVED or packing.priced[option] < packing.priced[best]
        ):
            best = option
    return best


@inner
def _force(packing: Packing, order: int, option: int, ejected: int) -> int:
    """Take the option, and eject others until it fits. Returns how many now wait, or -1 for too many."""
    columns, state = packing.columns, packing.state[0]
    _set(packing, order, option)
    for leg in range(columns.first_slot[option], columns.first_slot[option + 1]):
        slot = columns.slot[leg]
        first = packing.first_rider[slot]
        count = packing.first_rider[slot + 1] - first
        start, step = below(state, count), 0
        while packing.room[slot] < 0:
            if step == count or ejected == _EJECTED:
                return -1
            rider = packing.riders[first + start + step - count * (start + step >= count)]
            other, step = np.int64(rider.order), step + 1
            if (
                rider.kg * _SHARE >= -packing.room[slot]
                and packing.chosen[other] == rider.option
                and other != order
            ):
                _set(packing, other, UNSERVED)
                packing.waiting[ejected] = other
                ejected += 1
    return ejected


@inlined
def _refill(packing: Packing) -> None:
    """Offer the room that the move has freed to some of those who would rather have it."""
    columns, state, chosen = packing.columns, packing.state[0], packing.chosen
    for at in range(state.changes):
        left = packing.log[at, 1]
        for leg in range(columns.first_slot[left], columns.first_slot[left + 1] if left != UNSERVED else 0):
            slot = columns.slot[leg]
            first = packing.first_rider[slot]
            count = packing.first_rider[slot + 1] - first
            start = below(state, count)
            for step in range(min(count, _LOOKED_AT)):
                rider = packing.riders[first + start + step - count * (start + step >= count)]
                order = np.int64(rider.order)
                if rider.kg > packing.room[slot] or state.changes == len(packing.log):
                    continue
                if packing.value[rider.option] < _value(packing, chosen[order]):
                    book(columns, chosen[order], -columns.weight[order], packing.room)
                    best = best_fitting(columns, packing.value, order, chosen[order], packing.room)
                    book(columns, chosen[order], columns.weight[order], packing.room)
                    if best != chosen[order]:
                        _set(packing, order, best)


@kernel
def _anneal(packing: Packing, orders: Ints, moves: int, heat: float) -> None:
    """A move gives an order another option. Each that it ejects takes what fits, or ejects in its turn."""
    columns, state = packing.columns, packing.state[0]
    for _ in range(moves):
        order = orders[below(state, len(orders))]
        option = _promising(packing, state, order)
        if option == UNSERVED:
            continue
        state.changes, state.change = 0, 0.0
        ejected, placed = _force(packing, order, option, 0), 0
        while placed < ejected:
            other = packing.waiting[placed]
            placed += 1
            best, bolder = best_fitting(columns, packing.value, other, UNSERVED, packing.room), UNSERVED
            if uniform(state) < 0.5:
                bolder = _promising(packing, state, other)
            if bolder != UNSERVED and packing.value[bolder] < _value(packing, best):
                ejected = _force(packing, other, bolder, ejected)
            else:
                _set(packing, other, best)
        if ejected >= 0:
            _refill(packing)
        if ejected < 0 or state.change > allowance(heat * packing.value[option], 1 - uniform(state)):
            for at in range(state.changes - 1, -1, -1):
                other, kg = packing.log[at, 0], columns.weight[packing.log[at, 0]]
                book(columns, packing.chosen[other], -kg, packing.room)
                book(columns, packing.log[at, 1], kg, packing.room)
                packing.chosen[other] = packing.log[at, 1]
