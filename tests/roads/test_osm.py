import gzip
import warnings
from collections import Counter

import pytest

from planner import memory
from planner.core.errors import InputError
from planner.loaders.formats import osm
from planner.loaders.formats.osm.profiles import PROFILES
from planner.loaders.formats.osm.tags import street
from planner.loaders.formats.osm.times import CRUISE
from planner.roads.network import build
from tests.data import public


def extract(*ways, nodes=range(1, 10), ways_first=False):
    """Each way is its nodes and its tags. Node n lies n thousandths of a degree east on the equator."""
    points = [f'<node id="{node}" lon="{abs(node) / 1000}" lat="0"/>' for node in nodes]
    lines = [
        f'<way id="{at}">'
        + "".join(f'<nd ref="{node}"/>' for node in members)
        + "".join(
            f'<tag k="{key}" v="{value}"/>' for key, value in ({"highway": "residential"} | tags).items()
        )
        + "</way>"
        for at, (members, tags) in enumerate(ways, 1)
    ]
    return f'<osm version="0.6">{"".join(lines + points if ways_first else points + lines)}</osm>'


@pytest.fixture
def read(tmp_path):
    def read(*ways, **how):
        (tmp_path / "town.osm").write_text(extract(*ways, **how))
        return osm.read(tmp_path / "town.osm")

    return read


def ends(converted):
    return [f"{row['from']}-{row['to']}" for _, row in converted.tables["roads"].iterrows()]


def test_plain_nodes_become_bends_even_across_ways(tmp_path):
    (tmp_path / "town.osm.gz").write_bytes(gzip.compress(extract(([1, 2, 3], {}), ([5, 4, 3], {})).encode()))
    roads = build(memory.network([tmp_path]).tables)
    assert roads.ids.tolist() == ["1", "5"]
    assert roads.line([0]) == [(node / 1000, 0) for node in range(1, 6)]
    assert roads.arcs["length_m"][0] == pytest.approx(444.8, abs=0.1)
    assert roads.least_seconds.tolist() == [67, 67]  # at 24 km/h, under a limit of 30


@pytest.mark.parametrize(
    ("ways", "expected"),
    [
        ([([1, 2, 3], {}), ([2, 4], {})], ["1-2", "2-3", "2-4"]),
        ([([1, 2, 3], {}), ([2, 4], {"highway": "footway"})], ["1-3"]),
        ([([1, 2], {}), ([2, 3], {"maxspeed": "50"})], ["1-2", "2-3"]),
        ([([2, 3], {"oneway": "yes"}), ([2, 1], {"oneway": "-1"})], ["1-3"]),
        ([([1, 2], {"oneway": "yes"}), ([3, 2], {"oneway": "yes"})], ["1-2", "3-2"]),
        ([([1, 2, 3, 4, 2], {})], ["1-2", "2-2"]),
        ([([1, 2, 3], {}), ([3, 4, 1], {})], ["1-1"]),
        ([([1, 2, 2, 3], {})], ["1-3"]),
    ],
)
def test_where_ways_are_cut_and_joined(read, ways, expected):
    assert ends(read(*ways)) == expected


def test_a_corner_is_named_for_its_streets(read):
    junctions = read(([1, 2, 3], {"name": "Quay"}), ([2, 4], {"name": "Mill Lane"})).tables["junctions"]
    assert junctions["name"].dropna().to_dict() == {1: "Mill Lane & Quay"}


def test_a_missing_node_cuts_its_way(read):
    converted = read(([1, 2, 77, 3, 4, 78], {}))
    assert ends(converted) == ["1-2", "3-4"]
    assert "2 of 4 junctions" in converted.warnings[0] and "missing" in converted.warnings[1]


def test_files_from_editors_and_query_servers(read):
    assert ends(read(([-1, -2, 3], {}), nodes=[-1, -2, 3])) == ["-1-3"]
    assert ends(read(([3, 1, 2], {}), nodes=[3, 1, 2], ways_first=True)) == ["3-2"]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, (30, False, 1)),
        ({"oneway": "-1"}, (30, True, -1)),
        ({"junction": "roundabout"}, (30, True, 1)),
        ({"highway": "motorway"}, (110, True, 1)),
        ({"highway": "motorway", "oneway": "no"}, (110, False, 1)),
        ({"maxspeed": "25 mph"}, (40.2336, False, 1)),
        ({"maxspeed": "60;40"}, (40, False, 1)),
        ({"maxspeed": "DE:zone20"}, (20, False, 1)),
        ({"maxspeed": "FI:urban"}, (50, False, 1)),
        ({"maxspeed": "signals"}, (30, False, 1)),
        ({"maxspeed": "0"}, (30, False, 1)),
        ({"access": "destination"}, (30, False, 1)),
        ({"access": "no", "motor_vehicle": "yes"}, (30, False, 1)),
        ({"access": "yes", "motorcar": "no"}, None),
        ({"access": "private"}, None),
        ({"highway": "cycleway"}, None),
        ({"area": "yes"}, None),
    ],
)
def test_tags(tags, expected):
    found = street({"highway": "residential"} | tags, PROFILES["car"], Counter())
    assert (found and (round(found[0].kmh / CRUISE, 4), found[0].oneway, found[1])) == expected


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.osm", extract(([1, 2], {}))[:-20], "cannot be read"),
        ("a.osm", extract(([1, 2], {})).replace('lon="0.001"', 'lon="east"'), "cannot be read"),
        ("a.osm.pbf", "not a map at all", "cannot be read"),
        ("a.osm", extract(([1, 2], {"highway": "path"})), "no drivable way"),
    ],
)
def test_a_bad_extract_is_refused(tmp_path, name, content, said):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=said):
        memory.network([tmp_path / name])


@pytest.mark.parametrize("city", ["monaco", "helsinki"])
def test_real_extracts_report_what_is_cut_off(city):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        roads = build(memory.network([public("osm") / f"{city}.osm.pbf"]).tables)
    stranded = (roads.parts > 0).sum()
    assert 0 < stranded < len(roads.ids) / 4 and roads.timed.all()
    assert any(f"{stranded} of {len(roads.ids)} junctions" in str(each.message) for each in said)
