from dataclasses import replace
from datetime import date

import networkx as nx
import pandas as pd
import pytest

from planner import memory
from planner.core.errors import InputError
from planner.core.result import Earlier
from planner.core.run import Run
from planner.planners.pipeline.options import Options
from tests.planners.pipeline import cases
from tests.planners.pipeline.cases import KIND, SHAPES, build, plan, tables


@pytest.mark.parametrize("shape", SHAPES)
def test_paths_are_shortest_and_ties_are_known(shape):
    for seed in range(3):
        capsules, pipes = cases.random_case(shape, seed, capsules=60, stations=25)
        network = cases.graph(capsules, pipes)
        problem, result = plan(tables(capsules, pipes), Run(iterations=0))
        joined = [(str(a), str(b)) for a, b, _ in capsules if nx.has_path(network, str(a), str(b))]
        for ends, path, tied in zip(
            joined, cases.exported(problem, result)[0], problem.ties.tied, strict=True
        ):
            shortest = list(nx.all_shortest_paths(network, *ends, "weight"))
            assert path in shortest and tied == (len(shortest) > 1)


def test_a_capsule_with_no_path_is_skipped():
    _, result = plan(tables([("A", "B"), ("A", "Z"), ("Z", "Z")], [("A", "B", 3)]))
    assert (result.objective, result.planned) == (3, 2)
    assert result.skipped.to_numpy().tolist() == [["2", "no path: no pipes lead from A to Z"]]


@pytest.mark.filterwarnings("ignore:These look alike")
def test_ids_that_spell_one_number_are_one_place_on_the_line():
    problem, result = plan(tables([("007", "9"), ("7", "9")]))
    assert result.objective == 3
    assert [len(path) for path in cases.exported(problem, result)[0]] == [3, 3]


def test_of_two_pipes_between_the_same_stations_the_shorter_is_used():
    with pytest.warns(UserWarning, match="same two stations"):
        _, result = plan(tables([("A", "B")], [("A", "B", 5), ("B", "A", 2)]))
    assert result.objective == 2


@pytest.mark.parametrize(
    ("capsules", "pipes", "message"),
    [
        ([("Depot", 3)], None, "no table of pipes"),
        ([(1.5, 3)], None, "whole number"),
        ([(0, 10**7)], None, "1,000,000"),
        ([(0, 3, -1)], None, "ready"),
        ([(0, 3, 0.5)], None, "ready"),
        ([("A", "B")], [("A", "B", 0)], "length"),
        ([("A", "B")], [("A", "B", 2.5)], "length"),
        ([("A", "B")], [("A", "B", 10**7)], "length"),
        ([("A", "B")], [("A", "A", 1)], "another station"),
    ],
)
def test_bad_input_names_its_cause(capsules, pipes, message):
    with pytest.raises(InputError, match=message):
        build(tables(capsules, pipes))


def test_a_length_edited_past_the_limit_is_refused():
    network = memory.network([tables([("A", "B")], [("A", "B", 2)])])
    edited = replace(network, tables={**network.tables, "pipes": network["pipes"].assign(length=10**12)})
    with pytest.raises(InputError, match="Pipe 1 must be"):
        memory.problem(KIND, edited, Options())


def test_a_schedule_past_the_calendar_is_refused():
    with pytest.raises(InputError, match="--step-seconds"):
        plan(tables([(0, 1, 10**9)]), step_seconds=86_400)


def after(orders, ready=0):
    moments = pd.to_datetime(["2026-11-12 17:00:00", "2026-11-12 18:10:00", "2026-11-12 18:10:01"])
    earlier = Earlier("first", "parcels", date(2026, 11, 11), None, None, pd.Series(moments, ["a", "b", "c"]))
    source = tables([(10 * at, 10 * at + 2, ready) for at in range(len(orders))])
    source["capsules"]["order"] = orders
    return plan(source, None, {"after": earlier}, after="first", start="2026-11-12T18:00", step_seconds=60)


def test_a_capsule_is_ready_at_the_first_step_after_its_order_arrives():
    problem, result = after(["a", "b", "c", None, "lost"], ready=4)
    assert result["schedule"]["starts"].tolist() == [4, 10, 11, 4]
    assert result.skipped["reason"].tolist() == [
        "order not delivered: plan first does not deliver order lost"
    ]
    assert str(KIND.export.arrivals(problem, result)["c"]) == "2026-11-12 18:13:00"
    assert "once its order has arrived in plan first" in KIND.explainer.explain(problem, result, "2")[2]
    assert "needs order lost to arrive" in KIND.explainer.explain(problem, result, "5")[1]


def test_after_needs_orders():
    with pytest.raises(InputError, match="name an `order`"):
        after([None])
