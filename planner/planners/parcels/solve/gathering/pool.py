"""Every order's options as flat columns. Once they are listed, a choice of lanes is priced with no search."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from planner.kit.kernel import kernel
from planner.planners.parcels.problem import SLACK, Flags, Floats, Ints, Problem
from planner.planners.parcels.solve.itineraries import Itineraries, sums

FREE = 0  # the slot of every leg whose hub has no limit


class Columns(NamedTuple):
    """A leg here is one that may be gathered. A slot is a hub's room on one day."""

    base: Floats  # by order, its score with no hub
    weight: Floats
    first_option: Ints
    full: Floats  # by option, its score at full price
    first_leg: Ints
    service: Ints  # by leg
    off: Floats  # what gathering takes off the score
    slot: Ints
    capacity: Floats  # by slot
    hub: Ints


class Taken(NamedTuple):
    option: Ints  # by order; -1 for its itinerary with no hub
    gathered: Flags  # by leg


@dataclass(frozen=True)
class Pool:
    problem: Problem
    plain: Itineraries  # with no hub
    options: Itineraries  # in the orders' order
    columns: Columns
    reach: Floats  # by order: no itinerary outside the pool scores less, whatever is gathered

    @classmethod
    def of(cls, problem: Problem, plain: Itineraries, options: Itineraries, reach: Floats) -> Self:
        hubs, services, orders = problem.hubs, problem.services, problem.orders
        assert hubs
        options = options.take(np.argsort(options.order, kind="stable"))
        kg, hub = orders.weight[options.order][options.owner], services.tail[options.service]
        options = replace(options, gathered=options.gathered & (kg <= hubs.capacity[hub] * SLACK))
        scores = options.at_full_price().leg_costs(problem) * options.factors(problem)[options.owner]
        off = (
            options.leg_discounts(problem, each_alone=True)
            if problem.schedule
            else scores * (1 - hubs.discount)
        )
        legs, count = options.gathered, len(options.order)
        slot, slot_hub = _slots(hub[legs], options.days(problem)[legs], np.isfinite(hubs.capacity))
        columns = Columns(
            plain.scores_by_order(problem),
            orders.weight.copy(),
            np.searchsorted(options.order, np.arange(len(reach) + 1)),
            sums(options.owner, scores, count),
            np.append(0, np.cumsum(np.bincount(options.owner[legs], minlength=count))),
            options.service[legs].astype(np.int32),
            off[legs],
            slot,
            np.where(slot_hub < 0, np.inf, hubs.capacity[slot_hub]),
            slot_hub,
        )
        if problem.schedule:
            # Discounts that share a minimum charge are worth less than their sum, so it takes a search.
            flattered = sums(options.owner, off - options.leg_discounts(problem), count) > 1e-9 * columns.full
            least = columns.full - sums(options.owner, off, count)
            reach = reach.copy()
            np.minimum.at(reach, options.order[flattered], least[flattered].clip(0))
        return cls(problem, plain, options, columns, reach)

    @property
    def scarce(self) -> bool:
        return len(self.columns.capacity) > 1

    def extended(self, more: Itineraries) -> Self:
        return self.of(self.problem, self.plain, Itineraries.joined([self.options, more]), self.reach)

    def leg_options(self) -> Ints:
        return np.repeat(np.arange(len(self.columns.full), dtype=np.int32), np.diff(self.columns.first_leg))

    def itineraries(self, taken: Taken) -> Itineraries:
        gathered = self.options.gathered.copy()
        gathered[self.options.gathered] = taken.gathered
        return self.plain.updated(
            replace(self.options, gathered=gathered).take(taken.option[taken.option >= 0])
        )

    def score(self, taken: Taken) -> float:
        columns, moved = self.columns, taken.option >= 0
        full = columns.base[~moved].sum() + columns.full[taken.option[moved]].sum()
        return float(full - columns.off[taken.gathered].sum())

    def pairs(self, keys: Ints) -> tuple[Ints, Ints]:
        """Number the (order, key) of each leg, given a key for each service. Also returns each pair's key.

        With substations an itinerary can leave a city twice, and its second leg then has a pair of its own.
        """
        pair, pair_key = np.empty((2, len(self.columns.service)), np.int32)
        count = _number(self.columns, keys.astype(np.int64), np.full(2 * keys.max() + 2, -1), pair, pair_key)
        return pair, pair_key[:count].copy()


def _slots(hub: Ints, day: Ints, limited: Flags) -> tuple[Ints, Ints]:
    """Each leg's slot, and each slot's hub. A hub's slots lie together."""
    slot, scarce = np.full(len(hub), FREE, np.int32), limited[hub]
    day = day[scarce] - day.min(initial=0)
    days = day.max(initial=0) + 1
    used, number = np.unique(hub[scarce] * days + day, return_inverse=True)
    slot[scarce] = number + 1
    return slot, np.append(-1, used // days)


@kernel
def _number(pool: Columns, keys: Ints, latest: Ints, pair: Ints, pair_key: Ints) -> int:
    count = 0
    for order in range(len(pool.base)):
        first = count
        for option in range(pool.first_option[order], pool.first_option[order + 1]):
            for leg in range(pool.first_leg[option], pool.first_leg[option + 1]):
                key = keys[pool.service[leg]]
                place = 2 * key
                for earlier in range(pool.first_leg[option], leg):
                    place |= pair_key[pair[earlier]] == key
                if latest[place] < first:
                    latest[place], pair_key[count] = count, key
                    count += 1
                pair[leg] = latest[place]
    return count
