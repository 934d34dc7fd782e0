"""The couriers, one for each vehicle, with their costs, limits and breaks."""

from collections import defaultdict
from datetime import date

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.times import to_seconds
from planner.planners.couriers.options import Options
from planner.planners.couriers.problem import loads
from planner.planners.couriers.problem.rules import OPEN, Break, Floats, Vehicles
from planner.planners.couriers.problem.travel_network import Ints

COSTS = ("fixed_cost", "cost_per_km", "cost_per_hour", "cost_per_driving_hour")
LIMITS = ("max_hours", "max_driving_hours", "max_km", "max_stops")
UNCLASHING = "no `count` gives another courier, as a count of 2 makes van-1 and van-2 of van"
DEFAULTS = {  # by option, the column whose blanks it fills
    "capacity_kg": "capacity_kg",
    "shift_hours": "max_hours",
    "vehicle_cost": "fixed_cost",
    "cost_per_km": "cost_per_km",
    "cost_per_hour": "cost_per_hour",
}
_HOUR = 3600
_MOST = 1_000_000


def expanded(table: pd.DataFrame) -> pd.DataFrame:
    """`of` is the id of the row that a courier is one of, if its `count` is above 1."""
    counts = table["count"].to_numpy(np.int64, na_value=1)
    if counts.sum(dtype=float) > _MOST:
        raise InputError(f"The couriers' counts add up to over {_MOST:,}, which is the limit.")
    rows = table.iloc[np.repeat(np.arange(len(table)), counts)]
    nth = (rows.groupby(level=0).cumcount() + 1).astype("str").to_numpy(object)
    rows, several = rows.reset_index(drop=True), np.repeat(counts > 1, counts)
    ids, numbers = rows["courier"], pd.Series(nth, dtype="str")
    return rows.assign(
        courier=ids.mask(several, ids + "-" + numbers),
        name=rows["name"].mask(several, rows["name"] + " " + numbers),
        of=ids.where(several),
    )


def clashes(table: pd.DataFrame) -> pd.Series:
    """Marks the rows with an id that a `count` makes too, and those whose `count` makes it."""
    made = expanded(table).dropna(subset="of")
    twice = made[made["courier"].isin(table["courier"])]
    return table["courier"].isin(pd.concat([twice["courier"], twice["of"]]))


def couriers(table: pd.DataFrame, options: Options) -> pd.DataFrame:
    rows = _listed(table, options)
    given = {
        column: each for name, column in DEFAULTS.items() if (each := getattr(options, name)) is not None
    }
    return rows.assign(
        **{name: rows[name].fillna(each) if name in rows else each for name, each in given.items()}
    )


def _listed(table: pd.DataFrame, options: Options) -> pd.DataFrame:
    if options.couriers is not None:
        ids = pd.Series(np.arange(1, options.couriers + 1)).astype("str")
        while ids.isin(table["courier"]).any():
            ids = "extra-" + ids
        table = table.iloc[:0].reindex(ids.index).assign(courier=ids, returns=False, skills=None)
        return expanded(table.drop(columns=table.filter(regex="^capacity_").columns))
    if len(twice := table["courier"][clashes(table)]):
        raise InputError(f"The couriers {' and '.join(twice[:2])} need ids that {UNCLASHING}.")
    return expanded(table)


def rows_by_id(couriers: pd.DataFrame) -> dict[str, list[int]]:
    """The rows that `van` and `van-1` each stand for."""
    rows = defaultdict(list)
    for column in ("courier", "of"):
        for row, name in enumerate(couriers[column].tolist()):
            if isinstance(name, str):
                rows[name].append(row)
    return dict(rows)


def refuse_strangers(stored: pd.DataFrame, table: pd.DataFrame, what: str) -> None:
    named = table.dropna(subset="courier")
    if len(named):
        known = pd.concat([stored["courier"], expanded(stored)["courier"]])
        for item, courier in named.loc[~named["courier"].isin(known), [what, "courier"]].to_numpy()[:1]:
            raise InputError(f"The {what} {item} names the courier {courier!r}, and there is none such.")


def is_priced(couriers: pd.DataFrame) -> bool:
    return bool(couriers[list(COSTS)].notna().any(axis=None))


def vehicles(couriers: pd.DataFrame) -> Vehicles:
    def given(column: str, missing: float = 0) -> Floats:
        return couriers[column].to_numpy(float, na_value=missing)

    def whole(column: str, missing: float, unit: int = 1) -> Ints:
        return np.rint(given(column, missing) * unit).clip(max=OPEN).astype(np.int64)

    driving = (
        given("cost_per_driving_hour") / _HOUR if is_priced(couriers) else np.full(len(couriers), 1 / 60)
    )
    return Vehicles(
        fixed_cost=given("fixed_cost"),
        cost_per_metre=given("cost_per_km") / 1000,
        cost_per_second=given("cost_per_hour") / _HOUR,
        cost_per_driving_second=driving,
        max_seconds=whole("max_hours", np.inf, _HOUR),
        max_driving_seconds=whole("max_driving_hours", np.inf, _HOUR),
        max_metres=(given("max_km", np.inf) * 1000).round(6),
        max_stops=whole("max_stops", np.inf),
        reloads=whole("reloads", 0) * couriers["at"].notna().to_numpy(),
        reload_seconds=whole("reload_seconds", 0),
        speed=given("speed_factor", 1),
    )


def breaks(table: pd.DataFrame, couriers: pd.DataFrame, day: date) -> tuple[tuple[Break, ...], ...]:
    if table.empty:
        return ((),) * len(couriers)
    if len(backward := table["break"][table["latest"] < table["earliest"]]):
        raise InputError(f"The break {backward.iloc[0]} has its `latest` before its `earliest`.")
    times = (to_seconds(table[column], day).tolist() for column in ("earliest", "latest"))
    rows = zip(*times, table["seconds"].tolist(), table["always"].tolist(), range(len(table)), strict=True)
    found: list[list[Break]] = [[] for _ in range(len(couriers))]
    named = rows_by_id(couriers)
    for row, courier in zip(rows, table["courier"].tolist(), strict=True):
        for each in named.get(courier, ()) if isinstance(courier, str) else range(len(couriers)):
            found[each].append(Break(*row))
    return tuple(tuple(sorted(each, key=lambda one: (one.earliest, one.latest, one.row))) for each in found)


def warnings(
    stored: pd.DataFrame,
    couriers: pd.DataFrame,
    deliveries: pd.DataFrame,
    pauses: pd.DataFrame,
    options: Options,
) -> list[str]:
    """Of the rules that these couriers, who may stand in for the `stored` ones, cannot keep."""
    said = []
    if options.couriers is not None:
        own = (
            *stored.filter(regex="^capacity_"),
            "ends_at",
            "skills",
            *COSTS,
            *LIMITS,
            "reloads",
            "speed_factor",
        )
        dropped = [str(each) for each in own if stored[each].notna().any()]
        dropped += ["breaks of their own"] * bool(pauses["courier"].notna().any())
        if dropped:
            said.append(
                f"--couriers stands in for the table, so this plan is without its {', '.join(dropped)}."
            )
        if deliveries[["skills", "courier"]].notna().any(axis=None):
            said.append(
                "The couriers of --couriers can take no delivery that needs a skill or names a courier."
            )
    if options.capacity_kg is not None and "kg" not in loads.names(deliveries):
        said.append(
            "--capacity-kg plays no part, as no delivery has a weight. --capacity limits their `size`."
        )
    if deliveries["from"].hasnans and len(homeless := couriers["courier"][couriers["at"].isna()]):
        said.append(
            f"A courier with no `at`, as {homeless.iloc[0]}, has no depot to drive from, and starts at the "
            "first stop with the deliveries that have no `from` on board."
        )
    return said
