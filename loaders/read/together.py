"""A load's recognised sheets, each read in the light of the others."""

from collections.abc import Set
from typing import NamedTuple

from planner.core.progress import Progress
from planner.loaders.cells.parts import Part
from planner.loaders.faults import Faults, quoted
from planner.loaders.headers import addresses, context, crews
from planner.loaders.headers.recognise import Recognised
from planner.loaders.spec import Stored


class Together(NamedTuple):
    sheets: list[Recognised]
    partial: set[str]  # tables of which the sheets list some rows, and others are implied
    refused: set[str]


def settle(
    found: list[Recognised], others: Set[str], stored: Stored, faults: Faults, progress: Progress
) -> Together:
    """`others` are the tables that the load has from other formats."""

    def columns(table: str) -> set[str]:
        rows = stored.table(table) if table in stored.rows else {}
        return {str(name) for name, cells in rows.items() if cells.notna().any()}

    beside = {*others, *stored.declared, *(each.glossary.table.name for each in found)}
    found, warnings = crews.joined(found)
    found, notes = context.with_home(context.apply(found, beside, columns))
    for warning in warnings:
        progress.warn(warning)
    for note in notes:
        progress.note(note)
    together = Together([], context.partial(found, beside), set())
    for each in found:
        why, refused = addresses.fault(each, beside - together.partial) or ("", False)
        if refused:
            faults.add(each.sheet.place, why)
            together.refused.add(each.glossary.table.name)
            continue
        if why:
            progress.warn(f"{each.sheet.place}: {why}")
        together.sheets.append(each)
    return together


def complete(part: Part, found: Recognised, progress: Progress) -> None:
    """Some columns give two of ours."""
    if context.has_orders_as_ids(found):
        part.copy_column("order", "delivery")
    if header := context.exact_pickup(found):
        part.copy_column("ready", "pickup_by")
        progress.note(
            f"{found.sheet.place}: each pickup is at exactly its {quoted(header)}. "
            "A column pickup_by would allow a later one."
        )
