"""Feasible tours become the tables that the graph stores."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from planner.core.errors import PlannerError
from planner.core.result import Result, skipped_table
from planner.core.times import to_moments
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import (
    ACTIONS,
    BREAK,
    RELOAD,
    delivery_of,
    is_dropoff,
    is_pickup,
)
from planner.planners.couriers.problem.reasons import IMPOSSIBLE
from planner.planners.couriers.problem.tours import TIMES
from planner.planners.couriers.solve import reach, replan, schedules
from planner.planners.couriers.solve.data import Outcome, ProblemData
from planner.planners.couriers.solve.replan import Past
from planner.planners.couriers.solve.timing import HOME, Violation


class Row(NamedTuple):
    owner: int
    stop: int
    departs: int
    arrives: int
    starts: int
    seconds: int  # that it takes
    roads: list[str] | None = None
    break_row: int = -1


def result(
    problem: Problem,
    data: ProblemData,
    past: Past,
    outcome: Outcome,
    why: Callable[[list[int]], list[str]] | None = None,
    whole: ProblemData | None = None,
) -> Result:
    """`why` gives the reasons for skips. `whole` is the true day, if the tours are timed on an eased one."""
    whole = whole or (replan.whole_day(problem, data.travel) if problem.replan else data)
    rows, driven = list[tuple](), []
    for courier, tour in enumerate(outcome.tours):
        if tour or past[courier]:
            *made, home = _rows(whole, data, courier, past[courier], tour)
            rows += _with_loads(whole, data, courier, made)
            driven.append(_totals(problem, whole, made, home))
    columns = [
        "courier",
        "deliveries",
        "driving_seconds",
        "back",
        "roads",
        "departs",
        "km",
        "waiting_seconds",
        "cost",
        "working_seconds",
    ]
    tours, ids = pd.DataFrame(driven, columns=columns), problem.couriers["courier"]
    tours["courier"] = ids.array.take(tours["courier"].to_numpy(np.int64))
    visits = pd.DataFrame(rows, columns=[*Row._fields, "seq", "on_board", "loads", "late"])
    visits = visits.astype(dict.fromkeys(("owner", "stop", "break_row", *TIMES), np.int64))
    stop = visits["stop"].to_numpy()
    left = np.setdiff1d(np.arange(len(problem.deliveries)), delivery_of(stop)).tolist()
    reasons = why(left) if why else reach.reasons(data, reach.survey(data), left, ids.tolist(), outcome.tours)
    reasons = [problem.blocked.get(row, reason) for row, reason in zip(left, reasons, strict=True)]
    served = len(problem.deliveries) - len(left)
    totals = {
        "couriers": len(tours),
        "driving_seconds": int(tours["driving_seconds"].sum()),
        "beyond_any_courier": sum(reason.startswith(IMPOSSIBLE) for reason in reasons),
        "cost": round(float(tours["cost"].sum() + np.nansum(problem.rules.requests.prize[left])), 6),
        "km": None if tours["km"].hasnans else round(float(tours["km"].sum()), 6),
        "working_seconds": int(tours["working_seconds"].sum()),
        **dict(outcome.totals),
    }
    if visits["late"].any():
        totals["late"] = int(visits["late"].count())
    done = served - len(data.served(outcome.tours))
    added = problem.couriers[ids.astype(object).isin(tours["courier"].astype(object))]
    if problem.options.couriers is None:
        added = added[added["of"].notna()] if "of" in added else added[:0]
    added = added.replace({"capacity": {np.inf: np.nan}})  # the graph holds no limit as no value
    return Result(
        objective=served,
        bound=None if outcome.bound is None else done + outcome.bound,
        optimal=outcome.optimal,
        planned=served,
        tables={"added_couriers": added, "tours": tours, **_tables(problem, visits)},
        skipped=skipped_table(problem.deliveries["delivery"].iloc[left], reasons),
        totals=totals,
    )


def _tables(problem: Problem, visits: pd.DataFrame) -> dict[str, pd.DataFrame]:
    visits = visits.assign(
        courier=problem.couriers["courier"].array.take(visits["owner"]),
        **{column: to_moments(visits[column], problem.day) for column in TIMES},
    )
    stops, reloads, breaks = (
        visits[some] for some in (visits["stop"] >= 0, visits["stop"] == RELOAD, visits["stop"] == BREAK)
    )
    stop, places = stops["stop"].to_numpy(), problem.network.places["place"].array
    tables = {
        "stops": stops.assign(
            delivery=problem.deliveries["delivery"].array.take(delivery_of(stop)),
            action=np.where(is_pickup(stop), *ACTIONS),
        ),
        "reloads": reloads.assign(place=places.take(problem.shifts.at[reloads["owner"]])),
    }
    if len(breaks):
        tables["taken_breaks"] = breaks.assign(
            **{"break": problem.breaks["break"].array.take(breaks["break_row"])}
        )
    return tables


def _rows(whole: ProblemData, data: ProblemData, courier: int, past: list[Any], tour: list[int]) -> list[Row]:
    """The last is the way home."""
    rows = [
        Row(
            courier,
            row.stop,
            row.departs,
            row.arrives,
            row.starts,
            replan.ends(whole, courier, row) - row.starts,
        )._replace(**({"break_row": row.break_row} if row.stop == BREAK else {"roads": row.roads}))
        for row in past
    ]
    found = data.schedule(courier, tour)
    if isinstance(found, Violation):
        raise PlannerError(
            f"A tour breaks the rule `{found.rule}`, and no plan was kept. This is a bug in planner."
        )
    place = int(data.shifts.at[courier])
    for visit in found.visits:
        row = Row(courier, *visit[:4], visit.ends - visit.starts)
        if visit.taken:
            rows.append(row._replace(break_row=visit.taken.row))
        else:
            there = data.place_of(courier, visit.stop)
            rows.append(row._replace(roads=data.travel.roads(place, there, visit.departs)))
            place = there
    return rows


def _with_loads(whole: ProblemData, data: ProblemData, courier: int, rows: list[Row]) -> list[tuple]:
    """Each with its number, what is on board after it, and whether it is late."""
    exact = schedules.loads(whole, courier, [row.stop for row in rows if row.stop != BREAK]).round(9)
    loads = np.where(exact > -1e-6, np.abs(exact), exact).tolist()
    found, made = [], 0
    for seq, row in enumerate(rows, 1):
        made += row.stop != BREAK
        late = data is not whole and row.stop >= 0 and is_dropoff(row.stop) and _late(whole, rows, seq - 1)
        found.append((*row, seq, loads[made][0], loads[made][1:] or None, late or None))
    return found


def _late(whole: ProblemData, rows: list[Row], at: int) -> bool:
    row = rows[at]
    *_, windows, single, _, limit = whole.stop_rows[row.stop]
    since = [each for each in rows[:at] if each.stop == (RELOAD if single else row.stop - 1)]
    ride = row.starts - (since[-1].starts + since[-1].seconds if since else rows[0].departs)
    timely = any(opens <= row.starts <= closes for opens, closes in windows) or row.starts < windows[0][0]
    return bool(not timely or row.starts > whole.shifts.ends[row.owner] or ride > limit)


def _totals(problem: Problem, whole: ProblemData, rows: list[Row], home: Row) -> tuple:
    courier, pauses = home.owner, [row for row in rows if row.stop == BREAK]
    place, parked, driving, metres, work = int(whole.shifts.at[courier]), -1, 0, 0.0, 0
    for row in [*rows, home]:
        work += row.seconds
        if row.stop != BREAK:
            there = whole.place_of(courier, row.stop)
            paused = sum(each.seconds for each in pauses if row.departs <= each.starts < row.arrives)
            driving += row.arrives - row.departs - paused
            metres += whole.travel.metres(place, there, row.departs)
            if row.stop != HOME and there != parked:
                work += whole.rules.setup[row.stop] if row.stop >= 0 else whole.rules.place_setup[there]
            place = parked = there
    departs = min(row.departs for row in rows)
    seconds = home.starts - departs
    fixed, per_metre, per_second, per_driving = (each[courier] for each in whole.rules.vehicles[:4])
    cost = fixed + (per_metre * metres if per_metre else 0) + per_second * seconds + per_driving * driving
    moments = to_moments([home.arrives, departs], problem.day)
    deliveries = len({delivery_of(row.stop) for row in rows if row.stop >= 0})
    back = moments[0] if whole.shifts.home[courier] >= 0 else None
    waiting = int(seconds - driving - work)
    return (
        courier,
        deliveries,
        driving,
        back,
        home.roads,
        moments[1],
        round(metres / 1000, 9),
        waiting,
        round(cost, 9),
        seconds,
    )
