"""The state of sharing out the departures: the options, the prices, the choice, and what has been proved."""

import numpy as np

from planner.core.run import Stop
from planner.planners.parcels.problem import Floats, Ints
from planner.planners.parcels.solve.capacity import packing
from planner.planners.parcels.solve.capacity.generator import Generator
from planner.planners.parcels.solve.capacity.pool import UNSERVED, Pool
from planner.planners.parcels.solve.capacity.prices import Prices
from planner.planners.parcels.solve.dated.loads import Loads
from planner.planners.parcels.solve.itineraries import Itineraries

GAP = 1e-9  # values this close are equal
_PENALTY = 10  # for staying behind, in times the highest value of any order's best


class Flow:
    def __init__(self, generator: Generator, wanted: Itineraries, stop: Stop) -> None:
        self.generator, self.orders, self.stop = generator, wanted.order, stop
        self.pool = Pool.of(generator.problem, wanted, Loads.empty(4 * len(wanted.service)))[0]
        self.floor = self.pool.least(self.pool.columns.value)  # by order, its best if it were alone
        self.prices = Prices(np.zeros(len(self.pool.limits)), _PENALTY * (self.pool.columns.value.max() or 1))
        self.chosen = packing.greedy(self.pool, self.prices, self.orders, np.full(len(self.floor), UNSERVED))
        # By the number of orders served, the least total that they can have.
        self.bounds = np.zeros(len(self.orders) + 1)
        self.most = len(self.orders)  # that can be served
        self.record(self.floor, 0)

    @property
    def served(self) -> int:
        return int((self.chosen != UNSERVED).sum())

    @property
    def unserved(self) -> int:
        return len(self.orders) - self.served

    @property
    def bound(self) -> float:
        return float(self.bounds[: self.served + 1].max())

    @property
    def serves_most(self) -> bool:
        return self.served >= self.most

    @property
    def optimal(self) -> bool:
        return self.serves_most and self.pool.total(self.chosen) <= self.bound * (1 + GAP)

    def record(self, paid: Floats, for_all_room: float) -> None:
        """`paid` is the least that each order can pay under some prices. Those served pay no less."""
        self.bounds[1:] = np.maximum(self.bounds[1:], np.cumsum(np.sort(paid[self.orders])) - for_all_room)

    def least_priced(self) -> Floats:
        return self.pool.least(self.pool.priced(self.prices.by_limit))

    def price_of_all_room(self) -> float:
        return float(self.pool.padded(self.prices.by_limit) @ self.pool.limits)

    def itineraries(self) -> Itineraries:
        return self.pool.options.take(self.chosen[self.chosen != UNSERVED])

    def loads(self) -> Loads:
        return self.pool.loads.having(kg=self.pool.kg(self.chosen))

    def priced_loads(self) -> Loads:
        return self.pool.loads.having(price=self.prices.by_limit)

    def add(self, more: Itineraries) -> None:
        if len(more.order):
            self.pool, self.chosen, _ = self.pool.extended(more, self.chosen, self.pool.loads)

    def book(self, among: Ints | None = None, prices: Prices | None = None) -> None:
        """Serve every order that still finds room anywhere, at these prices or at none."""
        among = self.orders if among is None else among
        left, loads = among[self.chosen[among] == UNSERVED], self.loads()
        if prices:
            loads = loads.having(loads.kg, prices.by_limit)
        more, loads = self.generator.book(left, loads, ceiling=prices.penalty if prices else np.inf)
        if len(more.order):
            self.pool, self.chosen, numbers = self.pool.extended(more, self.chosen, loads)
            self.chosen[more.order] = numbers

    def use_leftovers(self) -> None:
        """The pool may lack what fits into the gaps."""
        value = np.where(self.chosen == UNSERVED, 0, self.pool.columns.value[self.chosen])
        worse = np.flatnonzero(value > self.floor * (1 + GAP))
        self.add(self.generator.search(worse, self.loads(), value * (1 - GAP), self.stop).itineraries)
        self.chosen = packing.settled(self.pool, self.chosen)
        self.book()
