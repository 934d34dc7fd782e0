"""Verifies a plan against its problem, stop by stop. Shares no code with any method."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, islice
from typing import Any

import pandas as pd

from planner.core.result import Result, Violation, violations
from planner.core.times import spell, to_seconds
from planner.planners.couriers.check import clocking, skips
from planner.planners.couriers.check.clocking import Clock, Drive
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import ACTIONS, delivery_of, is_dropoff, partner_of
from planner.planners.couriers.problem.tours import numbered

Found = Iterator[Violation]
Kept = set[tuple[int, int]]  # the courier and the stop of whatever a re-plan could not change


def check(problem: Problem, result: Result) -> list[Violation]:
    stops = numbered(result.tables, problem.deliveries, problem.couriers, problem.day)
    if broken := _names(problem, result, stops):
        return broken
    rows = list(stops.itertuples())
    tours = {courier: list(calls) for courier, calls in groupby(rows, lambda row: row.courier)}
    kept, clock = _unchanged(problem, rows), clocking.of(problem.network)
    found = [
        _totals(problem, result, stops),
        _past(problem, rows, kept),
        _drives(problem, result, clock, tours, kept),
        skips.false_reasons(problem, result, clock, set(stops["owner"]), {courier for courier, _ in kept}),
    ]
    found += [rule(problem, calls, kept) for calls in tours.values() for rule in (_windows, _loads)]
    return list(islice((violation for each in found for violation in each), 200))


def _names(problem: Problem, result: Result, stops: pd.DataFrame) -> list[Violation]:
    """Every delivery is served once or skipped once, and every tour has its stops."""
    known = Counter(problem.deliveries["delivery"].tolist())
    named = Counter(
        [*stops["delivery"][stops["action"] == "pickup"].tolist(), *result.skipped["id"].tolist()]
    )
    tours, working = Counter(result["tours"]["courier"].tolist()), Counter(set(stops["courier"].tolist()))
    return [
        *violations("unknown", stops["courier"][stops["owner"] < 0].unique(), "there is no such courier"),
        *violations("unknown", stops["delivery"][stops["stop"] < 0].unique(), "there is no such delivery"),
        *violations(
            "action", stops["delivery"][~stops["action"].isin(ACTIONS)], "neither pickup nor dropoff"
        ),
        *violations("coverage", known - named, "neither picked up nor skipped"),
        *violations("coverage", named - known, "picked up or skipped more often than it was ordered"),
        *violations(
            "reason", result.skipped["id"][result.skipped["reason"].fillna("") == ""], "none is given"
        ),
        *violations("tour", (tours - working) + (working - tours), "needs one tour, with stops"),
    ]


def _totals(problem: Problem, result: Result, stops: pd.DataFrame) -> Found:
    served, tours = int((stops["action"] == "dropoff").sum()), result["tours"]
    for name, said, true in (
        ("objective", result.objective, served),
        ("planned", result.planned, served),
        ("couriers", result.totals.get("couriers"), len(tours)),
        ("driving_seconds", result.totals.get("driving_seconds"), tours["driving_seconds"].sum()),
    ):
        if said != true:
            yield Violation("total", name, f"is given as {said}, and is {true}")
    if result.bound is not None and (result.bound < served or (result.optimal and result.bound > served)):
        yield Violation("bound", "plan", f"{result.bound:g} does not agree with the {served} served")


def _unchanged(problem: Problem, rows: list[Any]) -> Kept:
    """The stops that were begun or being driven to at the time of a re-plan, and are as they were."""
    if problem.replan is None:
        return set()

    def facts(row: Any) -> tuple[int, ...]:
        return row.owner, row.stop, row.seq, row.departs, row.arrives, row.starts

    before = {facts(row) for row in problem.replan.stops.itertuples() if row.departs < problem.replan.now}
    return {(row.owner, row.stop) for row in rows if facts(row) in before}


def _past(problem: Problem, rows: list[Any], kept: Kept) -> Found:
    if problem.replan is None:
        return
    now = problem.replan.now
    for row in problem.replan.stops.itertuples():
        if row.starts < now and (row.owner, row.stop) not in kept:
            yield Violation("past", row.delivery, f"its {row.action} had begun, and has changed")
    for row in rows:
        if row.departs < now and (row.owner, row.stop) not in kept:
            yield Violation("past", row.delivery, f"the courier leaves for its {row.action} before --now")


def _windows(problem: Problem, calls: list[Any], kept: Kept) -> Found:
    """Only the drop-off of something on board at a re-plan may be late, and it must say so."""
    stops, courier = problem.stops, calls[0].owner
    for row in calls:
        if (courier, row.stop) in kept:
            continue
        if (
            delivery_of(row.stop) in problem.blocked
            and (courier, partner_of(row.stop) if is_dropoff(row.stop) else -1) not in kept
        ):
            yield Violation("order", row.delivery, "its order never arrives")
        if row.starts < stops.opens[row.stop]:
            yield Violation(
                "window",
                row.delivery,
                f"its {row.action} is {spell(stops.opens[row.stop] - row.starts)} early",
            )
        if (
            pd.notna(row.late)
            and row.late
            and is_dropoff(row.stop)
            and (courier, partner_of(row.stop)) in kept
        ):
            continue
        if row.starts > stops.closes[row.stop]:
            yield Violation(
                "window",
                row.delivery,
                f"its {row.action} is {spell(row.starts - stops.closes[row.stop])} late",
            )
        if row.starts > problem.shifts.ends[courier]:
            yield Violation("shift", row.courier, f"stop {row.seq} starts after the shift ends")


def _loads(problem: Problem, calls: list[Any], kept: Kept) -> Found:
    carried: dict[str, float] = {}
    courier, load = calls[0].owner, 0.0
    if [row.seq for row in calls] != list(range(1, len(calls) + 1)):
        yield Violation("sequence", calls[0].courier, "the stops are not numbered 1, 2, 3 and so on")
    for row in calls:
        if row.action == "pickup":
            carried[row.delivery] = problem.stops.size[row.stop]
            load += carried[row.delivery]
            if (
                load > problem.shifts.capacity[courier] * (1 + 1e-9) + 1e-9
                and (courier, row.stop) not in kept
            ):
                yield Violation("capacity", row.courier, f"carries {load:g} after stop {row.seq}")
        elif row.delivery in carried:
            load -= carried.pop(row.delivery)
        else:
            yield Violation("pairing", row.delivery, f"courier {row.courier} drops it off without having it")
        if not math.isclose(load, row.on_board, rel_tol=1e-9, abs_tol=1e-6):
            yield Violation(
                "on_board", row.courier, f"is {load:g} after stop {row.seq}, not {row.on_board:g}"
            )
    yield from violations("pairing", carried, f"courier {calls[0].courier} never drops it off")


def _drives(problem: Problem, result: Result, clock: Clock, tours: dict[str, list[Any]], kept: Kept) -> Found:
    stops, shifts = problem.stops, problem.shifts
    drives: list[tuple[Drive, int, str, str]] = []  # each with its arrival, its courier and its name
    table = result["tours"].assign(returned=to_seconds(result["tours"]["back"], problem.day))
    for tour in table.itertuples():
        calls = tours[tour.courier]
        courier = calls[0].owner
        place, free = shifts.at[courier], shifts.starts[courier]
        for row in calls:
            if (courier, row.stop) not in kept:
                if not free <= row.departs <= row.arrives <= row.starts:
                    yield Violation(
                        "timing", row.courier, f"stop {row.seq} begins before the courier is free and there"
                    )
                drive = Drive(place, stops.place[row.stop], row.departs, row.roads)
                drives.append((drive, row.arrives, row.courier, f"the drive to stop {row.seq}"))
            place, free = stops.place[row.stop], row.starts + stops.service[row.stop]
        rest = tour.driving_seconds - sum(row.arrives - row.departs for row in calls)
        if shifts.home[courier] >= 0:
            drives.append(
                (
                    Drive(place, shifts.home[courier], free, tour.roads),
                    free + rest,
                    tour.courier,
                    "the way home",
                )
            )
            excused = all((courier, row.stop) in kept for row in calls if row.action == "pickup")
            if pd.isna(tour.back) or (tour.returned > shifts.ends[courier] and not excused):
                yield Violation("shift", tour.courier, "is not back when the shift ends")
        if rest != (tour.returned - free if shifts.home[courier] >= 0 else 0) or 2 * tour.deliveries != len(
            calls
        ):
            yield Violation(
                "total", tour.courier, "the tour's deliveries or driving are not those of its stops"
            )
    times = clock.needed([each[0] for each in drives])
    for (drive, arrives, who, name), seconds in zip(drives, times, strict=True):
        if math.isinf(seconds):
            yield Violation("travel", who, f"{name} does not get there")
        elif arrives - drive.departs < seconds:
            yield Violation(
                "travel", who, f"{name} takes {spell(seconds)}, and has {spell(arrives - drive.departs)}"
            )
