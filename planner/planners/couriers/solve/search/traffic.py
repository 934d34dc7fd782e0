"""In traffic the search works on estimates. An audit drives its best tours at the true times."""

import numpy as np

from planner.planners.couriers.problem.numbering import delivery_of
from planner.planners.couriers.solve import plain
from planner.planners.couriers.solve.data import Tours
from planner.planners.couriers.solve.search.annealer import ParallelAnnealer
from planner.planners.couriers.solve.search.model import Model


class Audit:
    def __init__(self, model: Model, tours: Tours) -> None:
        self.model, self.tours = model, tours  # the best that are truly feasible
        self.score = self._score(tours)

    def __call__(self, annealer: ParallelAnnealer) -> None:
        """Keep what holds of the best plan. Where it was late, close the window that much sooner."""
        model, data = self.model, self.model.data
        proposed = model.tours(annealer.best)
        feasible = [data.repaired(*each) for each in zip(model.couriers.tolist(), proposed, strict=True)]
        if (score := self._score(feasible)) <= self.score:
            self.tours, self.score = feasible, score
        if feasible == proposed:
            return
        for row in [row for row, tour in enumerate(proposed) if tour != feasible[row]]:
            courier, row_visits = int(model.couriers[row]), annealer.best.visits[row]
            visits = plain.visits(data, courier, proposed[row])
            at = min(plain.first_violation(data, courier, visits), len(proposed[row]) - 1)
            estimated, closes = row_visits[at + 1], model.stops["closes"]
            missed = max(
                1, visits[at].starts - int(estimated["closes"]), visits[-1].starts - data.shifts.ends[courier]
            )
            if not model.carried[delivery_of(estimated["stop"])]:
                estimate = int(estimated["leaves"] - estimated["service"])
                error = max(visits[at].starts - estimate, missed)
                closes[estimated["stop"]] = np.clip(
                    estimated["closes"] - error, estimated["opens"], closes[estimated["stop"]]
                )
        annealer.adopt(model.solution(feasible))

    def _score(self, tours: Tours) -> tuple[int, int, int]:
        whole = list(self.model.data.first)
        for courier, tour in zip(self.model.couriers.tolist(), tours, strict=True):
            whole[courier] = tour
        return plain.score(self.model.data, whole)
