"""A graph that a release stored opens whole, and the files that it loaded still load."""

import pytest

from tests.promises import compatibility, outputs, snapshot
from tests.promises.release import releases

each_release = pytest.mark.parametrize("release", releases(), ids=lambda release: release.name)
each_plan = pytest.mark.parametrize(
    ("release", "plan"),
    [
        pytest.param(release, plan, id=f"{release.name}-{plan}")
        for release in releases()
        for plan in release.scenario["plans"]
    ],
)


def test_the_first_release_is_on_record():
    assert "74861e2" in [release.name for release in releases()]


@each_release
def test_the_restored_graph_is_the_recorded_one(stored, release):
    with snapshot.session(stored) as session:
        assert snapshot.take(session) == release.read("graph")


@each_plan
def test_a_stored_plan_is_valid_and_exports_explains_and_reports(stored, release, plan, tmp_path):
    results = release.read("results")
    assert stored.json("check", plan)["valid"]
    shown = stored.json("plans", "show", plan)
    assert shown["stale"] is False
    assert list(compatibility.values(results["plans"][plan], shown)) == []

    now = outputs.exports(plan)
    assert list(compatibility.columns(release.read("outputs")["exports"][plan], now["columns"])) == []
    assert list(compatibility.exported(results["exports"][plan], now["values"])) == []

    for item in results["items"][plan]:
        assert stored("explain", plan, item).out.strip()
    assert "is stale" not in stored("report", plan, "--to", "report.html").err
    assert plan in (tmp_path / "report.html").read_text(encoding="utf-8")


@each_release
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_its_plans_outlive_an_update(stored, release):
    results = release.read("results")
    for network in release.scenario["networks"]:
        stored(*release.load_command(network), "--update")
    for plan in {asked["network"]: plan for plan, asked in release.scenario["plans"].items()}.values():
        assert stored.json("check", plan)["valid"]
        assert list(compatibility.exported(results["exports"][plan], outputs.exports(plan)["values"])) == []


@each_plan
def test_a_stored_network_plans_as_it_did(stored, release, plan):
    printed = stored.json(*release.plan_command(plan, "again"))
    assert list(compatibility.values(release.read("results")["plans"][plan], printed)) == []
    assert list(compatibility.keys(release.read("outputs")["plan"][plan], outputs.keys(printed))) == []
    assert not any(row["stale"] for row in stored.json("plans", "list"))


@each_release
def test_stored_networks_can_be_replaced_and_deleted(stored, release):
    first, *_ = networks = release.scenario["networks"]
    assert stored.json(*release.load_command(first), "--replace")["dropped_plans"]
    for network in networks:
        stored("networks", "delete", network, "--yes")
    left = stored.query("MATCH (n) RETURN DISTINCT labels(n)[0] AS label")
    assert [row["label"] for row in left if not row["label"].startswith("Planner")] == []


@each_release
def test_the_files_still_load(planner, release):
    results, scenario = release.read("results"), release.scenario
    for network in scenario["networks"]:
        printed = planner.json(*release.load_command(network))
        assert list(compatibility.values(results["rows"][network], printed["rows"], network)) == []
        assert list(compatibility.keys(release.read("outputs")["load"][network], outputs.keys(printed))) == []
    for plan, asked in scenario["plans"].items():
        if asked["network"] in scenario["same_from_files"]:
            printed = planner.json(*release.plan_command(plan, plan))
            assert list(compatibility.values(results["plans"][plan], printed, plan)) == []
