"""For the checker: which orders could travel at all. Where all services run daily, time plays no part."""

from itertools import count, islice

import numpy as np
import scipy

from planner.planners.parcels.problem import Flags, Floats, Ints, Problem

_CELLS = 1 << 21  # of one table of cities by sellers


def reachable(problem: Problem, orders: Ints) -> Flags:
    wanted = problem.orders
    source, target = wanted.source[orders], wanted.target[orders]
    legs = np.zeros(len(orders))
    bans, group = np.unique(problem.banned, axis=0, return_inverse=True)
    group = group.ravel()[wanted.category[orders]]
    for number in np.unique(group):
        sellers = np.unique(source[group == number])
        for some in np.array_split(sellers, 1 + len(sellers) * problem.cities // (_CELLS + problem.cities)):
            rows = np.flatnonzero((group == number) & np.isin(source, some))
            fewest = _fewest_legs(problem, ~bans[number][problem.services.mode], some)
            legs[rows] = fewest[target[rows], np.searchsorted(some, source[rows])]
    return (source == target) | (np.isfinite(legs) & (legs <= (problem.options.max_legs or np.inf)))


def _fewest_legs(problem: Problem, usable: Flags, sellers: Ints) -> Floats:
    """By city, then seller."""
    legs = np.full((problem.cities, len(sellers)), np.inf)
    legs[sellers, np.arange(len(sellers))] = 0
    if problem.big is None:
        return _ride(problem, usable, legs, None)
    leaves, lands = problem.big[problem.services.tail], problem.big[problem.services.head]
    collection, trunk, delivery = problem.options.stage_legs or (None,) * 3
    legs = _ride(problem, usable & ~leaves, legs, collection)
    legs[~problem.big] = np.inf
    return _ride(problem, usable & ~lands, _ride(problem, usable & leaves & lands, legs, trunk), delivery)


def _ride(problem: Problem, usable: Flags, legs: Floats, most: int | None) -> Floats:
    """The fewest legs after `most` more at most. Only what the last round improved can improve the next."""
    ends = (problem.services.head[usable], problem.services.tail[usable])
    step = scipy.sparse.csr_array((np.ones(usable.sum(), np.float32), ends), shape=(problem.cities,) * 2)
    fresh = np.isfinite(legs)
    for _ in islice(count(), most):
        before, legs = legs, legs.copy()
        for level in np.unique(before[fresh]):
            reached = step @ (fresh & (before == level)).astype(np.float32) > 0
            legs[reached] = np.minimum(legs[reached], level + 1)
        if not (fresh := legs < before).any():
            break
    return legs
