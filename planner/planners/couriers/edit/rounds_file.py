"""The rounds that a dispatcher wrote down, as each courier's stops."""

from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.core.progress import Progress
from planner.loaders import single
from planner.loaders.cells.values import fold, suggest
from planner.loaders.faults import Faults, listed, quoted
from planner.loaders.headers import everyday
from planner.loaders.spec import Cell, Column, Table
from planner.loaders.tables.joined import Joined
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import DROPOFFS, PICKUPS, RELOAD, pickup_of

_HEADERS = everyday.HEADERS["deliveries"]
ROUNDS = Table(
    "rounds",
    Column("row", Cell.TEXT),
    (
        Column("courier", Cell.ID, synonyms=(*_HEADERS["courier"], "round", "route", "tour")),
        Column("delivery", Cell.ID, synonyms=("job",)),
        Column("order", Cell.ID, synonyms=_HEADERS["delivery"]),
        Column("place", Cell.ID, synonyms=("customer", "client", "shop", "site", "to", "stop name")),
        Column("action", Cell.TEXT, choices=("pickup", "dropoff", "reload", "break")),
        Column("seq", Cell.TEXT, synonyms=("sequence", "position", "stop", "stop no", "stop number")),
    ),
    aliases=("stops", "routes"),
)


class Written(NamedTuple):
    tours: list[list[int]]  # each courier's stops and reloads
    bare: set[int]  # the deliveries with two stops that were listed once, as their drop-offs
    has_actions: bool


def read(problem: Problem, source: Path | pd.DataFrame, progress: Progress) -> Written:
    faults = Faults("Nothing was planned.")
    table = single.read(source, ROUNDS, faults, progress)
    rows, given = table.frame, table.parts[0].cells
    column = next((each for each in ("delivery", "order", "place") if each in given), None)
    if "courier" not in given or not column:
        faults.add(
            table.parts[0].sheet.place, "rounds need the columns courier and delivery, in the order driven."
        )
        faults.refuse()
    owner = _owners(problem, table, rows["courier"].ffill())
    pause, reload = rows["action"].eq("break").to_numpy(), rows["action"].eq("reload").to_numpy()
    delivery = _deliveries(problem, rows[str(column)], str(column))
    reload = reload | ((delivery < 0) & ~pause & _at_depot(problem, rows[str(column)], owner))
    made, texts = ~pause & ~reload, rows[str(column)].fillna("")
    known = problem.deliveries["delivery"].tolist()
    table.fault(
        made & (delivery < 0), str(column), "one of the deliveries", lambda row: suggest(texts[row], known)
    )
    for row, why in problem.blocked.items():
        table.fault(made & (delivery == row), str(column), f"a delivery that can be timed, but {why}")
    faults.refuse()
    stops, bare = _stops(problem, table, str(column), np.where(made, delivery, -1))
    faults.refuse()
    _warn_of_order(rows[~pause], owner[~pause], table, progress)
    tours: list[list[int]] = [[] for _ in range(len(problem.couriers))]
    for courier, stop in zip(
        owner[~pause].tolist(), np.where(reload, RELOAD, stops)[~pause].tolist(), strict=True
    ):
        tours[courier].append(stop)
    return Written(tours, bare, "action" in given or bool(reload.any()))


def _lookup(texts: pd.Series, *labels: pd.Series) -> np.ndarray:
    """The one row with each text, by the first of `labels` that has it. An export may have quoted a text."""
    found = np.full(len(texts), -1)
    for wanted in (texts, texts.str.removeprefix("'")):
        for column in labels:
            for spell in (str, fold):
                keys = column.reset_index(drop=True).dropna().map(spell).drop_duplicates(keep=False)
                rows = pd.Series(keys.index, keys.to_numpy(object))
                matched = wanted.map(spell, na_action="ignore").astype(object).map(rows)
                found = np.where(found < 0, matched.fillna(-1).to_numpy(np.int64), found)
    return found


def _owners(problem: Problem, table: Joined, names: pd.Series) -> np.ndarray:
    couriers = problem.couriers
    owner, known = _lookup(names, couriers["courier"], couriers["name"]), couriers["courier"].tolist()
    few = f": {listed(map(quoted, known), 'or')}" if 0 < len(known) <= 8 else ""
    table.fault(owner < 0, "courier", f"one of the couriers{few}")
    return owner


def _deliveries(problem: Problem, texts: pd.Series, column: str) -> np.ndarray:
    """By the header's own kind of name; else by the kind that knows most, as numbers may be ids or orders."""
    rows, places = problem.deliveries, problem.network.places.set_index("place")["name"]
    where = rows["to"].fillna(rows["from"])
    kinds = {"delivery": [rows["delivery"]], "order": [rows["order"]], "place": [where, where.map(places)]}
    found = [_lookup(texts, *kinds[each]) for each in (column, *kinds)]
    return max(found, key=lambda each: int((each >= 0).sum()))


def _at_depot(problem: Problem, texts: pd.Series, owner: np.ndarray) -> np.ndarray:
    places = problem.network.places
    place, at = _lookup(texts, places["place"], places["name"]), np.append(problem.shifts.at, -1)[owner]
    return ((place == at) & (at >= 0)) | texts.str.casefold().isin(("reload", "depot")).to_numpy()


def _stops(problem: Problem, table: Joined, column: str, delivery: np.ndarray) -> tuple[np.ndarray, set[int]]:
    """With no action, a delivery that is listed twice is first picked up and then dropped off."""
    has = np.column_stack([problem.stops.place[PICKUPS] >= 0, problem.stops.place[DROPOFFS] >= 0])[delivery]
    made, rows = delivery >= 0, pd.Series(delivery)
    listings = rows.map(Counter(delivery.tolist())).to_numpy()
    is_dropoff = np.where(has.all(axis=1), (listings == 1) | rows.duplicated(), has[:, 1])
    action = table.frame["action"]
    is_dropoff = np.where(action.notna(), action.eq("dropoff"), is_dropoff).astype(bool)
    stops = pickup_of(delivery) + is_dropoff
    table.fault(made & ~np.where(is_dropoff, has[:, 1], has[:, 0]), "action", "a stop that this delivery has")
    table.fault(made & pd.Series(stops).duplicated().to_numpy(), column, "each stop of a delivery only once")
    return stops, set(delivery[made & has.all(axis=1) & (listings == 1) & is_dropoff].tolist())


def _warn_of_order(rows: pd.DataFrame, owner: np.ndarray, table: Joined, progress: Progress) -> None:
    numbers = pd.to_numeric(rows["seq"], errors="coerce")
    if (numbers.groupby(owner).diff() < 0).any():
        part = table.parts[0]
        progress.warn(
            f"{part.sheet.place}: the stops are taken in the order of the rows, which is not that of "
            f"{quoted(part.cells['seq'][0])}. If those numbers are the order, sort the rows by them."
        )
