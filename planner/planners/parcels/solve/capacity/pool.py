"""The itineraries found so far, as the columns of a packing problem whose rows are departures."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from planner.core.times import DAY
from planner.planners.parcels.problem import SLACK, Floats, Ints, Problem
from planner.planners.parcels.solve.dated.loads import LIMITS, Loads, add_all
from planner.planners.parcels.solve.itineraries import Itineraries, runs, sums

UNSERVED = -1


class Columns(NamedTuple):
    """An order's options lie together, the best first. A slot is a departure that has a capacity."""

    weight: Floats  # by order
    first_option: Ints
    order: Ints  # by option
    value: Floats
    first_slot: Ints
    slot: Ints
    capacity: Floats  # by slot


def values(problem: Problem, found: Itineraries) -> Floats:
    """What the plan minimises the sum of."""
    if problem.options.prefer == "fastest":
        return (found.arrives(problem) - problem.orders.placed[found.order]) / DAY
    return found.scores(problem)


@dataclass(frozen=True)
class Pool:
    problem: Problem
    options: Itineraries
    loads: Loads
    columns: Columns

    @classmethod
    def of(cls, problem: Problem, options: Itineraries, loads: Loads) -> tuple[Self, Ints]:
        """Also returns where each of the given options went. One that is given twice is kept once."""
        assert problem.schedule
        value, arrives = values(problem, options), options.arrives(problem)
        cost, digest = sums(options.owner, options.leg_costs(problem), len(value)), _digests(options)
        rank = np.lexsort((digest, cost, arrives, value, options.order))
        new = (np.diff(options.order[rank], prepend=-1) != 0) | (np.diff(digest[rank], prepend=0) != 0)
        place = np.empty(len(rank), np.int64)
        place[rank] = np.cumsum(new) - 1
        options, value = options.take(rank[new]), value[rank[new]]
        limited = np.flatnonzero(np.isfinite(problem.schedule.capacity)[options.service])
        loads, slot = loads.with_space(len(limited)), np.empty(len(limited), np.int32)
        add_all(loads, options.service[limited].astype(np.int64), options.departs[limited], slot)
        loads = loads.sized(loads.used)
        columns = Columns(
            problem.orders.weight.copy(),
            np.searchsorted(options.order, np.arange(len(problem.orders.weight) + 1)),
            options.order.astype(np.int64),
            value,
            np.append(0, np.cumsum(np.bincount(options.owner[limited], minlength=len(value)))),
            slot,
            problem.schedule.capacity[loads.slots["service"]] * (1 + (SLACK - 1) / 2),
        )
        return cls(problem, options, loads, columns), place

    def extended(self, more: Itineraries, chosen: Ints, loads: Loads) -> tuple[Self, Ints, Ints]:
        """The wider pool, the choice in its numbers, and the numbers of `more`."""
        pool, place = self.of(self.problem, Itineraries.joined([self.options, more]), loads)
        return pool, np.where(chosen == UNSERVED, UNSERVED, place[chosen]), place[len(self.options.order) :]

    @cached_property
    def limits(self) -> Floats:
        """By slot, and then as in `loads`."""
        limits = np.tile(np.arange(LIMITS, dtype=float), len(self.columns.capacity))
        limits[::LIMITS] = self.columns.capacity
        return limits

    @cached_property
    def uses(self) -> csr_array:
        """By option, how much of each limit it takes."""
        columns = self.columns
        slot, option = (
            columns.slot.astype(np.int64),
            np.repeat(np.arange(len(columns.value)), np.diff(columns.first_slot)),
        )
        kg, capacity = columns.weight[columns.order[option]], columns.capacity[slot]
        heavy, parts = np.flatnonzero(kg * LIMITS > capacity), [(kg, option, slot * LIMITS)]
        for limit in range(1, LIMITS):
            times = np.ceil((limit + 1) * kg[heavy] / capacity[heavy]) - 1
            some = heavy[times > 0]
            parts.append((times[times > 0], option[some], slot[some] * LIMITS + limit))
        amount, *where = map(np.concatenate, zip(*parts, strict=True))
        return csr_array((amount, tuple(where)), (len(columns.value), len(self.limits)))

    def room(self, chosen: Ints) -> Floats:
        """What is left of each limit."""
        return self.limits - self.uses[chosen[chosen != UNSERVED]].sum(axis=0)

    def fitting(self, orders: Ints, free_kg: Floats) -> Ints:
        """Those of their options that fit."""
        options = np.flatnonzero(np.isin(self.columns.order, orders, kind="table"))
        slot, owner = self.slots_of(options)
        return np.delete(
            options, owner[self.columns.weight[self.columns.order[options]][owner] > free_kg[slot]]
        )

    def slots_of(self, options: Ints) -> tuple[Ints, Ints]:
        """The slots of these options one after another, and for each its option's place among them."""
        first = self.columns.first_slot
        count = first[options + 1] - first[options]
        return self.columns.slot[runs(first[options], count)], np.repeat(np.arange(len(options)), count)

    def kg(self, chosen: Ints) -> Floats:
        """By slot."""
        served = np.flatnonzero(chosen != UNSERVED)
        slot, owner = self.slots_of(chosen[served])
        return sums(slot, self.columns.weight[served][owner], len(self.columns.capacity))

    def total(self, chosen: Ints) -> float:
        return float(self.columns.value[chosen[chosen != UNSERVED]].sum())

    def merit(self, chosen: Ints) -> tuple[int, float]:
        """Less is better."""
        return -int((chosen != UNSERVED).sum()), self.total(chosen)

    def priced(self, price: Floats) -> Floats:
        """By option, its value and the price of its room."""
        return self.columns.value + self.uses @ self.padded(price)

    def least(self, by_option: Floats) -> Floats:
        """By order; infinite for one with no option."""
        first, found = self.columns.first_option, np.full(len(self.columns.weight), np.inf)
        some = np.flatnonzero(np.diff(first))
        found[some] = np.minimum.reduceat(by_option, first[some])
        return found

    def padded(self, price: Floats) -> Floats:
        return np.pad(price, (0, len(self.limits) - len(price)))


def _digests(options: Itineraries) -> Ints:
    mixed = (options.departs * 0x2545F4914F6CDD1D + options.service) * 0x5851F42D4C957F2D
    total = np.append(0, np.cumsum(mixed ^ mixed >> 29))
    return total[options.first + options.count] - total[options.first]
