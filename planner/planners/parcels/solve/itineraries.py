"""Many itineraries as a few flat columns, which is what lets millions of them fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from planner.core.times import DAY
from planner.planners.parcels.problem import SLACK, Flags, Floats, Ints, Problem
from planner.planners.parcels.problem.schedule import NOON

_ALL = slice(None)


@dataclass(frozen=True)
class Itineraries:
    order: Ints  # by itinerary, like `count`
    count: Ints
    service: Ints  # by leg, like the rest
    gathered: Flags
    departs: Ints

    @classmethod
    def riding(cls, problem: Problem, order: Ints, count: Ints, rides: Ints) -> Self:
        """Each leg leaves as soon as it can."""
        services, service = problem.services, rides >> 1
        departs = np.empty(len(rides), np.int64)
        leg, left, ready = np.cumsum(count) - count, count, problem.orders.placed[order]
        while (going := left > 0).any():
            leg, left, ready = leg[going], left[going], ready[going]
            departs[leg] = ready + (services.departs[service[leg]] - ready) % DAY
            ready = departs[leg] + services.seconds[service[leg]] + problem.transfer
            leg, left = leg + 1, left - 1
        return cls(order, count, service, (rides & 1).astype(bool), departs)

    @classmethod
    def staying(cls, order: Ints) -> Self:
        """With no legs."""
        none = np.zeros(0, np.int32)
        return cls(order, np.zeros(len(order), np.int32), none, none.astype(bool), none.astype(np.int64))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        names = ("order", "count", "service", "gathered", "departs")
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))

    @cached_property
    def first(self) -> Ints:
        return np.cumsum(self.count) - self.count

    @cached_property
    def owner(self) -> Ints:
        """By leg, its itinerary."""
        return np.repeat(np.arange(len(self.count), dtype=np.int32), self.count)

    def take(self, rows: Ints) -> Self:
        count = self.count[rows]
        legs = runs(self.first[rows], count)
        return type(self)(
            self.order[rows], count, self.service[legs], self.gathered[legs], self.departs[legs]
        )

    def updated(self, better: Self) -> Self:
        """One itinerary for each order, in the orders' order, taken from `better` where that has one."""
        both = self.joined([better, self])
        return both.take(np.unique(both.order, return_index=True)[1])

    def arrives(self, problem: Problem) -> Ints:
        arrives, moved = problem.orders.placed[self.order], self.count > 0
        last = (self.first + self.count - 1)[moved]
        arrives[moved] = self.leg_arrivals(problem, last)
        return arrives

    def leg_arrivals(self, problem: Problem, legs: Ints | slice = _ALL) -> Ints:
        schedule, clocks, service, departs = (
            problem.schedule,
            problem.clocks,
            self.service[legs],
            self.departs[legs],
        )
        arrives = departs + problem.services.seconds[service]
        if schedule and (given := schedule.by_arrival[service]).any():
            service, departs = service[given], departs[given]
            local = _dates(problem, service, departs) * DAY + schedule.arrives[service]
            arrives[given] = clocks.instants(local, clocks.zone[problem.services.head[service]]).clip(departs)
        return arrives

    def on_board(self, problem: Problem) -> Flags:
        """By leg, whether the parcel stays on the vehicle of the leg before."""
        stays = np.zeros(len(self.service), bool)
        if problem.schedule and problem.schedule.has_trips:
            follows = problem.schedule.onward[self.service[:-1]] == self.service[1:]
            same_run = np.diff(_dates(problem, self.service, self.departs)) == 0
            stays[1:] = follows & same_run & (np.diff(self.owner) == 0)
        return stays

    def days(self, problem: Problem) -> Ints:
        """By leg, the day of its departure where it leaves."""
        return problem.clocks.local(self.departs, problem.services.tail[self.service]) // DAY

    def factors(self, problem: Problem) -> Floats:
        """By itinerary, days ** rate."""
        days = (self.arrives(problem) - problem.orders.placed[self.order]) / DAY
        return days ** problem.rates[self.order]

    def leg_costs(self, problem: Problem) -> Floats:
        costs = problem.services.price[self.service] * problem.orders.weight[self.order][self.owner]
        if problem.hubs:
            costs[self.gathered] *= problem.hubs.discount
        if problem.schedule and problem.schedule.minimum.any() and len(costs):
            boards = np.flatnonzero(~self.on_board(problem))
            least = np.maximum.reduceat(problem.schedule.minimum[self.service], boards)
            costs[boards] += (least - np.add.reduceat(costs, boards)).clip(0)
        return costs

    def at_full_price(self) -> Self:
        return replace(self, gathered=np.zeros_like(self.gathered))

    def scores(self, problem: Problem) -> Floats:
        return np.bincount(self.owner, self.leg_costs(problem), len(self.order)) * self.factors(problem)

    def scores_by_order(self, problem: Problem) -> Floats:
        """By order of the problem; 0 for one with no itinerary."""
        return sums(self.order, self.scores(problem), len(problem.orders.source))

    def leg_discounts(self, problem: Problem, each_alone: bool = False) -> Floats:
        """What gathering takes off the score. A minimum charge cuts a ride's discounts in proportion.

        With `each_alone` it caps each by itself, so that no set of them is worth more than their sum.
        """
        assert problem.hubs
        worth = (problem.orders.weight[self.order] * self.factors(problem))[self.owner]
        off = self.gathered * problem.services.price[self.service] * (1 - problem.hubs.discount) * worth
        if not problem.schedule or not problem.schedule.minimum.any():
            return off
        ride = np.cumsum(~self.on_board(problem)) - 1
        saved = self.at_full_price().leg_costs(problem) - self.leg_costs(problem)
        real, nominal = (
            np.bincount(ride, each)[ride] for each in (saved * self.factors(problem)[self.owner], off)
        )
        real = np.where(real > nominal * 1e-9, real, 0)
        return np.minimum(off, real) if each_alone else off * real / np.where(nominal > 0, nominal, 1)

    def discounts(self, problem: Problem) -> Floats:
        """The same by city."""
        return sums(problem.services.tail[self.service], self.leg_discounts(problem), problem.cities)

    def overfills(self, problem: Problem) -> bool:
        if not problem.hubs or not np.isfinite(problem.hubs.capacity).any():
            return False
        legs = self.gathered
        slots, slot = np.unique(
            self.days(problem)[legs] * problem.cities + problem.services.tail[self.service[legs]],
            return_inverse=True,
        )
        kg = np.bincount(slot, problem.orders.weight[self.order[self.owner[legs]]])
        return bool((kg > problem.hubs.capacity[slots % problem.cities] * SLACK).any())

    def gatherable(self, problem: Problem, services: Ints) -> Self:
        """With every leg on these services gathered, unless its hub refuses the order."""
        assert problem.hubs
        category = problem.orders.category[self.order][self.owner]
        refused = problem.hubs.refuses[category, problem.services.tail[self.service]]
        return replace(self, gathered=np.isin(self.service, services, kind="table") & ~refused)


def _dates(problem: Problem, service: Ints, departs: Ints) -> Ints:
    """Of the runs. A change of the clocks moves a departure by far less than half a day."""
    assert problem.schedule
    local = departs + problem.clocks.offsets(departs, problem.schedule.zone[service])
    return (local - problem.schedule.departs[service] + NOON) // DAY


def sums(keys: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(keys, values, count).astype(float, copy=False)


def runs(first: Ints, count: Ints) -> Ints:
    """The numbers from each `first`, `count` of them, one run after another."""
    return np.repeat(first - (np.cumsum(count) - count), count) + np.arange(count.sum())
