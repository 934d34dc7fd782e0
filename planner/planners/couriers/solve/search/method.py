"""The search from start to finish: a first plan, annealing, and a last look for room."""

import math

import numpy as np

from planner.core.progress import Advance
from planner.core.run import Run, Stop
from planner.planners.couriers.problem.rules import Floats
from planner.planners.couriers.problem.travel_network import Ints
from planner.planners.couriers.solve.data import Outcome, ProblemData, Tours
from planner.planners.couriers.solve.search import model as models
from planner.planners.couriers.solve.search.annealer import EFFORT, ParallelAnnealer
from planner.planners.couriers.solve.search.districts import districts
from planner.planners.couriers.solve.search.insertion import ANY
from planner.planners.couriers.solve.search.model import Model
from planner.planners.couriers.solve.search.phases import PAIRS, SINGLES, first_params, weights
from planner.planners.couriers.solve.search.records import Records
from planner.planners.couriers.solve.search.schedule import Schedule
from planner.planners.couriers.solve.search.traffic import Audit

# A first plan takes on every prize, as dropping a route that does not pay is easier than finding one.
_HOPE = 1e9
_CHANGE = 0.2  # what giving a delivery to another than its usual courier must save, in typical drives
_AUDITS = (0.3, 0.5, 0.65, 0.8, 0.88, 0.94, 0.98)  # shares of the budget


def plan(data: ProblemData, run: Run, stop: Stop, bound: int) -> Outcome:
    deliveries, tours = np.flatnonzero(data.wanted | (data.carrier >= 0)), list(data.first)
    pieces = districts(data, deliveries, _needed(data, len(deliveries)))
    if len(pieces) > 1:
        run.progress.note(f"There are so many places that the day is planned as {len(pieces)} districts.")
    with run.progress.task("Searching", 1) as advance:
        for number, (some, couriers) in enumerate(pieces):
            seconds = stop.seconds_left() / (len(pieces) - number)
            moves = None if stop.iterations is None else stop.iterations // len(pieces)
            share = Stop(seconds, moves, run.interrupt)
            model = models.build(data, some, couriers, run)
            found = _search(
                model, min(bound, len(some)), run, share, lambda done: advance(done / len(pieces))
            )
            for courier, tour in zip(model.couriers.tolist(), found, strict=True):
                tours[courier] = tour
    return Outcome(tours)


def _needed(data: ProblemData, deliveries: int) -> Ints:
    """The couriers, but no more of any one kind than there are deliveries."""
    order = np.lexsort((np.array([not tour for tour in data.first]), data.alike))
    kinds = data.alike[order]
    return order[np.arange(len(order)) - np.searchsorted(kinds, kinds) < deliveries]


def _order(model: Model, random: np.random.Generator) -> Floats:
    """In which a first plan takes deliveries: by priority, then the shortest rides or farthest stops."""
    requests = model.requests
    key = model.data.rides[model.deliveries] + 1 if model.flags["pairs"] else -requests["remoteness"]
    keys = (
        key * random.uniform(1, 1.5, len(key)),
        -requests["weight"],
        -requests["level"],
        requests["optional"],
    )
    return np.argsort(np.lexsort(keys)).astype(float)


def _search(model: Model, bound: int, run: Run, stop: Stop, advance: Advance) -> Tours:
    data = model.data
    first = [data.first[courier] for courier in model.couriers]
    phase, value = (PAIRS if model.flags["pairs"] else SINGLES).serve, weights(model, None)
    model.flags["change_cost"] = 0.0 if data.usual is None else _CHANGE * value.scale
    annealer = ParallelAnnealer(model, first, first_params(model, phase, value, 0.0), run)
    audit, order = Audit(model, first) if data.travel.varies else None, _order(model, annealer.random)
    for reach, hold in ((2, 1.0), (ANY, 0.5))[not model.flags["pairs"] :]:
        annealer.params = first_params(model, phase, value, hold)
        annealer.fill(len(first) // 200 + 1 if model.flags["pairs"] else 1, order, reach, 400 * EFFORT, _HOPE)
    # What is left once the first plan stands is the whole of the annealing's time.
    stop = Stop(stop.seconds_left(), stop.iterations, run.interrupt)
    audits, shown = [*_AUDITS, math.inf], 0.0

    def step(params: Records) -> float:
        nonlocal shown
        if stop(annealer.moves):
            return 1.0
        if stop.iterations is None:
            annealer.step(params, 1 << 40, int(EFFORT * min(1.0, 0.05 + stop.seconds / 4)))
        else:
            annealer.step(params, min(stop.iterations - annealer.moves, stop.iterations // 40 + 1), EFFORT)
        spent = stop.spent(annealer.moves)
        if audit and spent >= audits[0]:
            audits[:] = [share for share in audits if share > spent]
            audit(annealer)
        advance(spent - shown)
        shown = spent
        return spent

    Schedule(annealer, bound, stop, step).run()
    annealer.params = first_params(
        model, phase._replace(nearby=0), weights(model, annealer.best, ties=True), 0.0
    )
    annealer.fill(1, order, ANY, 20 * EFFORT, 0.0 if data.balance else 1.0)  # no prize is worth a longer day
    if audit is None:
        return model.tours(annealer.best)
    audit(annealer)
    return audit.tours
