"""In traffic the search works on estimates. An audit drives its best tours at the true times."""

import numpy as np

from planner.planners.couriers.solve.data import Tours
from planner.planners.couriers.solve.search.annealer import Walk
from planner.planners.couriers.solve.search.model import Model


class Audit:
    def __init__(self, model: Model, tours: Tours) -> None:
        self.model, self.tours = model, tours  # the best that are truly sound
        self.score = self._score(tours)

    def __call__(self, walk: Walk) -> None:
        """Keep what holds of the best plan. Where it was late, close the window that much sooner."""
        model, day = self.model, self.model.day
        proposed = model.tours(walk.best)
        sound = [day.mended(*each) for each in zip(model.couriers.tolist(), proposed, strict=True)]
        if (score := self._score(sound)) <= self.score:
            self.tours, self.score = sound, score
        if sound == proposed:
            return
        for row in [row for row, tour in enumerate(proposed) if tour != sound[row]]:
            courier, calls = int(model.couriers[row]), walk.best.calls[row]
            visits = day.visits(courier, proposed[row])
            at = min(day.fault(courier, visits), len(proposed[row]) - 1)
            call, closes = calls[at + 1], model.stops["closes"]
            missed = max(
                1, visits[at].starts - int(call["closes"]), visits[-1].starts - day.shifts.ends[courier]
            )
            if not model.carried[call["stop"] // 2]:
                estimate = int(call["leaves"] - call["service"])
                error = max(visits[at].starts - estimate, missed)
                closes[call["stop"]] = np.clip(call["closes"] - error, call["opens"], closes[call["stop"]])
        walk.adopt(model.fleet(sound))

    def _score(self, tours: Tours) -> tuple[int, int, int]:
        whole = list(self.model.day.first)
        for courier, tour in zip(self.model.couriers.tolist(), tours, strict=True):
            whole[courier] = tour
        return self.model.day.score(whole)
