"""What else one order could have had. Each function takes a problem of that order alone."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from planner.core.run import Run
from planner.loaders.faults import listed
from planner.planners.parcels.problem import NEVER, Problem
from planner.planners.parcels.solve.arcs import timetable
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.routing import route
from planner.report.wording import value


def extremes(alone: Problem, planned: Itineraries) -> dict[str, Itineraries]:
    """The fastest and the cheapest, and the best where that needs room that the plan does not give it."""
    ways = {"fastest": _fastest(alone), "cheapest": best(_with(alone, prefer="score").at_rate(0))}
    top = best(alone.as_preferred())
    if top and is_better(alone, top, planned):
        hubs = alone.services.tail[top.service[top.gathered]]
        limited = alone.schedule and np.isfinite(alone.schedule.capacity[top.service]).any()
        if limited or (alone.hubs and np.isfinite(alone.hubs.capacity[hubs]).any()):
            ways["best with room"] = top
    return {name: way for name, way in ways.items() if way}


def is_better(alone: Problem, way: Itineraries, planned: Itineraries) -> bool:
    sooner, scored = way.arrives(alone)[0] - planned.arrives(alone)[0], alone.as_preferred()
    if sooner and (alone.options.prefer == "fastest" or planned.arrives(alone)[0] > alone.orders.due[0]):
        return bool(sooner < 0)
    return bool(way.scores(scored)[0] < planned.scores(scored)[0] * (1 - 1e-9))


def _fastest(alone: Problem) -> Itineraries | None:
    """With no prices every score is 0, and the earliest arrival wins the tie. Several itineraries may arrive
    then, and the best at a steep rate, if it is one of them, is their cheapest."""
    if alone.schedule:
        return best(_with(alone, prefer="fastest"))
    free = replace(alone, services=alone.services._replace(price=np.zeros_like(alone.services.price)))
    fastest = best(free.at_rate(0))
    for rate in (4, 20) if fastest else ():
        thrifty = best(alone.at_rate(rate))
        if thrifty and fastest and thrifty.arrives(alone) == fastest.arrives(alone):
            return thrifty
    return fastest


def remedies(alone: Problem) -> list[str]:
    """The least changes that would give a stranded order an itinerary."""
    if best(alone):
        return ["The network has changed since, and now has an itinerary for it. Plan again."]
    if found := [f"{change} would admit it." for change in _single_changes(alone)]:
        return found
    rules = _lifted(alone)
    for size in range(2, len(rules) + 1):
        for names in combinations(rules, size):
            eased = alone
            for name in names:
                eased = _lifted(eased).get(name, eased)
            if best(eased):
                return [f"No one change would admit it. Dropping {' and '.join(names)} together would."]
    source, target = alone.names()[[alone.orders.source[0], alone.orders.target[0]]]
    if alone.schedule and best(replace(alone, schedule=None)):
        return [f"No option would admit it. It takes another run or stop between {source} and {target}."]
    return [f"No option would admit it. It takes a new service, such as one from {source} to {target}."]


def _single_changes(alone: Problem) -> Iterator[str]:
    options, rules = alone.options, _lifted(alone)
    if "its deadline" in rules and (way := best(rules["its deadline"])):
        (arrives,) = alone.clocks.spelt(way.arrives(alone), alone.orders.target)
        yield f"--allow-late, or a `due` of {arrives} or later,"
    if "the capacities" in rules and (way := best(rules["the capacities"])):
        assert alone.schedule
        small = alone.ids(
            "services", way.service[alone.schedule.capacity[way.service] < alone.orders.weight[0]]
        )
        yield f"A capacity of {value(alone.orders.weight[0], 'kg')} on {listed(small)}"
    if "--max-legs" in rules and (way := best(rules["--max-legs"])):
        needed = range((options.max_legs or 0) + 1, way.count[0] + 1)
        yield f"--max-legs {next(most for most in needed if best(_with(alone, max_legs=most)))}"
    if "--stage-legs" in rules and (way := best(rules["--stage-legs"])):
        steps = sorted(product(range(min(way.count[0], 4) + 1), repeat=3), key=sum)
        raised = (tuple(np.add(options.stage_legs, step).tolist()) for step in steps)
        caps = next((caps for caps in raised if best(_with(alone, stage_legs=caps))), None)
        yield f"--stage-legs {','.join(map(str, caps))}" if caps else "Dropping --stage-legs"
    elif "--substations" in rules and best(rules["--substations"]):
        yield "Dropping --substations"
    category = alone.orders.category[0]
    for mode in np.flatnonzero(alone.banned[category]):
        banned = alone.banned.copy()
        banned[category, mode] = False
        if best(replace(alone, banned=banned)):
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
    if alone.orders.due[0] < NEVER and not alone.options.allow_late:
        lifted["its deadline"] = _with(alone, allow_late=True)
    if (schedule := alone.schedule) and (schedule.capacity < alone.orders.weight[0]).any():
        roomy = schedule._replace(capacity=np.full_like(schedule.capacity, np.inf))
        lifted["the capacities"] = replace(alone, schedule=roomy)
    return lifted


def _with(alone: Problem, **options: Any) -> Problem:
    return replace(alone, options=replace(alone.options, **options))


def best(alone: Problem) -> Itineraries | None:
    run = Run(workers=1)
    found = route(alone, timetable(alone, alone.lanes), np.zeros(1, int), run, run.stop()).itineraries
    return found if len(found.order) else None
