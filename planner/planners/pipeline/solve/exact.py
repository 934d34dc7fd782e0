"""CP-SAT on the capsules that the search fails on most. No schedule of all ends sooner than their best."""

from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
from ortools.sat.python import cp_model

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

        solver = cp_model.CpSolver()
        status = _solve(solver, model, self._seed, effort, stopped)
        self.bound = end if status == cp_model.INFEASIBLE else max(bound, round(solver.best_objective_bound))
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) and len(core) == len(failures):
            self.starts = np.array([solver.value(start) for start in starts], np.int64)[np.argsort(core)]
        if status == cp_model.OPTIMAL:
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


def _solve(
    solver: cp_model.CpSolver, model: cp_model.CpModel, seed: int, effort: float, stopped: Callable[[], bool]
) -> cp_model.CpSolverStatus:
    """On one thread and by CP-SAT's own clock, so that a run repeats."""
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = seed
    solver.parameters.max_deterministic_time = effort
    solver.parameters.linearization_level = 0
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.catch_sigint_signal = False
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model)
        while wait([solving], 0.01).not_done:
            if stopped():
                solver.stop_search()
    return solving.result()
