"""One journey of a stored plan in the solver's terms, so that it can be asked what else was possible."""

from typing import NamedTuple

import numpy as np

from planner.core.result import Result
from planner.core.times import to_seconds
from planner.planners.routes import export
from planner.planners.routes.problem import Problem
from planner.planners.routes.solve.driver import Driver, Visit
from planner.planners.routes.solve.outcome import on_roads
from planner.planners.routes.solve.paths.graph import search_graph
from planner.planners.routes.solve.paths.router import Route, Router
from planner.planners.routes.solve.pieces import driver_of, visits_of


class Leg(NamedTuple):
    departs: int
    arrives: int
    drives: np.ndarray  # each one's arc and seconds
    parts: np.ndarray


class StoredJourney(NamedTuple):
    driver: Driver
    kept: list[Visit]
    routes: list[Leg]


def as_legs(problem: Problem, routes: list[Route]) -> list[Leg]:
    legs = []
    for departs, arrives, links, _ in routes:
        times, drives, parts = on_roads(problem, np.array([[len(links), departs, arrives]]), links)
        legs.append(Leg(int(times[1, 0]), arrives, drives.T, parts))
    return legs


def restore(problem: Problem, result: Result, journey: int) -> StoredJourney:
    visits, drives = (
        result[name][result[name]["journey"] == problem.journeys[journey]].sort_values("seq")
        for name in ("visits", "drives")
    )
    legs, times = (
        np.column_stack([to_seconds(table[column], problem.day) for column in ("departs", "arrives")])
        for table in (visits, drives)
    )
    driven = np.split(
        np.column_stack([export.arcs_of(problem, drives), times]), visits["drives"].cumsum().tolist()
    )
    parts = np.split(export.parts_of(drives), visits["drives"].cumsum().tolist())
    router = Router(search_graph(problem.roads, problem.moves), problem.terminals, problem.anywhere)
    return StoredJourney(
        driver_of(router, problem.stops, problem.not_before, int(problem.first_rows[journey])),
        visits_of(problem.stops, problem.appointments.get_indexer(visits["appointment"])),
        [
            Leg(departs, arrives, rows, shares)
            for (departs, arrives), rows, shares in zip(legs.tolist(), driven, parts, strict=False)
        ],
    )
