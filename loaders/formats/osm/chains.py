"""Ways become roads: they are cut where they meet, and joined where nothing changes."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from planner.loaders.formats.osm.extract import Extract
from planner.loaders.formats.osm.tags import Street


class Chain(NamedTuple):
    """Nodes in a row, in the direction of travel if the street is one-way."""

    way: int  # that which names it
    street: Street
    nodes: list[int]
    end_ways: tuple[int, int]  # those of its first and last step


def build(extract: Extract, fixed: set[int]) -> dict[str, Chain]:
    """By road id. `fixed` nodes are junctions. A loop from one is cut, so that a turn can name each end."""
    chains = list(_joined(list(_between_crossings(extract, fixed)), fixed))
    loops = [each.nodes for each in chains if each.nodes[0] == each.nodes[-1] and each.nodes[0] in fixed]
    if loops:
        fixed = fixed | {nodes[len(nodes) // 2] for nodes in loops}
        chains = list(_joined(list(_between_crossings(extract, fixed)), fixed))
    counts, named = Counter[int](), {}
    for chain in chains:
        counts[chain.way] += 1
        named[f"w{chain.way}-{counts[chain.way]}"] = chain
    return named


def _between_crossings(extract: Extract, fixed: set[int]) -> Iterator[Chain]:
    """Each way, cut where it meets another or itself, and where a node is missing."""
    uses = Counter(node for way in extract.ways.values() for node in way.nodes)
    for way, (street, nodes) in extract.ways.items():
        run: list[int] = []
        for tail, head in pairwise(nodes):
            known = tail in extract.places and head in extract.places
            if known and tail != head:
                run += [head] if run else [tail, head]
            if run and (not known or uses[head] > 1 or head in fixed):
                yield Chain(way, street, run, (way, way))
                run = []
        if run:
            yield Chain(way, street, run, (way, way))


def _joined(stretches: list[Chain], fixed: set[int]) -> Iterator[Chain]:
    """Two stretches that meet no third, and agree in all that we keep, are one road."""
    meeting: dict[int, list[int]] = defaultdict(list)
    for at, stretch in enumerate(stretches):
        meeting[stretch.nodes[0]].append(at)
        meeting[stretch.nodes[-1]].append(at)
    taken = [False] * len(stretches)

    def extend(nodes: list[int], way: int, kind: Street, reversed_: bool) -> int:
        while len(pair := meeting[nodes[-1]]) == 2 and nodes[-1] not in fixed and not kind.seconds:
            other = pair[taken[pair[0]]]
            onward = stretches[other].nodes
            turned = onward[0] != nodes[-1]
            directed = kind.kmh != kind.back_kmh
            if taken[other] or stretches[other].street != kind or (directed and turned != reversed_):
                break
            taken[other], way = True, stretches[other].way
            nodes += (onward[::-1] if turned else onward)[1:]
        return way

    for at, stretch in enumerate(stretches):
        if not taken[at]:
            taken[at], nodes, ends = True, list(stretch.nodes), []
            for reversed_ in (False, True):
                ends.append(extend(nodes, stretch.way, stretch.street, reversed_))
                nodes.reverse()
            yield stretch._replace(nodes=nodes, end_ways=(ends[1], ends[0]))
