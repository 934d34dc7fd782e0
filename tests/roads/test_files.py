"""Other programs' road files, and the files that we write for them."""

import json
import sys
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely

from planner import memory
from planner.core.errors import InputError
from planner.core.progress import Progress
from tests.roads.maps import osm, passed, solved, tables, trip


def arcs(source, *columns):
    roads = memory.network([source])["roads"]
    return roads.assign(seconds=roads["seconds"].str[0])[["from", "to", *columns]].to_numpy().tolist()


@pytest.mark.parametrize(("time", "unit"), [("cost", 1), ("seconds", 1), ("minutes", 60)])
def test_a_negative_cost_closes_its_direction(time, unit):
    roads = tables(roads=f"id,source,target,{time},reverse_cost\n1,1,2,10,-1\n2,2,3,-1,7\n3,1,3,50,100")
    expected = [["1", "2", 10], ["3", "2", 7], ["1", "3", 50], ["3", "1", 100]]
    assert arcs(roads, "seconds") == [[tail, head, seconds * unit] for tail, head, seconds in expected]


def test_a_road_closed_both_ways_is_kept_and_not_driven():
    roads = tables(roads="source,target,cost,reverse_cost\n1,2,-1,-1\n1,3,5,5\n3,2,5,5")
    assert passed(trip(roads, 1, 2)) == "3 2"


def test_osmnx_twins_are_one_road_with_one_demand():
    rows = (
        'u,v,key,osmid,oneway,length,travel_time,demand_kg\n1,2,0,"[7, 8]",False,100,9,10\n'
        '2,1,0,"[8, 7]",False,100,12,10\n2,3,0,9,True,150,20,5'
    )
    assert arcs(tables(roads=rows), "road", "seconds") == [
        ["1", "2", "1", 9],
        ["2", "1", "1", 12],
        ["2", "3", "2", 20],
    ]
    assert len(arcs(tables(roads="u,v,osmid,length_m\n1,2,7,100\n2,1,7,100"))) == 4


def test_osm_tags_with_the_names_of_our_columns_are_read_as_tags():
    rows = (
        "u,v,key,osmid,oneway,length,highway,service,toll,maxspeed\n1,2,0,7,True,100,service,driveway,,DE:zone30\n"
        "2,3,0,8,True,100,\"['primary', 'trunk']\",,yes,\"['60', '36']\""
    )
    assert arcs(tables(roads=rows), "class", "seconds") == [
        ["1", "2", "service", 12],
        ["2", "3", "primary", 10],
    ]


def test_oneway_minus_one_runs_against_the_row():
    assert arcs(tables(roads="from,to,minutes,oneway,bends\na,b,1,-1,1 2; 3 4"), "bends") == [
        ["b", "a", [3, 4, 1, 2]]
    ]


@pytest.mark.slow
def test_a_networkx_graph_loads_as_roads():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": 10, "y": 0}), (2, {"x": 10.001, "y": 0})])
    for ends in ((1, 2), (2, 1)):
        graph.add_edge(*ends, osmid=5, oneway=False, length=111.0, travel_time=10.0, highway="residential")
    plan = trip(graph, "10.0005,0", 1)
    assert (plan.result.totals["travel_seconds"], plan.problem.roads.arcs["road"].nunique()) == (5, 1)
    graph.remove_edge(2, 1)
    assert trip(graph, 2, 1).result.planned == 0
    assert trip(nx.DiGraph([("a", "b", {"minutes": 1})]), "b", "a").result.planned == 0


def write(path, shapes, crs, **columns):
    change = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    shapes = shapely.transform(np.array(shapes), lambda points: np.column_stack(change(*points.T)))
    fields = [np.array(each, object if isinstance(each[0], str) else float) for each in columns.values()]
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), fields, list(columns), crs=crs, geometry_type=shapes[0].geom_type
    )


@pytest.mark.parametrize(
    ("suffix", "crs"), [("geojson", "EPSG:4326"), ("gpkg", "EPSG:32632"), ("shp", "EPSG:3857")]
)
def test_lines_join_at_shared_vertices_and_points_are_rows(tmp_path, suffix, crs):
    lines = [
        [(10, 50), (10.001, 50), (10.004, 50)],
        [(10.001, 50), (10.001, 50.001)],
        [(10.002, 49.9), (10.002, 50.1)],
    ]
    write(
        tmp_path / f"roads.{suffix}",
        list(map(shapely.LineString, lines)),
        crs,
        id=["a", "b", "bridge"],
        seconds=[40, 5, 5],
    )
    write(tmp_path / f"places.{suffix}", [shapely.Point(10.003, 50)], crs, place=["shop"])
    network = memory.network([tmp_path])
    assert {road: each[0] for road, each in network["roads"][["road", "seconds"]].to_numpy()} == {
        "a-1": 10,
        "a-2": 30,
        "b": 5,
        "bridge": 5,
    }
    assert len(network["junctions"]) == 6 and network["places"]["lon"][0] == pytest.approx(10.003)


@pytest.mark.slow
def test_cross_streets_in_from_and_to_join_nothing_and_a_point_is_where_a_delivery_goes(tmp_path):
    lines = [[(10, 0), (10.001, 0)], [(10.001, 0), (10.001, 0.001)], [(10.001, 0.001), (10, 0.001)]]
    ends = {"from": ["Elm", "First", "Oak"], "to": ["Oak", "Second", "Elm"]}
    write(
        tmp_path / "roads.shp", list(map(shapely.LineString, lines)), "EPSG:4326", minutes=[1, 1, 1], **ends
    )
    write(tmp_path / "deliveries.shp", [shapely.Point(10, 0.001)], "EPSG:4326", latest=["12:00"])
    write(tmp_path / "couriers.shp", [shapely.Point(10, 0)], "EPSG:4326", starts=["9:00"])
    assert solved("couriers", tmp_path, iterations=10).result.totals["driving_seconds"] == 180


def test_a_broken_geometry_is_counted_and_a_missing_library_is_named(tmp_path, monkeypatch):
    shapes = [[[10, 0], [10.001, 0]], [[10, 0]], []]
    features = [
        {
            "type": "Feature",
            "properties": {"minutes": 1},
            "geometry": {"type": "LineString", "coordinates": each},
        }
        for each in shapes
    ]
    (tmp_path / "town.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    said = []
    assert passed(trip(tmp_path, 1, 2, said)) == "2" and "2 features" in said[0] and "number 2, 3" in said[0]
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(InputError, match=r"needs pyogrio.*planner\[gis\]"):
        memory.network([tmp_path])


def test_gpx_has_a_track_along_the_bends_and_keeps_names_as_text(tmp_path):
    asked = tables(appointments="appointment,from,to,depart_at\n<b>&,1,4,9:00")
    solved("routes", [osm(tmp_path, {1: [1, 2, 4]}), asked]).export(tmp_path / "out", "gpx", Progress())
    root = ElementTree.parse(tmp_path / "out" / "journeys.gpx").getroot()
    assert [float(each.get("lat")) for each in root.findall(".//{*}trkpt")] == [0, 0.001, 0.003]
    assert root.find("{*}wpt/{*}name").text == root.find("{*}trk/{*}name").text == "<b>&"


@pytest.mark.slow
def test_a_line_is_cut_at_the_dateline(tmp_path):
    work = tables(
        couriers="lon,lat,starts\n179.99,-16,9:00",
        deliveries="from_lon,from_lat,to_lon,to_lat,ready,latest\n179.99,-16,-179.99,-16.02,9:00,10:00",
    )
    solved("couriers", work, iterations=10).export(tmp_path, "geojson", Progress())
    (tour,) = json.loads((tmp_path / "tours.geojson").read_text())["features"]
    west, east = tour["geometry"]["coordinates"]
    assert west[-1] + east[0] == pytest.approx([180, -16.01, -180, -16.01])
