"""CP-SAT on the capsules that the search fails on most. No schedule of all ends sooner than their best."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

from planner.kit import cpsat
from planner.planners.pipeline.problem import paths
from planner.planners.pipeline.problem.track import Ints, Track
from planner.planners.pipeline.solve import conflicts
from planner.planners.pipeline.solve.conflicts import NEVER, UNPLACED, ConflictIndex

_FEWEST, _MOST = 24, 160  # capsules in a model


class SubsetSolver:
    """Takes in more capsules while their best schedule comes easily, and fewer when it does not."""

    def __init__(self, track: Track, index: ConflictIndex, seed: int) -> None:
        self._track, self._index, self._seed = track, index, seed
        self._size = _FEWEST
        self.bound = 0
        self.starts: Ints | None = None  # a better schedule, if it was given every capsule and found one

    def run(self, failures: Ints, bound: int, end: int, effort: float, stopped: Callable[[], bool]) -> None:
        """Look for a schedule that ends from `bound` to before `end`. `effort` is in CP-SAT's own seconds."""
        whole = self._index
        core = np.lexsort((-whole.ready - whole.paths.steps, -failures))[: self._size]
        part = conflicts.build_index(self._track, paths.select(whole.paths, core), whole.ready[core])
        model = cp_model.CpModel()
        last = model.new_int_var(bound, end - 1, "last")
        starts = _starts(model, part, last, end - 1)
        _keep_apart(model, part, starts)
        model.minimize(last)

        solved = cpsat.solve(model, stopped, effort=effort, seed=self._seed, linearization=0, probing=0)
        self.bound = end if solved.infeasible else max(bound, round(solved.solver.best_objective_bound))
        if solved.found and len(core) == len(failures):
            self.starts = np.array([solved.solver.value(each) for each in starts], np.int64)[np.argsort(core)]
        if solved.optimal:
            self._size = min(_MOST, self._size * 3 // 2)
        elif self.bound == bound:
            self._size = max(_FEWEST, self._size * 5 // 6)


def _starts(
    model: cp_model.CpModel, index: ConflictIndex, last: cp_model.IntVar, most: int
) -> list[cp_model.IntVar]:
    starts = []
    for ready, steps in zip(index.ready.tolist(), index.paths.steps.tolist(), strict=True):
        starts.append(model.new_int_var(ready, most - steps, ""))
        model.add(starts[-1] + steps <= last)
    return starts


def _keep_apart(model: cp_model.CpModel, index: ConflictIndex, starts: list[cp_model.IntVar]) -> None:
    """Each stretch that two capsules share forbids one interval of the difference of their starts."""
    placed, found = np.full(len(starts), UNPLACED), conflicts.blocks(index)
    for capsule, start in enumerate(starts):
        count = conflicts.forbid(index, placed, capsule, -NEVER // 2, NEVER // 2, found)
        forbidden = defaultdict(list)
        for since, until, other in zip(*(column[:count].tolist() for column in found[:3]), strict=True):
            forbidden[other].append([since, until])
        for other, intervals in forbidden.items():
            allowed = cp_model.Domain.from_intervals(intervals).complement()
            model.add_linear_expression_in_domain(start - starts[other], allowed)
        placed[capsule] = 0
