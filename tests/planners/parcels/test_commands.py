"""Both planners through the command line and a real Neo4j."""

import pandas as pd
import pytest

from tests.planners.parcels.cases import SERVICES, orders

WANTED = orders(
    "1,A,C,2026-11-11 08:00,2,no,", "2,A,B,2026-11-11 09:00,3,no,", "3,C,A,2026-11-11 07:00,1,no,"
)


def cells(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def test_parcels_are_planned_queried_exported_and_follow_an_edit(planner):
    planner.load({"services": SERVICES, "orders": WANTED})
    made = planner.json("plan", "parcels", "--name", "first", "--rate", "0.5,2")
    assert (made["planned"], made["skipped"], [row["cost"] for row in made["rates"]]) == (2, 1, [7, 13])
    assert cells(planner.query("itinerary", order=1), "seq", "service", "to") == [
        (1, "ab", "B"),
        (2, "bc", "C"),
    ]
    assert cells(planner.query("service-load"), "service", "kg") == [("ab", 3), ("ab", 2), ("bc", 2)]
    assert cells(planner.query("busiest-cities"), "city", "kg", "through_kg") == [("B", 5, 2), ("C", 2, 0)]
    assert cells(planner.query("slowest-orders", limit=1), "order", "hours", "legs") == [("2", 27, 1)]
    planner("export", "first", "--to", "out")
    assert list(pd.read_csv("out/shipments.csv").iloc[0])[:4] == [1, 4, "2026-11-11T16:00:00", 28_800]
    assert "new service" in planner("explain", "first", "3").out

    planner.edit("MATCH ()-[s:SERVICE {id: 'bc'}]->() SET s.cost_per_kg = 50.0")
    assert "price" in "".join(planner("check", "first", code=1)[1:])
    planner("plan", "parcels", "--name", "second")
    assert cells(planner.query("itinerary", order=1), "service") == [("ac",)]
    assert len(planner.query("itinerary", order=1, plan="first")) == 2


@pytest.mark.parametrize("table", [{}, {"hubs": "city\nA\nB"}], ids=["any city", "a hubs table"])
def test_hubs_are_stored_queried_used_and_deleted(planner, table):
    planner.load({"services": SERVICES, "orders": WANTED, **table})
    made = planner.json("plan", "hubs", "--name", "one", "--max-hubs", 1, "--capacity-kg", 4)
    planner("check", "one")
    assert cells(planner.query("hub-flow"), "hub", "parcels", "kg") == [("A", 2, 5)]
    days = [("2026-11-11", 2, 0.5), ("2026-11-12", 3, 0.75)]
    assert cells(planner.query("hub-fill"), "day", "kg", "fill") == days
    assert cells(planner.query("hub-lanes", hub="A"), "to", "service", "kg") == [
        ("B", "ab", 5),
        ("C", "ac", 0),
    ]
    planner("export", "one", "--to", "out")
    assert list(pd.read_csv("out/hubs.csv").iloc[0]) == ["A", 0, 5]
    assert list(pd.read_csv("out/lanes.csv").iloc[0]) == ["A", "B", "ab", "Truck", "08:00:00", 1]
    planner("report", "one", "--to", "one.html")

    over = planner.json("plan", "parcels", "--name", "over", "--hubs", "one")
    assert over["objective"] == pytest.approx(made["objective"])
    planner("check", "over")
    assert "plan hubs" in planner("plan", "parcels", "--hubs", "over", code=2).err
    for name in ("over", "one"):
        planner("plans", "delete", name, "--yes")
    assert planner.query("MATCH (n:Hub|Lane) RETURN count(n) AS n") == [{"n": 2 * len(table)}]
