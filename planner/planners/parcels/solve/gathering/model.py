"""A small pool as a facility-location model for CP-SAT, which can prove a choice of hubs and parcels best."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from planner.core.run import Stop
from planner.kit import cpsat
from planner.planners.parcels.problem import Flags, Ints
from planner.planners.parcels.solve.gathering.evaluator import Choice, IncrementalEvaluator
from planner.planners.parcels.solve.gathering.pool import FREE, Taken

_UNITS = 1e12  # of the total score, and of each capacity
_EFFORT = 4.0  # in CP-SAT's deterministic seconds


class Solved(NamedTuple):
    choice: Choice
    taken: Taken
    bound: float  # on any choice, inside the pool or not


class _Model:
    def __init__(self, evaluator: IncrementalEvaluator, start: Taken, most: int) -> None:
        self.model, self.evaluator, self.pool = cp_model.CpModel(), evaluator, evaluator.pool.columns
        self.order, self.option = evaluator.pool.options.order, evaluator.pool.leg_options()
        self.used = np.unique(self.pool.service)
        self.opens = self._flags(evaluator.opened)
        self.picks = dict(zip(self.used, self._flags(np.isin(self.used, evaluator.services())), strict=True))
        self.rides = self._flags(np.isin(np.arange(len(self.order)), start.option))
        self.gathers = self._flags(start.gathered)
        self.scale = _UNITS / (self.pool.base.sum() + evaluator.hubs.build_cost[evaluator.opened].sum())
        self._hubs_within_cap(most)
        self._one_service_a_lane()
        self._one_option_an_order()
        self._gathering_needs_hub_and_service()
        self._room_within_capacity()
        self._least_score()

    def _flags(self, hints: Flags) -> list[Any]:
        flags = [self.model.new_bool_var("") for _ in hints]
        for flag, hint in zip(flags, hints.tolist(), strict=True):
            self.model.add_hint(flag, hint)
        return flags

    def _hubs_within_cap(self, most: int) -> None:
        hubs = self.evaluator.hubs
        for opens, least, allowed in zip(self.opens, hubs.built, self._affordable(), strict=True):
            self.model.add_linear_constraint(opens, int(least), int(allowed))
        self.model.add(sum(self.opens) <= most)

    def _affordable(self) -> Flags:
        hubs = self.evaluator.hubs
        return hubs.built | (hubs.candidate & (hubs.build_cost <= self.pool.base.sum()))

    def _one_service_a_lane(self) -> None:
        services = self.evaluator.pool.problem.services
        for (hub, _), offers in _groups(zip(services.tail[self.used], services.head[self.used], strict=True)):
            self.model.add(sum(self.picks[service] for service in self.used[offers]) <= self.opens[hub])

    def _one_option_an_order(self) -> None:
        for _, options in _groups(self.order):
            self.model.add_at_most_one(self.rides[option] for option in options)
        for gathers, option in zip(self.gathers, self.option, strict=True):
            self.model.add_implication(gathers, self.rides[option])

    def _gathering_needs_hub_and_service(self) -> None:
        """Summed over an order's options, which is far tighter than leg by leg."""
        tail = self.evaluator.pool.problem.services.tail
        for keys, flags in ((tail, self.opens), (np.arange(len(tail)), self.picks)):
            pair, key = self.evaluator.pool.pairs(keys)
            for number, legs in _groups(pair):
                self.model.add(sum(self.gathers[leg] for leg in legs) <= flags[key[number]])

    def _room_within_capacity(self) -> None:
        kg = self.pool.weight[self.order[self.option]]
        for slot, legs in _groups(self.pool.slot):
            if slot != FREE and kg[legs].sum() > self.pool.capacity[slot]:
                units = (kg[legs] / self.pool.capacity[slot] * _UNITS).astype(np.int64).tolist()
                load = cp_model.LinearExpr.weighted_sum([self.gathers[leg] for leg in legs], units)
                self.model.add(load <= int(_UNITS) * self.opens[self.pool.hub[slot]])

    def _least_score(self) -> None:
        build = np.where(self._affordable(), self.evaluator.hubs.build_cost, 0)
        costs = np.concatenate([build, self.pool.full - self.pool.base[self.order], -self.pool.off])
        units = np.floor(np.minimum(costs * self.scale, 100 * _UNITS)).astype(np.int64).tolist()
        self.model.minimize(cp_model.LinearExpr.weighted_sum(self.opens + self.rides + self.gathers, units))

    def read(self, solver: cp_model.CpSolver) -> tuple[Choice, Taken]:
        def chosen(flags: Iterable[Any]) -> Flags:
            return np.array([solver.boolean_value(flag) for flag in flags], bool)

        lanes, before = self.evaluator.lanes, self.evaluator.choice()
        offers = np.flatnonzero(np.isin(lanes.service, self.used[chosen(self.picks.values())]))
        before.picked[np.searchsorted(lanes.first_offer, offers, "right") - 1] = offers
        option, rides = np.full(len(self.pool.base), -1), np.flatnonzero(chosen(self.rides))
        option[self.order[rides]] = rides
        return before._replace(opened=chosen(self.opens)), Taken(option, chosen(self.gathers))


def solve(evaluator: IncrementalEvaluator, start: Taken, most: int, stop: Stop) -> Solved | None:
    """Starts from the evaluator's choice. Costs are rounded down, so the bound holds."""
    built = _Model(evaluator, start, most)
    solved = cpsat.solve(built.model, stop, effort=_EFFORT)
    if not solved.found:
        return None
    bound = evaluator.pool.reach.sum() + solved.solver.best_objective_bound / built.scale
    return Solved(*built.read(solved.solver), bound)


def _groups(keys: Iterable[Any]) -> Iterable[tuple[Any, Ints]]:
    rows = defaultdict(list)
    for row, key in enumerate(keys):
        rows[key].append(row)
    return ((key, np.array(found)) for key, found in rows.items())
