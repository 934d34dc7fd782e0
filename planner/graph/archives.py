"""The rows that `load --update` replaced, kept for as long as a plan was made from them.

Each update moves the nodes that it replaces under another `network`, and records that on the Network node. A
plan's data is then what was there just before the first update after it: the nodes older than that update,
wherever they have moved since. Relationships go with the nodes that they start at.
"""

import json
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple


class Archive(NamedTuple):
    serial: int  # of the update
    whole: list[str]  # the tables that it replaced
    oldest: dict[str, int]  # for those of which it took some rows, the least serial among them
    facts: dict[str, Any]  # the Network's properties before it, of those that plans read


def label(network: str, serial: int) -> str:
    """The `network` of an archive's nodes. Users' names cannot hold a line break."""
    return f"{network}\nuntil {serial}"


def decode(text: str) -> tuple[Archive, ...]:
    return tuple(Archive(**each) for each in json.loads(text))


def encode(archives: Iterable[Archive]) -> str | None:
    records = [each._asdict() for each in archives]
    return json.dumps(records) if records else None


def since(archives: Sequence[Archive], revision: int) -> list[Archive]:
    return [each for each in archives if each.serial > revision]


def holding(later: Sequence[Archive], table: str) -> list[Archive | None]:
    """Where a table's rows from before these updates are now. None is the network itself."""
    found: list[Archive | None] = []
    for each in later:
        if table in each.whole:
            return [*found, each]
        if each.oldest.get(table, each.serial) < later[0].serial:
            found.append(each)
    return [*found, None]


def needed(archives: Sequence[Archive], revisions: Iterable[int]) -> list[Archive]:
    """By the plans that were made at these revisions."""
    tables = {table for each in archives for table in (*each.whole, *each.oldest)}
    serials = set()
    for revision in set(revisions):
        if later := since(archives, revision):
            serials.add(later[0].serial)
            serials |= {each.serial for table in tables for each in holding(later, table) if each}
    return [each for each in archives if each.serial in serials]
