"""List, describe and delete networks."""

from typing import Any

from planner import registry
from planner.graph import jobs, loads, networks, plans
from planner.graph.connection import Graph
from planner.operations import stored


def listed(graph: Graph) -> list[dict[str, Any]]:
    jobs.recover(graph, wait=False)
    return [
        {"network": e.name, "day": e.day, "loaded": e.loaded, "plans": e.plans, "tables": list(e.rows)}
        for e in networks.entries(graph)
    ]


def described(graph: Graph, name: str) -> dict[str, Any]:
    jobs.recover(graph, wait=True)
    entry, counts = networks.named(graph, name), networks.counts(graph, name, registry.layouts())
    return {
        "network": entry.name,
        "day": entry.day,
        "timezone": entry.timezone,
        "loaded": entry.loaded,
        "defaults": entry.defaults,
        "rows": {table: count for table, count in counts.items() if count},
        "plans": [plan.described() for plan in stored.listed(graph) if plan.network == name],
    }


def delete(graph: Graph, name: str) -> None:
    with jobs.lock(graph) as lock:
        entry = networks.named(graph, name)
        stored.warn_of_dependents(graph, {e.name for e in plans.entries(graph) if e.network == name})
        loads.delete(lock, entry)
