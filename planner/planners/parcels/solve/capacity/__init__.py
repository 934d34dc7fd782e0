"""Share out the room on departures: the most orders, and then the least total.

It is a flow of many commodities over time, solved by column generation. Prices on departures come from the
options found so far, and the exact search finds each order's best under those prices, which also gives a
bound. Whole orders are then packed.
"""

import math
import os
import time

import numpy as np

from planner.core.run import Run, Stop
from planner.planners.parcels.problem import Floats, Ints, Problem
from planner.planners.parcels.solve.arcs import Timetable
from planner.planners.parcels.solve.capacity import packing, prices
from planner.planners.parcels.solve.capacity.columns import Generator
from planner.planners.parcels.solve.capacity.pool import UNSERVED, Pool, values
from planner.planners.parcels.solve.capacity.prices import Prices
from planner.planners.parcels.solve.dated.loads import Loads
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.results import Proof
from planner.planners.parcels.solve.routing import Routed

_SECONDS = 90  # where no limit is given. It ends sooner once its steps are done.
_PRICING = 0.65  # its share of the time, at most
_ROUNDS = 40
_SETTLED = 5e-4  # the share of the total that a round's new options must save to earn another round
_BLURS = (0.05, 0.03, 0.015, 0.008, 0.004)
_MOVES = 150  # for each option
_MOST_MOVES = 12_000_000
_LISTED = 30_000  # options in all, which a small problem lists for CP-SAT
_SMALL = 3000  # orders
_GAP = 1e-9


def share(problem: Problem, table: Timetable, alone: Routed, run: Run, stop: Stop) -> tuple[Routed, Proof]:
    """`alone` has what each order would take if it were the only one.

    The bound is for plans that have as many orders on time, and the same late ones.
    """
    best = alone.itineraries
    late = best.arrives(problem) > problem.orders.due[best.order]
    wanted, staying = (
        best.take(np.flatnonzero(each)) for each in (~late & (best.count > 0), best.count == 0)
    )
    seconds = min(
        stop.seconds_left(), _SECONDS if run.time_limit is None and run.iterations is None else math.inf
    )
    generator = Generator(problem, table, run, best.leg_costs(problem).sum() / len(best.order))
    found, loads, bound, most = wanted, Loads.empty(len(best.service)), 0.0, True
    if len(wanted.order):
        with run.progress.task("Sharing out the departures"):
            flow = _Flow(problem, generator, wanted, run, seconds)
            flow.solve()
        found, loads = flow.itineraries(), flow.loads()
        bound, most = flow.bound, flow.most or not flow.unserved
    left = np.setdiff1d(best.order[best.count > 0], found.order)
    if problem.options.allow_late and len(left):
        later = generator.book(left, loads, late=True)[0]
        found, left = Itineraries.joined([found, later]), np.setdiff1d(left, later.order)
        bound, most = bound + values(problem, later).sum(), False
    crowded_out = best.take(np.searchsorted(best.order, left))
    routed = alone._replace(itineraries=staying.updated(found), crowded_out=crowded_out)
    return routed, Proof(bound, most, problem.options.prefer == "fastest")


class _Flow:
    def __init__(
        self, problem: Problem, generator: Generator, wanted: Itineraries, run: Run, seconds: float
    ) -> None:
        self.generator, self.orders, self.run = generator, wanted.order, run
        self.pricing, self.stop = (Stop(share * seconds, None, run.interrupt) for share in (_PRICING, 0.93))
        self.pool = Pool.of(problem, wanted, Loads.empty(4 * len(wanted.service)))[0]
        self.floor = self.pool.least(self.pool.columns.value)
        self.prices = Prices(np.zeros(0), 10 * (self.pool.columns.value.max() or 1))
        self.chosen = packing.greedy(self.pool, self.prices)
        # For each round of prices: what each order would pay at best, the price of all room, and the penalty.
        self.duals = [(self.floor[self.orders], 0.0)]
        self.proved, self.most = (0, 0.0), False
        self.t = time.time()

    def log(self, what):
        if os.environ.get("LOG"):
            print(
                f"{time.time() - self.t:6.1f} {what} options {len(self.pool.columns.value)} unserved {self.unserved} total {self.pool.total(self.chosen):.1f} bound {self.bound:.1f}",
                flush=True,
            )

    def solve(self) -> None:
        self._book()
        self.log("booked")
        self._generate(None)
        self._pack()
        if len(self.orders) <= _SMALL:
            self._solve_exactly()
        if self.unserved and not self.optimal:
            self._generate(self.unserved)
        self._use_leftovers()
        self.log("done")

    @property
    def unserved(self) -> int:
        return int((self.chosen[self.orders] == UNSERVED).sum())

    @property
    def bound(self) -> float:
        """Whichever orders stay behind, they would have paid no more than the dearest."""
        served = len(self.orders) - self.unserved
        bounds = [np.sort(paid)[:served].sum() - room for paid, room in self.duals]
        return float(max(*bounds, self.proved[1] if self.proved[0] <= served else 0))

    @property
    def optimal(self) -> bool:
        return (self.most or not self.unserved) and self.pool.total(self.chosen) <= self.bound * (1 + _GAP)

    def itineraries(self) -> Itineraries:
        return self.pool.options.take(self.chosen[self.chosen != UNSERVED])

    def loads(self) -> Loads:
        return self.pool.loads.having(kg=self.pool.kg(self.chosen))

    def _add(self, more: Itineraries, loads: Loads | None = None) -> Ints:
        self.pool, self.chosen, numbers = self.pool.extended(more, self.chosen, loads)
        return numbers

    def _book(self) -> None:
        """Serve every order that still finds room anywhere."""
        if self.unserved:
            more, loads = self.generator.book(self.orders[self.chosen[self.orders] == UNSERVED], self.loads())
            numbers = self._add(more, loads)
            self.chosen[more.order] = numbers

    def _generate(self, unserved: int | None) -> None:
        for number in range(_ROUNDS):
            stop = self.pricing if unserved is None else self.stop
            blur = _BLURS[min(number if unserved is None else _ROUNDS, len(_BLURS) - 1)]
            self.prices = prices.solve(self.pool, self.prices, unserved, blur, stop)
            self.log("priced")
            known = self._least_priced().clip(max=self.prices.penalty)
            dearer = self.orders[(known > self.floor * (1 + _GAP))[self.orders]]
            loads = self.pool.loads.having(price=self.prices.by_slot)
            found = self.generator.search(dearer, loads, known * (1 - _GAP), stop)
            self._add(found.itineraries)
            if not found.whole:
                return
            paid = self._least_priced().clip(max=self.prices.penalty)[self.orders]
            self.duals.append(
                (paid, float(self.pool.padded(self.prices.by_slot) @ self.pool.columns.capacity))
            )
            saved = (known[self.orders] - paid).sum()
            self.log(f"round {number} searched {len(dearer)} saved {saved:.1f}")
            small = len(self.orders) <= _SMALL
            if saved <= self.pool.total(self.chosen) * (_GAP if small else _SETTLED) and (
                small or blur == _BLURS[-1]
            ):
                return

    def _least_priced(self) -> Floats:
        return self.pool.least(self.pool.priced(self.prices.by_slot))

    def _pack(self) -> None:
        before, self.chosen = self.chosen, packing.greedy(self.pool, self.prices)
        self.log("greedy")
        self.chosen = min(before, self.chosen, key=self.pool.merit) if self.stop() else self.chosen
        self._use_leftovers()
        self.log("leftovers")
        moves = min(_MOVES * len(self.pool.columns.value), _MOST_MOVES)
        moves = moves if self.run.iterations is None else self.run.iterations
        self.chosen = packing.anneal(self.pool, self.chosen, self.prices, moves, self.run.seed, self.stop)
        self.log("annealed")

    def _use_leftovers(self) -> None:
        """The pool may lack what fits into the gaps."""
        value = np.where(self.chosen == UNSERVED, 0, self.pool.columns.value[self.chosen])
        worse = np.flatnonzero(value > self.floor * (1 + _GAP))
        self._add(self.generator.search(worse, self.loads(), value * (1 - _GAP), self.stop).itineraries)
        self.chosen = packing.settled(self.pool, self.chosen)
        self._book()

    def _solve_exactly(self) -> None:
        """List what could be in a better plan. If the lists are whole, what CP-SAT proves of them is true."""
        if self.optimal or self.stop():
            return
        from planner.planners.parcels.solve.capacity import model

        least = self._least_priced()
        gap = self.pool.total(self.chosen) - least[self.orders].sum()
        gap += self.pool.padded(self.prices.by_slot) @ self.pool.columns.capacity
        ceilings = least + (np.inf if self.unserved else gap * (1 + 1e-6))
        loads = self.pool.loads.having(price=self.prices.by_slot)
        listed = self.generator.search(
            self.orders, loads, ceilings, self.stop, min(_LISTED // len(self.orders), 500)
        )
        self._add(listed.itineraries)
        whole = bool((listed.reach >= ceilings * (1 - _GAP))[self.orders].all())
        self.log(f"listed {whole}")
        self.chosen = packing.anneal(
            self.pool,
            self.chosen,
            self.prices,
            _MOVES * len(self.pool.columns.value),
            self.run.seed,
            self.stop,
        )
        self.log("annealed")
        offered = np.ones(len(self.pool.columns.value), bool)
        if self.unserved:
            self.chosen, optimal, _ = model.most_served(
                self.pool, self.chosen, offered, 3, self.run.seed, self.stop
            )
            self.most = optimal and whole
            self.log(f"most {optimal}")
        self.chosen, optimal, bound = model.least_value(
            self.pool, self.chosen, offered, 3, self.run.seed, self.stop
        )
        if whole:
            self.proved = len(self.orders) - self.unserved, self.pool.total(self.chosen) if optimal else bound
        self.log(f"least {optimal}")
