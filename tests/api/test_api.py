"""What the examples of docs/python.md leave out."""

import pandas as pd
import pytest

import planner as api
from planner import registry
from planner.operations.examples import starter


@pytest.mark.parametrize("kind", registry.kinds())
def test_the_graph_changes_nothing_about_a_plan(planner, kind, tmp_path):
    """Solved in memory, or loaded, planned and read back: the same tables."""
    same = {"iterations": 50, "seed": 1, "workers": 2}
    alone = api.solve(kind, starter(kind), day="2026-11-11", **same)
    with api.connect() as db:
        db.load(starter(kind), "n", day="2026-11-11")
        name = db.plan(kind, **same).name
        stored = db.open(name)
        assert db.check(name).empty and [row["plan"] for row in db.plans()] == [name]
        db.delete_plan(stored)
        assert [row["plans"] for row in db.networks()] == [0]
    assert (stored.kind, stored.objective, stored.planned) == (kind, alone.objective, alone.planned)
    assert alone.planned and (stored.bound, stored.optimal) == (alone.bound, alone.optimal)
    for table, rows in alone.tables.items():
        pd.testing.assert_frame_equal(stored.tables[table], rows)
    for format in ("csv", "json", "xlsx"):
        assert "skipped.csv" in [path.name for path in stored.export(tmp_path / format, format)]


@pytest.mark.parametrize(
    ("kind", "tables", "options", "said"),
    [
        ("parcel", {}, {}, "no planner 'parcel'"),
        ("parcels", pd.DataFrame(), {}, "tables by name"),
        ("parcels", {"orders": [1]}, {}, "must be a DataFrame"),
        ("parcels", "nowhere", {}, "no file or folder nowhere"),
        ("parcels", {}, {"hubs": "a name"}, "takes a Plan"),
        ("parcels", {}, {"max_legs": 1.5}, "whole number"),
        ("parcels", {}, {"workers": 0}, "--workers"),
    ],
)
def test_bad_arguments_are_named(kind, tables, options, said):
    with pytest.raises(api.InputError, match=said):
        api.solve(kind, tables, **options)


def test_changing_what_a_plan_returns_does_not_change_the_plan():
    plan = api.solve("parcels", starter("parcels"))
    legs = plan.tables["legs"]
    legs["cost"] = 0.0
    plan.totals.clear()
    assert plan.tables["legs"]["cost"].sum() == pytest.approx(plan.totals["cost"])
