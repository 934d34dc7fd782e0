"""What is said, exported and drawn of a plan."""

from dataclasses import replace

import pytest

from planner.core.errors import InputError
from planner.examples import roads, routes
from tests.planners.routes.cases import FIGURE_1, KIND, LINE, plan, words


@pytest.fixture(scope="module")
def demo():
    """With its rows reversed, as the graph may give them back in any order."""
    problem, result = plan(roads.demo() | routes.demo(), **routes.DEMO_PLANS[0].options)
    return problem, replace(result, tables={name: rows[::-1] for name, rows in result.tables.items()})


@pytest.mark.parametrize("prefer", ["latest", "fastest", "cheapest"])
def test_a_single_trip_is_shown_three_ways(prefer):
    said = words(KIND.explainer.summary(*plan(FIGURE_1, prefer=prefer)))
    assert "leave,09:05:00,09:00:59,09:00:00" in said and "route,o-3-d,o-1-d,o-2-d" in said
    assert "Turn by turn: latest\nleave,from,road,to,arrive\n09:05:00,o,5,3,09:15:00" in said


def test_a_batch_opens_with_its_headline(demo):
    headline, order = KIND.explainer.summary(*demo)
    assert headline.startswith("10 of 11 appointments are kept") and "1 journey is exact" in order


def test_every_appointment_and_journey_is_explained(demo):
    said = {item: words(KIND.explainer.explain(*demo, item)) for item in (*demo[0].appointments, "engineer")}
    assert said["engineer"] == said["lift"] and "order of its stops is exact" in said["lift"]
    assert "Whoever leaves after 08:19:32 reaches Hospital at least 1 s late" in said["surgery"]
    assert "No route arrives sooner" in said["shift-end"]
    with pytest.raises(InputError, match="Did you mean surgery"):
        KIND.explainer.explain(*demo, "surgary")


def test_the_changes_that_it_names_admit_the_appointment_and_no_smaller_ones():
    trip = {"origin": "a", "destination": "d", "arrive_by": "8:20", "not_before": "8:00"}
    said = words(KIND.explainer.summary(*plan(LINE, **trip)))
    assert "A deadline of 08:30:00 would admit it. So would leaving at 07:50:00" in said
    changes = [
        ("arrive_by", "8:30"),
        ("not_before", "7:50"),
        ("arrive_by", "8:29:59"),
        ("not_before", "7:50:01"),
    ]
    assert [plan(LINE, **trip | dict([change]))[1].planned for change in changes] == [1, 1, 0, 0]


def test_no_route_names_what_stands_in_the_way():
    tables = {"roads": LINE["roads"] + "\nyz,y,z,1,no"}
    for target, cure in (("x", "one-way road xa could be driven both ways"), ("y", "No road joins")):
        assert cure in words(
            KIND.explainer.summary(*plan(tables, origin="d", destination=target, arrive_by="9:00"))
        )


def test_exports_are_in_order_with_the_promised_columns(demo):
    tables = KIND.export.tables(*demo)
    assert list(tables["journeys"]) == ["journey", "departs", "arrives", "length_m", "toll"]
    assert list(tables["drives"]) == ["journey", "seq", "road", "from", "to", "departs", "arrives"]
    assert tables["drives"][["journey", "seq"]].iloc[1].tolist() == ["school-run", 2]
    items = KIND.export.items(*demo)
    assert items.groupby("journey", sort=False)["toll"].sum().tolist() == tables["journeys"]["toll"].tolist()


def test_a_journeys_line_runs_from_its_origin_to_its_stop_with_the_bends(demo):
    line = next(iter(KIND.export.features(*demo)["journeys"]))
    places = roads.demo()["junctions"].set_index("name")[["lon", "lat"]]
    assert [line.points[0], line.points[-1]] == [
        tuple(places.loc[each]) for each in ("Technology Park", "Middle School")
    ]
    assert (120.0168, 30.3450) in line.points


def test_figures(demo):
    drawn = KIND.figures.figures(*demo)
    curves = {trace.name: trace for trace in drawn[1].data}
    best, planned = curves["earliest, by any route"], curves["the plan"]
    assert len(drawn) == 4 and list(best.y) == sorted(best.y)
    assert all(a <= b for a, b in zip(best.y, curves["this route, no waiting"].y, strict=True))
    assert best.y[best.x.index(planned.x[0])] <= planned.y[0]


@pytest.mark.parametrize(("target", "count"), [("d", 3), ("a", 1), ("x", 1)])
def test_views_need_no_positions_no_drive_and_no_journey(target, count):
    planned = plan(LINE, origin="a", destination=target, arrive_by="9:00")
    assert len(KIND.figures.figures(*planned)) == count
    assert len(KIND.export.items(*planned)) == planned[1].planned
    assert not [each for layer in KIND.export.features(*planned).values() for each in layer]
    assert KIND.explainer.summary(*planned)
