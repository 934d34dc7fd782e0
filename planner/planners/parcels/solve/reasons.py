"""Why an order has no itinerary. Rules are added one at a time, and the first that strands it is named."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.result import skipped_table
from planner.core.run import Run
from planner.core.times import spell
from planner.planners.parcels.problem import NEVER, NO_ROOM, STOPPED, TOO_LATE, Ints, Problem
from planner.planners.parcels.solve import bounds, departures
from planner.planners.parcels.solve.arcs import NO_CAP, timetable
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.pieces import pieces
from planner.planners.parcels.solve.routing import Routed, route


def skipped(problem: Problem, routed: Routed) -> pd.DataFrame:
    stopped = f"{STOPPED}: the time limit or Ctrl-C came before this order's turn"
    parts = [pd.Series(stopped, routed.stopped, object)]
    earliest = (
        np.full(len(routed.stranded), NEVER) if routed.earliest is None else routed.earliest[routed.stranded]
    )
    if len(late := routed.stranded[earliest < NEVER]):
        parts.append(pd.Series(_too_late(problem, late, earliest[earliest < NEVER]), late, object))
    if len(stranded := routed.stranded[earliest == NEVER]):
        parts.append(pd.Series(_stranded(problem, stranded), stranded, object))
    if routed.crowded_out and len(routed.crowded_out.order):
        parts.append(_no_room(problem, routed.crowded_out, routed.itineraries))
    reasons = pd.concat(parts).sort_index()
    return skipped_table(problem.ids("orders", reasons.index.to_numpy(np.int64)), reasons)


def _too_late(problem: Problem, orders: Ints, earliest: Ints) -> list[str]:
    due, city = problem.orders.due[orders], problem.orders.target[orders]
    rows = zip(problem.clocks.spelt(earliest, city), (earliest - due).tolist(), strict=True)
    return [f"{TOO_LATE}: its earliest arrival is {at}, {spell(over)} after it is due" for at, over in rows]


def _no_room(problem: Problem, wished: Itineraries, planned: Itineraries) -> pd.Series:
    full = departures.too_full(problem, wished, departures.loads(problem, planned)).drop_duplicates("order")
    named = pd.Series(departures.named(problem, full), full["order"].to_numpy(), object)
    others = np.where(problem.orders.due[wished.order] < NEVER, "that arrives in time ", "")
    others[:] = "" if problem.options.allow_late else others
    return f"{NO_ROOM}: " + named.reindex(wished.order) + ", and no other way " + others + "has room"


def _stranded(problem: Problem, orders: Ints) -> list[str]:
    wanted, names = problem.orders, problem.names()
    wording, left = np.empty(len(orders), object), np.arange(len(orders))
    for ruled, sentence in _rules(replace(problem, schedule=None)):
        legs = _fewest_legs(ruled, orders[left])
        wording[left[legs > NO_CAP]] = sentence
        left = left[legs <= NO_CAP]
    for ruled, sentence in _dated_rules(problem):
        if len(left):
            run = Run()
            served = route(ruled, timetable(ruled), orders[left], run, run.stop()).itineraries.order
            wording[left] = sentence
            left = left[np.isin(orders[left], served)]
    if problem.options.max_legs:
        wording[left] = f"--max-legs: {{}} to {{}} takes more legs than {problem.options.max_legs}"
    categories = np.array(problem.categories, object)[wanted.category[orders]]
    ends = zip(wording, names[wanted.source[orders]], names[wanted.target[orders]], categories, strict=True)
    return [sentence.format(*values) for sentence, *values in ends]


def _dated_rules(problem: Problem) -> Iterator[tuple[Problem, str]]:
    """Likewise for a real timetable. No deadline strands these orders."""
    if not (schedule := problem.schedule):
        return
    orders = problem.orders._replace(due=np.full_like(problem.orders.due, NEVER))
    uncapped = replace(
        problem, orders=orders, options=replace(problem.options, max_legs=None, prefer="score")
    )
    unlimited = schedule._replace(capacity=np.full_like(schedule.capacity, np.inf))
    everywhere = np.ones_like(schedule.picks_up)
    yield (
        replace(uncapped, schedule=unlimited._replace(picks_up=everywhere, drops_off=everywhere)),
        "not running: no way from {} to {} runs after the order is placed",
    )
    if not (schedule.picks_up & schedule.drops_off).all():
        yield (
            replace(uncapped, schedule=unlimited),
            "no stop: every way from {} to {} needs a pickup or a drop-off where there is none",
        )
    if schedule.limited:
        yield uncapped, "too heavy: every way from {} to {} has a service whose capacity is below its weight"


def _rules(problem: Problem) -> Iterator[tuple[Problem, str]]:
    """The problem under more and more of its rules, each with what to say of an order that it strands."""
    uncapped = replace(problem, options=replace(problem.options, max_legs=None, stage_legs=()))
    yield (
        replace(uncapped, big=None, banned=np.zeros_like(problem.banned)),
        "no service: no chain of services leads from {} to {}",
    )
    if problem.banned.any():
        yield replace(uncapped, big=None), "ban: every way from {} to {} takes a mode that may not carry {}"
    way = "permitted way" if problem.banned.any() else "way"
    if problem.big is not None:
        yield uncapped, f"--substations: no {way} from {{}} to {{}} is collection, trunk, then delivery"
    if caps := ",".join(map(str, problem.options.stage_legs)):
        yield problem, f"--stage-legs: every {way} from {{}} to {{}} has more legs in a stage than {caps}"


def _fewest_legs(problem: Problem, orders: Ints) -> Ints:
    table = timetable(problem)
    graph, found = table.graph, bounds.new_bounds(table.graph)
    legs = np.empty(len(problem.orders.source), np.int64)
    for piece in pieces(problem, table, orders, None):
        for at, end in piece.spans():
            bounds.count_legs(graph, table.allowed[piece.group[at]], int(piece.target[at]), found)
            source = piece.queries.source[at:end]
            fits = found.stage_legs[source] <= graph.stage_legs[graph.stage[source]]
            legs[piece.order[at:end]] = np.where(fits, found.legs[source], NO_CAP + 1)
    return legs[orders]
