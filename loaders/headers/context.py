"""Headers that only the other sheets of a load, or the stored network, give a meaning."""

import re
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import replace

import numpy as np

from planner.loaders.cells.columns import are_times
from planner.loaders.cells.values import fold
from planner.loaders.faults import quoted
from planner.loaders.headers import addresses, everyday, recognise, vocabulary
from planner.loaders.headers.recognise import Recognised
from planner.loaders.headers.vocabulary import key, singular
from planner.loaders.read.sheet import from_values

_CAPACITY = re.compile(r"(?:capacity|max|maximum) (?:in |of )?(\w+)|(\w+) (?:capacity|limit)")
_COUNTS = {"size", "size_demand", "size_quantity"}
_DESTINATIONS = (*everyday.SITES.split(", "), "location", "place", "address", "delivery address")


def apply(
    found: Sequence[Recognised], declared: Set[str], columns: Callable[[str], Set[str]]
) -> list[Recognised]:
    """`declared` are the tables of the load and the network. `columns` are those of a stored one."""
    found = [_with_vehicle_names(each) if each.glossary.table.name == "couriers" else each for each in found]
    found = [_with_hours(each) if each.glossary.table.name == "places" else each for each in found]
    if declared & {"places", "travel_times"}:
        found = [_with_destination(each, found) for each in found]
    return _with_sizes(found, columns) if "deliveries" in declared else found


def _of(found: Iterable[Recognised], table: str) -> list[Recognised]:
    return [each for each in found if each.glossary.table.name == table]


def _free(found: Recognised) -> list[str]:
    taken = {at for at, _ in found.matched.found.values()}
    return [each for at, each in enumerate(found.sheet.header or []) if each and at not in taken]


def _taking(found: Recognised, header: str, column: str) -> Recognised:
    return found._replace(glossary=found.glossary.taking(header, column, everyday=True))


def with_ids(found: Recognised) -> Recognised:
    """A list of customers or depots often has names and no ids."""
    matched, table = found.matched.found, found.glossary.table
    if not table.implied or table.key.name in matched or "name" not in matched:
        return found
    return _taking(found, (found.sheet.header or [])[matched["name"][0]], table.key.name)


def has_orders_as_ids(found: Recognised) -> bool:
    """A sheet of orders is known by its order numbers. A table of deliveries has always counted its rows."""
    matched = found.matched.found
    if (
        found.glossary.table.name != "deliveries"
        or found.by_name
        or "delivery" in matched
        or "order" not in matched
    ):
        return False
    cells = found.sheet.columns[matched["order"][0]]
    numbers = cells.codes[cells.filled()]
    return len(np.unique(numbers)) == len(numbers) and not (
        found.by_header and matched.keys() >= {"from", "to", "latest"}
    )


def exact_pickup(found: Recognised) -> str | None:
    """The header of a booked time, if nothing else keeps a pickup from being hours later."""
    matched = found.matched.found
    if found.glossary.table.name != "deliveries" or "ready" not in matched:
        return None
    header = (found.sheet.header or [])[matched["ready"][0]]
    bounded = matched.keys() & {"pickup_by", "pickup_windows", "latest", "windows"}
    return header if key(header) in map(key, everyday.BOOKED) and not bounded else None


def is_depot(found: Recognised) -> bool:
    return not found.by_name and any(
        recognise.mentions(each, everyday.DEPOT_SHEETS) for each in found.sheet.names[:1]
    )


def _labels(sites: Recognised) -> set[str]:
    named = (
        at for name, (at, _) in sites.matched.found.items() if name in (sites.glossary.table.key.name, "name")
    )
    return {fold(text) for at in named for text in sites.sheet.columns[at].text.to_pylist() if text}


def refers_to(found: Recognised, sites: Recognised) -> bool:
    """Whether a column of its places, or of its customers, names one of these."""
    header, labels = found.sheet.header or [], _labels(sites)
    ends = [
        at
        for at, meaning in found.matched.found.values()
        if meaning.column.refers == sites.glossary.table.name
    ]
    ends += [header.index(each) for each in destinations(found)]
    return any(fold(text) in labels for at in ends for text in found.sheet.columns[at].text.to_pylist())


def destinations(found: Recognised) -> list[str]:
    if found.glossary.table.name != "deliveries" or "to" in found.matched.found:
        return []
    stems = {key(f"{noun} {ending}") for noun in _DESTINATIONS for ending in ("", "name", "no", "id", "code")}
    return [each for each in _free(found) if key(each) in stems]


def with_home(found: Sequence[Recognised]) -> tuple[list[Recognised], list[str]]:
    """Couriers who have no place of their own start at the one depot. With any note."""
    depots = [each for each in _of(found, "places") if is_depot(each) and "place" in each.matched.found]
    ids = [
        text
        for each in depots
        for text in each.sheet.columns[each.matched.found["place"][0]].text.to_pylist()
        if text
    ]
    homeless = [
        each
        for each in _of(found, "couriers")
        if len(ids) == 1 and "at" not in each.matched.found and not addresses.has_positions(each.matched)
    ]
    placed = {id(each): each._replace(sheet=replace(each.sheet, given={"at": ids[0]})) for each in homeless}
    notes = [f"{each.sheet.place} names no depot, so all start at {quoted(ids[0])}." for each in homeless]
    return [placed.get(id(each), each) for each in found], notes


def _with_hours(found: Recognised) -> Recognised:
    """Opens and Closes are one window."""
    sheet, header = found.sheet, found.sheet.header or []
    ends = [
        [at for at, each in enumerate(header) if key(each) in map(key, words)]
        for words in (everyday.OPENS, everyday.CLOSES)
    ]
    if "windows" in found.matched.found or any(len(each) != 1 for each in ends):
        return found
    [opens], [closes] = ends
    if not are_times(sheet.columns[opens]) or not are_times(sheet.columns[closes]):
        return found
    pairs = ((sheet.columns[opens].at(row), sheet.columns[closes].at(row)) for row in range(len(sheet.rows)))
    windows = from_values(
        f"{first or '0:00'} to {last or '24:00'}" if first or last else "" for first, last in pairs
    )
    kept, both = (
        [at for at in range(len(header)) if at not in (opens, closes)],
        f"{header[opens]} to {header[closes]}",
    )
    sheet = replace(
        sheet,
        header=[*(header[at] for at in kept), both],
        columns=[*(sheet.columns[at] for at in kept), windows],
    )
    return _taking(found._replace(sheet=sheet), both, "windows")


def _with_vehicle_names(found: Recognised) -> Recognised:
    """Of Driver and Van, one is the id and the other the name, so that a delivery may give either."""
    spare = [
        each
        for each in _free(found)
        if (meant := found.glossary.meaning(each)) and meant.column.name == "courier"
    ]
    return _taking(found, spare[0], "name") if spare and "name" not in found.matched.found else found


def _with_destination(found: Recognised, beside: Sequence[Recognised]) -> Recognised:
    """An order's Customer is where it goes, if the places are a list of customers."""
    known = {label for places in _of(beside, "places") for label in _labels(places)}
    placed = any(name.startswith("to_") for name in found.matched.found)
    for header in destinations(found):
        cells = found.sheet.columns[(found.sheet.header or []).index(header)].text.to_pylist()
        if any(fold(each) in known for each in cells if each) or not (known or placed):
            return _taking(found, header, "to")
    return found


def _with_sizes(found: list[Recognised], columns: Callable[[str], Set[str]]) -> list[Recognised]:
    """The orders' Trays count against the vans' Max trays, or else against their plain Capacity."""
    if not _of(found, "deliveries") and not _of(found, "couriers"):
        return found

    def held(table: str) -> Set[str]:
        return {name for each in _of(found, table) for name in each.matched.found} or columns(table)

    sizes = {singular(key(header)): header for each in _of(found, "deliveries") for header in _free(each)}
    sizes |= {singular(name[5:]): name[5:] for name in held("deliveries") if name.startswith("size_")}
    names = {singular(name[9:]): name[9:] for name in held("couriers") if name.startswith("capacity_")}
    for at, each in enumerate(found):
        for header in _free(each) if each.glossary.table.name == "couriers" else ():
            said = _CAPACITY.fullmatch(vocabulary.spaced(header))
            noun = singular(said[1] or said[2] if said else key(header))
            if noun in sizes and noun not in names and (said or key(header) in everyday.COUNTED):
                names[noun] = key(sizes[noun])
                found[at] = _taking(found[at], header, f"capacity_{names[noun]}")
    for at, each in enumerate(found):
        for header in _free(each) if each.glossary.table.name == "deliveries" else ():
            if (noun := singular(key(header))) in names:
                found[at] = _taking(found[at], header, f"size_{names[noun]}")
            elif key(header) in everyday.COUNTED and "capacity" in held("couriers"):
                unsized = not found[at].matched.found.keys() & _COUNTS
                found[at] = _taking(found[at], header, "size") if unsized else found[at]
    return found


def partial(found: Sequence[Recognised], declared: Set[str]) -> set[str]:
    """The tables of which these sheets need not list every row, as a sheet of depots does not."""
    lists = [each for each in found if each.glossary.table.implied]
    whole = [
        each
        for each in lists
        if each.by_name or each.by_header or each.told or not (is_depot(each) or "travel_times" in declared)
    ]
    return {each.glossary.table.name for each in lists} - {each.glossary.table.name for each in whole}
