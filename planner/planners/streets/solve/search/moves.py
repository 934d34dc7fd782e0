"""Edits of whole trips and depots, which moving a few streets at a time would seldom reach."""

import numpy as np

from planner.planners.streets.solve.model import Model
from planner.planners.streets.solve.search.cost_evaluator import base, lift, recount
from planner.planners.streets.solve.search.inner import Index, below, chance, inner
from planner.planners.streets.solve.search.labels import join
from planner.planners.streets.solve.search.ruin import dissolve
from planner.planners.streets.solve.search.state import State, Work


@inner
def opening(model: Model, state: State, number: int, site: int) -> tuple[float, int]:
    """The least detour by which a trip, as a ring with no depot, visits a site; and after which stop."""
    home, node = len(model.tasks) + number, model.sites[site].node
    chosen: Index
    best, chosen, before = np.inf, -1, np.int64(state.stops[home].previous)
    stop = np.int64(state.stops[home].next)
    while stop != home:
        direct, by_site = np.inf, np.inf
        for pair in range(4):
            end, start = state.ways[before, pair & 1].end, state.ways[stop, pair >> 1].start
            direct = min(direct, model.metres[0, end, start])
            by_site = min(by_site, model.metres[0, end, node] + model.metres[0, node, start])
        if by_site - direct < best:
            best, chosen = by_site - direct, before
        before, stop = stop, np.int64(state.stops[stop].next)
    return best, chosen


@inner
def rehome(model: Model, state: State, work: Work, number: int, site: int) -> None:
    """Start a trip from a site, opening its ring at the best place. One that can't get there is dissolved."""
    detour, last = opening(model, state, number, site)
    if detour > 1e20:
        dissolve(model, state, work, number)
        return
    home, pace = len(model.tasks) + number, state.trips[number].pace
    lift(model, state, work, number)
    base(model, state, number, site)
    join(model, state, pace, np.int64(state.stops[home].previous), np.int64(state.stops[home].next))
    first = np.int64(state.stops[last].next)
    join(model, state, pace, last, home)
    join(model, state, pace, home, first)


@inner
def turn(model: Model, state: State, work: Work, number: int) -> None:
    """Drive a trip backwards, or at the other pace if its vehicle is pressed for time."""
    trip = state.trips[number]
    stop: Index = len(model.tasks) + number
    pressed = trip.pace or state.vehicles[trip.vehicle].seconds > 0.9 * model.rules[0].shift
    lift(model, state, work, number)
    if pressed and chance(work.dials[0]) < 0.4:
        trip.pace = 1 - trip.pace
    else:
        for _ in range(trip.size + 1):
            state.stops[stop].next = state.stops[stop].previous
            stop = np.int64(state.stops[stop].next)
    recount(model, state, number)


@inner
def trade(model: Model, state: State, work: Work, number: int, other: int) -> None:
    """Give a trip to another's vehicle, which may give that one in return."""
    one, two = state.trips[number], state.trips[other]
    site, vehicle = one.site, one.vehicle
    if not two.size or number == other:
        return
    rehome(model, state, work, number, two.site)
    one.vehicle = two.vehicle
    if two.size and chance(work.dials[0]) < 0.6:
        rehome(model, state, work, other, site)
        two.vehicle = vehicle


@inner
def resite(model: Model, state: State, work: Work, seed: int, number: int) -> None:
    """Move the trip's depot, close it, or offer another site to the trip or to the streets that come out."""
    dials, old, kind = work.dials[0], state.trips[number].site, chance(work.dials[0])
    site = np.int64(model.homes[seed, below(dials, model.homes.shape[1])])
    if chance(dials) < 0.3:
        site = below(dials, len(model.sites))
    if work.fees[site] > model.rules[0].skip or not model.sites[site].most:
        return
    if kind < 0.25:
        rehome(model, state, work, number, site)
    elif kind < 0.5:
        dials.gift = site
    elif state.totals[0].depots * 200 > len(model.streets) or chance(dials) < 0.05:
        dials.ban = old if site != old else -1
        for each in range(state.totals[0].trips):
            if state.trips[each].size and state.trips[each].site == old:
                if kind < 0.9 or len(model.streets) > 40 * state.totals[0].depots:
                    rehome(model, state, work, each, site)
                else:
                    dials.gift = site
                    dissolve(model, state, work, each)
