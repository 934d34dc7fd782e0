"""In traffic the search works on estimates. An audit drives its best tours at the true times."""

from planner.planners.couriers.problem.numbering import delivery_of
from planner.planners.couriers.solve.data import Tours
from planner.planners.couriers.solve.search.annealer import ParallelAnnealer
from planner.planners.couriers.solve.search.model import Model
from planner.planners.couriers.solve.timing import Violation

_CAUTION = 0.99  # of a courier's speed, each time that a whole tour of theirs turns out too long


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
            broken = data.schedule(int(model.couriers[row]), proposed[row], best=False)
            assert isinstance(broken, Violation)
            stop = annealer.best.stops[row, min(broken.position, len(proposed[row]) - 1)]
            if broken.rule == "window" and stop >= 0 and not model.requests["carried"][delivery_of(stop)]:
                visit = model.stops[stop]
                visit["closes"] = max(visit["opens"], visit["closes"] - max(1, broken.excess))
            elif broken.rule == "max_km":
                model.routes["max_metres"][row] -= broken.excess
            elif not model.routes["busy"][row]:
                model.routes["speed"][row] *= _CAUTION
        annealer.adopt(annealer.checked(model.unchecked(feasible)))

    def _score(self, tours: Tours) -> tuple[float, ...]:
        whole = list(self.model.data.first)
        for courier, tour in zip(self.model.couriers.tolist(), tours, strict=True):
            whole[courier] = tour
        return self.model.data.objective(whole)
