"""In plain words: when to leave and why no later, or why an appointment can't be kept."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from planner.core.names import unknown
from planner.core.result import Result
from planner.core.times import spell, spell_in_full, to_seconds
from planner.core.views import Block
from planner.planners.routes.explain.directions import compared, turns
from planner.planners.routes.explain.restore import StoredJourney, restore
from planner.planners.routes.problem import FAR, Problem
from planner.planners.routes.solve.driver import Driver, Miss, Visit
from planner.planners.routes.solve.order import EXACT, EXACT_STOPS, SEARCHED, STOPPED
from planner.planners.routes.solve.pieces import visits_of

_AIMS = {
    "latest": "leaving as late as its deadline allows",
    "fastest": "in the least time",
    "cheapest": "for the least toll",
}
_METHODS = {
    EXACT: "is exact: no other keeps more appointments, or as many at a better time",
    SEARCHED: f"comes from local search, as there are over {EXACT_STOPS} stops: a better one may exist",
    STOPPED: "is the best found before the search was stopped",
}


def summary(problem: Problem, result: Result) -> list[Block]:
    if len(problem.journeys) == 1:
        return explain(problem, result, problem.journeys[0])
    if not problem.options.any_order:
        return [_headline(problem, result)]
    several = result["visits"]["journey"][result["visits"]["seq"] == 2]
    methods = result["journeys"].set_index("journey")["method"].reindex(several).value_counts()
    notes = (
        f"The order of {count:,} {'journey' if count == 1 else 'journeys'} {_METHODS.get(method, method)}."
        for method, count in sorted(methods.items())
    )
    return [_headline(problem, result), *notes]


def _headline(problem: Problem, result: Result) -> str:
    journeys, asked = result["journeys"], len(problem.appointments)
    if journeys.empty:
        return f"None of the {asked:,} appointments is kept."
    departs, arrives = (to_seconds(journeys[column], problem.day) for column in ("departs", "arrives"))
    return (
        f"{result.planned:,} of {asked:,} appointments are kept, each {_AIMS[problem.options.prefer]}. "
        f"The first driver leaves at {problem.when(departs.min())} and the last arrives at "
        f"{problem.when(arrives.max())}. A journey takes {spell((arrives - departs).mean())} on average."
    )


def explain(problem: Problem, result: Result, item: str) -> list[Block]:
    """`item` is an appointment or a journey."""
    if item in problem.appointments:
        rows = np.array([problem.appointments.get_loc(item)])
    elif item in problem.journeys:
        rows = np.flatnonzero(problem.stops.journey == problem.journeys.get_loc(item))
    else:
        known = problem.appointments[:20_000].append(problem.journeys[:20_000]).unique()
        raise unknown("appointment or journey", item, known.tolist())
    journey = int(problem.stops.journey[rows[0]])
    stored, reasons = restore(problem, result, journey), result.skipped.set_index("id")["reason"]
    blocks: list[Block] = []
    if {visit.row for visit in stored.kept} & set(rows):
        blocks += _kept(problem, stored)
        if problem.options.any_order and (problem.stops.journey == journey).sum() > 1:
            method = result["journeys"].set_index("journey")["method"][problem.journeys[journey]]
            blocks.insert(1, f"The order of its stops {_METHODS.get(method, method)}.")
    for visit in visits_of(problem.stops, rows):
        if (name := problem.appointments[visit.row]) in reasons:
            blocks.append(f"{name} is skipped. {reasons[name][:1].upper()}{reasons[name][1:]}.")
            blocks.append(_remedy(problem, stored, visit))
    return blocks


def _kept(problem: Problem, stored: StoredJourney) -> list[Block]:
    driver, kept, routes = stored
    labels, when = problem.places.labels, problem.when
    arrivals = [
        f"{labels[visit.place]} at {when(route.arrives)}"
        + (f" (due {when(visit.due)})" if visit.due < FAR else "")
        for visit, route in zip(kept, routes, strict=True)
    ]
    opening = (
        f"Leave {labels[driver.origin]} at {when(routes[0].departs)}, and reach {', then '.join(arrivals)}."
    )
    rows = [visit.row for visit in kept]
    if (apart := np.nan_to_num(problem.snap_m[rows]).max()) >= 1:
        opening += f" Its positions are up to {apart:,.0f} m from the road."
    latest = driver.drive(kept)
    if latest and driver.timed_back(kept):
        return [
            f"{opening} {_no_later(problem, driver, kept, latest[0].departs)}",
            *compared(problem, stored),
        ]
    if latest and latest[-1].arrives == routes[-1].arrives:
        opening += " No route arrives sooner."
    return [opening, *turns(problem, kept, {"earliest": routes})]


def _no_later(problem: Problem, driver: Driver, kept: list[Visit], departs: int) -> str:
    misses = driver._replace(floor=departs + 1).onward(kept)[1]
    if misses[0].arrives == FAR:
        return f"Whoever leaves after {problem.when(departs)} finds no way on to the later stops."
    late = spell(misses[0].arrives - problem.stops.due[misses[0].row])
    place = problem.places.labels[problem.stops.place[misses[0].row]]
    return f"Whoever leaves after {problem.when(departs)} reaches {place} at least {late} late."


def _remedy(problem: Problem, stored: StoredJourney, visit: Visit) -> str:
    """The least change that would admit a skipped appointment."""
    driver, kept, _ = stored
    if problem.too_far[visit.row]:
        return f"Mend the position, or give --snap-m {np.ceil(np.nanmax(problem.snap_m[visit.row])):.0f}."
    before = [each for each in kept if problem.options.any_order or each.row < visit.row]
    places = range(len(before) + 1) if problem.options.any_order else [len(before)]
    orders = [[*before[:at], visit, *before[at:]] for at in places]
    outcomes = [driver.onward(order)[1] for order in orders]
    if [] in outcomes:
        return "It can be kept: plan again, with more time."
    miss = min(
        (misses[0] for misses in outcomes if misses[0].row == visit.row), key=lambda miss: miss.arrives
    )
    if miss.arrives == FAR:
        return _way_through(problem, miss)
    cure = f"A deadline of {problem.when(miss.arrives)} would admit it."
    free = driver._replace(floor=-FAR, early=False)
    if starts := [routes[0].departs for order in orders if (routes := free.drive(order))]:
        rule = "--not-before" if driver.floor == problem.not_before else "the journey's first depart_at"
        sooner = spell_in_full(driver.floor - max(starts))
        cure += f" So would leaving at {problem.when(max(starts))}, {sooner} sooner than {rule} allows."
    return cure


def _way_through(problem: Problem, miss: Miss) -> str:
    """The fewest one-way roads that stand in the way."""
    roads, (origin, target) = (
        problem.roads,
        problem.places.junction[[miss.origin, problem.stops.place[miss.row]]],
    )
    tails, heads, size = roads.graph.tail, roads.graph.head, (len(roads.junctions),) * 2
    legal = csr_array((np.ones(len(tails), bool), (tails, heads)), size)
    weights = (legal + legal.T).astype(float) - legal * (1 - 1 / (2 * size[0]))
    costs, previous = dijkstra(weights, indices=origin, return_predecessors=True)
    if np.isinf(costs[target]):
        return "No road joins the two parts of the network, in either direction: one must be added."
    if costs[target] < 1:
        return (
            "Roads lead there, but each way takes a closed road or a forbidden turn. "
            "`planner query turns` lists the turns."
        )
    wrong: list[str] = []
    while previous[target] >= 0:
        if not legal[previous[target], target]:
            wrong.insert(
                0, roads.arcs["road"].iloc[np.argmax((tails == target) & (heads == previous[target]))]
            )
        target = previous[target]
    more = f" and {len(wrong) - 10:,} more" * (len(wrong) > 10)
    what = "road" if len(wrong) == 1 else "roads"
    return (
        f"It could be reached if the one-way {what} {', '.join(wrong[:10])}{more} could be driven both ways."
    )
