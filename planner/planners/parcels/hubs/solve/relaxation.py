"""A lower bound on any choice of hubs, by Lagrangian relaxation.

Let every order have any discount, but make it pay multipliers: to the hub, to the service, and for its
weight. A real plan can use only the hubs that it opens and one service on each lane, so it collects no more
than the richest such choice. Whatever the multipliers, what the orders pay less that sum is therefore a
bound. They rise where an order uses more of a hub or service than is open, and fall elsewhere.
"""

from typing import NamedTuple

import numpy as np

from planner.core.progress import Advance
from planner.core.run import Stop
from planner.kit.kernel import kernel
from planner.planners.parcels.problem import Floats, Hubs, Ints
from planner.planners.parcels.solve.gathering.pool import Columns, Pool
from planner.planners.parcels.solve.gathering.repricing import Lanes

ROUNDS = 250
_FIRST_STEP, _LAST_STEP = 0.1, 0.003  # of a multiplier, in units of its order's largest discount
_RESPONSE = 0.2  # how much of the way to the going rate a hub's share takes its income in one round
_MEMORY = 0.15  # the weight of the last round in the running mean of a share
_UNCONTESTED = 0
_BISECTIONS = 30


class Multipliers(NamedTuple):
    """Each order's own, to hubs or to services."""

    pair: Ints  # by leg
    key: Ints  # by pair, its hub or service
    value: Floats
    collected: Floats  # by key
    share: Floats  # by key, how far it is open


class Relaxed(NamedTuple):
    bound: float
    opened: Floats  # by city, how far the relaxation opens it


def relax(pool: Pool, lanes: Lanes, most: int, stop: Stop, advance: Advance) -> Relaxed:
    problem, columns, hubs = pool.problem, pool.columns, pool.problem.hubs
    assert hubs
    offers, tail = np.diff(lanes.first_offer), problem.services.tail
    lane = np.repeat(np.arange(len(offers)), offers)
    offer_hub, slot_hub, capacity = tail[lanes.service], columns.hub[1:], columns.capacity[1:]
    # A lane's only service is as open as its hub, and needs no multiplier of its own.
    contested, key = offers[lane] > 1, np.full(len(tail), _UNCONTESTED)
    key[lanes.service[contested]] = 1 + np.arange(contested.sum())
    at_hubs, on_services = _multipliers(pool, tail, problem.cities), _multipliers(pool, key, key.max() + 1)
    key, stakes = key[lanes.service], np.zeros(len(columns.base))
    np.maximum.at(stakes, pool.options.order[pool.leg_options()], columns.off)
    per_kg = stakes.sum() / (columns.weight[stakes > 0].sum() or 1)
    scale = (1 + np.bincount(at_hubs.key, minlength=problem.cities)) * (stakes.mean() or 1)
    price, load = np.zeros((2, len(columns.capacity)))
    picked, trend, best = 1 / offers[lane], np.zeros(problem.cities), 0.0
    for step in np.geomspace(_FIRST_STEP, _LAST_STEP, ROUNDS):
        if stop():
            break
        offered = on_services.collected[key]
        richest = np.maximum.reduceat(offered, lanes.first_offer[:-1])
        income = (
            at_hubs.collected - hubs.build_cost + np.bincount(slot_hub, price[1:] * capacity, problem.cities)
        )
        income += np.bincount(offer_hub[lanes.first_offer[:-1]], richest, problem.cities)
        at_hubs.share[:] = _shares(trend, income, _RESPONSE / (step * scale), hubs, most)
        trend += _MEMORY * (at_hubs.share - trend)
        winners = offered == richest[lane]
        picked += _MEMORY * (winners / np.bincount(lane, winners)[lane] - picked)
        on_services.share[key] = picked * at_hubs.share[offer_hub]
        load[:] = at_hubs.collected[:] = on_services.collected[:] = 0
        paid = _solve_subproblems(columns, pool.reach, stakes, step, at_hubs, on_services, price, load)
        best = max(best, paid - _most_income(income, hubs, most))
        excess = load[1:] - capacity * at_hubs.share[slot_hub]
        price[1:] = (price[1:] + step * per_kg * excess / np.maximum(load[1:], capacity)).clip(0)
        advance(1)
    return Relaxed(best, trend)


def _multipliers(pool: Pool, keys: Ints, count: int) -> Multipliers:
    pair, key = pool.pairs(keys)
    return Multipliers(pair, key, np.zeros(len(key)), np.zeros(count), np.zeros(count))


def _shares(trend: Floats, income: Floats, gain: Floats, hubs: Hubs, most: int) -> Floats:
    """Each hub opens further the more it earns above a going rate, which keeps the shares within `most`."""

    def at(rate: float) -> Floats:
        return np.where(hubs.built, 1, hubs.candidate * (trend + gain * (income - rate)).clip(0, 1))

    low, high = 0.0, max(0.0, (income + trend / gain).max())
    if at(low).sum() <= most:
        return at(low)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if at(middle).sum() > most else (low, middle)
    return at(high)


def _most_income(income: Floats, hubs: Hubs, most: int) -> float:
    others = np.sort(income[hubs.candidate & ~hubs.built & (income > 0)])[::-1]
    return float(income[hubs.built].sum() + others[: most - hubs.built.sum()].sum())


@kernel
def _solve_subproblems(
    pool: Columns,
    reach: Floats,
    stakes: Floats,
    step: float,
    hubs: Multipliers,
    services: Multipliers,
    price: Floats,
    load: Floats,
) -> float:
    """What the orders pay at best under the multipliers as they stood, which then take a subgradient step."""
    paid, hub_pair, service_pair = 0.0, 0, 0
    for order in range(len(reach)):
        kg, least, best = pool.weight[order], reach[order], -1
        hub_end, service_end = hub_pair, service_pair
        for option in range(pool.first_option[order], pool.first_option[order + 1]):
            value = pool.full[option]
            for leg in range(pool.first_leg[option], pool.first_leg[option + 1]):
                value -= max(0.0, _net(pool, hubs, services, price, leg, kg))
                hub_end, service_end = (
                    max(hub_end, hubs.pair[leg] + 1),
                    max(service_end, services.pair[leg] + 1),
                )
            if value < least:
                least, best = value, option
        paid += least
        stride = step * stakes[order]
        if best >= 0:
            for leg in range(pool.first_leg[best], pool.first_leg[best + 1]):
                if _net(pool, hubs, services, price, leg, kg) > 0:
                    hubs.value[hubs.pair[leg]] += stride
                    if services.key[services.pair[leg]] != _UNCONTESTED:
                        services.value[services.pair[leg]] += stride
                    load[pool.slot[leg]] += kg
        _lower(hubs, hub_pair, hub_end, stride)
        _lower(services, service_pair, service_end, stride)
        hub_pair, service_pair = hub_end, service_end
    return paid


@kernel
def _net(
    pool: Columns, hubs: Multipliers, services: Multipliers, price: Floats, leg: int, kg: float
) -> float:
    multipliers = hubs.value[hubs.pair[leg]] + services.value[services.pair[leg]]
    return pool.off[leg] - multipliers - price[pool.slot[leg]] * kg


@kernel
def _lower(multipliers: Multipliers, first: int, end: int, stride: float) -> None:
    for pair in range(first, end):
        key = multipliers.key[pair]
        multipliers.value[pair] = max(0.0, multipliers.value[pair] - stride * multipliers.share[key])
        multipliers.collected[key] += multipliers.value[pair]
