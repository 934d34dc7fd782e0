"""Exports, explanations and figures."""

import json

import pytest

from planner.examples import couriers, roads
from tests.planners.couriers.days import KIND, at, plan, table


@pytest.fixture(scope="module")
def evening():
    return plan(couriers.demo() | roads.demo(), iterations=20_000)


def test_the_tables_hold_every_stop_in_order(evening):
    built, result = evening
    stops, items = KIND.export.tables(built, result)["stops"], KIND.export.items(built, result)
    assert len(stops) == 2 * len(items) == 2 * result.planned
    assert (stops["seq"] == stops.groupby("courier").cumcount() + 1).all()
    assert (items["pickup"] < items["dropoff"]).all() and (items["dropoff"] <= items["latest"]).all()
    assert set(KIND.export.arrivals(built, result).index) == set(items["order"].dropna())


def test_tours_follow_the_roads_and_vans_end_where_they_began(evening):
    layers = KIND.export.features(*evening)
    van = next(each for each in layers["tours"] if each.properties["courier"] == "van-1")
    assert van.points[0] == van.points[-1] and len(van.points) > 4 * van.properties["deliveries"]
    assert {each.properties["id"] for each in layers["skipped"]} >= {"Sofa", "Cake"}


def test_a_delivery_is_explained_by_its_id_or_its_order(evening):
    by_id, by_order = (KIND.explainer.explain(*evening, item) for item in ("P7", "7"))
    assert by_id[:2] == by_order[:2] and "picks it up at" in by_id[1]
    assert "P7" in by_id[-1].rows["delivery"].tolist()
    assert KIND.explainer.summary(*evening)[-1].rows["deliveries"].sum() == evening[1].planned


def test_the_figures_show_every_courier(evening):
    tours, timeline, by_hour = KIND.figures.figures(*evening)
    names = set(evening[1]["tours"]["courier"])
    assert names <= {trace.name for trace in tours.data} and set(timeline.layout.yaxis.ticktext) == names
    assert sum(sum(trace.y) for trace in by_hour.data) == len(evening[0].deliveries)


@pytest.mark.parametrize("network", ["travel_times", "roads"])
def test_places_with_no_positions_are_drawn_and_their_names_stay_text(network):
    links = table("from to minutes", ("<b>a", "b", 2), ("b", "c", 3))
    built, result = plan(
        {network: links, "deliveries": table("from to latest", ("<b>a", "c", at(9)))}, couriers=1
    )
    drawn = [json.loads(each.to_json()) for each in KIND.figures.figures(built, result)]
    assert "Schematic" in str(drawn[0]["layout"]) and "&lt;b&gt;a" in str(drawn) and "<b>a" not in str(drawn)
    assert not any(KIND.export.features(built, result).values())
