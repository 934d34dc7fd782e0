"""The turns table of an extract: its restrictions, its barriers, and the time to turn on a main road."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import pandas as pd

from planner.loaders.formats.osm import times
from planner.loaders.formats.osm.chains import Chain
from planner.loaders.formats.osm.extract import Extract, Relation
from planner.loaders.formats.osm.profiles import Profile

Turn = tuple[str, int, str, tuple[str, ...]]  # from_road, via, to_road, after_roads


class Restriction(NamedTuple):
    only: bool
    sources: list[int]
    nodes: list[int]  # its via is one node, or else ways
    ways: list[int]
    targets: list[int]


class End(NamedTuple):
    """A road as seen from one of its junctions."""

    road: str
    way: int
    far: int
    next_node: int
    enters: bool  # whether it may be driven to the junction
    leaves: bool


def restrictions(extract: Extract, profile: Profile) -> dict[int, Restriction]:
    """Those that bind the vehicle."""
    found = {}
    for number, relation in extract.relations.items():
        tags = relation.tags
        extract.unread.update(key for key in tags if key.endswith(":conditional"))
        modes = (*profile.modes, *["motorcar"] * (profile.modes[0] == "hgv"))
        general = tags["type"] in ("restriction", *(f"restriction:{mode}" for mode in modes))
        keys = (*(f"restriction:{mode}" for mode in modes), *["restriction"] * general)
        value = next((tags[key] for key in keys if key in tags), "")
        if {each.strip() for each in tags.get("except", "").split(";")} & set(profile.modes):
            continue
        if value.endswith("_on_red") or value == "none":
            continue
        if value.startswith(("no_", "only_")):
            roles = (("w", "from"), ("n", "via"), ("w", "via"), ("w", "to"))
            found[number] = Restriction(
                value.startswith("only_"), *(_members(relation, *each) for each in roles)
            )
        elif value or not any(key.startswith("restriction") for key in tags):
            found[number] = Restriction(False, [], [], [], [])
    return found


def _members(relation: Relation, kind: str, role: str) -> list[int]:
    return [ref for each, ref, its in relation.members if (each, its) == (kind, role)]


def fixed_nodes(extract: Extract, rules: dict[int, Restriction]) -> set[int]:
    ways = [extract.ways[way].nodes for rule in rules.values() for way in rule.ways if way in extract.ways]
    ends = {node for nodes in ways for node in (*nodes[:1], *nodes[-1:])}
    return extract.barriers | ends | {node for rule in rules.values() for node in rule.nodes}


def table(
    extract: Extract, chains: dict[str, Chain], rules: dict[int, Restriction], profile: Profile
) -> tuple[pd.DataFrame, list[int]]:
    """And the ids of the relations that are broken."""
    ends: dict[int, list[End]] = defaultdict(list)
    for road, (_, street, nodes, ways) in chains.items():
        ends[nodes[0]].append(End(road, ways[0], nodes[-1], nodes[1], not street.oneway, True))
        ends[nodes[-1]].append(End(road, ways[1], nodes[0], nodes[-2], True, not street.oneway))
    seconds: dict[Turn, int | None] = {}
    for node, here in ends.items():
        main = len(here) > 2 and any(chains[end.road].street.kind in times.MAIN for end in here)
        for into, onto in product(here, here) if main or node in extract.barriers else ():
            if into.enters and onto.leaves and into.road != onto.road:
                if node in extract.barriers:
                    seconds[into.road, node, onto.road, ()] = None
                elif into.far != onto.far and _degrees(extract, into, node, onto) > times.TURN_DEGREES:
                    seconds[into.road, node, onto.road, ()] = round(times.TURN / profile.speed_factor)
    broken = []
    for number, rule in rules.items():
        # Editors leave both halves of a way that they split in the relation. The half that fits still binds.
        found = [_banned(extract, ends, rule, source) for source in rule.sources]
        broken += [number] * all(each is None for each in found)
        seconds |= dict.fromkeys(turn for each in found for turn in each or ())
    rows = [
        (into, str(via), onto, takes, takes is None or None, ";".join(after) or None)
        for (into, via, onto, after), takes in seconds.items()
    ]
    return pd.DataFrame(
        rows, columns=["from_road", "via", "to_road", "seconds", "banned", "after_roads"]
    ), broken


def _degrees(extract: Extract, into: End, node: int, onto: End) -> float:
    (x0, y0), (x1, y1), (x2, y2) = (extract.places[each] for each in (into.next_node, node, onto.next_node))
    scale = math.cos(math.radians(y1))
    before = math.atan2(y1 - y0, math.remainder(x1 - x0, 360) * scale)
    after = math.atan2(y2 - y1, math.remainder(x2 - x1, 360) * scale)
    return abs(math.degrees(math.remainder(after - before, math.tau)))


def _banned(
    extract: Extract, ends: dict[int, list[End]], rule: Restriction, source: int
) -> list[Turn] | None:
    """For those who come by that way. None if it is broken. A way that nobody may drive needs no ban."""
    if len(rule.nodes) != (0 if rule.ways else 1) or not all(map(extract.nodes_of, (source, *rule.ways))):
        return None
    if any(way in extract.undriven for way in (source, *rule.ways)):
        return []
    paths = [
        (start, list(steps))
        for start in rule.nodes or dict.fromkeys(extract.nodes_of(source))
        if any(end.way == source for end in ends.get(start, ()))
        for steps in _through(ends, start, rule.ways)
        if any((steps[-1].far if steps else start) in extract.nodes_of(way) for way in rule.targets)
    ]
    banned: list[Turn] = []
    for start, steps in paths:
        entries = [end for end in ends[start] if end.way == source and end.enters]
        exits = [
            end for end in ends[steps[-1].far if steps else start] if end.way in rule.targets and end.leaves
        ]
        if rule.targets == [source] and not steps and not rule.only:
            banned += [(end.road, start, end.road, ()) for end in entries]
        elif len(entries) > 1 or len(exits) > len(rule.targets):
            return None  # a way goes on through the via, so the relation does not say which half it means
        elif entries:
            banned += _along(ends, entries[0].road, start, steps, exits, rule.only)
    return banned if paths else None


def _through(
    ends: dict[int, list[End]], node: int, ways: list[int], done: tuple[End, ...] = ()
) -> Iterator[tuple[End, ...]]:
    """The runs of roads from a node that take in all these ways, and no others."""
    if {end.way for end in done} == set(ways):
        yield done
    for end in ends.get(node, ()):
        if end.leaves and end.way in ways and all(end.road != each.road for each in done):
            yield from _through(ends, end.far, ways, (*done, end))


def _along(
    ends: dict[int, list[End]], entry: str, node: int, steps: list[End], exits: list[End], only: bool
) -> Iterator[Turn]:
    driven = [entry]
    for step in [*steps, None]:
        named = [step] if step else exits
        others = [end for end in ends[node] if end.leaves and end not in named]
        for end in others if only else [] if step else named:
            yield driven[-1], node, end.road, tuple(driven[:-1])
        if step:
            driven, node = [*driven, step.road], step.far
