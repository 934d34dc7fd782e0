import pandas as pd
import pytest

from benchmarks.pipeline import generate
from planner.core.errors import InputError
from planner.core.run import Run
from planner.examples import pipeline as example
from planner.planners.pipeline import export
from tests.planners.pipeline import cases
from tests.planners.pipeline.cases import KIND, plan, tables


def said(problem, result, item):
    return " ".join(each for each in KIND.explainer.explain(problem, result, item) if isinstance(each, str))


def test_exports_of_the_starter():
    problem, result = plan(example.starter())
    files = KIND.export.tables(problem, result)
    assert list(files["schedule"])[:6] == ["capsule", "from", "to", "starts", "ends", "path"]
    assert files["schedule"]["path"].tolist()[::2] == [
        "Depot;Market;Hospital",
        "Harbour;Market;Depot",
        "Market;Depot",
    ]
    assert files["pipe_use"].iloc[0].tolist() == ["Depot", "Market", 4, 2, 2, 4]
    assert KIND.export.items(problem, result)["id"].is_unique


def test_a_path_on_the_line_names_every_number_until_memory_forbids(monkeypatch):
    problem, result = plan(tables([(3, -1), (0, 1)]))
    assert cases.exported(problem, result)[0] == [["3", "2", "1", "0", "-1"], ["0", "1"]]
    monkeypatch.setattr(export, "_MOST_CHARACTERS", 5)
    assert cases.exported(problem, result)[0] == [["3", "...", "-1"], ["0", "1"]]


def test_the_demo_is_told_by_name_and_mapped():
    problem, result = plan(example.demo(), Run(iterations=0))
    assert "Freight Hub > Xiaoshan" in said(problem, result, "C1")
    assert KIND.export.items(problem, result)["from"][0] == "Freight Hub"
    assert KIND.explainer.summary(problem, result)[0].startswith("The last capsule arrives at step")
    layers = KIND.export.features(problem, result)
    assert (len(layers["stations"]), len(layers["pipes"])) == (10, 9)
    assert layers["stations"][0].metres is False


def test_explain_names_what_is_in_the_way():
    problem, result = plan(tables([(0, 5), (5, 0, 2), (7, 7)]))
    assert "as soon as it is ready" in said(problem, result, "1")
    assert "waits 4 steps. At every earlier start it would meet another" in said(problem, result, "2")
    assert "No schedule can end sooner" in said(problem, result, "2")
    listing = KIND.explainer.explain(problem, result, "2")[3]
    assert listing.rows[["capsule", "rules_out_starts"]].to_numpy().tolist() == [["1", "2 to 5"]]
    assert "never inside" in said(problem, result, "3")
    with pytest.raises(InputError, match="no capsule named"):
        said(problem, result, "4")


def test_explain_admits_a_free_start_just_when_there_is_one():
    capsules, pipes = cases.random_case("cycles", 2, capsules=25, stations=8)
    problem, result = plan(tables(capsules, pipes), Run(time_limit=0))
    network, (paths, starts) = cases.graph(capsules, pipes), cases.exported(problem, result)
    verdicts = set()
    for at, (_, _, ready) in enumerate(capsules):
        sooner = ([*starts[:at], start, *starts[at + 1 :]] for start in range(ready, starts[at]))
        free = next((each[at] for each in sooner if not cases.collide(network, paths, each)), None)
        text = said(problem, result, str(at + 1))
        assert "could start" not in text if free is None else f"could start at step {free} " in text
        verdicts.add(free is None)
    assert verdicts == {True, False}


def test_explain_names_the_shortest_pipe_that_would_admit_a_capsule():
    source = tables([("A", "D")], [("A", "B", 1), ("C", "D", 1)])
    source["stations"] = pd.DataFrame({"station": list("ABCD"), "x": [0, 500, 600, 900], "y": 0})
    problem, result = plan(source)
    assert "The nearest two are B and C." in said(problem, result, "1")
    assert KIND.figures.figures(problem, result) == []


@pytest.mark.parametrize("shape", ["line", "tree", "mesh"])
def test_figures_stay_small(shape):
    figures = KIND.figures.figures(*plan(generate(shape, 5_000, 400), Run(time_limit=0)))
    assert len(figures) == 3 and sum(len(figure.to_json()) for figure in figures) < 2_500_000


def test_the_diagram_draws_a_capsule_from_its_start_to_its_end():
    last = KIND.figures.figures(*plan(tables([(9, 4, 2), (12, 13)])))[0].data[2]
    assert sorted(zip(last.x[:2], last.y[:2], strict=True)) == [(2, 9), (7, 4)]


def test_names_stay_text_in_figures():
    figures = KIND.figures.figures(*plan(tables([("<b>A", "B")], [("<b>A", "B", 2)])))
    assert "&lt;b&gt;A" in figures[0].layout.yaxis.ticktext
    assert not any("<b>" in str(figure.to_dict()) for figure in figures)
