"""A choice of hubs, lanes and prices, whose total is kept up to date as it changes."""

from typing import NamedTuple

import numpy as np

from planner.planners.parcels.problem import Flags, Floats, Ints, Problem
from planner.planners.parcels.solve.gathering import repricing
from planner.planners.parcels.solve.gathering.pool import Pool
from planner.planners.parcels.solve.gathering.repricing import LEG, Lanes, Valuation
from planner.planners.parcels.solve.itineraries import runs

City = int | np.integer

PRICING_ROUNDS = 4  # of pricing each hub in turn, after which prices have all but settled


class Choice(NamedTuple):
    opened: Flags
    picked: Ints
    price: Floats


def lanes_of(problem: Problem, offered: Ints) -> Lanes:
    services = problem.services
    offered = offered[services.tail[offered] != services.head[offered]]
    offered = offered[np.lexsort((services.price[offered], services.head[offered], services.tail[offered]))]
    tail, head = services.tail[offered], services.head[offered]
    first = np.flatnonzero((np.diff(tail, prepend=-1) != 0) | (np.diff(head, prepend=-1) != 0))
    first_lane = np.searchsorted(tail[first], np.arange(problem.cities + 1))
    return Lanes(first_lane, np.append(first, len(offered)), offered.astype(np.int64))


class IncrementalEvaluator:
    """`total` is the orders' scores and the build costs. With capacities it is their Lagrangian: each order
    pays for the room that it takes, and each open hub is paid for all the room that it has."""

    def __init__(self, pool: Pool, lanes: Lanes) -> None:
        assert pool.problem.hubs
        self.pool, self.lanes, self.hubs, columns = pool, lanes, pool.problem.hubs, pool.columns
        offer = np.zeros(len(pool.problem.services.tail), np.int32)
        offer[lanes.service] = np.arange(len(lanes.service))
        offer = offer[columns.service]
        rank = np.argsort(offer, kind="stable")
        legs = np.zeros(len(rank), LEG)
        legs["off"], legs["slot"], legs["option"] = (
            columns.off[rank],
            columns.slot[rank],
            pool.leg_options()[rank],
        )
        legs["order"] = pool.options.order[legs["option"]]
        best = columns.base.copy()
        np.minimum.at(best, pool.options.order, columns.full)
        self.opened = np.zeros(pool.problem.cities, bool)
        self.valuation = Valuation(
            lanes,
            np.append(0, np.cumsum(np.bincount(offer, minlength=len(lanes.service)))),
            legs,
            self.opened,
            lanes.first_offer[:-1].copy(),
            np.zeros(len(columns.capacity)),
            columns.full.copy(),
            best,
        )
        self.total = float(best.sum())
        self._first_slot = np.searchsorted(columns.hub, np.arange(len(self.opened) + 1))
        self._bid, self._bidders = np.zeros(len(best)), np.empty(len(best), np.int64)

    def over(self, pool: Pool) -> "IncrementalEvaluator":
        """The same hubs and lanes for other options."""
        other = IncrementalEvaluator(pool, self.lanes)
        other.restore(self.choice()._replace(price=other.valuation.price.copy()))
        other.reprice_all(PRICING_ROUNDS)
        return other

    def services(self) -> Ints:
        """Those that are gathered onto."""
        return np.sort(self.lanes.service[self._offers()])

    def touched(self) -> Flags:
        """By order, whether it has an option on one of those services."""
        first, offers = self.valuation.first_leg, self._offers()
        orders = self.valuation.legs["order"][runs(first[offers], first[offers + 1] - first[offers])]
        return np.bincount(orders, minlength=len(self._bid)) > 0

    def choice(self) -> Choice:
        return Choice(self.opened.copy(), self.valuation.picked.copy(), self.valuation.price.copy())

    def restore(self, choice: Choice) -> None:
        changed = self.opened != choice.opened
        lanes = np.flatnonzero(self.valuation.picked != choice.picked)
        changed[np.searchsorted(self.lanes.first_lane, lanes, "right") - 1] = True
        changed[self.pool.columns.hub[self.valuation.price != choice.price]] = True
        for hub in np.flatnonzero(changed & self.opened):
            self.toggle(hub)
        self.valuation.picked[:], self.valuation.price[:] = choice.picked, choice.price
        for hub in np.flatnonzero(changed & choice.opened):
            self.toggle(hub)

    def toggle(self, hub: City) -> float:
        """Open or close it, with the lanes and prices that it last had. Returns the change in the total."""
        self.opened[hub] = not self.opened[hub]
        fixed = self.hubs.build_cost[hub] - self._capacity_value(hub)
        change = repricing.refresh(self.pool.columns, self.valuation, hub) + (
            fixed if self.opened[hub] else -fixed
        )
        self.total += change
        return float(change)

    def tune(self, hub: City) -> None:
        """Pick an open hub's services and price its room, each to suit the other."""
        self.reprice(hub)
        self.total += repricing.pick(self.pool.columns, self.valuation, hub)
        self.reprice(hub)

    def reprice(self, hub: City) -> None:
        """Set each day's price where the orders that bid more just fill the hub."""
        columns, valuation = self.pool.columns, self.valuation
        if not (slots := range(self._first_slot[hub], self._first_slot[hub + 1])):
            return
        self.total += self._capacity_value(hub)
        for slot in slots:
            valuation.price[slot] = np.inf
            self.total += repricing.refresh(columns, valuation, hub)
            bidders = self._bidders[: repricing.bids(columns, valuation, hub, slot, self._bid, self._bidders)]
            bidders = bidders[np.argsort(-self._bid[bidders])]
            fitting = np.searchsorted(np.cumsum(columns.weight[bidders]), columns.capacity[slot], "right")
            valuation.price[slot] = self._bid[bidders[fitting]] if fitting < len(bidders) else 0.0
            self._bid[bidders] = 0
        self.total += repricing.refresh(columns, valuation, hub) - self._capacity_value(hub)

    def reprice_all(self, rounds: int = 1) -> None:
        for hub in np.tile(np.flatnonzero(self.opened & np.isfinite(self.hubs.capacity)), rounds):
            self.reprice(hub)

    def _offers(self) -> Ints:
        return self.valuation.picked[np.repeat(self.opened, np.diff(self.lanes.first_lane))]

    def _capacity_value(self, hub: City) -> float:
        slots = slice(self._first_slot[hub], self._first_slot[hub + 1])
        return float(self.valuation.price[slots] @ self.pool.columns.capacity[slots])
