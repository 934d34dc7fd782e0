from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from planner.core.result import skipped_table
from planner.core.run import Run
from tests.data import public
from tests.planners.pipeline import cases
from tests.planners.pipeline.cases import KIND, SHAPES, plan, tables

PIPES = [("A", "B", 2), ("B", "C", 3), ("B", "D", 1), ("X", "Y", 1)]
CAPSULES = [("A", "C", 1), ("C", "D"), ("A", "X")]


def rules(problem, result):
    return {each.rule for each in KIND.checker.check(problem, result)}


def moved(problem, result, starts):
    """The plan with other starts, and all that follows from them put right."""
    starts = np.array(starts, np.int64)
    ends = starts + problem.paths.steps
    rows = result["schedule"].assign(
        starts=starts, ends=ends, departs=problem.moments(starts), arrives=problem.moments(ends)
    )
    changed = {**result.tables, "schedule": rows.iloc[::-1]}
    return replace(result, tables=changed, objective=ends.max(), bound=None, optimal=False)


def test_the_papers_starts_pass_and_one_moved_does_not():
    problem, result = plan(public("pipeline"), Run(iterations=0))
    starts = pd.read_csv(public("pipeline") / "capsules.csv")["paper_start"].to_numpy()
    assert moved(problem, result, starts).objective == 146
    assert rules(problem, moved(problem, result, starts)) == set()
    # Capsule 10 goes from 66 to 65. Capsule 1 leaves 60 at step 20, so it is at 65 at step 25.
    for start, rule in ((24, "meeting"), (25, "swap")):
        broken = KIND.checker.check(problem, moved(problem, result, [*starts[:9], start, *starts[10:]]))
        assert any(each[:2] == (rule, "1") and "capsule 10 " in each.detail for each in broken)


@pytest.mark.parametrize("shape", SHAPES)
def test_agrees_with_a_simulation(shape):
    rng, verdicts = np.random.default_rng(0), set()
    for seed in range(5):
        capsules, pipes = cases.random_case(shape, seed, capsules=4, stations=7)
        problem, result = plan(tables(capsules, pipes), Run(iterations=0))
        network, paths = cases.graph(capsules, pipes), cases.exported(problem, result)[0]
        for _ in range(30):
            starts = problem.ready + rng.integers(9, size=len(paths))
            found = KIND.checker.meetings(problem, np.arange(len(paths)), starts)
            assert bool(found) == cases.collide(network, paths, starts.tolist()), (seed, starts)
            verdicts.add(bool(found))
    assert verdicts == {True, False}


@pytest.fixture(scope="module")
def planned():
    return plan(tables(CAPSULES, PIPES))


@pytest.mark.parametrize(
    ("table", "change", "rule"),
    [
        ("schedule", lambda rows: rows.iloc[1:], "coverage"),
        ("schedule", lambda rows: rows.iloc[:0], "coverage"),
        ("schedule", lambda rows: pd.concat([rows, rows.iloc[:1]]), "coverage"),
        ("schedule", lambda rows: rows.assign(capsule=["1", "9"]), "coverage"),
        ("schedule", lambda rows: rows.assign(capsule=["1", "3"]), "stranded"),
        ("schedule", lambda rows: rows.assign(starts=0), "ready"),
        ("schedule", lambda rows: rows.assign(starts=2**62), "calendar"),
        ("schedule", lambda rows: rows.assign(ends=rows["ends"] - 1), "travel"),
        ("schedule", lambda rows: rows.assign(arrives=rows["departs"]), "clock"),
        ("uses", lambda rows: rows.assign(forward=rows["backward"]), "use"),
        ("uses", lambda rows: rows.iloc[1:], "use"),
    ],
)
def test_a_broken_table_is_named(planned, table, change, rule):
    problem, result = planned
    assert rule in rules(problem, replace(result, tables={**result.tables, table: change(result[table])}))


@pytest.mark.parametrize(
    ("claims", "rule"),
    [
        ({"objective": 3}, "objective"),
        ({"planned": 3}, "planned"),
        ({"bound": 99}, "bound"),
        ({"bound": 2}, "optimal"),
        ({"skipped": skipped_table([], [])}, "coverage"),
        ({"skipped": skipped_table(["1", "3"], ["no path"] * 2)}, "skipped"),
    ],
)
def test_a_false_claim_is_named(planned, claims, rule):
    problem, result = planned
    assert rule in rules(problem, replace(result, **claims))


def test_the_problems_own_paths_are_not_trusted(planned):
    problem, result = planned
    spans = problem.paths
    assert "path" in rules(replace(problem, paths=spans._replace(offset=spans.offset + 1)), result)
    assert {"track", "path"} <= rules(replace(problem, pipes=problem.pipes.assign(length=1)), result)


def test_a_pipe_edited_after_planning_fails_the_check(planned):
    longer = cases.build(tables(CAPSULES, [("A", "B", 4), *PIPES[1:]]))
    assert "travel" in rules(longer, planned[1])
