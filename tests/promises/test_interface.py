"""Whatever could be typed or called in a release still can, and gives at least what it gave."""

import os

import pytest

from tests.promises import compatibility, interface, outputs
from tests.promises.release import releases

pytestmark = pytest.mark.parametrize("release", releases(), ids=lambda release: release.name)


def lost_keys(then, now):
    return [
        f"{command}: {loss}" for command in then for loss in compatibility.keys(then[command], now[command])
    ]


def test_commands_flags_options_queries_and_python_names_stay(release):
    assert list(compatibility.declarations(release.read("interface"), interface.declared())) == []


def test_json_keeps_its_keys(stored, release):
    assert lost_keys(release.read("outputs")["json"], outputs.json_keys(stored, release.scenario)) == []


def test_the_status_of_a_running_server_keeps_its_keys(planner, release):
    then = release.read("outputs")["servers"]["named" if "NEO4J_URI" in os.environ else "local"]
    assert lost_keys(then, outputs.server_keys(planner)) == []


def test_the_status_of_a_stopped_server_keeps_its_keys(planner, release, tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("NEO4J_URI", raising=False)
        patch.setenv("PLANNER_HOME", str(tmp_path))
        now = {"status": outputs.keys(planner.json("db", "status"))}
    assert lost_keys(release.read("outputs")["servers"]["stopped"], now) == []


def test_named_queries_keep_their_columns_and_find_as_many_rows(stored, release):
    then, now = release.read("outputs")["queries"], outputs.query_answers(stored, release.scenario)
    for name, answer in then.items():
        assert now[name]["columns"][: len(answer["columns"])] == answer["columns"], name
        assert now[name]["rows"] == answer["rows"], name
