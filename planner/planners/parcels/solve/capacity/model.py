"""A pool, or part of one, as a packing model for CP-SAT."""

from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from planner.core.run import Stop
from planner.kit import cpsat
from planner.planners.parcels.problem import Flags, Floats, Ints
from planner.planners.parcels.solve.capacity.pool import UNSERVED, Pool

_UNITS = 1e11  # of the total value, and of each capacity
_PER_KG = (1, 10, 100, 1000)  # coarser units where they are exact, as small numbers make for better cuts


class Solved(NamedTuple):
    chosen: Ints
    optimal: bool
    bound: float  # on the total value of these options, for as many orders


class _Model:
    """An order with none of the `offered` options keeps what it has. Any other has one of them, or none."""

    def __init__(self, pool: Pool, chosen: Ints, offered: Flags) -> None:
        self.pool, self.model, self.options = pool, cp_model.CpModel(), np.flatnonzero(offered)
        self.order = pool.columns.order[self.options]
        self.kept = chosen.copy()
        self.kept[self.order] = UNSERVED
        self.served = int((chosen != self.kept).sum())
        self.rides: list[Any] = [self.model.new_bool_var("") for _ in self.options]
        for ride, hint in zip(self.rides, (chosen[self.order] == self.options).tolist(), strict=True):
            self.model.add_hint(ride, hint)
        self._room_within_capacity()

    def one_option_an_order(self, all_served: bool) -> None:
        add = self.model.add_exactly_one if all_served else self.model.add_at_most_one
        for rows in _groups(self.order):
            add(self.rides[row] for row in rows)

    def _room_within_capacity(self) -> None:
        columns, (slot, row) = self.pool.columns, self.pool.slots_of(self.options)
        room, kg = columns.capacity - self.pool.kg(self.kept), columns.weight[self.order[row]]
        for legs in _groups(slot):
            left, whole = room[slot[legs[0]]], columns.capacity[slot[legs[0]]]
            if kg[legs].sum() > max(left, 0):
                unit = next((each for each in _PER_KG if _are_whole(kg[legs] * each)), _UNITS / whole)
                load = cp_model.LinearExpr.weighted_sum(
                    [self.rides[each] for each in row[legs]],
                    np.rint(kg[legs] * unit).astype(np.int64).tolist(),
                )
                self.model.add(load <= int(max(left, 0) * unit))

    def solve(self, start: Ints, effort: float, seed: int, stop: Stop) -> tuple[Ints, cpsat.Solved]:
        solved = cpsat.solve(self.model, stop, effort=effort, seed=seed, probing=0)
        if not solved.found:
            return start, solved
        taken, chosen = np.array([solved.solver.boolean_value(each) for each in self.rides]), self.kept.copy()
        chosen[self.order[taken]] = self.options[taken]
        fits = (self.pool.kg(chosen) <= self.pool.columns.capacity * (1 + 1e-11)).all()
        return (min(start, chosen, key=self.pool.merit) if fits else start), solved


def most_served(pool: Pool, chosen: Ints, offered: Flags, effort: float, seed: int, stop: Stop) -> Solved:
    built = _Model(pool, chosen, offered)
    built.one_option_an_order(all_served=False)
    built.model.maximize(sum(built.rides))
    found, solved = built.solve(chosen, effort, seed, stop)
    proved = solved.optimal and (found != built.kept).sum() >= solved.solver.objective_value
    return Solved(found, bool(proved), 0.0)


def least_value(pool: Pool, chosen: Ints, offered: Flags, effort: float, seed: int, stop: Stop) -> Solved:
    """Of the choices that serve as many orders. Values are rounded down, so the bound holds."""
    built = _Model(pool, chosen, offered)
    all_served = built.served == len(np.unique(built.order))
    built.one_option_an_order(all_served)
    if not all_served:
        built.model.add(sum(built.rides) >= built.served)
    value = pool.columns.value[built.options]
    scale = _UNITS / (pool.total(chosen) - pool.total(built.kept) or 1)
    units = np.minimum(value * scale, 2 * _UNITS).astype(np.int64).tolist()
    built.model.minimize(cp_model.LinearExpr.weighted_sum(built.rides, units))
    found, solved = built.solve(chosen, effort, seed, stop)
    bound = solved.solver.best_objective_bound / scale + pool.total(built.kept) if solved.found else 0.0
    reached = solved.optimal and pool.total(found) <= bound + len(units) / scale
    return Solved(found, reached, pool.total(found) if reached else bound)


def _are_whole(numbers: Floats) -> bool:
    return bool(np.allclose(numbers, numbers.round(), rtol=1e-13, atol=0))


def _groups(keys: Ints) -> list[Ints]:
    rank = np.argsort(keys, kind="stable")
    return np.split(rank, np.flatnonzero(np.diff(keys[rank])) + 1) if len(keys) else []
