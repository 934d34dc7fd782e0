"""The steps of the search. Between steps `draft` equals `current`, and `best` breaks no rule."""

import math

import numpy as np

from planner.kit.kernel import kernel
from planner.kit.pointer import pointer
from planner.planners.streets.solve.model import Model
from planner.planners.streets.solve.search import moves, ruin, splice
from planner.planners.streets.solve.search.cost_evaluator import mirror, value
from planner.planners.streets.solve.search.inner import Record, below, chance, inner, pasted
from planner.planners.streets.solve.search.recreate import recreate
from planner.planners.streets.solve.search.state import State, Work

_TRIES = 20  # to find a promising splice


@inner
def _seed(model: Model, dials: Record) -> int:
    """In a large problem, most are close to the last one, which keeps the matrices' rows in the cache."""
    if len(model.tasks) > 1000 and chance(dials) < 0.995:
        dials.seed = model.near[dials.seed, below(dials, model.near.shape[1])]
    else:
        dials.seed = below(dials, len(model.tasks))
    return dials.seed


@pasted
def _disturb(model: Model, state: State, work: Work, slack: float) -> None:
    dials, totals = work.dials[0], state.totals[0]
    seed, kind = _seed(model, dials), chance(dials)
    number = np.int64(state.stops[seed].trip)
    ruin.recall(model, state, work, model.tasks[seed].street, 1 + below(dials, np.int64(3)))
    long = number >= 0 and state.trips[number].size > 40
    if number < 0:
        kind = 0.2
    if kind < 0.02 and not model.rules[0].plain:
        moves.turn(model, state, work, number)
    elif 0.02 <= kind < 0.07 and totals.fleet > 1:
        moves.trade(model, state, work, number, below(dials, totals.trips))
    elif 0.07 <= kind < 0.1 and len(model.sites) > 1:
        moves.resite(model, state, work, seed, number)
    elif 0.1 <= kind < 0.11 and state.trips[number].size < 30:
        ruin.dissolve(model, state, work, number)
    elif kind > (0.4 if long else 0.7):
        for _ in range(_TRIES):
            if state.stops[seed].trip >= 0 and chance(dials) < 0.3:
                splice.exchange(model, state, work, seed, slack)
            elif state.stops[seed].trip >= 0:
                splice.reverse(model, state, work, seed, slack)
            if dials.touched:
                break
            seed = _seed(model, dials)
    if not dials.touched or chance(dials) < (0.1 if long else 0.4):
        ruin.strings(model, state, work, seed)
    ruin.settle_all(model, state, work)
    ruin.shuffle(model, work)


@pasted
def _keep(model: Model, current: State, best: State, work: Work) -> None:
    dials, now, record = work.dials[0], current.totals[0], best.totals[0]
    for number in work.touched[: dials.touched]:
        if not work.marks[number].changed:
            work.marks[number].changed = True
            work.changed[dials.changed] = number
            dials.changed += 1
    if now.overloaded or now.overtime or now.broken or now.unserved > record.unserved:
        return
    if now.unserved < record.unserved or now.cost < record.cost - 1e-7 * model.rules[0].unit:
        mirror(model, current, best, work.fees, work.changed[: dials.changed])
        for number in work.changed[: dials.changed]:
            work.marks[number].changed = False
        dials.changed = 0


@pasted
def _anneal(model: Model, draft: State, current: State, best: State, work: Work, steps: int) -> None:
    rules, dials = model.rules[0], work.dials[0]
    for _ in range(max(steps, 1)):
        limit = np.inf
        if steps:
            slack = -dials.heat * math.log(1 - chance(dials))
            limit = value(rules, current.totals[0], dials) + slack
            _disturb(model, draft, work, slack)
        accepted = recreate(model, draft, work, limit)
        source, target = (draft, current) if accepted else (current, draft)
        mirror(model, source, target, work.fees, work.touched[: dials.touched])
        if accepted:
            _keep(model, current, best, work)
        for number in work.touched[: dials.touched]:
            work.marks[number].touched = False
        dials.touched, dials.gift, dials.ban = 0, -1, -1
        dials.rounds += 1
        dials.light += not current.totals[0].overloaded
        dials.punctual += not current.totals[0].overtime


@pasted
def _regroup(model: Model, draft: State, work: Work, sites: np.ndarray, vehicle: int) -> None:
    """Each trip goes to the best of these sites, and those of one vehicle are dissolved."""
    ruin.recall(model, draft, work, np.int64(0), len(model.streets))
    for number in range(draft.totals[0].trips):
        trip = draft.trips[number]
        least, chosen = np.inf, trip.site
        for site in sites[: len(sites) if trip.size else 0]:
            detour = moves.opening(model, draft, number, site)[0]
            if detour < least or (detour == least and site == trip.site):
                least, chosen = detour, site
        if trip.size and trip.vehicle == vehicle:
            ruin.dissolve(model, draft, work, number)
        elif chosen != trip.site:
            moves.rehome(model, draft, work, number, chosen)
    ruin.settle_all(model, draft, work)
    for number in range(draft.totals[0].trips):
        if draft.totals[0].broken and work.marks[number].touched:
            ruin.dissolve(model, draft, work, number)
            ruin.settle_all(model, draft, work)


@kernel
def anneal(
    model: Model, plans: tuple[State, State, State], work: Work, steps: int, sites: np.ndarray, vehicle: int
) -> None:
    """With no steps, regroup at any `sites` given, serve the pending streets, and accept what comes of it."""
    given, draft, room = pointer(model), pointer(plans[0]), pointer(work)
    if len(sites):
        _regroup(given, draft, room, sites, vehicle)
    _anneal(given, draft, pointer(plans[1]), pointer(plans[2]), room, steps)
