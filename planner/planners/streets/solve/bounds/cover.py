"""The least number of depots that can reach every street and return within a shift: a set cover."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from planner.kit import cpsat
from planner.planners.streets.solve.reach import Flags, Reach, complete

_ROUNDS, _ROWS, _EFFORT = 25, 20, 0.3  # the effort is in CP-SAT's deterministic seconds, for all rounds


class Cover(NamedTuple):
    sites: list[int]
    least: int  # no cover is smaller


def least_depots(reach: Reach, stopped: Callable[[], bool]) -> Cover:
    """Cover a few hard streets exactly, which bounds the answer, and add those that it misses.

    Once it is stopped, the cover is the best so far and the bound still holds.
    """
    rows = _rows(reach)
    if not len(rows):
        return Cover([], 0)
    choices = rows.sum(axis=1)
    best = _greedy(rows, [])
    chosen: list[int] = []
    hard: list[int] = []
    least, effort = 1, _EFFORT
    for _ in range(_ROUNDS):
        if least >= len(best) or effort <= 0 or stopped():
            break
        hard += _apart(rows, np.flatnonzero(~rows[:, chosen].any(axis=1)), choices)
        chosen, bound, used = _exact(rows[hard], rows.sum(axis=0), effort, stopped)
        least, effort = max(least, bound), effort - used
        best = min(best, _greedy(rows, chosen), key=len)
    return Cover(sorted(best), least)


def _rows(reach: Reach) -> Flags:
    """The sets of sites of which one must open. A street with a choice needs its whole, or else each side."""
    tasks = reach.tasks[complete(reach.tasks, reach.timely.any(axis=1))]
    sided = tasks["service"].eq("side")
    wholes = tasks[~sided].reset_index().set_index("street")["index"]
    kept = tasks[sided | ~tasks["street"].isin(tasks["street"][sided])]
    whole = kept["street"].map(wholes).fillna(kept.index.to_series()).to_numpy(np.int64)
    rows = reach.timely[kept.index] | reach.timely[whole]
    return rows[list({row.tobytes(): at for at, row in enumerate(np.packbits(rows, axis=1))}.values())]


def _greedy(rows: Flags, given: list[int]) -> list[int]:
    chosen, left = list(given), rows[~rows[:, given].any(axis=1)]
    gains = left.sum(axis=0)
    while len(left):
        chosen.append(int(gains.argmax()))
        covered = left[:, chosen[-1]]
        gains, left = gains - left[covered].sum(axis=0), left[~covered]
    times = rows[:, chosen].sum(axis=1)
    for site in list(chosen):
        if (times[rows[:, site]] > 1).all():
            chosen.remove(site)
            times -= rows[:, site]
    return chosen


def _apart(rows: Flags, missed: np.ndarray, choices: np.ndarray) -> list[int]:
    """Missed rows with few sites, no two of which share one."""
    found: list[int] = []
    missed = missed[np.argsort(choices[missed], kind="stable")]
    while len(missed) and len(found) < _ROWS:
        found.append(int(missed[0]))
        missed = missed[~rows[np.ix_(missed, np.flatnonzero(rows[missed[0]]))].any(axis=1)]
    return found


def _exact(
    rows: Flags, worth: np.ndarray, effort: float, stopped: Callable[[], bool]
) -> tuple[list[int], int, float]:
    """A least cover of these rows, a bound on its size, and the effort used."""
    order = np.argsort(worth, kind="stable")  # of sites that are alike here, the last covers most elsewhere
    columns = np.ascontiguousarray(np.packbits(rows, axis=0).T)
    sites = list({columns[site].tobytes(): int(site) for site in order}.values())
    model = cp_model.CpModel()
    opens = [model.new_bool_var("") for _ in sites]
    for row in rows[:, sites]:
        model.add_bool_or([opens[at] for at in np.flatnonzero(row)])
    model.minimize(cp_model.LinearExpr.sum(opens))
    solved = cpsat.solve(model, stopped, effort=effort)
    if not solved.found:
        return [], 0, effort
    solver = solved.solver
    chosen = [site for site, each in zip(sites, opens, strict=True) if solver.value(each)]
    return chosen, math.ceil(solver.best_objective_bound - 1e-6), solver.deterministic_time
