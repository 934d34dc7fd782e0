"""The comparisons that guard the promises notice a loss, and let an addition pass."""

import pytest

from tests.promises import compatibility, outputs
from tests.promises.release import Release

EXPORT = ("commands", "planner export", "flags")


def changed(path, value):
    """What is said of the first release's interface with one entry set, or removed if `value` is None."""
    then, now = Release("74861e2").read("interface"), Release("74861e2").read("interface")
    entry = now
    for step in path[:-1]:
        entry = entry[step]
    if value is None:
        del entry[path[-1]]
    else:
        entry[path[-1]] = value
    return " ".join(compatibility.declarations(then, now))


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        (("commands", "planner demo"), None, "planner demo is gone"),
        ((*EXPORT, "--to"), None, "--to is gone"),
        ((*EXPORT, "--as"), {"required": True}, "--as is new, and required"),
        ((*EXPORT, "--format", "choices"), ["csv"], "fewer choices"),
        ((*EXPORT, "--format", "default"), "json", "default from csv to json"),
        (("commands", "planner check", "arguments", 0, "required"), True, "now required"),
        (("options", "parcels", "urgent_rate", "type"), "int", "type from float to int"),
        (("options", "parcels", "urgent_rate", "range"), [0, 5], "narrower range"),
        (("queries", "tour", "courier"), None, "tour courier is gone"),
        (("python", "solve", "arguments", 0, "name"), "tables", "changed its name"),
        (("python", "solve", "keywords", "seed"), None, "solve seed is gone"),
        (("python", "Plan.tables", "is"), ["function"], "no longer: property"),
    ],
)
def test_a_loss_is_named(path, value, said):
    assert said in changed(path, value)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("commands", "planner new"), {}),
        ((*EXPORT, "--as"), {"type": "str"}),
        ((*EXPORT, "--format", "choices"), ["csv", "xlsx", "json", "geojson", "gpx"]),
        (("options", "parcels", "max_legs", "type"), "float"),
        (("python", "solve", "keywords", "strict"), {"default": "False"}),
    ],
)
def test_an_addition_passes(path, value):
    assert changed(path, value) == ""


def test_an_export_may_gain_columns_and_lose_rounding_errors_only():
    then = {"a.csv": [["007", "0.30000000000000004"]]}
    assert not list(compatibility.exported(then, {"a.csv": [["007", "0.3", "new"]], "b.csv": []}))
    for rows in ([["7", "0.3"]], [["007", "0.31"]], [["007"]], [], None):
        assert list(compatibility.exported(then, {"a.csv": rows}))
    assert not list(compatibility.columns({"a": ["id"]}, {"a": ["id", "new"]}))
    assert list(compatibility.columns({"a": ["id"]}, {"a": ["new", "id"]}))


def test_json_may_gain_keys_only():
    then = outputs.keys([{"plan": "p", "bound": None}])
    assert not list(compatibility.keys(then, outputs.keys([{"plan": "q", "bound": 1, "new": 2}])))
    assert list(compatibility.keys(then, outputs.keys([{"plan": 1}]))) == [
        "[].plan was text, and is number",
        "[].bound is gone",
    ]
