"""Route many orders: those to one destination share their bounds, and destinations are solved apart."""

from typing import NamedTuple

import numpy as np

from planner.core.errors import PlannerError
from planner.core.run import Run, Stop
from planner.kit.heap import ITEM
from planner.kit.parallel import spread
from planner.planners.parcels.problem import NEVER, Floats, Ints, Problem
from planner.planners.parcels.solve import bounds, search
from planner.planners.parcels.solve.arcs import Timetable
from planner.planners.parcels.solve.dated import driver
from planner.planners.parcels.solve.dated.searching import Task
from planner.planners.parcels.solve.itineraries import Itineraries
from planner.planners.parcels.solve.pieces import PIECE, Piece, pieces

_LABELS = 4096  # at first; a search that needs more starts again with more
_ARCS_A_LABEL = 16  # a label takes as long as so many arcs take in a destination's bounds


class Routed(NamedTuple):
    itineraries: Itineraries  # in the orders' order
    stranded: Ints  # the orders that have none, or none below their ceiling
    stopped: Ints  # those that were not tried
    earliest: Ints | None = None  # by order of the problem: for one that cannot be on time, its first arrival
    crowded_out: Itineraries | None = None  # the best of each order that finds no room


def route(
    problem: Problem, table: Timetable, orders: Ints, run: Run, stop: Stop, ceilings: Floats | None = None
) -> Routed:
    """`ceilings`, by order of the problem, are scores in a search's units that are not worth exceeding."""
    if problem.schedule:
        return _route_dated(problem, table, orders, run, stop, ceilings)
    moves = problem.orders.source[orders] != problem.orders.target[orders]
    parts = pieces(problem, table, orders[moves], ceilings)
    answers = spread(_route_piece, table, parts, run, stop)
    done = [(part.order, answer) for part, answer in zip(parts, answers, strict=True) if answer]
    order = np.concatenate([orders[~moves], *(order for order, _ in done)])
    count = np.concatenate([np.zeros((~moves).sum(), np.int32), *(found.legs for _, found in done)])
    rides = np.concatenate([np.empty(0, np.int32), *(found.rides for _, found in done)])
    found = Itineraries.riding(problem, order[count >= 0], count[count >= 0], rides)
    left = [part.order for part, answer in zip(parts, answers, strict=True) if not answer]
    return Routed(
        found.take(np.argsort(found.order)),
        np.sort(order[count < 0]),
        np.sort(np.concatenate([orders[:0], *left])),
    )


def _route_dated(
    problem: Problem, table: Timetable, orders: Ints, run: Run, stop: Stop, ceilings: Floats | None
) -> Routed:
    """As if each order were the only one."""
    wanted, options = problem.orders, problem.options
    moves, earliest = wanted.source[orders] != wanted.target[orders], np.full(len(wanted.source), NEVER)
    staying = orders[~moves]
    earliest[staying] = wanted.placed[staying]
    staying = staying[options.allow_late | (wanted.placed <= wanted.due)[staying]]
    task = Task(0, 0, options.prefer == "fastest", ceilings is None, options.allow_late)
    parts = pieces(problem, table, orders[moves], ceilings)
    jobs = [(part, None, None) for part in parts]
    answers = spread(driver.search, driver.router(problem, table, task), jobs, run, stop)
    found, stopped = [Itineraries.staying(staying)], [orders[:0]]
    for part, answer in zip(parts, answers, strict=True):
        if answer:
            found.append(answer.itineraries)
            earliest[part.order] = answer.earliest
        else:
            stopped.append(part.order)
    whole, left = Itineraries.joined(found), np.sort(np.concatenate(stopped))
    stranded = orders[~np.isin(orders, np.concatenate([whole.order, left]), kind="table")]
    return Routed(whole.take(np.argsort(whole.order)), np.sort(stranded), left, earliest)


def _route_piece(table: Timetable, piece: Piece) -> search.Found:
    """Bounds that ignore bans hold for everyone. A group gets its own once it has searched for as long."""
    graph, anything = table.graph, table.anything
    shared, own, work = (
        bounds.new_bounds(graph),
        bounds.new_bounds(graph),
        search.new_workspace(graph, _LABELS),
    )
    found = search.Found(np.empty(len(piece.order), np.int32), np.empty(len(graph.stage) + PIECE, np.int32))
    rides, bounded, rate = [], -1, float(piece.queries.rate.mean())
    for at, end in piece.spans():
        target, allowed = int(piece.target[at]), table.allowed[piece.group[at]]
        if target != bounded:
            bounds.compute(graph, anything, target, rate, shared)
        bounded, using, tight = target, shared, np.array_equal(allowed, anything)
        while at < end:
            budget = 1 << 62 if tight else len(graph.leaving) // _ARCS_A_LABEL
            at, written, full = search.route(
                graph, allowed, using, target, piece.queries, (at, end), budget, work, found
            )
            rides.append(found.rides[:written].copy())
            if at < end and not tight:
                bounds.compute(graph, allowed, target, rate, own)
                using, tight = own, True
            elif full:
                if len(work.labels) > ITEM:
                    raise PlannerError(
                        f"One order has over {ITEM:,} itineraries worth comparing. Set --max-legs."
                    )
                work = search.new_workspace(graph, 4 * len(work.labels))
    return search.Found(found.legs, np.concatenate(rides))
