"""Many itineraries as a few flat columns, which is what lets millions of them fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from planner.core.times import DAY
from planner.planners.parcels.problem import Flags, Floats, Ints, Problem

SLACK = 1 + 1e-10  # weights that add up to a capacity on paper fit it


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
        arrives[moved] = self.departs[last] + problem.services.seconds[self.service[last]]
        return arrives

    def factors(self, problem: Problem) -> Floats:
        """By itinerary, days ** rate."""
        days = (self.arrives(problem) - problem.orders.placed[self.order]) / DAY
        return days ** problem.rates[self.order]

    def leg_costs(self, problem: Problem) -> Floats:
        costs = problem.services.price[self.service] * problem.orders.weight[self.order][self.owner]
        if problem.hubs:
            costs[self.gathered] *= problem.hubs.discount
        return costs

    def scores(self, problem: Problem) -> Floats:
        return np.bincount(self.owner, self.leg_costs(problem), len(self.order)) * self.factors(problem)

    def scores_by_order(self, problem: Problem) -> Floats:
        """By order of the problem; 0 for one with no itinerary."""
        return sums(self.order, self.scores(problem), len(problem.orders.source))

    def leg_discounts(self, problem: Problem) -> Floats:
        """What gathering takes off the score."""
        assert problem.hubs
        worth = (problem.orders.weight[self.order] * self.factors(problem))[self.owner]
        return self.gathered * problem.services.price[self.service] * (1 - problem.hubs.discount) * worth

    def discounts(self, problem: Problem) -> Floats:
        """The same by city."""
        return sums(problem.services.tail[self.service], self.leg_discounts(problem), problem.cities)

    def overfills(self, problem: Problem) -> bool:
        if not problem.hubs or not np.isfinite(problem.hubs.capacity).any():
            return False
        legs = self.gathered
        slots, slot = np.unique(
            self.departs[legs] // DAY * problem.cities + problem.services.tail[self.service[legs]],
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


def sums(keys: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(keys, values, count).astype(float, copy=False)


def runs(first: Ints, count: Ints) -> Ints:
    """The numbers from each `first`, `count` of them, one run after another."""
    return np.repeat(first - (np.cumsum(count) - count), count) + np.arange(count.sum())
