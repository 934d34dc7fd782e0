import threading

import numpy as np
import pytest

from benchmarks.pipeline import generate, two_waves
from planner.core.run import Run
from planner.planners.pipeline.problem import paths
from planner.planners.pipeline.solve import conflicts, reservations, waves
from planner.planners.pipeline.solve.construct import Builder
from tests.data import public
from tests.planners.pipeline import cases
from tests.planners.pipeline.cases import SHAPES, plan, tables

STAR = [("A", "M", 2), ("B", "M", 2), ("C", "M", 2), ("D", "M", 2)]


@pytest.mark.parametrize(
    ("capsules", "pipes", "end"),
    [
        ([(0, 5), (0, 5)], None, 6),  # one step apart
        ([(0, 5), (5, 0)], None, 11),  # the second waits until the first has left its station
        ([(0, 1), (1, 0)], None, 3),  # starting together they would swap places
        ([(0, 3), (3, 6)], None, 3),  # the second has gone before the first comes
        ([(0, 3), (6, 3)], None, 4),  # both would arrive at one step
        ([(0, 4), (2, 2), (2, 2, 2)], None, 4),  # those that stay are never inside
        ([(-2, 2, 7)], None, 11),
        ([(3, 3, 9)], None, 9),
        ([("A", "B"), ("C", "D")], STAR, 5),  # they share only the junction
        ([("A", "B"), ("B", "C")], STAR, 5),  # the second clears its pipe just before the first enters it
        ([("A", "C"), ("C", "A")], [("A", "B", 1), ("B", "C", 1), ("A", "C", 5)], 5),  # no detour
        ([("A", "C"), ("C", "A")], [("A", "B", 1), ("B", "C", 1), ("C", "D", 1), ("D", "A", 1)], 2),
    ],
)
def test_cases_solved_by_hand(capsules, pipes, end):
    _, result = plan(tables(capsules, pipes))
    assert (result.objective, result.bound, result.optimal) == (end, end, True)


def test_the_papers_optimum_is_proved():
    _, result = plan(public("pipeline"), Run(iterations=20_000, workers=2))
    assert (result.objective, result.bound, result.optimal) == (146, 146, True)


@pytest.mark.parametrize("shape", SHAPES)
def test_optimum_and_bound_against_brute_force(shape):
    for seed in range(10):
        capsules, pipes = cases.random_case(shape, seed)
        network = cases.graph(capsules, pipes)
        best = cases.optimum(network, capsules)
        problem, result = plan(tables(capsules, pipes), Run(iterations=2_000, workers=1))
        assert not cases.collide(network, *cases.exported(problem, result)), seed
        assert result.bound <= best <= result.objective, seed
        assert result.optimal or problem.ties.tied.any(), seed


@pytest.mark.parametrize("shape", SHAPES)
def test_every_way_of_building_keeps_capsules_apart(shape, monkeypatch):
    monkeypatch.setattr(reservations, "MOST_BYTES", 600)  # so that a schedule takes several tables
    capsules, pipes = cases.random_case(shape, 1, capsules=150, stations=14)
    capsules = [each for each in capsules if each[0] != each[1]]
    problem, result = plan(tables(capsules, pipes), Run(iterations=0))
    network, taken = cases.graph(capsules, pipes), cases.exported(problem, result)[0]
    track, spans, ready = problem.track, problem.paths, problem.ready.copy()
    index, order = conflicts.build_index(track, spans, ready), np.arange(len(ready))
    builder = Builder(track, index, *(problem.capsules[end].to_numpy() for end in ("origin", "destination")))
    schedules = [
        builder.quick(),
        *(builder.build(params, 10**4, bool) for params in builder.initial_params()),
        waves.in_sequence(track, spans, ready, waves.Waves(order, order)),
        reservations.first_fit(track, spans, ready, order, 10**4, bool),
        conflicts.first_fit(index, np.full(len(ready), conflicts.UNPLACED), order, bool),
    ]
    for starts in schedules:
        assert (starts >= ready).all() and not cases.collide(network, taken, starts.tolist())


@pytest.mark.parametrize("shape", ["line", "deep tree", "mesh"])
def test_the_board_and_the_intervals_give_the_same_first_fit(shape):
    problem = cases.build(generate(shape, 300, 60, spread=50))
    spans, order, ready = paths.select(problem.paths, np.arange(300)), np.arange(300), problem.ready.copy()
    index = conflicts.build_index(problem.track, spans, ready)
    by_intervals = conflicts.first_fit(index, np.full(300, conflicts.UNPLACED), order, bool)
    assert (reservations.first_fit(problem.track, spans, ready, order, 10**4, bool) == by_intervals).all()


@pytest.mark.parametrize(("capsules", "stations"), [(300, 100), (1_000, 100), (1_000, 1_000)])
@pytest.mark.slow
def test_beats_two_waves_and_nears_the_bound(capsules, stations):
    source = generate("line", capsules, stations)
    _, result = plan(source, Run(iterations=300, workers=2))
    assert result.objective <= min(two_waves(source["capsules"]), 1.05 * result.bound)


def test_bounds_hold_where_most_paths_are_tied():
    pipes = generate("grid", 1, 9, longest=1)["pipes"].to_numpy().tolist()
    for seed in range(6):
        capsules = generate("grid", 9, 9, spread=seed % 2, seed=seed)["capsules"].to_numpy().tolist()
        _, result = plan(tables(capsules, pipes), Run(iterations=50, workers=1))
        assert result.bound <= cases.optimum(cases.graph(capsules, pipes), capsules) <= result.objective
        assert result.bound <= result.totals["bound_on_these_paths"] <= result.objective


def test_capsules_share_out_equal_paths_and_the_bound_knows():
    # Three stations on each side are joined to both M and N, one of which 15 of the 30 capsules must pass.
    pipes = [(end, middle, 1) for end in "ABCXYZ" for middle in "MN"]
    _, result = plan(tables([("A", "X"), ("B", "Y"), ("C", "Z")] * 10, pipes))
    assert result.objective == 16 and result.bound >= 13


def test_a_run_repeats():
    source = generate("ring", 150, 30, spread=20)
    first, second = (plan(source, Run(iterations=400, seed=3, workers=2))[1] for _ in range(2))
    assert first["schedule"].equals(second["schedule"]) and first.bound == second.bound


@pytest.mark.parametrize("shape", ["line", "tree", "mesh"])
def test_with_no_time_there_is_still_a_whole_plan(shape):
    interrupt = threading.Event()
    interrupt.set()
    for run in (Run(time_limit=0), Run(interrupt=interrupt)):
        assert plan(generate(shape, 400, 40, spread=30), run)[1].planned == 400


def test_long_pipes_and_late_capsules():
    pipes = [(tail, head, 1_000_000) for tail, head, _ in STAR]
    _, result = plan(tables([("A", "B", 10**9), ("B", "A", 10**9), ("C", "D")], pipes))
    assert (result.objective, result.optimal) == (10**9 + 4_000_001, True)


def test_no_capsule_waits_without_a_reason():
    _, result = plan(tables([(0, 50), (60, 62), (60, 62), (70, 71, 3)]))
    assert sorted(result["schedule"]["starts"]) == [0, 0, 1, 3]
