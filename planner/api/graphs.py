"""From networkx graphs to tables, and from a stored network to a networkx graph."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from planner import registry
from planner.core.errors import InputError
from planner.core.layout import Edges
from planner.cypher import statement

if TYPE_CHECKING:
    from planner.graph.connection import Graph


def is_graph(value: object) -> bool:
    return any(kind.__module__ == "networkx.classes.graph" for kind in type(value).__mro__)


def as_tables(graph: Any) -> dict[str, pd.DataFrame]:
    """As in OSMnx, `length` is metres and `travel_time` seconds."""
    junctions = pd.DataFrame([{**data, "junction": str(node)} for node, data in graph.nodes(data=True)])
    edges = list(graph.edges(data=True))
    roads = pd.DataFrame([data for _, _, data in edges], range(len(edges)))
    tails, heads = ([str(edge[end]) for edge in edges] for end in (0, 1))
    if "geometry" in roads:
        roads["bends"] = [_bends(graph, tail, data.get("geometry")) for tail, _, data in edges]
    if "osmid" in roads and graph.is_directed():
        roads = roads.assign(u=tails, v=heads, key=0)
        if "oneway" in roads:  # a street whose other direction was removed is one-way, whatever its tag
            back = np.array([graph.has_edge(head, tail) for tail, head, _ in edges])
            roads["oneway"] = roads["oneway"].astype(object).where(back, True)
    else:
        roads = roads.assign(**{"from": tails, "to": heads})
        if graph.is_directed():
            roads["oneway"] = True
        elif "from" in (edges[0][2] if edges else ()):  # OSMnx notes which way an undirected edge ran
            roads = roads.assign(**{end: [str(data[end]) for _, _, data in edges] for end in ("from", "to")})
    units = {"length": "length_m", "travel_time": "seconds"}
    roads = roads.rename(columns={theirs: ours for theirs, ours in units.items() if ours not in roads})
    if str(graph.graph.get("crs", "")).lower() == "epsg:4326" and "lon" not in junctions:
        junctions = junctions.rename(columns={"x": "lon", "y": "lat"})
    elif "geometry" in roads and {"x", "lon"} <= set(junctions):  # projected, as its bends are
        junctions = junctions.drop(columns=["lon", "lat"])
    tables = {"junctions": junctions, "roads": roads}
    return {name: table.drop(columns="geometry", errors="ignore") for name, table in tables.items()}


def _bends(graph: Any, tail: object, line: Any) -> str | None:
    if not hasattr(line, "coords"):
        return None
    points, start = (
        [each[:2] for each in line.coords],
        (graph.nodes[tail].get("x"), graph.nodes[tail].get("y")),
    )
    backwards = not graph.is_directed() and points[-1] == start != points[0]
    return "; ".join(f"{x:.7f} {y:.7f}" for x, y in points[1:-1][:: -1 if backwards else 1])


def stored(graph: "Graph", network: str, table: str) -> Any:
    import networkx as nx

    from planner.graph import jobs, networks

    layouts = {
        name: each for name, each in registry.layouts().items() if isinstance(each, Edges) and each.key
    }
    if table not in layouts:
        raise InputError(f"table must be one of {', '.join(layouts)}, not {table!r}.")
    layout, found = layouts[table], nx.MultiDiGraph(name=network)
    text = statement("networks/graph", label=registry.source_label(layout), type=layout.type)
    with jobs.lock(graph):
        rows = list(graph.run(text, {"network": networks.named(graph, network).name}))
    for node, edges in rows:
        found.add_node(node["id"])
        found.nodes[node["id"]].update(_plain(node))
        for head, edge in edges:
            wanted = edge.get("id") if not found.has_edge(node["id"], head, edge.get("id")) else None
            found.edges[node["id"], head, found.add_edge(node["id"], head, wanted)].update(_plain(edge))
    return found


def _plain(properties: dict[str, Any]) -> dict[str, Any]:
    found = {
        name: _native(value) for name, value in properties.items() if name[0] != "_" and name != "network"
    }
    if hasattr(position := properties.get("position"), "srid"):
        del found["position"]
        found |= dict(
            zip(
                ("lon", "lat") if hasattr(position, "longitude") else ("x", "y"), position or (), strict=False
            )
        )
    return found


def _native(value: Any) -> Any:
    if isinstance(value, list):
        return [_native(each) for each in value]
    if hasattr(value, "months"):  # a duration
        return pd.Timedelta(days=value.days, seconds=value.seconds).to_pytimedelta()
    return value.to_native() if hasattr(value, "to_native") else value
