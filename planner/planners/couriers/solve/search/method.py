"""The search from start to finish: a first plan, annealing, and a last look for room."""

import math
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from planner.core.progress import Advance
from planner.core.run import Run, Stop
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import Day, Outcome, Tours
from planner.planners.couriers.solve.search import model as models
from planner.planners.couriers.solve.search.annealer import EFFORT, Walk
from planner.planners.couriers.solve.search.districts import districts
from planner.planners.couriers.solve.search.insertion import ANY, Taste
from planner.planners.couriers.solve.search.model import Model
from planner.planners.couriers.solve.search.moves import Mood
from planner.planners.couriers.solve.search.schedule import Schedule
from planner.planners.couriers.solve.search.traffic import Audit

_AUDITS = (0.3, 0.5, 0.65, 0.8, 0.88, 0.94, 0.98)  # shares of the budget
_DEAR = 1 << 32  # the price of one more courier, where the fewest are wanted


def plan(day: Day, run: Run, stop: Stop, bound: int) -> Outcome:
    deliveries, tours = np.flatnonzero(day.wanted | (day.carrier >= 0)), list(day.first)
    pieces = districts(day, deliveries, _needed(day, len(deliveries)))
    if len(pieces) > 1:
        run.progress.note(f"There are so many places that the day is planned as {len(pieces)} districts.")
    with ThreadPoolExecutor(run.workers) as pool, run.progress.task("Searching", 1) as advance:
        for number, (some, couriers) in enumerate(pieces):
            seconds = stop.seconds_left() / (len(pieces) - number)
            moves = None if stop.iterations is None else stop.iterations // len(pieces)
            share = Stop(seconds, moves, run.interrupt)
            model = models.build(day, some, couriers, run)
            found = _search(
                model, min(bound, len(some)), run, share, pool, lambda done: advance(done / len(pieces))
            )
            for courier, tour in zip(model.couriers.tolist(), found, strict=True):
                tours[courier] = tour
    return Outcome(tours)


def _needed(day: Day, deliveries: int) -> Ints:
    """The couriers, but no more of any one kind than there are deliveries."""
    order = np.lexsort((np.array([not tour for tour in day.first]), day.alike))
    kinds = day.alike[order]
    return order[np.arange(len(order)) - np.searchsorted(kinds, kinds) < deliveries]


def _search(model: Model, bound: int, run: Run, stop: Stop, pool: Executor, advance: Advance) -> Tours:
    day = model.day
    first = [day.first[courier] for courier in model.couriers]
    walk, opening = Walk(model, first, run, pool), _DEAR * day.fewest
    audit = Audit(model, first) if day.travel.varies else None
    for taste in (Taste(opening, 0, 2, 1.0), Taste(opening, 0, ANY, 0.5)):
        walk.fill(len(first) // 200 + 1, taste, 400 * EFFORT)
    # What is left once the first plan stands is the whole of the annealing's time.
    stop = Stop(stop.seconds_left(), stop.iterations, run.interrupt)
    audits, shown = [*_AUDITS, math.inf], 0.0

    def step(mood: Mood) -> float:
        nonlocal shown
        if stop(walk.moves):
            return 1.0
        if stop.iterations is None:
            walk.step(mood, 1 << 40, int(EFFORT * min(1.0, 0.05 + stop.seconds / 4)))
        else:
            walk.step(mood, min(stop.iterations - walk.moves, stop.iterations // 40 + 1), EFFORT)
        spent = stop.spent(walk.moves)
        if audit and spent >= audits[0]:
            audits[:] = [share for share in audits if share > spent]
            audit(walk)
        advance(spent - shown)
        shown = spent
        return spent

    Schedule(walk, bound, stop, step).run()
    walk.fill(1, Taste(opening, 0, ANY, 0.0), 20 * EFFORT)
    if audit is None:
        return model.tours(walk.best)
    audit(walk)
    return audit.tours
