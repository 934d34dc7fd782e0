"""Share the journeys out, and put what comes back into a plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.run import Run
from planner.kit.parallel import spread
from planner.planners.routes.options import Options
from planner.planners.routes.problem import Problem, Stops
from planner.planners.routes.solve import pieces
from planner.planners.routes.solve.outcome import outcome
from planner.planners.routes.solve.paths.graph import search_graph
from planner.planners.routes.solve.paths.landmarks import with_landmarks
from planner.planners.routes.solve.pieces import Piece, Shared
from planner.roads import moves, network

_PIECE = 4_000_000  # legs times junctions: about a fifth of a second
_FEWEST_PIECES = 16  # so that every worker has some
_PIECE_LEGS = (4, 1000)  # at least and at most
_LEGS_A_JOURNEY = 32  # a journey of several stops takes about as long as so many lone legs
_SEARCHES_A_STOP = 4  # in such a journey, roughly


def warm() -> None:
    junctions = pd.DataFrame({"junction": ["a", "b"]})
    roads = pd.DataFrame(
        [{"from": "a", "to": "b", "starts": [0], "seconds": [1], "length_m": 1.0, "toll": 0.0}]
    )
    built = network.build({"junctions": junctions, "roads": roads})
    graph, terminals = (
        search_graph(built, moves.plain(built)),
        moves.Terminals(np.arange(2), np.arange(2), {}),
    )
    stops = Stops(*np.array([0, 1, 9, 0, 0, 0]).repeat(6).reshape(-1, 6))
    pieces.plan(
        Shared(graph, terminals, stops, np.arange(1), Options(any_order=True), 0), Piece(np.arange(6), False)
    )


def solve(problem: Problem, run: Run) -> Result:
    for warning in problem.warnings:
        run.progress.warn(warning)
    stop = replace(run, iterations=None).stop()
    shares = list(_pieces(problem))
    graph = search_graph(problem.roads, problem.moves)
    if not stop():
        searches = sum(len(piece.rows) * (1 if piece.plain else _SEARCHES_A_STOP) for piece in shares)
        graph = with_landmarks(graph, searches, *_centre_and_first_terminal(problem), run.workers)
    local_stop = None if run.scheduler else stop
    shared = Shared(
        graph,
        problem.terminals,
        problem.stops,
        problem.first_rows,
        problem.options,
        problem.not_before,
        run.seed,
        run.iterations,
        local_stop,
    )
    answers = spread(pieces.plan, shared, shares, run, stop)
    return outcome(problem, pieces.joined([answer for answer in answers if answer is not None]))


def _centre_and_first_terminal(problem: Problem) -> tuple[int, int]:
    if problem.moves.graph is problem.roads.graph:
        return int(problem.stops.origin[0]), len(problem.roads.junctions)
    connected = problem.roads.states.connected & ~problem.roads.states.local
    return int(connected.argmax()), len(connected)


def _pieces(problem: Problem) -> Iterator[Piece]:
    """They depend on the problem alone, so that any number of workers gives the same plan."""
    journey, options = problem.stops.journey, problem.options
    counts = np.bincount(journey)
    plain = (counts[journey] == 1) & (options.prefer != "fastest")
    size = int(
        np.clip(min(_PIECE // len(problem.roads.junctions), len(journey) // _FEWEST_PIECES), *_PIECE_LEGS)
    )
    rows = np.flatnonzero(~plain & ~problem.too_far)
    rows = rows[np.argsort(journey[rows], kind="stable")]
    firsts = np.flatnonzero(np.diff(journey[rows], prepend=-1))
    step = 1 if options.any_order else max(1, size // _LEGS_A_JOURNEY)
    yield from (Piece(each, False) for each in np.split(rows, firsts[::step])[1:])
    rows = np.flatnonzero(plain & ~problem.too_far)
    yield from (Piece(rows[at : at + size], True) for at in range(0, len(rows), size))
