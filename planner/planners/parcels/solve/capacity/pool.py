"""The itineraries found so far, as the columns of a packing problem whose rows are departures."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from planner.core.times import DAY
from planner.planners.parcels.problem import SLACK, Floats, Ints, Problem
from planner.planners.parcels.solve.dated.loads import Loads, add_all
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
        loads = Loads(loads.buckets, *(each[: loads.used].copy() for each in loads[1:]))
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

    def extended(
        self, more: Itineraries, chosen: Ints, loads: Loads | None = None
    ) -> tuple[Self, Ints, Ints]:
        """The wider pool, the choice in its numbers, and the numbers of `more`."""
        pool, place = self.of(self.problem, Itineraries.joined([self.options, more]), loads or self.loads)
        return pool, np.where(chosen == UNSERVED, UNSERVED, place[chosen]), place[len(self.options.order) :]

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
        columns, count = self.columns, len(self.columns.value)
        owner = np.repeat(np.arange(count), np.diff(columns.first_slot))
        return (
            columns.value
            + sums(owner, self.padded(price)[columns.slot], count) * columns.weight[columns.order]
        )

    def least(self, by_option: Floats) -> Floats:
        """By order; infinite for one with no option."""
        first, found = self.columns.first_option, np.full(len(self.columns.weight), np.inf)
        some = np.flatnonzero(np.diff(first))
        found[some] = np.minimum.reduceat(by_option, first[some])
        return found

    def padded(self, by_slot: Floats) -> Floats:
        return np.pad(by_slot, (0, len(self.columns.capacity) - len(by_slot)))


def _digests(options: Itineraries) -> Ints:
    mixed = (options.departs * 0x2545F4914F6CDD1D + options.service) * 0x5851F42D4C957F2D
    total = np.append(0, np.cumsum(mixed ^ mixed >> 29))
    return total[options.first + options.count] - total[options.first]
