"""Why an order has no itinerary. Rules are added one at a time, and the first that strands it is named."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.result import skipped_table
from planner.planners.parcels.problem import STOPPED, Ints, Problem
from planner.planners.parcels.solve import bounds
from planner.planners.parcels.solve.arcs import NO_CAP, timetable
from planner.planners.parcels.solve.routing import Routed, pieces


def skipped(problem: Problem, routed: Routed) -> pd.DataFrame:
    rows = np.concatenate([routed.stranded, routed.stopped])
    reasons = np.full(len(rows), f"{STOPPED}: the time limit or Ctrl-C came before this order's turn", object)
    if len(routed.stranded):
        reasons[: len(routed.stranded)] = _stranded(problem, routed.stranded)
    rank = np.argsort(rows)
    return skipped_table(problem.ids("orders", rows[rank]), reasons[rank])


def _stranded(problem: Problem, orders: Ints) -> list[str]:
    wanted, names = problem.orders, problem.names()
    wording, left = np.empty(len(orders), object), np.arange(len(orders))
    for ruled, sentence in _rules(problem):
        legs = _fewest_legs(ruled, orders[left])
        wording[left[legs > NO_CAP]] = sentence
        left = left[legs <= NO_CAP]
    wording[left] = f"--max-legs: {{}} to {{}} takes more legs than {problem.options.max_legs}"
    categories = np.array(problem.categories, object)[wanted.category[orders]]
    ends = zip(wording, names[wanted.source[orders]], names[wanted.target[orders]], categories, strict=True)
    return [sentence.format(*values) for sentence, *values in ends]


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
