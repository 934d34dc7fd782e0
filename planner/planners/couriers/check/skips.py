"""Whether the reason given for each skipped delivery is true, in its cause and in the rule that it names."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.core.result import Result, Violation
from planner.planners.couriers.check import totals
from planner.planners.couriers.check.alone import Alone
from planner.planners.couriers.check.clocking import Clock
from planner.planners.couriers.check.lengths import Ruler
from planner.planners.couriers.check.tours import Found, Tour
from planner.planners.couriers.problem import Problem, reasons
from planner.planners.couriers.problem.numbering import DROPOFFS, PICKUPS
from planner.planners.couriers.problem.rules import OPEN

_MOST_ARCS = 20_000_000  # that the searches for all skips may scan; beyond that, evenly spread ones are tried
_FEWEST, _MOST = 20, 1_000  # skips that are tried
_MOST_KINDS = 10  # of courier tried on one skip, where there are many skips
_PAPER = ("flow", "split", "share")
_WINDOWS = (reasons.WINDOWS, reasons.HOURS, reasons.WINDOWS_AND_HOURS)


def false_reasons(
    problem: Problem, result: Result, clock: Clock, ruler: Ruler, tours: dict[int, Tour]
) -> Found:
    if result.skipped.empty:
        return
    couriers = {name: row for row, name in enumerate(problem.couriers["courier"].tolist())}
    rows = pd.Index(problem.deliveries["delivery"]).get_indexer(result.skipped["id"])
    skips = sorted(zip(rows.tolist(), result.skipped["id"], result.skipped["reason"], strict=True))
    every = 1 + len(skips) // min(_MOST, max(_FEWEST, _MOST_ARCS // max(1, clock.arcs)))
    judge = _Judge(Alone(problem, clock, ruler), tours, _MOST_KINDS * _MOST // min(_MOST, len(skips)))
    # An earlier release let the paper's methods leave a courier idle.
    judge.idle &= totals.is_current(result) or problem.options.method not in _PAPER
    by_hand = bool(result.totals.get("by_hand"))  # a dispatcher may leave out whatever they like
    judge.idle &= not by_hand
    for number, (row, name, reason) in enumerate(skips):
        cause, courier, rule = reasons.parts(reason)
        named, optional = couriers.get(courier), not math.isnan(problem.rules.requests.prize[row])
        if row in problem.blocked or not couriers:
            if cause != problem.blocked.get(row, reasons.NO_COURIERS).partition(":")[0]:
                yield Violation("reason", name, f"is not skipped because of this: {cause}")
            continue
        if cause == reasons.NOT_IN_ROUNDS and by_hand:
            continue
        if cause == reasons.IMPOSSIBLE:
            rule = reasons.capacity("") if reason.startswith(f"{cause}: its size is") else rule
            fault = judge.impossible(row, rule) if number % every == 0 else None
        elif named is not None and (cause == reasons.NO_ROOM or (cause == reasons.NOT_WORTH and optional)):
            fault = judge.left_out(row, named, rule) if number % every == 0 else None
        else:
            fault = f"is not skipped because of this: {reason}"
        if fault:
            yield Violation("reason", name, fault)


class _Judge:
    """Each method gives what is false, or None. Couriers who had begun before a re-plan are not tried."""

    def __init__(self, alone: Alone, tours: dict[int, Tour], most_kinds: int) -> None:
        self.alone, self.problem, self.tours, self.most_kinds = alone, alone.problem, tours, most_kinds
        rows = np.arange(len(self.problem.couriers))
        self.fresh = ~np.isin(rows, [courier for courier, tour in tours.items() if tour.kept])
        self.idle = ~np.isin(rows, list(tours))

    def _distinct(self, among: NDArray[np.bool_]) -> list[int]:
        rows = np.flatnonzero(among)
        return rows[np.unique(self.alone.kind[rows], return_index=True)[1]].tolist()

    def _who(self, courier: int) -> str:
        return f"courier {self.problem.couriers['courier'].iloc[courier]}"

    def impossible(self, delivery: int, rule: str | None) -> str | None:
        alone, screened = self.alone, self.alone.screen(delivery)
        if rule in _WINDOWS and rule != reasons.window_rule(self.problem.stops, self.problem.rules, delivery):
            return f"its times are not set by {rule}"
        at = (
            alone.all - 1
            if rule is None
            else alone.position.get(reasons.WINDOWS if rule in _WINDOWS else rule)
        )
        if at is None:
            return f"there is no such rule as {rule}"
        timed = at >= alone.position[reasons.WINDOWS]
        for courier in self._distinct((screened > at) & self.fresh)[: self.most_kinds]:
            keeps = alone.at_least(delivery, courier).keeps
            if keeps == alone.all and screened[courier] == alone.all:
                return f"{self._who(courier)} {reasons.ALONE}"
            if rule and (keeps > at or not timed):
                return f"{rule} does not stop {self._who(courier)}"
        if rule is None:
            return None
        reaching = screened >= min(at, alone.position[reasons.RELOADS])
        if rule == reasons.RELOADS or (reaching & ~self.fresh).any():
            return None if (reaching & ~self.fresh).any() else f"{rule} stops no courier"
        kinds = self._distinct(screened >= at)
        held = (each for each in kinds if not timed or self._has(each, {delivery}, rule))
        if not any(not timed or alone.at_most(delivery, each) >= at for each in held):
            return f"no courier gets as far as being stopped by {rule}"
        return None

    def left_out(self, delivery: int, named: int, rule: str | None) -> str | None:
        alone, options, prize = self.alone, self.problem.options, self.problem.rules.requests.prize[delivery]
        screened = alone.screen(delivery)
        # One more tour may cost a prize more than money.
        if math.isnan(prize) or not (options.fewest_couriers or options.balance):
            for courier in self._distinct((screened == alone.all) & self.idle)[: self.most_kinds]:
                trial = alone.at_least(delivery, courier)
                if trial.keeps == alone.all and not trial.cost >= prize - 1e-6:
                    return f"{self._who(courier)} {reasons.ALONE}"
        if screened[named] < alone.position[reasons.RELOADS] or (
            self.fresh[named] and min(screened[named], alone.at_most(delivery, named)) < alone.all
        ):
            return "the courier that its reason names could not make it"
        others = self.tours[named].deliveries if named in self.tours else set()
        if rule and not self._has(named, others | {delivery}, rule):
            return f"{rule} cannot keep it from {self._who(named)}"
        return None

    def _has(self, courier: int, deliveries: set[int], rule: str) -> bool:
        """Whether some tour of these deliveries could break the rule at all."""
        return rule in set(self._breakable(courier, sorted(deliveries)))

    def _breakable(self, courier: int, rows: list[int]) -> Iterator[str]:
        problem, rules, vehicles = self.problem, self.problem.rules, self.problem.rules.vehicles
        stops, loads = problem.stops, rules.loads
        most = np.maximum(loads.size[rows], loads.collect[rows]).sum(axis=0)
        yield from (
            reasons.capacity(loads.names[at]) for at in np.flatnonzero(most > loads.capacity[courier])
        )
        places = np.append(stops.place[PICKUPS][rows], stops.place[DROPOFFS][rows])
        timed = (
            len(rows) == 1 or (np.minimum(stops.closes[PICKUPS], stops.closes[DROPOFFS])[rows] < OPEN).any()
        )
        hours = any(place in rules.hours for place in [*places.tolist(), int(problem.shifts.at[courier])])
        optional = not np.isnan(rules.requests.prize[rows]).all()
        for rule, holds in (
            (reasons.WINDOWS, timed or hours or not self.fresh[courier]),
            (reasons.HOURS, hours),
            (reasons.WINDOWS_AND_HOURS, hours),
            (
                reasons.SHIFT,
                problem.shifts.ends[courier] < OPEN or problem.network.source != "straight lines",
            ),
            (reasons.RELOADS, not self.fresh[courier]),
            (reasons.MAX_RIDE, (rules.requests.max_ride[rows] < OPEN).any()),
            (reasons.MAX_STOPS, (places >= 0).sum() > vehicles.max_stops[courier]),
            (reasons.MAX_KM, math.isfinite(vehicles.max_metres[courier])),
            (reasons.MAX_HOURS, vehicles.max_seconds[courier] < OPEN),
            (reasons.MAX_DRIVING, vehicles.max_driving_seconds[courier] < OPEN),
            (reasons.BREAK, bool(rules.breaks[courier])),
            (reasons.FEWEST, optional and problem.options.fewest_couriers),
            (reasons.BALANCE, optional and problem.options.balance),
        ):
            if holds:
                yield rule
