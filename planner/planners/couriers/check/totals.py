"""The figures of each tour and of the plan, and the limits on them."""

import math

import numpy as np
import pandas as pd

from planner.core.result import Result, Violation
from planner.core.times import spell
from planner.planners.couriers.check.drives import Leg
from planner.planners.couriers.check.lengths import Range
from planner.planners.couriers.check.tours import Found, Tour, end_of
from planner.planners.couriers.problem import Problem

_METRE, _CENT = 1.0, 0.01  # what a stated length or cost may be rounded by


def is_current(result: Result) -> bool:
    """A plan of an earlier release states no costs, lengths, departures or waits."""
    return "cost" in result.totals


def cost(problem: Problem, courier: int, metres: float, seconds: float, driving: float) -> float:
    vehicles = problem.rules.vehicles
    by_length = vehicles.cost_per_metre[courier] * metres if vehicles.cost_per_metre[courier] else 0.0
    by_time = (
        vehicles.cost_per_second[courier] * seconds + vehicles.cost_per_driving_second[courier] * driving
    )
    return float(vehicles.fixed_cost[courier] + by_length + by_time)


def limits(problem: Problem, tour: Tour, metres: Range) -> Found:
    if tour.excused:
        return
    vehicles, courier = problem.rules.vehicles, tour.courier
    hours, stops = tour.finishes - tour.sets_out, sum(row.stop >= 0 for row in tour.rows)
    if hours > vehicles.max_seconds[courier]:
        yield Violation("max_hours", tour.name, f"works for {spell(hours)}")
    if tour.stated.driving_seconds > vehicles.max_driving_seconds[courier]:
        yield Violation("max_driving", tour.name, f"drives for {spell(tour.stated.driving_seconds)}")
    least = metres[0] if pd.isna(tour.stated.km) else max(metres[0], tour.stated.km * 1000 - _METRE)
    if least > vehicles.max_metres[courier] * (1 + 1e-9) + 1e-6:
        yield Violation("max_km", tour.name, f"drives {least / 1000:g} km")
    if stops > vehicles.max_stops[courier]:
        yield Violation("max_stops", tour.name, f"makes {stops} stops")


def of_tour(problem: Problem, tour: Tour, legs: list[Leg], metres: Range, current: bool) -> Found:
    stated, driving, hours = tour.stated, sum(leg.driving for leg in legs), tour.finishes - tour.sets_out
    if stated.deliveries != len(tour.deliveries) or stated.driving_seconds != driving:
        yield Violation("total", tour.name, "the tour's deliveries or driving are not those of its stops")
    if tour.back is not None and problem.shifts.home[tour.courier] < 0:
        yield Violation("total", tour.name, "is said to be back, and has nowhere to end")
    if not current:
        return
    at_work = sum(leg.setup for leg in legs) + sum(end_of(problem, row) - row.starts for row in tour.rows)
    departs = (stated.departs - pd.Timestamp(problem.day)).total_seconds()
    least, most = metres
    if pd.notna(stated.km):
        least, most = max(least, stated.km * 1000 - _METRE), min(most, stated.km * 1000 + _METRE)
    low, high = (cost(problem, tour.courier, each, hours, driving) for each in (least, most))
    waiting = hours - driving - at_work
    for name, right in (
        ("departs", departs == tour.sets_out),
        # The data of a re-plan may have changed since the courier did what stays.
        (
            "waiting_seconds",
            pd.notna(stated.waiting_seconds) and stated.waiting_seconds in (waiting, max(waiting, 0)),
        ),
        ("km", least <= most if pd.notna(stated.km) else math.isinf(most)),
        ("cost", least > most or low - _CENT <= stated.cost <= high + _CENT),
    ):
        if not right:
            yield Violation("total", tour.name, f"the tour's `{name}` is not {getattr(stated, name)}")


def of_hours(result: Result, seconds: int) -> Found:
    if (said := result.totals.get("working_seconds", seconds)) != seconds:
        yield Violation("total", "working_seconds", f"is given as {said}, and is {seconds}")


def of_plan(problem: Problem, result: Result, served: int) -> Found:
    tours, totals = result["tours"], result.totals
    for name, said, true in (
        ("objective", result.objective, served),
        ("planned", result.planned, served),
        ("couriers", totals.get("couriers"), len(tours)),
        ("driving_seconds", totals.get("driving_seconds"), tours["driving_seconds"].sum()),
    ):
        if said != true:
            yield Violation("total", name, f"is given as {said}, and is {true}")
    proved = result.optimal and np.isnan(problem.rules.requests.prize).all()
    if result.bound is not None and (result.bound < served or (proved and result.bound > served)):
        yield Violation("bound", "plan", f"{result.bound:g} does not agree with the {served} served")
    if not is_current(result):
        return
    skipped = pd.Index(problem.deliveries["delivery"]).get_indexer(result.skipped["id"])
    lost = np.nansum(problem.rules.requests.prize[skipped])
    for name, true, rounding in (
        ("cost", tours["cost"].sum() + lost, _CENT),
        ("km", tours["km"].sum(skipna=False), _METRE / 1000),
    ):
        said = totals.get(name)
        if said is None and (np.isnan(true) or (name == "km" and tours.empty)):
            continue
        if said is None or not math.isclose(said, true, abs_tol=rounding * (1 + len(tours))):
            yield Violation("total", name, f"is given as {said}, and is {true:g}")
