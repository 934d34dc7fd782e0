"""Ids: each is given once, and whatever refers to one finds it, in this load or in the stored network."""

import re
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from planner.core.progress import Progress
from planner.loaders.cells import values
from planner.loaders.faults import listed, plain, quoted
from planner.loaders.headers import matching
from planner.loaders.spec import Column, Table
from planner.loaders.tables.joined import Joined
from planner.loaders.tables.plain import Plain

Held = Callable[[str], pd.DataFrame | None]  # a stored table, if it has rows


def check_keys(joined: Joined, held: Held, implied_before: bool) -> None:
    key = joined.table.key.name
    ids = joined.frame[key]
    given = ids.notna().to_numpy()

    def first(row: int) -> str:
        return f" {quoted(ids[row])} is the id of {joined.where(int((ids == ids[row]).argmax()))}."

    joined.fault(ids.duplicated().to_numpy() & given, key, "an id of its own", first)
    if (stored := held(joined.table.name)) is not None:
        advice = (
            f" Its {joined.table.name} were made from the ids in other tables: load them all with --replace."
        )
        joined.fault(
            _within(ids, stored[key]) & given,
            key,
            "an id that the network does not have yet",
            lambda row: f" It has {quoted(ids[row])}.{advice * implied_before}",
        )


def referring(tables: Mapping[str, Joined], target: str) -> Iterator[tuple[Joined, Column]]:
    for joined in tables.values():
        for column in matching.columns(joined.table):
            if column.refers == target and joined.frame[column.name].notna().any():
                yield joined, column


def resolve(tables: Mapping[str, Joined], target: Table, held: Held, kept: Plain, partial: bool) -> None:
    """Put ids in place of names, and refuse whatever is neither, unless the table is a `partial` list."""
    sources = list(referring(tables, target.name))
    if not sources:
        return
    known = _known(target, tables, held)
    for joined, column in sources:
        meanings = [part.meanings[column.name] for part in joined.parts if column.name in part.meanings]
        recent = all(meaning.column.since for meaning in meanings)
        free = _placed(joined, column.name) if target.name == "places" else np.zeros(len(joined.frame), bool)
        _resolve_column(joined, column.name, target, known, kept if recent else None, free | partial)


def _placed(joined: Joined, name: str) -> np.ndarray:
    """Marks the rows that give this place's position themselves."""
    axes = [f"{name.removesuffix('s_at')}_{axis}" for axis in ("lon", "x")]
    return joined.frame.reindex(columns=axes).notna().any(axis=1).to_numpy()


def imply(tables: Mapping[str, Joined], target: Table, held: Held, progress: Progress) -> list[str]:
    """The ids that are referred to and not yet stored, numbers first and in their order."""
    found = [joined.frame[column.name].dropna().unique() for joined, column in referring(tables, target.name)]
    if not found:
        return []
    ids = pd.Series(pd.concat(map(pd.Series, found)).unique())
    stored = _known(target, tables, held)["id"]
    new = sorted(ids[~_within(ids, stored)].tolist(), key=_in_order)
    alike: dict[str, list[str]] = {}
    for each in (*stored.tolist(), *new):
        alike.setdefault(values.fold(each).lstrip("0"), []).append(each)
    fresh = set(new)
    groups = [listed(map(quoted, group[:4])) for group in alike.values() if group[1:] and group[-1] in fresh]
    if groups:
        more = f"; and {len(groups) - 5:,} more" * (len(groups) > 5)
        progress.warn(
            f"These look alike, but are taken as different {target.name}: {'; '.join(groups[:5])}{more}."
        )
    return new


def _in_order(text: str) -> tuple[float, str, str]:
    if re.fullmatch(r"-?\d{1,18}", text, re.A):
        return int(text), "", text
    return np.inf, re.sub(r"\d+", lambda digits: digits[0].zfill(20), text), text


def _within(ids: pd.Series, known: pd.Series) -> np.ndarray:
    # Series.isin makes a Python object of each known id.
    found = pc.is_in(pa.array(ids, pa.large_string()), pa.array(known, pa.large_string()), skip_nulls=True)
    return found.to_numpy(zero_copy_only=False).copy()


def _known(target: Table, tables: Mapping[str, Joined], held: Held) -> pd.DataFrame:
    both = [held(target.name), tables[target.name].frame if target.name in tables else None]
    named = any(column.name == "name" for column in target.columns)
    frames = [
        pd.DataFrame({"id": each[target.key.name], "name": each["name"] if named else None}, dtype="str")
        for each in both
        if each is not None
    ]
    whole = pd.concat(frames) if frames else pd.DataFrame({"id": [], "name": []}, dtype="str")
    return whole.dropna(subset="id").drop_duplicates("id")


def _resolve_column(
    joined: Joined, name: str, target: Table, known: pd.DataFrame, kept: Plain | None, free: np.ndarray
) -> None:
    """`free` marks the rows that may name something new."""
    column = joined.frame[name]
    strange = column.notna().to_numpy() & ~_within(column, known["id"])
    if not strange.any():
        return
    by_name, by_id = _owners(known["name"], known["id"]), _owners(known["id"], known["id"])
    owners = {
        text: by_name.get(values.fold(text)) or by_id.get(values.fold(text), [])
        for text in column[strange].unique().tolist()
    }
    found = column.map({text: ids[0] for text, ids in owners.items() if len(ids) == 1}).astype("str")
    if kept and (strange & ~free).sum() == column.count() and not any(owners.values()):
        kept.keep(joined, name, f"no cell names one of the {target.name}")
        return
    joined.frame[name] = found.fillna(column)

    def hint(row: int) -> str:
        if ids := owners[column[row]]:
            return f" That is the name of {listed(map(plain, ids[:8]))}: give one of those ids."
        if known.empty:
            return f" No {target.name} are loaded: load that table with this one."
        return values.suggest(column[row], [*known["name"].dropna().tolist(), *known["id"].tolist()])

    joined.fault(strange & found.isna().to_numpy() & ~free, name, f"one of the {target.name}", hint)


def _owners(labels: pd.Series, ids: pd.Series) -> dict[str, list[str]]:
    owners: dict[str, list[str]] = {}
    for label, each in zip(labels.tolist(), ids.tolist(), strict=True):
        if isinstance(label, str):
            owners.setdefault(values.fold(label), []).append(each)
    return owners
