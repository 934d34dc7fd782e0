"""Each courier's day as a driver reads it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from planner.core.result import Result
from planner.core.times import spell, time_of_day
from planner.core.views import DriverSheet, Step
from planner.planners.couriers.export import visits
from planner.planners.couriers.problem import Problem
from planner.planners.couriers.problem.numbering import BREAK, RELOAD, delivery_of, is_pickup
from planner.planners.couriers.problem.rules import OPEN, Floats


def sheets(problem: Problem, result: Result) -> Iterator[DriverSheet]:
    rows = visits.rows(problem, result)
    by_owner = dict(list(rows.groupby("owner")))
    for tour in visits.tours(problem, result, rows).itertuples():
        if tour.owner in by_owner:
            yield _Sheet(problem, tour, by_owner[tour.owner]).whole()


class _Sheet:
    def __init__(self, problem: Problem, tour: Any, rows: pd.DataFrame) -> None:
        self.problem, self.tour, self.rows = problem, tour, rows
        self.sets_out, self.loads = int(rows["departs"].min()), problem.rules.loads
        self.counted = (self.loads.size[:, 0] == 1).all()  # then the plain size says nothing

    def whole(self) -> DriverSheet:
        tour, shifts, courier = self.tour, self.problem.shifts, self.problem.couriers.iloc[self.tour.owner]
        stops, finishes = int((self.rows["stop"] >= 0).sum()), self.sets_out + tour.seconds
        steps, made = [], 0
        if shifts.at[tour.owner] >= 0 or self._loading(0):
            steps.append(self._at(shifts.at[tour.owner], self.sets_out, "Leave", self._loading(0)))
        for row in self.rows.to_dict("records"):
            made += row["stop"] >= 0
            steps.append(self._visit(row, f"{made} of {stops}"))
        if shifts.home[tour.owner] >= 0:
            steps.append(self._at(shifts.home[tour.owner], finishes, "Finish at", {}))
        facts = {
            "Hours": f"{time_of_day(self.sets_out)} to {time_of_day(finishes)}",
            "Stops": f"{stops:,}",
            "Driving": _minutes(tour.driving_seconds) + (f", {tour.km:,.1f} km" if pd.notna(tour.km) else ""),
        }
        title = tour.courier if pd.isna(courier["name"]) else f"{tour.courier} · {courier['name']}"
        name = courier["name"] if tour.courier.isdigit() and pd.notna(courier["name"]) else tour.courier
        return DriverSheet(name, title, facts, [("", steps)], ("couriers", tour.courier))

    def _at(self, place: int, time: int, action: str, facts: dict[str, str]) -> Step:
        if place < 0:
            return Step(time_of_day(time), action, "", facts)
        network = self.problem.network
        name, (x, y) = network.places["place"].iloc[place], network.points[place].tolist()
        label, point = str(network.labels[place]), (x, y) if network.geographic and x == x else None
        unnamed = label == name == f"{x:.12g},{y:.12g}"
        return Step(
            time_of_day(time),
            action,
            "" if unnamed else label,
            facts,
            point,
            (("places", name),),
            otherwise=label,
        )

    def _visit(self, row: dict[str, Any], number: str) -> Step:
        stop, lasts = row["stop"], _minutes(row["ends"] - row["starts"])
        if stop == BREAK:
            return Step(time_of_day(row["starts"]), "Break of", lasts, {"Until": time_of_day(row["ends"])})
        if stop == RELOAD:
            facts = {"Leave": time_of_day(row["ends"])} | self._loading(row["trip"])
            return self._at(row["site"], row["starts"], "Reload at", facts)
        delivery, loads = delivery_of(stop), self.loads
        given = self.problem.deliveries.iloc[delivery]
        early = row["starts"] - row["arrives"] >= 60
        facts = {
            "Order": "" if pd.isna(given["order"]) else given["order"],
            "Delivery": "" if given["order"] == given["delivery"] else given["delivery"],
            "Window": self._windows(stop),
            "Late": "yes" if pd.notna(row["late"]) and row["late"] else "",
            "Arrive": time_of_day(row["arrives"]) if early else "",
            "Allow": lasts if row["ends"] > row["starts"] else "",
            "Load" if is_pickup(stop) else "Unload": self._sizes(loads.size[delivery]),
            "Collect": "" if is_pickup(stop) else self._sizes(loads.collect[delivery], plain=True),
            "On board after": self._sizes(
                np.array([row[each] for each in visits.load_columns(self.problem)])
            ),
            "Needs": ", ".join(given["skills"] or ()),
        }
        step = self._at(row["site"], row["starts"], "Pick up" if is_pickup(stop) else "Drop off", facts)
        return step._replace(number=number, about=(("deliveries", given["delivery"]), *step.about))

    def _loading(self, trip: int) -> dict[str, str]:
        """What is taken from the depot, in the order that it comes off."""
        stops = self.rows["stop"][(self.rows["trip"] == trip) & (self.rows["stop"] >= 0)].to_numpy(np.int64)
        loaded = delivery_of(stops[~is_pickup(stops) & (self.problem.stops.place[stops - 1] < 0)])
        if not len(loaded):
            return {}
        rows, sizes = self.problem.deliveries.iloc[loaded], self._sizes(self.loads.size[loaded].sum(axis=0))
        count = f"{len(loaded):,} deliver{'y' if len(loaded) == 1 else 'ies'}"
        return {
            "Load": f"{count}, {sizes}" if sizes else count,
            "In order": ", ".join(rows["order"].fillna(rows["delivery"])),
        }

    def _windows(self, stop: int) -> str:
        opens, closes = (int(each[stop]) for each in self.problem.stops[1:3])
        spans = []
        for first, last in self.problem.rules.windows.get(stop, ((opens, closes),)):
            if last >= OPEN:
                spans += [f"from {time_of_day(first)}"] * (first > self.sets_out)
            else:
                spans.append(
                    f"{time_of_day(first)} to {time_of_day(last)}" if first > 0 else f"by {time_of_day(last)}"
                )
        return " or ".join(spans[:4])

    def _sizes(self, amounts: Floats, plain: bool = False) -> str:
        shown = zip(amounts.tolist(), self.loads.names, strict=True)
        wanted = [(each, name) for each, name in shown if each > 0 and (name or plain or not self.counted)]
        return ", ".join(f"{round(each, 3):,.10g} {name}".strip() for each, name in wanted)


def _minutes(seconds: float) -> str:
    return spell(max(1, round(seconds / 60)) * 60 if seconds else 0)
