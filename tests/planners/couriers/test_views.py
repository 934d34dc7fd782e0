"""Exports, explanations and figures."""

import json
from dataclasses import replace

import pandas as pd
import pytest

from planner.examples import couriers, roads
from tests.planners.couriers.days import KIND, at, plan, problem, table
from tests.planners.couriers.fleets import VAN_TOUR, driven, van_day


@pytest.fixture(scope="module")
def evening():
    return plan(couriers.demo() | roads.demo(), iterations=20_000)


def test_the_tables_hold_every_stop_in_order(evening):
    built, result = evening
    stops, items = KIND.export.tables(built, result)["stops"], KIND.export.items(built, result)
    assert stops["delivery"].nunique() == len(items) == result.planned
    assert (stops["seq"] == stops.groupby("courier").cumcount() + 1).all()
    assert not ((items["pickup"] >= items["dropoff"]) | (items["dropoff"] > items["latest"])).any()
    assert set(KIND.export.arrivals(built, result).index) == set(items["order"].dropna())


def test_tours_follow_the_roads_and_vans_end_where_they_began(evening):
    layers = KIND.export.features(*evening)
    van = next(each for each in layers["tours"] if each.properties["courier"] == "van-1")
    assert van.points[0] == van.points[-1] and len(van.points) > 4 * van.properties["deliveries"]
    assert {each.properties["id"] for each in layers["skipped"]} >= {"Sofa", "Cake"}


def test_a_delivery_is_explained_by_its_id_or_its_order(evening):
    by_id, by_order = (KIND.explainer.explain(*evening, item) for item in ("P7", "7"))
    assert by_id[:2] == by_order[:2] and "leaves the depot with it at" in by_id[1]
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


@pytest.fixture(scope="module")
def van():
    built = problem(van_day())
    return built, driven(built, van=VAN_TOUR)


def test_breaks_reloads_and_named_sizes_are_exported(van):
    stops, tours = KIND.export.tables(*van).values()
    assert stops["action"].tolist() == ["dropoff", "dropoff", "break", "reload", "dropoff", "pickup"]
    assert stops["delivery"].fillna("").tolist() == ["a", "b", "", "", "c", "e"]
    assert stops["place"].fillna("").tolist() == ["shop", "shop", "", "depot", "farm", "farm"]
    assert stops["on_board_kg"].tolist() == [50, 10, 10, 90, 0, 70]
    assert stops["ends"].dt.minute.tolist() == [13, 14, 25, 33, 54, 55]
    assert tours.loc[0, ["km", "waiting_seconds", "cost"]].tolist() == [50, 0, 58]
    layers = KIND.export.features(*van)
    assert [x for x, _ in layers["tours"][0].points] == [0, 10_000, 10_000, 0, 20_000, 20_000, 30_000]
    assert len(layers["stops"]) == 5


def test_a_delivery_with_one_stop_runs_from_its_depot_or_to_the_end(van):
    items = KIND.export.items(*van)
    assert (items["from"] + " " + items["to"]).tolist() == ["depot shop"] * 2 + ["depot farm", "farm home"]
    assert items["pickup"].dt.minute.tolist() == [0, 0, 33, 54]
    assert items["dropoff"].dt.minute.tolist() == [12, 13, 53, 5]


def test_a_fleets_day_is_explained_and_drawn(van):
    assert "1.1 hours, and drive 50.0 km. The plan costs 58.00." in KIND.explainer.summary(*van)[1]
    courier = KIND.explainer.explain(*van, "van")[0]
    assert all(each in courier for each in ("100 kg", "50.0 km", "Reloads: 1", "Breaks: 1", "Cost: 58.00"))
    terms, served, why, _ = KIND.explainer.explain(*van, "c")
    assert "from 09:50:00 to 09:55:00" in terms and "90 kg" in terms and why == "It rides alone."
    assert "leaves the depot with it at 09:33:00" in served
    tours, timeline, _ = KIND.figures.figures(*van)
    assert {"Start", "End"} <= {trace.name for trace in tours.data}
    minutes = {trace.name: sum(trace.x) / 60_000 for trace in timeline.data if trace.type == "bar"}
    assert (minutes["break"], minutes["reload"], minutes["set-up"]) == (5, 4, 2)


def test_the_new_columns_are_worked_out_for_a_plan_of_an_earlier_release():
    built, result = plan(couriers.meals())
    bare = result["tours"].assign(departs=pd.NaT, km=float("nan"), waiting_seconds=pd.NA, cost=float("nan"))
    earlier = replace(result, tables=result.tables | {"tours": bare}, totals={})
    pd.testing.assert_frame_equal(*(KIND.export.tables(built, each)["tours"] for each in (earlier, result)))
