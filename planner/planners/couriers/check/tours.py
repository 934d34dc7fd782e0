"""A plan's rows as tours, with what a re-plan had no say in."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import pandas as pd

from planner.core.result import Result, Violation
from planner.core.times import to_seconds
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import BREAK, RELOAD, delivery_of, is_pickup, pickup_of

Found = Iterator[Violation]


@dataclass(frozen=True)
class Tour:
    courier: int
    name: str
    rows: list[Any]  # its stops, reloads and breaks
    stated: Any  # its row of `tours`
    back: int | None
    kept: set[int]  # the `seq` of each row that was begun or being driven to at a re-plan, and is as it was
    taken: set[int]  # the deliveries that were on board or done by then
    sets_out: int
    finishes: int

    @property
    def visits(self) -> list[Any]:
        return [row for row in self.rows if row.stop != BREAK]

    @property
    def deliveries(self) -> set[int]:
        return {delivery_of(row.stop) for row in self.rows if row.stop >= 0}

    @property
    def excused(self) -> bool:
        """Whether it only finishes what was on board."""
        return bool(self.kept) and self.deliveries <= self.taken


def place_of(problem: Problem, row: Any) -> int:
    return int(problem.shifts.at[row.owner] if row.stop == RELOAD else problem.stops.place[row.stop])


def end_of(problem: Problem, row: Any) -> int:
    if row.stop >= 0:
        return int(row.starts + problem.stops.service[row.stop])
    lasts = row.seconds if row.stop == BREAK else problem.rules.vehicles.reload_seconds[row.owner]
    return int(row.starts + lasts)


def trips(rows: list[Any]) -> list[list[Any]]:
    """Each trip but the first opens with its reload."""
    found: list[list[Any]] = [[]]
    for row in rows:
        if row.stop == RELOAD:
            found.append([])
        found[-1].append(row)
    return found


def from_depot(problem: Problem, trip: list[Any]) -> list[int]:
    """The deliveries that are loaded as this trip starts."""
    deliveries = (delivery_of(row.stop) for row in trip if row.stop >= 0)
    return [each for each in deliveries if problem.stops.place[pickup_of(each)] < 0]


def _by_courier(rows: pd.DataFrame) -> dict[int, list[Any]]:
    return {owner: list(group) for owner, group in groupby(rows.itertuples(), lambda row: row.owner)}


def _facts(row: Any) -> tuple[int, ...]:
    return row.stop, row.seq, row.departs, row.arrives, row.starts


def read(problem: Problem, result: Result, rows: pd.DataFrame) -> dict[int, Tour]:
    now = problem.replan.now if problem.replan else 0
    before = _by_courier(problem.replan.stops) if problem.replan else {}
    table = result["tours"].assign(returned=to_seconds(result["tours"]["back"], problem.day))
    stated, tours = {row.courier: row for row in table.itertuples()}, {}
    for courier, calls in _by_courier(rows).items():
        earlier, whole = before.get(courier, []), stated[calls[0].courier]
        past = {_facts(row) for row in earlier if row.departs < now}
        kept = {row.seq for row in calls if _facts(row) in past} if past else set()
        taken = {
            delivery_of(row.stop)
            for row in calls
            if row.seq in kept and row.stop >= 0 and is_pickup(row.stop)
        }
        for trip in trips(earlier):
            if any(row.seq in kept for row in trip):
                taken.update(from_depot(problem, trip))
        back = None if pd.isna(whole.back) else whole.returned
        finishes = end_of(problem, calls[-1])
        sets_out = min(row.departs for row in calls)
        finishes = finishes if back is None else max(back, finishes)
        tours[courier] = Tour(courier, whole.courier, calls, whole, back, kept, taken, sets_out, finishes)
    return tours


def changes_to_the_past(problem: Problem, tours: dict[int, Tour]) -> Found:
    if problem.replan is None:
        return
    now, ids = problem.replan.now, problem.deliveries["delivery"]

    def item(row: Any) -> str:
        return row.delivery if row.stop >= 0 else row.courier

    for courier, earlier in _by_courier(problem.replan.stops).items():
        kept = tours[courier].kept if courier in tours else set()
        for row in earlier:
            if row.starts < now and row.seq not in kept:
                yield Violation("past", item(row), f"its {row.action} had begun, and has changed")
        for old, new in zip(trips(earlier), trips(tours[courier].rows) if kept else [], strict=False):
            if any(row.seq in kept and row.stop >= 0 for row in old):
                for delivery in set(from_depot(problem, old)) ^ set(from_depot(problem, new)):
                    yield Violation("past", ids.iloc[delivery], "it joins or leaves a trip that had left")
    for tour in tours.values():
        for row in tour.rows:
            if row.departs < now and row.seq not in tour.kept:
                yield Violation("past", item(row), f"the courier leaves for its {row.action} before --now")
