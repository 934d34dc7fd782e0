"""Kernels that keep every order's best option up to date. A change visits only the legs that it touches.

Room is not counted here but priced: a leg earns its discount less its slot's price for the order's weight.
"""

from typing import NamedTuple

import numpy as np

from planner.kit.kernel import kernel
from planner.planners.parcels.problem import Flags, Floats, Ints
from planner.planners.parcels.solve.arcs import Records
from planner.planners.parcels.solve.gathering.pool import Columns

LEG = np.dtype(
    [("off", "f8"), ("earned", "f8"), ("order", "i4"), ("option", "i4"), ("slot", "i4")], align=True
)


class Lanes(NamedTuple):
    """An offer is a service that a hub might pick. A lane's offers lie together, cheapest first."""

    first_lane: Ints  # by city
    first_offer: Ints  # by lane
    service: Ints  # by offer


class Valuation(NamedTuple):
    lanes: Lanes
    first_leg: Ints  # by offer
    legs: Records
    opened: Flags  # by city
    picked: Ints  # by lane, an offer, which is remembered while the hub is closed
    price: Floats  # by slot, for a kg
    value: Floats  # by option: its full score less what its legs earn
    best: Floats  # by order: the least value of its options, or its base


@kernel
def refresh(pool: Columns, valuation: Valuation, hub: int) -> float:
    """Bring the values in line with the hub's being open, and its prices. Returns the change in score."""
    change = 0.0
    for lane in range(valuation.lanes.first_lane[hub], valuation.lanes.first_lane[hub + 1]):
        change += switch(pool, valuation, valuation.picked[lane], valuation.opened[hub])
    return change


@kernel
def pick(pool: Columns, valuation: Valuation, hub: int) -> float:
    """Give each lane of an open hub, in turn, the service that gains most. Returns the change in score."""
    change, lanes = 0.0, valuation.lanes
    for lane in range(lanes.first_lane[hub], lanes.first_lane[hub + 1]):
        if lanes.first_offer[lane + 1] - lanes.first_offer[lane] > 1:
            change += switch(pool, valuation, valuation.picked[lane], np.bool_(False))
            most = _gain(pool, valuation, valuation.picked[lane]) * (1 + 1e-9)
            for offer in range(lanes.first_offer[lane], lanes.first_offer[lane + 1]):
                gain = _gain(pool, valuation, offer)
                if gain > most:
                    most, valuation.picked[lane] = gain, offer
        change += switch(pool, valuation, valuation.picked[lane], valuation.opened[hub])
    return change


@kernel
def bids(pool: Columns, valuation: Valuation, hub: int, slot: int, bid: Floats, bidders: Ints) -> int:
    """What each order would pay for a kg of a slot that is priced out. Returns the number of bidders."""
    count = 0
    for lane in range(valuation.lanes.first_lane[hub], valuation.lanes.first_lane[hub + 1]):
        for at in range(
            valuation.first_leg[valuation.picked[lane]], valuation.first_leg[valuation.picked[lane] + 1]
        ):
            leg = valuation.legs[at]
            if leg.slot != slot:
                continue
            offered = (valuation.best[leg.order] - valuation.value[leg.option] + leg.off) / pool.weight[
                leg.order
            ]
            if offered > bid[leg.order]:
                if bid[leg.order] == 0:
                    bidders[count] = leg.order
                    count += 1
                bid[leg.order] = offered
    return count


@kernel
def switch(pool: Columns, valuation: Valuation, offer: int, on: bool) -> float:
    change = 0.0
    for at in range(valuation.first_leg[offer], valuation.first_leg[offer + 1]):
        leg = valuation.legs[at]
        earned = _earns(pool, valuation, at) if on else 0.0
        if earned == leg.earned:
            continue
        before, best = valuation.value[leg.option], valuation.best[leg.order]
        valuation.value[leg.option] += leg.earned - earned
        leg.earned, least = earned, min(best, valuation.value[leg.option])
        if before == best and valuation.value[leg.option] > before:
            least = pool.base[leg.order]
            for option in range(pool.first_option[leg.order], pool.first_option[leg.order + 1]):
                least = min(least, valuation.value[option])
        valuation.best[leg.order] = least
        change += least - best
    return change


@kernel
def _earns(pool: Columns, valuation: Valuation, at: int) -> float:
    leg = valuation.legs[at]
    return max(0.0, leg.off - valuation.price[leg.slot] * pool.weight[leg.order]) if leg.slot else leg.off


@kernel
def _gain(pool: Columns, valuation: Valuation, offer: int) -> float:
    """What switching it on would save. An order's legs lie together, and it takes only its best."""
    total, most, order = 0.0, 0.0, -1
    for at in range(valuation.first_leg[offer], valuation.first_leg[offer + 1]):
        leg = valuation.legs[at]
        if leg.order != order:
            total, most, order = total + most, 0.0, leg.order
        most = max(most, valuation.best[order] - valuation.value[leg.option] + _earns(pool, valuation, at))
    return total + most
