"""A share of the journeys, planned on one thread or one worker of a cluster."""

from typing import NamedTuple

import numpy as np

from planner.core.run import Stop
from planner.planners.routes.options import Options
from planner.planners.routes.problem import FAR, Stops
from planner.planners.routes.solve import objectives
from planner.planners.routes.solve.driver import Driver, Miss, Visit
from planner.planners.routes.solve.order import EXACT, STOPPED, best_order
from planner.planners.routes.solve.paths.graph import SearchGraph
from planner.planners.routes.solve.paths.legs import ARRIVES, DRIVES, Rows
from planner.planners.routes.solve.paths.router import Route, Router
from planner.roads.moves import Terminals


class Shared(NamedTuple):
    graph: SearchGraph
    terminals: Terminals
    stops: Stops
    first_rows: Rows  # by journey
    options: Options
    not_before: int
    seed: int = 0
    iterations: int | None = None
    stop: Stop | None = None  # it can't travel to a cluster


class Piece(NamedTuple):
    rows: Rows  # each journey's together, in their order
    plain: bool  # whether each is a journey by itself that one search answers


class Planned(NamedTuple):
    rows: Rows  # the appointments that are kept, each journey's in the order of its visits
    legs: Rows  # for each: how many drives, the departure and the arrival
    drives: Rows
    misses: list[Miss]
    methods: dict[int, str]  # by journey, where not EXACT


def plan(shared: Shared, piece: Piece) -> Planned:
    router = Router(shared.graph, shared.terminals, shared.options.wait == "anywhere")
    if piece.plain:
        return _plain(shared, router, piece.rows)
    journeys = np.split(piece.rows, np.flatnonzero(np.diff(shared.stops.journey[piece.rows])) + 1)
    return joined([_journey(shared, router, rows) for rows in journeys])


def joined(parts: list[Planned]) -> Planned:
    nothing = np.empty((0, 3), np.int64)
    return Planned(
        np.concatenate([nothing[:, 0], *(part.rows for part in parts)]),
        np.concatenate([nothing, *(part.legs for part in parts)]),
        np.concatenate([nothing, *(part.drives for part in parts)]),
        [miss for part in parts for miss in part.misses],
        {journey: method for part in parts for journey, method in part.methods.items()},
    )


def driver_of(router: Router, stops: Stops, not_before: int, first_row: int) -> Driver:
    starts_at = int(stops.ready[first_row])
    return Driver(router, int(stops.origin[first_row]), max(not_before, starts_at), starts_at > -FAR)


def visits_of(stops: Stops, rows: Rows) -> list[Visit]:
    columns = (rows, stops.place[rows], stops.due[rows], stops.ready[rows], stops.stay[rows])
    return [Visit(*visit) for visit in np.column_stack(columns).tolist()]


def _plain(shared: Shared, router: Router, rows: Rows) -> Planned:
    stops = shared.stops
    origins, targets, due = stops.origin[rows], stops.place[rows], stops.due[rows]
    ready = np.maximum(stops.ready[rows], shared.not_before)
    legs, drives = router.many(origins, targets, due, ready, shared.options.prefer == "cheapest")
    failed = legs[:, DRIVES] < 0
    arrives = np.full(len(rows), FAR)
    if (again := failed & (due < FAR) & (ready > -FAR)).any():
        soonest = router.many(origins[again], targets[again], arrives[again], ready[again], False)[0]
        arrives[again] = np.where(soonest[:, DRIVES] < 0, FAR, soonest[:, ARRIVES])
    misses = [Miss(*miss) for miss in np.column_stack([rows, origins, ready, arrives])[failed].tolist()]
    return Planned(rows[~failed], legs[~failed], drives, misses, {})


def _journey(shared: Shared, router: Router, rows: Rows) -> Planned:
    stop, method = shared.stop or (lambda: False), EXACT
    driver, visits = (
        driver_of(router, shared.stops, shared.not_before, shared.first_rows[shared.stops.journey[rows[0]]]),
        visits_of(shared.stops, rows),
    )
    if shared.options.any_order and len(visits) > 1:
        visits, method = best_order(driver, visits, shared.seed, shared.iterations, stop)
    kept, misses = driver.admit(visits)
    routes: list[Route] = driver.drive(kept) or []
    if shared.options.prefer != "latest" and driver.timed_back(kept):
        search = objectives.fastest if shared.options.prefer == "fastest" else objectives.cheapest
        first, finished = search(*driver.timed_part(kept), stop)
        routes, method = driver.onward(kept, first)[0], method if finished else STOPPED
    return Planned(
        np.array([visit.row for visit in kept], np.int64),
        np.array([(len(route.drives), route.departs, route.arrives) for route in routes], np.int64).reshape(
            -1, 3
        ),
        np.concatenate([np.empty((0, 3), np.int64), *(route.drives for route in routes)]),
        misses,
        {} if method == EXACT else {int(shared.stops.journey[rows[0]]): method},
    )
