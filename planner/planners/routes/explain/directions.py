"""Routes as a driver reads them: side by side, and turn by turn."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from planner.core.run import Run
from planner.core.times import spell
from planner.core.views import Block, Listing
from planner.planners.routes.explain.restore import Leg, StoredJourney, as_legs
from planner.planners.routes.problem import Ints, Problem
from planner.planners.routes.solve import objectives
from planner.planners.routes.solve.driver import Order
from planner.planners.routes.solve.paths.legs import DRIVEN
from planner.planners.routes.solve.paths.router import TooLarge
from planner.roads.replay import replay

_SECONDS = 5  # for each alternative to the plan
_SHOWN = 6  # junctions in a route's outline


def compared(problem: Problem, stored: StoredJourney) -> list[Block]:
    """The latest, the fastest and the cheapest way to keep a journey's appointments, in its order."""
    (driver, kept, routes), notes = stored, list[Block]()
    choices = {"latest": as_legs(problem, driver.drive(kept) or []) or routes}
    for name, search in (("fastest", objectives.fastest), ("cheapest", objectives.cheapest)):
        if name == problem.options.prefer:
            choices[name] = routes
            continue
        try:
            first, finished = search(*driver.timed_part(kept), Run(_SECONDS).stop())
        except TooLarge as error:
            notes.append(f"The {name} route is not shown. {error}")
            continue
        choices[name] = as_legs(problem, driver.onward(kept, first)[0])
        if not finished:
            notes.append(f"The {name} shown is the best found in {_SECONDS} s. --prefer {name} is exact.")
    choices[problem.options.prefer] = routes
    return [_side_by_side(problem, choices), *notes, *turns(problem, kept, choices)]


def turns(problem: Problem, order: Order, choices: Mapping[str, list[Leg]]) -> list[Block]:
    """Choices that are the same drive share a table."""
    alike: dict[bytes, list[str]] = {}
    for name, routes in choices.items():
        alike.setdefault(b"".join(route.drives.tobytes() for route in routes), []).append(name)
    return [
        _turn_by_turn(problem, f"Turn by turn: {', '.join(names)}", order, choices[names[0]])
        for drives, names in alike.items()
        if drives
    ]


def _side_by_side(problem: Problem, choices: Mapping[str, list[Leg]]) -> Listing:
    columns = {" ": ["leave", "arrive", "on the way", "length", "toll", "route"]}
    for name, routes in choices.items():
        departs, arrives = routes[0].departs, routes[-1].arrives
        arcs = np.concatenate([route.drives[:, DRIVEN] for route in routes])
        shares = np.concatenate([np.diff(route.parts)[:, 0] for route in routes])
        times = [problem.when(departs), problem.when(arrives), spell(arrives - departs)]
        columns[name] = [
            *times,
            _length(problem, arcs, shares),
            _toll(problem, arcs, shares),
            _outline(problem, arcs),
        ]
    table = pd.DataFrame(columns)
    return Listing("Side by side", table[table.iloc[:, 1:].ne("").any(axis=1)].reset_index(drop=True))


def _turn_by_turn(problem: Problem, title: str, order: Order, routes: list[Leg]) -> Listing:
    """A row for each stretch that keeps to one named road without a stop."""
    roads, rows = problem.roads, []
    for visit, route in zip(order, routes, strict=True):
        arcs, enters, leaves = route.drives.T
        named = roads.arcs.iloc[arcs]
        names = named["name"].fillna(named["road"]).to_numpy(object)
        shares, later = np.diff(route.parts)[:, 0], np.arange(len(arcs)) > 0
        turning = replay(roads, arcs, later, np.zeros(len(arcs))).seconds
        waits, after = np.append(enters[1:] - leaves[:-1] - turning[1:], 0), np.append(turning[1:], 0)
        back = np.append(roads.twin[arcs[:-1]] == arcs[1:], False)
        turns = np.flatnonzero((names[1:] != names[:-1]) | (waits[:-1] > 0) | back[:-1]) + 1
        for part in np.split(np.arange(len(arcs)), turns) if len(arcs) else []:
            first, last = part[0], part[-1]
            ends = roads.labels[[roads.graph.tail[arcs[first]], roads.graph.head[arcs[last]]]]
            ends[[route.parts[first, 0] > 0, route.parts[last, 1] < 1]] = f"a point on {names[first]}"
            turn = "turn round" if back[last] else "turn" * bool(after[last])
            turn += f" in {spell(after[last])}" if after[last] else ""
            then = ", ".join(filter(None, [f"wait {spell(waits[last])}" if waits[last] else "", turn]))
            if last == len(arcs) - 1 and len(order) > 1:
                then = f"keep {problem.appointments[visit.row]}"
            times = problem.when(enters[first]), problem.when(leaves[last])
            rows.append(
                (
                    times[0],
                    ends[0],
                    names[first],
                    ends[1],
                    times[1],
                    _length(problem, arcs[part], shares[part]),
                    then,
                )
            )
    table = pd.DataFrame(rows, columns=["leave", "from", "road", "to", "arrive", "length", "then"])
    return Listing(title, table.loc[:, table.ne("").any()])


def _length(problem: Problem, arcs: Ints, shares: np.ndarray) -> str:
    metres = problem.roads.arcs["length_m"].to_numpy()[arcs] @ shares
    return "" if np.isnan(metres) else f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"


def _toll(problem: Problem, arcs: Ints, shares: np.ndarray) -> str:
    return f"{problem.roads.arcs['toll'].to_numpy()[arcs] @ shares:,.6f}".rstrip("0").rstrip(".")


def _outline(problem: Problem, arcs: Ints) -> str:
    """Its junctions if they are few, else the named roads that take the longest."""
    roads = problem.roads
    if len(arcs) < _SHOWN:
        return "-".join(roads.labels[np.append(roads.graph.tail[arcs[:1]], roads.graph.head[arcs])])
    names = roads.arcs["name"].iloc[arcs].to_numpy(object)
    seconds = pd.Series(roads.least_seconds[arcs]).groupby(names, sort=False).sum()
    main = seconds.index[seconds.rank(method="first", ascending=False) <= 2]
    return f"by {' and '.join(main)}" if len(main) else f"{len(arcs):,} roads"
