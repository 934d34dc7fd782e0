"""A whole plan in a few sentences and tables."""

import pandas as pd

from planner.core.result import Result
from planner.core.times import spell
from planner.core.views import Block, Listing
from planner.loaders.faults import listed
from planner.planners.parcels import export
from planner.planners.parcels.problem import NEVER, Problem
from planner.report.wording import number, share

_FULLEST = 10
_NEARLY_FULL = 0.9
_PREFERRED = {"cheapest": "its cheapest itinerary", "fastest": "its earliest arrival"}


def summary(problem: Problem, result: Result) -> list[Block]:
    blocks: list[Block] = []
    if result.planned:
        totals = result.totals
        blocks.append(
            f"{result.planned:,} orders ride {totals['legs']:,} legs for {number(totals['cost'])}, and "
            f"arrive {spell(totals['mean_delivery_seconds'])} after placing on average."
        )
    blocks += _of_timetable(problem, result)
    if rates := result.totals.get("rates"):
        table = spelt(pd.DataFrame(rates).sort_values("rate"), "mean_delivery_seconds", "mean_delivery_time")
        blocks.append(Listing("Cost against time, by --rate", table))
    if len(result["legs"]):
        modes = export.flows(problem, result).groupby("mode", as_index=False)[["parcels", "kg", "cost"]].sum()
        blocks.append(Listing("By mode", modes.rename(columns={"parcels": "legs"}).sort_values("kg")[::-1]))
    return blocks


def _of_timetable(problem: Problem, result: Result) -> list[Block]:
    blocks: list[Block] = []
    if preferred := _PREFERRED.get(problem.options.prefer):
        blocks.append(f"Each order is sent for {preferred}, whatever that scores.")
    if (problem.orders.due < NEVER).any():
        late, count = int(result["shipments"]["late"].sum()), int((problem.orders.due < NEVER).sum())
        skipped = int((problem.orders.due[problem.rows("orders", result.skipped["id"])] < NEVER).sum())
        others = [f"{each:,} {how}" for each, how in ((late, "sent late"), (skipped, "skipped")) if each]
        blocks.append(
            f"Of the orders with a deadline: {listed([f'{count - late - skipped:,} on time', *others])}."
        )
    if len(result["departures"]):
        table = export.departures(problem, result, " ").dropna(subset="capacity_kg")
        fill = (table["kg"] / table["capacity_kg"]).fillna(1)
        blocks.append(
            f"Of the departures that have a capacity and carry parcels, {(fill >= _NEARLY_FULL).sum():,} of "
            f"{len(table):,} are at least {_NEARLY_FULL:.0%} full."
        )
        table = (
            table.assign(fill=fill).sort_values(["fill", "kg"], ascending=False, kind="stable").head(_FULLEST)
        )
        ends = {end: problem.names()[problem.rows("cities", table[end])] for end in ("from", "to")}
        table = table.assign(**ends, full=list(map(share, table["kg"].round(6), table["capacity_kg"])))
        shown = ["service", "from", "to", "departs", "parcels", "kg", "capacity_kg", "full"]
        blocks.append(Listing("The fullest departures", table[shown]))
    return blocks


def spelt(table: pd.DataFrame, seconds: str, name: str) -> pd.DataFrame:
    return table.assign(**{seconds: table[seconds].map(spell)}).rename(columns={seconds: name})
