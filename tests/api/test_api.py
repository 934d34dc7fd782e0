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


def test_solve_reads_a_file_with_all_the_help_that_load_takes(tmp_path):
    file = tmp_path / "orders.csv"
    rows = "order;Absender;to;placed;weight_kg\nÄ1;Yiwu;Beijing;03/04/2026 01:00 +00:00;1.250\n"
    file.write_bytes(rows.encode("cp850"))
    hints = {"dates": "dmy", "decimal": ",", "encoding": "cp850", "timezone": "+08:00"}
    tables = [{"services": starter("parcels")["services"]}, file]
    plan = api.solve("parcels", tables, columns={"orders.from": "Absender"}, **hints)
    first = plan.tables["legs"].iloc[0]
    # Placed at 09:00 on our clock, it just catches the truck that takes 0.2 for each of its 1,250 kg.
    assert (first["order"], str(first["departs"]), first["cost"]) == ("Ä1", "2026-04-03 09:00:00", 250)


def test_a_plan_of_routes_has_a_bound_only_when_it_is_optimal():
    exact = api.solve("routes", starter("routes"))
    assert exact.optimal and exact.bound == exact.objective
    stops = pd.DataFrame(
        {"from": "home", "to": ["market", "office"] * 15, "arrive_by": "23:00", "journey": "j"}
    )
    searched = api.solve("routes", starter("routes") | {"appointments": stops}, any_order=True, iterations=5)
    assert searched.planned and not searched.optimal and searched.bound is None


def test_csv_lines_end_in_a_line_feed_alone(tmp_path):
    for file in api.solve("parcels", starter("parcels")).export(tmp_path):
        assert file.read_bytes().endswith(b"\n") and b"\r" not in file.read_bytes()
