"""What a load says of the cells that play no part, or not the one that their column's name suggests."""

import pandas as pd

from planner.core import frames
from planner.core.times import DAY, to_seconds
from planner.loaders.cells.values import fold
from planner.loaders.faults import listed, plain, quoted
from planner.loaders.spec import Load
from planner.planners.couriers import store
from planner.planners.couriers.problem import loads, windows


def whole(load: Load, table: str) -> pd.DataFrame:
    """All the rows that the network will hold, the new ones last."""
    layout = next(each for each in store.NETWORK if each.table == table)
    stored = load.stored(table)
    if table not in load.tables:
        return stored
    new = frames.conform(layout, load.tables[table])
    if stored.empty or new.empty:
        return new if stored.empty else stored
    return pd.concat([stored, new], ignore_index=True)


def make(load: Load) -> None:
    if "couriers" in load.tables:
        _of_couriers(load, load.tables["couriers"])
    if "format" in load.defaults:  # its user wrote none of these columns
        return
    if "deliveries" in load.tables:
        _of_deliveries(load, load.tables["deliveries"])
        _of_own_columns(load, load.tables["deliveries"])
    if load.tables.keys() & {"deliveries", "couriers"}:
        _of_sizes_and_skills(load, whole(load, "deliveries"), whole(load, "couriers"))


def _some(ids: pd.Series, noun: str) -> str:
    return f"{noun} {plain(ids.iloc[0])}" + f" and {len(ids) - 1:,} more" * (len(ids) > 1)


def _given(load: Load, table: str, rows: pd.DataFrame, *columns: str) -> tuple[str, pd.Series]:
    """The headers of those columns that say something in these rows, and the rows in which any does."""
    filled = pd.DataFrame({each: rows[each].notna() & rows[each].ne(0).fillna(False) for each in columns})
    headers = [quoted(load.header(table, each) or each) for each in columns if filled[each].any()]
    return listed(headers) if headers else "", filled.any(axis=1)


def _of_deliveries(load: Load, rows: pd.DataFrame) -> None:
    collects = [str(each) for each in rows if str(each).partition("_")[0] == "collect"]
    collections = rows[rows["to"].isna()]
    for among, columns, why in (
        (
            rows[rows["from"].isna()],
            ("pickup_by", "pickup_windows", "pickup_seconds", "pickup_setup_seconds"),
            "with no `from`, it is loaded where the courier starts or reloads",
        ),
        (collections, collects, "with no `to`, it has no drop-off to collect at"),
        (rows[rows["prize"].notna()], ("priority",), "with a prize, it is optional"),
    ):
        headers, marked = _given(load, "deliveries", among, *columns)
        if headers:
            load.warn(
                f"{headers} can play no part for {_some(among['delivery'][marked], 'delivery')}: {why}."
            )
    moved = ("earliest", "latest", "windows", "dropoff_seconds", "dropoff_setup_seconds")
    headers, marked = _given(load, "deliveries", collections, *moved)
    if headers:
        which = _some(collections["delivery"][marked], "delivery")
        load.note(f"With no `to`, the pickup is the one stop of {which}, and it takes {headers}.")
    if rows["priority"].notna().any() and rows["priority"][rows["prize"].isna()].hasnans:
        load.note("A blank priority is normal, which is 2.")


def _of_own_columns(load: Load, rows: pd.DataFrame) -> None:
    """Only the couriers show that a column names them, or counts what fills them."""
    if not (headers := load.unused("deliveries")):
        return
    couriers = whole(load, "couriers")
    names = {fold(each) for each in (*couriers["courier"], *couriers["name"].dropna()) if not each.isdigit()}
    sized = any(load.header("deliveries", each) for each in ("size", "size_demand", "size_quantity"))
    for header in headers:
        cells = rows[header].dropna()
        if cells.empty:
            continue
        if (
            cells.dtype == "str"
            and not load.header("deliveries", "courier")
            and names.issuperset(map(fold, cells.unique()))
        ):
            load.suspect("deliveries", header, "courier")
        counts = cells.dtype == "Int64" and header.casefold().endswith("s")
        if counts and not sized and cells.between(0, couriers["capacity"].max()).all():
            load.suspect("deliveries", header, "size")


def _of_couriers(load: Load, rows: pd.DataFrame) -> None:
    returns, homeless, ends = rows["returns"].fillna(False), rows["at"].isna(), rows["ends_at"].notna()
    if len(lost := rows["courier"][returns & homeless & ~ends]):
        load.warn(f"Courier {lost.iloc[0]} has no `at` to return to, and ends at the last stop.")
    reloads = rows["reloads"].fillna(0) > 0
    for marked, what in (
        (returns & ends & rows["ends_at"].ne(rows["at"]), "`ends_at` overrules `returns` for {}."),
        (reloads & homeless, "`reloads` can play no part for {}, with no `at` to reload at."),
        (
            (rows["reload_seconds"].fillna(0) > 0) & rows["reloads"].isna(),
            "`reload_minutes` can play no part for {}, with no `reloads`.",
        ),
        (
            _start_while_closed(load, rows),
            "The shift of {} starts while its `at` is closed. That does not hold up setting out.",
        ),
    ):
        if marked.any():
            load.warn(what.format(_some(rows["courier"][marked], "courier")))


def _start_while_closed(load: Load, couriers: pd.DataFrame) -> pd.Series:
    places = whole(load, "places").dropna(subset="windows")
    hours = dict(zip(places["place"], places["windows"], strict=True))
    closed = [
        at in hours
        and not any(
            opens <= starts <= closes
            for opens, closes in windows.of_cell(
                hours[at], load.day, range(starts // DAY - 1, starts // DAY + 1)
            )
        )
        for at, starts in zip(couriers["at"], to_seconds(couriers["starts"], load.day).tolist(), strict=True)
    ]
    return pd.Series(closed, couriers.index, bool)


def _of_sizes_and_skills(load: Load, deliveries: pd.DataFrame, couriers: pd.DataFrame) -> None:
    if deliveries.empty:
        return
    names = loads.names(deliveries)
    for name in names:
        column = f"size_{name}" if f"size_{name}" in deliveries else f"collect_{name}"
        header, capacity = quoted(load.header("deliveries", column) or column), f"capacity_{name}"
        if capacity in couriers:
            theirs = load.header("couriers", capacity) or capacity
            if (header, theirs) != (quoted(column), capacity):
                load.note(f"{header} is read as {column}, against the couriers' {quoted(theirs)}.")
            if len(free := couriers["courier"][couriers[capacity].isna()]):
                load.note(f"With no {capacity}, {header} is unlimited for {_some(free, 'courier')}.")
        elif name in loads.COUNTS:
            load.note(f"{header} counts against the couriers' plain capacity.")
        else:
            unless = ", unless a plan gives --capacity-kg" * (name == "kg")
            load.warn(f"No courier has a {capacity}, so the deliveries' {header} is unlimited{unless}.")
    for column in map(str, couriers):
        if column.startswith("capacity_") and column.removeprefix("capacity_") not in names:
            header = quoted(load.header("couriers", column) or column)
            load.warn(f"The couriers' {header} limits nothing: no delivery has such a size.")
    held = {fold(each) for each in couriers["skills"].explode().dropna()}
    lacking = [each for each in deliveries["skills"].explode().dropna().unique() if fold(each) not in held]
    if lacking:
        load.warn(
            f"No courier has the skill {listed(map(quoted, lacking[:8]), 'or')}, which deliveries need."
        )
