"""The pipeline planner through the command line, on a real server."""

from pathlib import Path

import pandas as pd

from planner.examples import DEMO_DAY, parcels, pipeline

# The first capsule holds the trunk for steps 0 to 4, so the second, which comes the other way, starts at 5.
TABLES = {
    "pipes": "from,to,length\nA,B,4\nB,C,1\n",
    "capsules": "capsule,from,to,ready\nout,A,B,0\nback,B,A,1\nstays,C,C,2\nlost,A,Z,0\n",
}


def test_plan_query_explain_export_and_report(planner):
    planner.load(TABLES)
    made = planner.json("plan", "pipeline", "--name", "p")
    assert [made[key] for key in ("objective", "bound", "optimal", "planned", "skipped")] == [
        9,
        9,
        True,
        3,
        1,
    ]
    planner("check", "p")
    for step, inside in ((2, [("out", 2)]), (4, [("out", 4)]), (5, [("back", 0)]), (10, [])):
        assert [(row["capsule"], row["steps_gone"]) for row in planner.query("inside", step=step)] == inside
    uses = [list(row.values()) for row in planner.query("pipe-use")]
    assert uses == [["A", "B", 4, 1, 1, 2], ["B", "C", 1, 0, 0, 0]]
    assert "waits 4 steps" in planner("explain", "p", "back").out
    planner("export", "p", "--to", "out")
    assert pd.read_csv("out/schedule.csv")["path"].tolist() == ["A;B", "B;A", "C"]
    assert pd.read_csv("out/skipped.csv")["id"].tolist() == ["lost"]
    planner("report", "p", "--to", "p.html")
    assert "The busiest pipes" in Path("p.html").read_text(encoding="utf-8")


def test_edits_fail_the_old_plan_and_change_the_next(planner):
    planner.load(TABLES)
    planner("plan", "pipeline", "--name", "p")
    planner.edit("MATCH ()-[s:SCHEDULES]->({id: 'back'}) SET s.starts = 1, s.ends = 5")
    ran = planner("check", "p", code=1)
    assert "swaps places" in ran.out + ran.err
    planner.edit("MATCH ()-[pipe:PIPE {length: 4}]->() SET pipe.length = 6")
    assert planner.json("plan", "pipeline", "--name", "q")["objective"] == 13
    assert "back" in planner("plans", "compare", "p", "q").out


def test_after_waits_for_the_orders_and_links_the_plans(planner):
    planner.load(parcels.demo() | pipeline.demo(), "--day", DEMO_DAY)
    planner.json("plan", "parcels", "--name", "first")
    clock = ("--start", pipeline.DEMO_PLANS[0].options["start"], "--step-seconds", 60)
    planner("plan", "pipeline", "--name", "second", "--after", "first", *clock, "--iterations", 50)
    planner("check", "second")
    rows = planner.query("""
        MATCH (capsule)<-[times:SCHEDULES]-(:Plan)-[:AFTER]->(:Plan)-[:HAS]->(shipment)-[:FOR]->(order)
        WHERE order.id = capsule.order
        RETURN shipment.arrives <= times.departs AS waits""")
    assert rows == [{"waits": True}] * 20
