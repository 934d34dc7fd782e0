"""OpenStreetMap extracts: the drivable ways become roads between junctions, with their bends kept."""

from collections import Counter, defaultdict
from collections.abc import Sequence, Set
from pathlib import Path

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.loaders.formats.osm import chains as chaining
from planner.loaders.formats.osm import extract as extracts
from planner.loaders.formats.osm import profiles, times, turns
from planner.loaders.formats.osm.chains import Chain
from planner.loaders.spec import Converted, Hints

_SUFFIXES = (".osm", ".pbf", ".osm.gz", ".osm.bz2", ".osm.xml")

Places = dict[int, tuple[float, float]]


def accepts(path: Path) -> bool:
    return path.name.lower().endswith(_SUFFIXES)


def read(path: Path) -> Converted:
    return read_together([path], Hints(), set())


def read_together(paths: Sequence[Path], hints: Hints, others: Set[str]) -> Converted:
    profile = profiles.chosen(hints)
    extract = extracts.read(paths, profile)
    rules = turns.restrictions(extract, profile)
    chains = chaining.build(extract, turns.fixed_nodes(extract, rules))
    if not chains:
        raise InputError(f"{paths[0]}: it holds no drivable way with the positions of its nodes.")
    junctions, roads = _junctions(list(chains.values()), extract.places), _roads(chains, extract, profile)
    listed, broken = turns.table(extract, chains, rules, profile)
    warnings = _stranded(junctions, roads)
    if cut := sum(any(node not in extract.places for node in way.nodes) for way in extract.ways.values()):
        warnings.append(f"some nodes of {cut:,} ways are missing, so only the rest of those ways is loaded.")
    if broken:
        warnings.append(
            f"passed over {len(broken):,} broken turn restrictions, whose members are missing, do not meet, "
            f"or leave the turn in doubt, such as relation {', '.join(map(str, broken[:5]))}."
        )
    if extract.unread:
        counts = ", ".join(f"{key} ({count:,})" for key, count in extract.unread.most_common())
        warnings.append(f"passed over, so no plan obeys them: {counts}.")
    tables = {"junctions": junctions, "roads": roads} | ({"turns": listed} if len(listed) else {})
    names, defaults = ", ".join(path.name for path in paths), {"u_turn_minutes": profile.u_turn_minutes}
    return Converted(tables, defaults, tuple(f"{names}: {warning}" for warning in warnings))


def _junctions(chains: list[Chain], places: Places) -> pd.DataFrame:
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


def _roads(chains: dict[str, Chain], extract: extracts.Extract, profile: profiles.Profile) -> pd.DataFrame:
    """A delay at a junction is shared by the road before it and the road after it."""
    degree = Counter(node for chain in chains.values() for node in (chain.nodes[0], chain.nodes[-1]))
    lengths, delays, rows = (
        _lengths([chain.nodes for chain in chains.values()], extract.places),
        extract.delays,
        [],
    )
    by_way = pd.Series(lengths).groupby(np.array([chain.way for chain in chains.values()])).transform("sum")
    for (road, (_, street, nodes, _)), metres, whole in zip(
        chains.items(), lengths.tolist(), by_way, strict=True
    ):
        slows = times.MINOR_JUNCTION * (street.kind not in times.MAIN)
        lost = sum(delays.get(node, 0) for node in nodes[1:-1])
        lost += sum(delays.get(end, 0) + slows * (degree[end] > 2) for end in (nodes[0], nodes[-1])) / 2
        seconds = [
            street.seconds * metres / (whole or 1) or (3.6 * metres / kmh + lost) / profile.speed_factor
            for kmh in (street.kmh, street.back_kmh or street.kmh)
        ]
        rows.append(
            {
                "road": road,
                "from": str(nodes[0]),
                "to": str(nodes[-1]),
                "name": street.name,
                "class": street.kind,
                "length_m": round(metres, 2),
                "seconds": round(seconds[0]),
                "return_seconds": round(seconds[1]) if seconds[1] != seconds[0] else None,
                "oneway": street.oneway,
                "toll": max(0.001, round(metres / 1000, 3)) * street.toll,  # OSM has no prices
                "destination_only": street.destination_only or None,
                "no_stopping": street.tunnel or None,
                "bends": "; ".join("{:.7f} {:.7f}".format(*extract.places[node]) for node in nodes[1:-1])
                or None,
            }
        )
    return pd.DataFrame(rows)


def _lengths(lines: list[list[int]], places: Places) -> np.ndarray:
    lon, lat = np.radians([places[node] for nodes in lines for node in nodes]).T
    owner = np.repeat(np.arange(len(lines)), [len(nodes) for nodes in lines])
    haversine = (
        np.sin(np.diff(lat) / 2) ** 2 + np.cos(lat[1:]) * np.cos(lat[:-1]) * np.sin(np.diff(lon) / 2) ** 2
    )
    steps = 2 * times.EARTH_M * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    return np.bincount(owner[1:], steps * (np.diff(owner) == 0), len(lines))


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
