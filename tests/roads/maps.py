"""Small maps for the tests, and plans on them."""

import warnings
from io import StringIO

import pandas as pd

import planner

# A crossing at 2, and a block north-west of it. Positions are in thousandths of a degree, about 111 m.
NODES = {1: (0, 0), 2: (0, 1), 3: (-1, 1), 4: (0, 3), 5: (-1, 3), 6: (1, 1), 7: (-2, 1), 8: (-1, 0)}
BLOCK = {1: [1, 2], 2: [2, 3], 3: [2, 4, 5, 3], 4: [2, 6], 5: [3, 7], 6: [3, 8]}


def osm(folder, ways=BLOCK, tags=None, node_tags=None, relations=(), nodes=NODES, name="town.osm"):
    """A relation is its tags, and its members as in `w1 n2 w2`: from, via and to."""

    def tagged(given):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in given.items())

    text = [
        f'<node id="{node}" lon="{10 + x / 1000:.7f}" lat="{y / 1000}">'
        f"{tagged((node_tags or {}).get(node, {}))}</node>"
        for node, (x, y) in nodes.items()
    ]
    for way, members in ways.items():
        given = {"highway": "residential"} | (tags or {}).get(way, {})
        text += [f'<way id="{way}">', *(f'<nd ref="{node}"/>' for node in members), tagged(given), "</way>"]
    for number, (given, members) in enumerate(relations, 1):
        roles = ["from", *["via"] * (len(members.split()) - 2), "to"]
        text.append(f'<relation id="{number}">')
        for member, role in zip(members.split(), roles, strict=True):
            text.append(
                f'<member type="{"way" if member[0] == "w" else "node"}" ref="{member[1:]}" role="{role}"/>'
            )
        text += [tagged({"type": "restriction"} | given), "</relation>"]
    (folder / name).write_text(f'<osm version="0.6">{"".join(text)}</osm>')
    return folder / name


def tables(**texts):
    return {name: pd.read_csv(StringIO(text), dtype=str) for name, text in texts.items()}


def solved(kind, sources, said=None, **options):
    """The checked plan. The warnings go into `said`."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        plan = planner.solve(kind, sources, day="2026-11-11", workers=1, **options)._planned
    if said is not None:
        said += [str(each.message) for each in caught]
    return plan


def trip(sources, origin, destination, said=None, **options):
    return solved(
        "routes", sources, said, origin=str(origin), destination=str(destination), depart_at="9:00", **options
    )


def passed(plan):
    """The junctions that a plan drives to."""
    return " ".join(plan.result["drives"]["to"])
