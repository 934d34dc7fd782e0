"""Verifies a plan against its problem, stop by stop. Shares no code with any method."""

from collections import Counter
from itertools import islice

import pandas as pd

from planner.core.result import Result, Violation, violations
from planner.planners.couriers.check import clocking, drives, loads, skips, times, totals, tours
from planner.planners.couriers.check.lengths import Ruler
from planner.planners.couriers.check.tours import Found
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import (
    ACTIONS,
    BREAK,
    RELOAD,
    UNKNOWN,
    is_pickup,
    partner_of,
)
from planner.planners.couriers.problem.tours import numbered

_MOST = 200
_RULES = (
    times.windows,
    times.readiness,
    times.rides,
    times.breaks,
    loads.pairs,
    loads.sizes,
    loads.reloads,
    loads.permissions,
)


def check(problem: Problem, result: Result) -> list[Violation]:
    rows = numbered(result.tables, problem.deliveries, problem.couriers, problem.day)
    return _names(problem, result, rows) or list(islice(_replayed(problem, result, rows), _MOST))


def _names(problem: Problem, result: Result, rows: pd.DataFrame) -> list[Violation]:
    """Every delivery is served once or skipped once, and every tour has its stops."""
    stops, place = rows[rows["stop"] >= 0], problem.stops.place
    number = stops["stop"].to_numpy(int)
    firsts = stops["delivery"][is_pickup(number) | (place[partner_of(number)] < 0)]
    known = Counter(problem.deliveries["delivery"].tolist())
    named = Counter([*firsts.tolist(), *result.skipped["id"].tolist()])
    stated, working = Counter(result["tours"]["courier"].tolist()), Counter(set(rows["courier"].tolist()))
    unnamed = ~rows["action"].isin(ACTIONS) & ~rows["stop"].isin((RELOAD, BREAK))
    return [
        *violations("unknown", rows["courier"][rows["owner"] < 0].unique(), "there is no such courier"),
        *violations(
            "unknown", rows["delivery"][rows["stop"] == UNKNOWN].unique(), "there is no such delivery"
        ),
        *violations("action", rows["delivery"][unnamed], "neither pickup nor dropoff"),
        *violations("action", stops["delivery"][place[number] < 0], "it has no such stop"),
        *violations("coverage", known - named, "neither picked up nor skipped"),
        *violations("coverage", named - known, "picked up or skipped more often than it was ordered"),
        *violations(
            "reason", result.skipped["id"][result.skipped["reason"].fillna("") == ""], "none is given"
        ),
        *violations("tour", (stated - working) + (working - stated), "needs one tour, with stops"),
    ]


def _replayed(problem: Problem, result: Result, rows: pd.DataFrame) -> Found:
    plan, clock, ruler = (
        tours.read(problem, result, rows),
        clocking.of(problem.network),
        Ruler(problem.network),
    )
    driven = [(tour, drives.legs(problem, tour)) for tour in plan.values()]
    yield from totals.of_plan(
        problem, result, len({each for tour in plan.values() for each in tour.deliveries})
    )
    yield from totals.of_hours(result, sum(tour.finishes - tour.sets_out for tour in plan.values()))
    yield from tours.changes_to_the_past(problem, plan)
    yield from drives.too_quick(problem, clock, driven)
    yield from drives.forbidden_turns(problem, driven)
    lengths = iter(ruler.measure([leg.drive for _, legs in driven for leg in legs]))
    for tour, legs in driven:
        ranges = list(islice(lengths, len(legs)))
        metres = sum(least for least, _ in ranges), sum(most for _, most in ranges)
        yield from totals.of_tour(problem, tour, legs, metres, totals.is_current(result))
        yield from totals.limits(problem, tour, metres)
        for rule in _RULES:
            yield from rule(problem, tour)
    yield from skips.false_reasons(problem, result, clock, ruler, plan)
