"""Whether each leg of a tour leaves time for its drive, its breaks and its set-up."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from planner.core.result import Violation
from planner.core.times import spell
from planner.planners.couriers.check.clocking import Clock, Drive
from planner.planners.couriers.check.tours import Found, Tour, end_of, place_of
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import BREAK, RELOAD
from planner.roads.replay import replay

Span = tuple[int, int]


class Leg(NamedTuple):
    """The way to a stop, a reload or the end. `driving` leaves out the breaks on the way."""

    name: str
    drive: Drive
    driving: int
    setup: int
    kept: bool
    fault: Violation | None


def legs(problem: Problem, tour: Tour) -> list[Leg]:
    shifts, rules, courier = problem.shifts, problem.rules, tour.courier
    place, free, before = int(shifts.at[courier]), int(shifts.starts[courier]), -1
    speed, found = float(rules.vehicles.speed[courier]), []
    breaks: list[Span] = []

    def leg(name: str, there: int, times: tuple[int, int, int], setup: int, roads: Any, kept: bool) -> Leg:
        departs, arrives, _ = times
        pauses, paused = [], 0
        for starts, ends in breaks:
            if departs <= starts and ends <= arrives:
                pauses.append(((starts - departs - paused) * speed, ends - starts))
                paused += ends - starts
        rule, detail = _fault(free, times, breaks, setup)
        fault = Violation(rule, tour.name, f"{name} {detail}") if rule and not kept else None
        drive = Drive(place, there, departs, roads if isinstance(roads, list) else None, pauses)
        return Leg(name, drive, arrives - departs - paused, setup, kept, fault)

    for row in tour.rows:
        if row.stop == BREAK:
            breaks.append((row.starts, end_of(problem, row)))
            continue
        there = place_of(problem, row)
        setup = rules.place_setup[there] if row.stop == RELOAD else rules.setup[row.stop]
        times, kept = (row.departs, row.arrives, row.starts), row.seq in tour.kept
        found.append(
            leg(f"the way to stop {row.seq}", there, times, setup * (there != before), row.roads, kept)
        )
        place, before, free, breaks = there, there, end_of(problem, row), []
    if shifts.home[courier] >= 0 and tour.back is not None:
        driving = tour.stated.driving_seconds - sum(each.driving for each in found)
        times = (_departure(tour.back, driving, breaks), tour.back, tour.finishes)
        found.append(leg("the way home", int(shifts.home[courier]), times, 0, tour.stated.roads, False))
    elif breaks:
        found.append(leg("the end of the tour", -1, (free, free, tour.finishes), 0, None, False))
    return found


def _departure(arrives: int, driving: int, breaks: list[Span]) -> int:
    """No row says when a courier leaves for home, so it is counted back from the arrival."""
    for starts, ends in reversed(breaks):
        if ends <= arrives and arrives - ends < driving:
            arrives, driving = starts, driving - (arrives - ends)
    return arrives - driving


def _fault(free: int, times: tuple[int, int, int], breaks: list[Span], setup: int) -> tuple[str, str]:
    departs, arrives, starts = times
    if not free <= departs <= arrives <= starts:
        return "timing", "begins before the courier is free, or ends before the courier is there"
    longest = 0  # of the stretches after the drive that no break cuts
    for begins, ends in [*breaks, (starts, starts)]:
        if begins < free or begins < departs < ends or begins < arrives < ends:
            return "break", "has a break that overlaps a stop, another break, or an end of the drive"
        longest, free = max(longest, begins - max(free, arrives)), ends
    return (
        ("setup", f"leaves {spell(longest)} for a set-up of {spell(setup)}") if longest < setup else ("", "")
    )


def too_quick(problem: Problem, clock: Clock, tours: list[tuple[Tour, list[Leg]]]) -> Found:
    ahead = [(tour, leg) for tour, each in tours for leg in each if not leg.kept]
    speeds = problem.rules.vehicles.speed.tolist()
    for (tour, leg), base in zip(ahead, clock.needed([leg.drive for _, leg in ahead]), strict=True):
        if leg.fault:
            yield leg.fault
        if math.isinf(base):
            yield Violation("travel", tour.name, f"{leg.name} does not get there")
        elif leg.driving < (seconds := math.ceil(base / speeds[tour.courier] - 1e-6)):
            yield Violation(
                "travel", tour.name, f"{leg.name} takes {spell(seconds)}, and has {spell(leg.driving)}"
            )


def forbidden_turns(problem: Problem, tours: list[tuple[Tour, list[Leg]]]) -> Found:
    """Each tour as one drive, so that the turns at its stops count too."""
    roads, gates, spot = problem.network.roads, problem.network.gates, problem.network.spot
    if roads is None or gates is None or spot is None or not roads.has_turns:
        return
    rows: list[tuple[str, int, bool, int]] = []
    for tour, each in tours:
        follows = False
        for leg in each:
            start, end, _, names, _ = leg.drive
            runs = (
                gates.follow(spot[start], spot[end], names or ())
                if min(start, end) >= 0 and not leg.kept
                else []
            )
            follows &= len(runs) == 1  # the ids do not tell which way a loop was driven
            number = len(rows)
            for link in (link for run in runs[:1] for link in run if gates.moves.arc[link] >= 0):
                rows.append((tour.name, link, follows, number))
                follows = len(runs) == 1
    if rows:
        couriers, links, follow, numbers = map(np.array, zip(*rows, strict=True))
        replayed = replay(roads, gates.moves.arc[links], follow, numbers, gates.moves.parts[links, 0] > 0)
        yield from replayed.violations(pd.Series(couriers))
