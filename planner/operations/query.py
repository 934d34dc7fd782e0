"""Run a named query or a user's own, filling in the plan and the network where they are plain."""

import json
import re
from collections.abc import Mapping
from typing import Any

from planner import registry
from planner.core import names
from planner.core.errors import InputError
from planner.core.layout import Value
from planner.cypher import named
from planner.graph import networks, plans, queries
from planner.graph.connection import Graph

_LITERAL = re.compile(r'true|false|null|-?(0|[1-9]\d{0,17})(\.\d+)?|\[.*\]|".*"', re.DOTALL)


def lookup(query: str) -> named.Query | None:
    """One word is a name, since no Cypher statement is that short."""
    known = named.queries()
    if query not in known and re.fullmatch(r"[\w-]*", query):
        raise names.unknown("query", query, list(known))
    return known.get(query)


def run(graph: Graph, query: str, given: Mapping[str, Any], write: bool = False) -> queries.Answer:
    stored = lookup(query)
    text, parameters = (stored.text, stored.defaults | dict(given)) if stored else (query, dict(given))
    used = set(re.findall(r"\$(\w+)", text))
    if stored:
        # What has no default is an id or a name, so Python's 7 is the id "7".
        parameters |= {k: str(v) for k, v in given.items() if k not in stored.defaults and type(v) is int}
        for name in given.keys() - used - {"plan", "network"}:
            raise InputError(f"{query} has no parameter {name}. It has: {', '.join(sorted(used))}.")
        for name in stored.parameters.keys() - parameters.keys() - {"plan", "network"}:
            raise InputError(f"{query} needs --param {name}=...: {stored.parameters[name]}")
    if ("plan" in used and (stored or "plan" not in given)) or (stored and "plan" in given):
        entry = _plan(graph, stored.kinds if stored else (), parameters)
        parameters |= {"plan": entry.name, "network": parameters.get("network", entry.network)}
    elif "network" in used and (stored or "network" not in given):
        parameters["network"] = _network(graph, parameters.get("network"))
    answer = queries.run(graph, text, parameters, write)
    for warning in () if stored else answer.warnings:
        graph.progress.warn(f"Neo4j: {warning}")
    return answer


def _plan(graph: Graph, kinds: tuple[str, ...], given: Mapping[str, Any]) -> plans.Entry:
    what = f"plan of {' or '.join(kinds)}" if kinds else "plan"
    if "plan" in given:
        entry = plans.named(graph, given["plan"])
        if kinds and entry.kind.name not in kinds:
            raise InputError(f"This query reads a {what}, and {entry.name} is one of {entry.kind.name}.")
        return entry
    fitting = [
        entry
        for entry in plans.entries(graph)
        if (not kinds or entry.kind.name in kinds) and given.get("network") in (None, entry.network)
    ]
    if not fitting:
        raise InputError(f"This query reads a {what}, and there is none. Make one with `planner plan`.")
    if len(fitting) > 1:
        graph.progress.note(f"Reading {fitting[-1].name}, the newest. Choose another with --param plan=NAME.")
    return fitting[-1]


def _network(graph: Graph, name: str | None) -> str:
    if name is not None:
        return networks.named(graph, name).name
    found = networks.entries(graph)
    found = [entry for entry in found if not entry.demo] or found
    if len(found) != 1:
        raise InputError(
            f"Give --param network=NAME. There are: {', '.join(e.name for e in found) or 'none'}."
        )
    return found[0].name


def typed(query: str, name: str, value: str) -> Any:
    """A parameter from the command line. Ids are text even if they look like numbers, so its use decides."""
    stored = lookup(query)
    if stored:
        wanted = type(stored.defaults.get(name))
        if wanted in (str, type(None)):
            return value
        read = _literal(value)
        if type(read) is not wanted and (wanted, type(read)) != (float, int):
            raise InputError(
                f"--param {name} must be like {json.dumps(stored.defaults[name])}, not {value!r}."
            )
        return read
    read = _literal(value)
    if name in ("plan", "network") or _beside_text(query, name):
        return (
            [str(each) for each in read] if isinstance(read, list) else read if type(read) is str else value
        )
    return read


def _literal(value: str) -> Any:
    try:
        return json.loads(value) if _LITERAL.fullmatch(value) else value
    except ValueError:
        return value


def _beside_text(query: str, name: str) -> bool:
    layouts = [
        *registry.layouts().values(),
        *(e for kind in registry.kinds().values() for e in kind.store.PLAN),
    ]
    texts = {prop.name for layout in layouts for prop in layout.properties if prop.value is Value.TEXT}
    key, parameter = "|".join(texts | {"id", "name", "network"}), re.escape(f"${name}") + r"\b"
    compared = r"(?::|=|<>|(?:IN|WITH|CONTAINS)\b)\s*(?:\[[^\]]*)?"
    forms = (rf"\b(?:{key})`?\s*{compared}{parameter}", rf"{parameter}\s*(?:=|<>)\s*\w+\.`?(?:{key})\b")
    return any(re.search(form, query, re.IGNORECASE) for form in forms)
