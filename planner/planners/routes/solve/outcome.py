"""What the searches found, as the tables of a plan."""

from typing import Any

import numpy as np
import pandas as pd

from planner.core.result import Result, skipped_table
from planner.core.times import spell, to_moments
from planner.planners.routes.problem import FAR, Ints, Problem
from planner.planners.routes.solve.driver import LONG_AGO, Miss
from planner.planners.routes.solve.order import EXACT
from planner.planners.routes.solve.pieces import Planned
from planner.roads.places import too_far


def outcome(problem: Problem, planned: Planned) -> Result:
    roads, stops, day = problem.roads, problem.stops, problem.day
    (counts, departs, arrives), (arcs, enters, leaves), parts = on_roads(
        problem, planned.legs, planned.drives
    )
    owner = stops.journey[planned.rows]
    opens = np.diff(owner, prepend=-1) != 0
    first, last, nth = np.flatnonzero(opens), np.flatnonzero(np.roll(opens, -1)), opens.cumsum() - 1
    ids, driver = problem.journeys[owner[first]].array, np.repeat(nth, counts)
    lengths, tolls = (
        np.bincount(driver, roads.arcs[column].to_numpy(np.float64)[arcs] * np.diff(parts)[:, 0], len(first))
        for column in ("length_m", "toll")
    )
    methods = pd.Series(planned.methods, dtype="str").reindex(owner[first]).fillna(EXACT).array

    def table(starts: Ints, ends: Ints, **columns: Any) -> pd.DataFrame:
        times = {"departs": to_moments(starts, day), "arrives": to_moments(ends, day)}
        return pd.DataFrame(columns | times, copy=False)

    journeys = table(
        departs[first],
        arrives[last],
        journey=ids,
        length_m=lengths.round(3),
        toll=tolls.round(9),
        method=methods,
    )
    visits = table(
        departs,
        arrives,
        journey=ids.take(nth),
        seq=_numbered(nth),
        appointment=problem.appointments.array.take(planned.rows),
        to=roads.ids.array.take(problem.places.junction[stops.place[planned.rows]]),
        drives=counts,
    )
    ends = {column: roads.arcs[column].array.take(arcs) for column in ("road", "from", "to")}
    drives = table(enters, leaves, journey=ids.take(driver), seq=_numbered(driver), **ends)
    drives[["begins", "ends"]] = np.where(np.diff(parts) < 1, parts, np.nan)
    loops = roads.graph.tail[arcs] == roads.graph.head[arcs]
    drives["forward"] = pd.arrays.BooleanArray(roads.flag("forward")[arcs], ~loops)

    starts_at = problem.starts_at[owner[first]]
    due = np.where(stops.due[planned.rows] < FAR, stops.due[planned.rows], arrives)
    early = starts_at > -FAR
    allowed = np.where(early, arrives[last] - starts_at, np.maximum.reduceat(due, first) - departs[first])
    on_the_way = arrives[last] - departs[first]
    objective = {"latest": allowed, "fastest": on_the_way, "cheapest": tolls}[problem.options.prefer].sum()
    reasons = _reasons(problem, planned)
    optimal = not planned.methods and len(planned.rows) + len(planned.misses) == len(stops.due)
    totals: dict[str, Any] = {"journeys": len(journeys), "travel_seconds": int(on_the_way.sum())}
    if not np.isnan(lengths).any():
        totals["length_m"] = round(float(lengths.sum()), 1)
    totals["toll"] = round(float(tolls.sum()), 6)
    return Result(
        float(objective),
        float(objective) if optimal else None,
        optimal,
        len(visits),
        {"journeys": journeys, "visits": visits, "drives": drives},
        skipped_table(problem.appointments[list(reasons)], reasons.values()),
        totals,
    )


def on_roads(problem: Problem, legs: Ints, links: Ints) -> tuple[Ints, Ints, np.ndarray]:
    """The columns of legs and of drives, and the drives' parts, with arcs in place of the search's links."""
    moves, (counts, departs, arrives) = problem.moves, legs.T
    driven = moves.arc[links[:, 0]] >= 0
    counts = np.bincount(np.repeat(np.arange(len(legs)), counts)[driven], minlength=len(legs))
    link, enters, leaves = links[driven].T
    enters, departs = enters + moves.delay[link], departs.copy()
    departs[counts > 0] = enters[(counts.cumsum() - counts)[counts > 0]]
    return (
        np.array([counts, departs, arrives]),
        np.array([moves.arc[link], enters, leaves]),
        moves.parts[link],
    )


def _numbered(owner: Ints) -> Ints:
    """From 1 within each owner. The owners are in order."""
    counts = np.bincount(owner)
    return np.arange(1, len(owner) + 1) - np.repeat(counts.cumsum() - counts, counts)


def _reasons(problem: Problem, planned: Planned) -> dict[int, str]:
    rows = np.setdiff1d(np.arange(len(problem.appointments)), planned.rows).tolist()
    reasons = dict.fromkeys(rows, "stopped: the time limit or Ctrl-C came before its turn")
    for row in np.flatnonzero(problem.too_far).tolist():
        start, own = problem.snap_m[row]
        what, metres = ("it", own) if own > problem.options.snap_m else ("its start", start)
        reasons[row] = too_far(what, metres, problem.options.snap_m)
    return reasons | {miss.row: _reason(problem, miss) for miss in planned.misses}


def _reason(problem: Problem, miss: Miss) -> str:
    origin, target = problem.places.labels[[miss.origin, problem.stops.place[miss.row]]]
    if miss.arrives == FAR:
        return f"no route: no roads lead from {origin} to {target}"
    assert miss.ready > LONG_AGO
    due = int(problem.stops.due[miss.row])
    return (
        f"too late: leaving {origin} from {problem.when(miss.ready)} on, the earliest arrival is "
        f"{problem.when(miss.arrives)}, which is {spell(miss.arrives - due)} after {problem.when(due)}"
    )
