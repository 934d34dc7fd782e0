"""What else one order could have had. Each function takes a problem of that order alone."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from planner.core.run import Run
from planner.planners.parcels.problem import Problem
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.routing import route


def extremes(alone: Problem, planned: Itineraries) -> dict[str, Itineraries]:
    """The fastest and the cheapest, and the best where that needs room that the plan does not give it."""
    ways = {"fastest": _fastest(alone), "cheapest": _best(_at_rate(alone, 0))}
    best = _best(alone)
    if best and best.gathered.any() and best.scores(alone)[0] < planned.scores(alone)[0] * (1 - 1e-9):
        assert alone.hubs
        if np.isfinite(alone.hubs.capacity[alone.services.tail[best.service[best.gathered]]]).any():
            ways["best with room"] = best
    return {name: way for name, way in ways.items() if way}


def _fastest(alone: Problem) -> Itineraries | None:
    """With no prices every score is 0, and the earliest arrival wins the tie. Several itineraries may arrive
    then, and the best at a steep rate, if it is one of them, is their cheapest."""
    free = replace(alone, services=alone.services._replace(price=np.zeros_like(alone.services.price)))
    fastest = _best(_at_rate(free, 0))
    for rate in (4, 20) if fastest else ():
        thrifty = _best(_at_rate(alone, rate))
        if thrifty and fastest and thrifty.arrives(alone) == fastest.arrives(alone):
            return thrifty
    return fastest


def remedies(alone: Problem) -> list[str]:
    """The least changes that would give a stranded order an itinerary."""
    if _best(alone):
        return ["The network has changed since, and now has an itinerary for it. Plan again."]
    if found := [f"{change} would admit it." for change in _single_changes(alone)]:
        return found
    rules = _lifted(alone)
    for size in range(2, len(rules) + 1):
        for names in combinations(rules, size):
            eased = alone
            for name in names:
                eased = _lifted(eased).get(name, eased)
            if _best(eased):
                return [f"No one change would admit it. Dropping {' and '.join(names)} together would."]
    source, target = alone.names()[[alone.orders.source[0], alone.orders.target[0]]]
    return [f"No option would admit it. It takes a new service, such as one from {source} to {target}."]


def _single_changes(alone: Problem) -> Iterator[str]:
    options, rules = alone.options, _lifted(alone)
    if "--max-legs" in rules and (way := _best(rules["--max-legs"])):
        needed = range((options.max_legs or 0) + 1, way.count[0] + 1)
        yield f"--max-legs {next(most for most in needed if _best(_with(alone, max_legs=most)))}"
    if "--stage-legs" in rules and (way := _best(rules["--stage-legs"])):
        steps = sorted(product(range(min(way.count[0], 4) + 1), repeat=3), key=sum)
        raised = (tuple(np.add(options.stage_legs, step).tolist()) for step in steps)
        caps = next((caps for caps in raised if _best(_with(alone, stage_legs=caps))), None)
        yield f"--stage-legs {','.join(map(str, caps))}" if caps else "Dropping --stage-legs"
    elif "--substations" in rules and _best(rules["--substations"]):
        yield "Dropping --substations"
    category = alone.orders.category[0]
    for mode in np.flatnonzero(alone.banned[category]):
        banned = alone.banned.copy()
        banned[category, mode] = False
        if _best(replace(alone, banned=banned)):
            yield f"Lifting the ban on {alone.categories[category]} by {alone.modes[mode]}"


def _lifted(alone: Problem) -> dict[str, Problem]:
    """The problem without each rule that it has."""
    lifted = {}
    if alone.options.max_legs:
        lifted["--max-legs"] = _with(alone, max_legs=None)
    if alone.options.stage_legs:
        lifted["--stage-legs"] = _with(alone, stage_legs=())
    if alone.big is not None:
        lifted["--substations"] = replace(_with(alone, stage_legs=()), big=None)
    if alone.banned[alone.orders.category[0]].any():
        lifted["the bans"] = replace(alone, banned=np.zeros_like(alone.banned))
    return lifted


def _with(alone: Problem, **options: Any) -> Problem:
    return replace(alone, options=replace(alone.options, **options))


def _at_rate(alone: Problem, rate: float) -> Problem:
    return _with(alone, rate=(rate,), urgent_rate=rate)


def _best(alone: Problem) -> Itineraries | None:
    run = Run(workers=1)
    found = route(alone, timetable(alone, alone.lanes), np.zeros(1, int), run, run.stop()).itineraries
    return found if len(found.order) else None
