"""Tables that say where things are only by their addresses, which planner does not look up."""

import re
from collections.abc import Set

from planner.loaders.faults import quoted
from planner.loaders.headers import vocabulary
from planner.loaders.headers.matching import Matched
from planner.loaders.headers.recognise import Recognised

_HEADER = re.compile(
    r"\b(address|addr|street|post ?code|postal|zip|adresse|anschrift|stra(ß|ss)e|plz)\b|地址"
)
_CELL = (
    r"(?i)^\d+\pL?,? \pL.*\b(street|st|road|rd|avenue|ave|lane|ln|drive|dr|way|close|place|square|blvd)\b"
    r"|(stra(ß|ss)e|str\.|weg|gasse|platz) \d"
)
_MEASURED = {"travel_times", "roads"}
_AXES = ("lon", "lat", "x", "y")


def has_ends(matched: Matched) -> bool:
    return any(name.partition("_")[0] in ("from", "to") for name in matched.found)


def has_positions(matched: Matched) -> bool:
    return any(name.rpartition("_")[2] in _AXES for name in matched.found)


def headers(found: Recognised) -> list[str]:
    return [each for each in found.sheet.header or [] if _HEADER.search(vocabulary.spaced(each))]


def fault(found: Recognised, beside: Set[str]) -> tuple[str, bool] | None:
    """What to say, and whether the load is refused. The first release loaded some such tables."""
    table, matched, sheet = found.glossary.table.name, found.matched, found.sheet
    if has_positions(matched):
        return None
    given, refused = headers(found), True
    if table == "places" and not beside & _MEASURED:
        refused = not found.by_name
    elif table == "deliveries" and has_ends(matched) and not beside & {"places", *_MEASURED}:
        ends = [at for name, (at, _) in matched.found.items() if name in ("from", "to")]
        spelt = [at for at in ends if len(sheet.rows) and sheet.columns[at].matches(_CELL).mean() > 0.5]
        given = [(sheet.header or [])[at] for at in spelt] or given
        refused = not matched.found.keys() >= {"from", "to", "latest"}
    elif table not in ("deliveries", "appointments") or has_ends(matched):
        return None
    if not given:
        return None
    return (
        f"it has addresses, in {quoted(given[0])}, but no positions, and planner does not look addresses up. "
        "Add the columns Lat and Lon, which a geocoding service can fill in."
    ), refused
