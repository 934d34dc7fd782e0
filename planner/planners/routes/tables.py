"""The table that a user gives the route planner, beside the roads."""

import pandas as pd

from planner.loaders.spec import Cell, Column, Load, Rule, Table
from planner.roads import geometry
from planner.roads.snap import fill_junctions

TABLES = (
    Table(
        "appointments",
        Column("appointment", Cell.ID),
        (
            Column("from", Cell.ID, refers="junctions", synonyms=("origin", "source", "from junction")),
            Column("to", Cell.ID, refers="junctions", synonyms=("destination", "target", "to junction")),
            Column("arrive_by", Cell.MOMENT, synonyms=("deadline", "due", "appointment time")),
            Column("depart_at", Cell.MOMENT, synonyms=("leave at", "departure", "departure time")),
            Column("journey", Cell.ID),
            Column("stay_seconds", Cell.SECONDS, default=0),
        ),
        positions=("from_", "to_"),
        rules=(
            Rule(
                "arrive_by",
                "a time here or in depart_at, but not in both",
                lambda rows: rows["arrive_by"].isna() == rows["depart_at"].isna(),
            ),
        ),
    ),
)


def prepare(load: Load) -> None:
    """A position gets its nearest junction. A journey's later rows need no `from`: it is the stop before."""
    rows = load.tables.get("appointments")
    if rows is None:
        return
    stored = load.stored("appointments")

    def whole() -> pd.DataFrame:
        return pd.concat(
            [stored[["journey", "from", "to"]], rows[["journey", "from", "to"]]], ignore_index=True
        )

    fill_junctions(load, "appointments", {"to": "to_"})
    previous = whole().groupby("journey")["to"].shift().iloc[len(stored) :].set_axis(rows.index)
    unplaced = pd.isna(geometry.positions(rows, "from_")[0]).any(axis=1)
    rows["from"] = rows["from"].fillna(previous.where(unplaced))
    fill_junctions(load, "appointments", {"from": "from_"})
    origin = whole().groupby("journey")["from"].transform("first").iloc[len(stored) :].set_axis(rows.index)
    odd = rows["appointment"][previous.notna() & (rows["from"] != previous) & (rows["from"] != origin)]
    if len(odd):
        load.warn(
            f"A journey starts at its first row's `from`, and then drives from each `to` to the next. So the "
            f"`from` of {len(odd):,} later appointments, such as {odd.iloc[0]}, will not be visited."
        )
    axes = [end + axis for end in ("from_", "to_") for axis in ("lon", "lat", "x", "y")]
    load.tables["appointments"] = rows.drop(columns=[axis for axis in axes if rows[axis].isna().all()])
