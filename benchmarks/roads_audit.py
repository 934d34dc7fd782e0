"""Judges the lines of a plan by the extract itself, for a car. It shares nothing with the loader."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
import osmium

Point = tuple[float, float]
Step = tuple[Point, Point]

STREETS = ("primary", "secondary", "tertiary", "unclassified", "residential", "living_street")
_ROADS = (*STREETS, "motorway", "trunk", "service", "road")
FAULTS = ("forbidden turn", "barrier", "wrong way")
_MODES = ("motorcar", "motor_vehicle", "vehicle", "access")
_PASSABLE = ("gate", "lift_gate", "toll_booth", "border_control", "cattle_grid", "entrance", "sally_port")
_PASSABLE += ("no", "height_restrictor", "arch", "kerb")


def _access(tags: dict[str, str]) -> str:
    return next((tags[mode] for mode in _MODES if mode in tags), "")


class Map:
    def __init__(self, path: Path) -> None:
        self.ways: dict[Step, set[int]] = defaultdict(set)  # that may be driven in this direction
        self.neighbours: dict[Point, set[Point]] = defaultdict(set)
        self.barriers: set[Point] = set()
        self.streets: list[Step] = []  # public, and in the open air
        self.rules: dict[int, list[tuple[bool, Point | None, list[int], set[int]]]] = defaultdict(list)
        self._at: dict[int, Point] = {}
        for node in osmium.FileProcessor(path, osmium.osm.NODE):
            self._at[node.id] = round(node.lon, 7), round(node.lat, 7)
            if "barrier" in node.tags:
                access, solid = _access(dict(node.tags)), node.tags["barrier"] not in _PASSABLE
                if access in ("no", "private") or (solid and not access):
                    self.barriers.add(self._at[node.id])
        self._present: set[int] = set()
        for way in osmium.FileProcessor(path, osmium.osm.WAY):
            self._present.add(way.id)
            if way.tags.get("highway", "").removesuffix("_link") in _ROADS or "ferry" in way.tags.get(
                "route", ""
            ):
                self._add_way(way.id, dict(way.tags), [self._at.get(node.ref) for node in way.nodes])
        for relation in osmium.FileProcessor(path, osmium.osm.RELATION):
            self._add_rule(dict(relation.tags), [(m.role, m.type, m.ref) for m in relation.members])

    def _add_way(self, way: int, tags: dict[str, str], points: list[Point | None]) -> None:
        implied = tags.get("junction") == "roundabout" or tags.get("highway") == "motorway"
        oneway, shut = tags.get("oneway", "yes" if implied else "no"), _access(tags) in ("no", "private")
        for a, b in pairwise(points):
            if a and b and a != b:
                self.neighbours[a].add(b)
                self.neighbours[b].add(a)
                if not shut and oneway != "-1":
                    self.ways[a, b].add(way)
                if not shut and oneway not in ("yes", "true", "1"):
                    self.ways[b, a].add(way)
                public = _access(tags) in ("", "yes", "destination") and not {"tunnel", "area"} & set(tags)
                if public and tags.get("highway") in STREETS:
                    self.streets.append((a, b))

    def _add_rule(self, tags: dict[str, str], members: list[tuple[str, str, int]]) -> None:
        value = tags.get("restriction:motorcar") or tags.get("restriction", "")
        if (
            not value.startswith(("no_", "only_"))
            or "_on_red" in value
            or "motorcar" in tags.get("except", "")
        ):
            return
        sources, nodes, ways, targets = (
            [ref for *its, ref in members if its == wanted]
            for wanted in (["from", "w"], ["via", "n"], ["via", "w"], ["to", "w"])
        )
        whole = self._present & set(targets) and (ways or (nodes and nodes[0] in self._at))
        for source in sources if whole else ():
            via = None if ways else self._at[nodes[0]]
            self.rules[source].append((value.startswith("only_"), via, ways, set(targets)))

    def joined_streets(self) -> list[Step]:
        """Those in the largest part that can be driven round, if no turn were forbidden."""
        import networkx as nx

        links = nx.DiGraph(step for step in self.ways if not self.barriers & set(step))
        part = max(nx.strongly_connected_components(links), key=len)
        return [step for step in self.streets if part.issuperset(step)]

    def doors(self, count: int, seed: int, streets: Sequence[Step] = ()) -> np.ndarray:
        """Positions spread evenly along these streets, or along all."""
        random = np.random.default_rng(seed)
        starts, ends = np.array(streets or self.streets).transpose(1, 0, 2)
        lengths = np.hypot(*((ends - starts) * [np.cos(np.radians(starts[0, 1])), 1]).T)
        at = random.choice(len(starts), count, p=lengths / lengths.sum())
        return (starts[at] + (ends - starts)[at] * random.random((count, 1))).round(7)

    def faults(self, line: Sequence[Point]) -> Counter[str]:
        """Also the U-turns, and the steps that were judged."""
        steps = list(self._steps(line))
        found = Counter({"steps": len(steps), "wrong way": sum(step not in self.ways for step, _ in steps)})
        ways = [self.ways.get(step, set()) for step, _ in steps]
        for at, (((a, b), reached), ((_, c), _)) in enumerate(pairwise(steps)):
            found["U-turn"] += a == c
            if reached:
                found["barrier"] += b in self.barriers and a != c
                rules = ((way, *rule) for way in ways[at] for rule in self.rules.get(way, ()))
                found["forbidden turn"] += any(_breaks(*each, b, a == c, ways[at + 1 :]) for each in rules)
        return found

    def _steps(self, line: Sequence[Point]) -> Iterator[tuple[Step, bool]]:
        """Each step from node to node, and whether it was driven to its end. A stop may lie within one."""
        last, reached = None, False
        for p, q in pairwise((round(x, 7), round(y, 7)) for x, y in line):
            if q in self.neighbours.get(p, ()):
                step = p, q
            elif far := _beyond(p, q, self.neighbours.get(p, ())):
                step = p, far
            elif far := _beyond(q, p, self.neighbours.get(q, ())):
                step = far, q
            else:
                continue
            if last and step != last:
                yield last, reached
            last, reached = step, step[1] == q
        if last:
            yield last, reached


def _beyond(node: Point, point: Point, neighbours: Iterable[Point]) -> Point | None:
    """The neighbour on the way to which the point lies."""
    here = complex(*point) - complex(*node)
    for other in neighbours if abs(here) > 2e-6 else ():
        along = here / (step := complex(*other) - complex(*node))
        if 0 < along.real < 1 and abs(along.imag * step) < 2e-7:
            return other
    return None


def _breaks(
    source: int,
    only: bool,
    via: Point | None,
    through: list[int],
    targets: set[int],
    at: Point,
    turns_round: bool,
    onward: list[set[int]],
) -> bool:
    """Whether a driver who is at that point on the source, and drives these ways next, breaks the rule."""
    if via:
        named = bool(onward[0] & targets) and (only or source not in targets or turns_round)
        return via == at and named != only
    driven: set[int] = set()
    for ways in onward:
        if not ways & set(through):
            return bool(driven) and (driven == set(through) and bool(ways & targets)) != only
        driven |= ways & set(through)
    return False
