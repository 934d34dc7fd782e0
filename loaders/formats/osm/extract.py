"""What matters of one or more extracts. An object that several hold counts once, in its newest version."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from planner.core.errors import InputError
from planner.loaders.formats.osm import tags, times
from planner.loaders.formats.osm.profiles import Profile

_NODE_KEYS = ("barrier", "highway", "crossing", "traffic_calming", "access", "motorcar")
_LIMIT_KEYS = ("maxheight", "maxheight:physical", "maxweight")


class Way(NamedTuple):
    street: tags.Street
    nodes: list[int]  # in the direction of travel, if the street is one-way


class Relation(NamedTuple):
    tags: dict[str, str]
    members: list[tuple[str, int, str]]  # type, id and role


@dataclass
class Extract:
    ways: dict[int, Way] = field(default_factory=dict)
    undriven: dict[int, list[int]] = field(default_factory=dict)  # the ways that are not for this vehicle
    places: dict[int, tuple[float, float]] = field(default_factory=dict)
    delays: dict[int, float] = field(default_factory=dict)  # by node
    barriers: set[int] = field(default_factory=set)
    relations: dict[int, Relation] = field(default_factory=dict)
    unread: Counter[str] = field(default_factory=Counter)

    def nodes_of(self, way: int) -> list[int]:
        """Empty if the way is missing."""
        return self.ways[way].nodes if way in self.ways else self.undriven.get(way, [])


def read(paths: Sequence[Path], profile: Profile) -> Extract:
    """Nodes are read in a pass of their own, as some servers put them after the ways."""
    import osmium

    found, ways, nodes = Extract(), dict[int, tuple[Any, ...]](), dict[int, dict[str, str]]()
    try:
        for path in paths:
            for each in _objects(path, osmium.osm.WAY, "highway", "route"):
                refs = [node.ref for node in each.nodes]
                if each.id not in ways or (each.version, len(refs)) >= ways[each.id][0]:
                    ways[each.id] = (each.version, len(refs)), dict(each.tags) if each.visible else {}, refs
            for each in _objects(path, osmium.osm.RELATION, "type"):
                if each.visible and each.tags["type"].startswith("restriction"):
                    members = [(member.type, member.ref, member.role) for member in each.members]
                    if len(members) >= len(found.relations.get(each.id, Relation({}, [])).members):
                        found.relations[each.id] = Relation(dict(each.tags), members)
        for way, (_, given, refs) in ways.items():
            if street := tags.street(given, profile, found.unread):
                found.ways[way] = Way(street[0], refs[:: street[1]])
            else:
                found.undriven[way] = refs
        wanted = {node for way in found.ways.values() for node in way.nodes}
        for path in paths:
            found.places |= _places(path, wanted)
            tagged = _objects(path, osmium.osm.NODE, *_NODE_KEYS, *_LIMIT_KEYS, *profile.modes)
            nodes |= {each.id: dict(each.tags) for each in tagged if each.id in wanted}
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: it cannot be read as OpenStreetMap data ({error}).") from None
    found.barriers = {node for node, given in nodes.items() if tags.blocks(given, profile, found.unread)}
    found.delays = times.delays({node: nodes[node] for node in nodes.keys() - found.barriers}, found.places)
    _join_at_dateline(found)
    return found


def _file(path: Path) -> Any:
    import osmium

    name = path.name.lower()
    form = "pbf" if name.endswith(".pbf") else name[name.rindex(".osm") + 1 :].removesuffix(".xml")
    # Given an absolute path, osmium takes no name for a URL or for standard input.
    return osmium.io.File(str(path.resolve()), form)


def _objects(path: Path, kind: Any, *keys: str) -> Any:
    import osmium

    found = osmium.FileProcessor(_file(path), kind)
    return found.with_filter(osmium.filter.KeyFilter(*keys)) if keys else found


def _places(path: Path, wanted: set[int]) -> dict[int, tuple[float, float]]:
    import osmium

    if min(wanted, default=0) < 0:  # an editor's new nodes, which osmium's index does not hold
        located = ((each.id, each.location) for each in _objects(path, osmium.osm.NODE) if each.id in wanted)
        return {node: (at.lon, at.lat) for node, at in located if at.valid()}
    index, places = osmium.index.create_map("sparse_mem_map"), {}
    with osmium.io.Reader(_file(path), osmium.osm.NODE) as reader:
        osmium.apply(reader, osmium.NodeLocationsForWays(index))
    for node in wanted:
        try:
            at = index.get(node)
        except KeyError:
            continue
        if at.valid():
            places[node] = (at.lon, at.lat)
    return places


def _join_at_dateline(found: Extract) -> None:
    """OSM cuts a road at 180°, and gives it a node on each side."""
    east = {lat: node for node, (lon, lat) in found.places.items() if lon == 180}
    same = {node: east[lat] for node, (lon, lat) in found.places.items() if lon == -180 and lat in east}
    for way in found.ways.values() if same else ():
        way.nodes[:] = [same.get(node, node) for node in way.nodes]
