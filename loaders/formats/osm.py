"""OpenStreetMap extracts: the drivable ways become roads between junctions, with their bends kept."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.loaders.formats.osm_tags import Street, street
from planner.loaders.spec import Converted

_SUFFIXES = (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".osm.xml")

Places = dict[int, tuple[float, float]]


class Stretch(NamedTuple):
    """Nodes in a row, in the direction of travel if the street is one-way."""

    way: int
    street: Street
    nodes: list[int]


def accepts(path: Path) -> bool:
    return path.name.lower().endswith(_SUFFIXES)


def read(path: Path) -> Converted:
    from osmium import InvalidLocationError

    try:
        ways, places = _ways(path)
    except (RuntimeError, ValueError, IndexError, InvalidLocationError) as error:
        raise InputError(f"{path}: it cannot be read as OpenStreetMap data ({error}).") from None
    chains = list(_joined(list(_between_crossings(ways, places))))
    if not chains:
        raise InputError(f"{path}: it holds no drivable way with the positions of its nodes.")
    junctions, roads = _junctions(chains, places), _roads(chains, places)
    warnings = _stranded(junctions, roads)
    if broken := sum(any(node not in places for node in way.nodes) for way in ways):
        warnings.append(
            f"some nodes of {broken:,} ways are missing, so only the rest of those ways is loaded."
        )
    tables = {"junctions": junctions, "roads": roads}
    return Converted(tables, {}, tuple(f"{path.name}: {warning}" for warning in warnings))


def _ways(path: Path) -> tuple[list[Stretch], Places]:
    """Nodes are read in a pass of their own, as some servers put them after the ways."""
    import osmium

    name = path.name.lower()
    form = "pbf" if name.endswith(".pbf") else name[name.rindex(".osm") + 1 :].removesuffix(".xml")
    # Given an absolute path, osmium takes no name for a URL or for standard input.
    file = osmium.io.File(str(path.resolve()), form)
    ways = {}
    for way in osmium.FileProcessor(file, osmium.osm.WAY).with_filter(osmium.filter.KeyFilter("highway")):
        assert isinstance(way, osmium.osm.Way)
        if way.visible and (found := street(dict(way.tags))):
            ways[way.id] = Stretch(way.id, found[0], [node.ref for node in way.nodes][:: found[1]])
    wanted = {node for way in ways.values() for node in way.nodes}
    if min(wanted, default=0) < 0:  # an editor's new nodes, which osmium's index does not hold
        nodes = (each for each in osmium.FileProcessor(file, osmium.osm.NODE) if each.id in wanted)
        located = ((node.id, node.location) for node in nodes if isinstance(node, osmium.osm.Node))
        return list(ways.values()), {node: (at.lon, at.lat) for node, at in located if at.valid()}
    index = osmium.index.create_map("sparse_mem_map")
    with osmium.io.Reader(file, osmium.osm.NODE) as reader:
        osmium.apply(reader, osmium.NodeLocationsForWays(index))
    places = {}
    for node in wanted:
        try:
            at = index.get(node)
        except KeyError:
            continue
        if at.valid():
            places[node] = (at.lon, at.lat)
    return list(ways.values()), places


def _between_crossings(ways: list[Stretch], places: Places) -> Iterator[Stretch]:
    """Each way, cut where it meets another or itself, and where a node is missing."""
    uses = Counter(node for way in ways for node in way.nodes)
    for way in ways:
        run: list[int] = []
        for tail, head in pairwise(way.nodes):
            known = tail in places and head in places
            if known and tail != head:
                run += [head] if run else [tail, head]
            if run and (not known or uses[head] > 1):
                yield way._replace(nodes=run)
                run = []
        if run:
            yield way._replace(nodes=run)


def _joined(stretches: list[Stretch]) -> Iterator[Stretch]:
    """Two stretches that meet no third, and agree in all that we keep, are one road."""
    meeting: dict[int, list[int]] = defaultdict(list)
    for at, stretch in enumerate(stretches):
        meeting[stretch.nodes[0]].append(at)
        meeting[stretch.nodes[-1]].append(at)
    taken = [False] * len(stretches)

    def extend(nodes: list[int], kind: Street, reversed_: bool) -> None:
        while len(pair := meeting[nodes[-1]]) == 2:
            other = pair[taken[pair[0]]]
            onward = stretches[other].nodes
            turned = onward[0] != nodes[-1]
            if taken[other] or stretches[other].street != kind or (kind.oneway and turned != reversed_):
                return
            taken[other] = True
            nodes += (onward[::-1] if turned else onward)[1:]

    for at, stretch in enumerate(stretches):
        if not taken[at]:
            taken[at], nodes = True, list(stretch.nodes)
            for reversed_ in (False, True):
                extend(nodes, stretch.street, reversed_)
                nodes.reverse()
            yield stretch._replace(nodes=nodes)


def _junctions(chains: list[Stretch], places: Places) -> pd.DataFrame:
    """A corner is named for two of the streets that meet there."""
    streets: dict[int, set[str]] = defaultdict(set)
    for chain in chains:
        for node in (chain.nodes[0], chain.nodes[-1]):
            streets[node].update(filter(None, [chain.street.name]))
    rows = [
        (str(node), " & ".join(sorted(names)[:2]) if len(names) > 1 else None, *places[node])
        for node, names in sorted(streets.items())
    ]
    return pd.DataFrame(rows, columns=["junction", "name", "lon", "lat"])


def _roads(chains: list[Stretch], places: Places) -> pd.DataFrame:
    counts: Counter[int] = Counter()
    rows = []
    for way, kind, nodes in chains:
        counts[way] += 1
        bends = "; ".join("{:.7f} {:.7f}".format(*places[node]) for node in nodes[1:-1])
        rows.append((f"w{way}-{counts[way]}", str(nodes[0]), str(nodes[-1]), *kind, bends or None))
    return pd.DataFrame(rows, columns=["road", "from", "to", *Street._fields, "bends"])


def _stranded(junctions: pd.DataFrame, roads: pd.DataFrame) -> list[str]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    ids = pd.Index(junctions["junction"])
    tails, heads = (ids.get_indexer(roads[end]) for end in ("from", "to"))
    both = ~roads["oneway"].to_numpy()
    arcs = (np.append(tails, heads[both]), np.append(heads, tails[both]))
    links = csr_array((np.ones(len(arcs[0]), bool), arcs), (len(ids), len(ids)))
    count, parts = connected_components(links, connection="strong")
    outside = parts != np.bincount(parts).argmax()
    cut_off = roads["road"][outside[tails] | outside[heads]]
    if cut_off.empty:
        return []
    return [
        f"{outside.sum():,} of {len(ids):,} junctions, in {count - 1:,} parts, can't be both reached and "
        f"left from the largest part. Nor can {len(cut_off):,} roads, such as {', '.join(cut_off[:3])}."
    ]
