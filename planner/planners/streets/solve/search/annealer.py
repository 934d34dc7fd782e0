"""One worker's annealing: a plan, its best so far, and the prices that keep it close to feasible."""

import numpy as np

from planner.planners.streets.solve.model import Model
from planner.planners.streets.solve.search import state as states
from planner.planners.streets.solve.search.anneal import anneal
from planner.planners.streets.solve.search.state import HARD, State

BURST = 200  # steps between looks at the clock and at the prices


class Chain:
    def __init__(self, model: Model, seed: int) -> None:
        self.model, self.work = model, states.room(model, seed)
        self.dials, self.steps = self.work.dials[0], 0
        unit = model.rules["unit"][0]
        self._fair = {
            "per_overload": unit / (model.tasks["kg"].mean() or 1),
            "per_overtime": unit / (model.passes["seconds"].mean() or 1),
        }
        self.prices = {name: 3 * price for name, price in self._fair.items()}
        self.adopt(states.empty(model))

    def adopt(self, plan: State, fees: np.ndarray | None = None) -> None:
        """Go on from a plan that breaks no rule, with sites at these fees or else at their true cost."""
        builds = self.model.sites["build"]
        self.work.fees[:] = builds if fees is None else fees
        self.best = states.copy(plan)
        fixed = (self.work.fees - builds)[list(states.sites(plan))].sum()
        self.best.totals["cost"] = states.score(self.model, plan)[1] + fixed
        self.current, self.draft = states.copy(self.best), states.copy(self.best)
        self.work.marks["changed"], self.dials["changed"] = False, 0
        self.dials["most_vehicles"] = len(plan.vehicles)

    def harden(self) -> None:
        self.dials["per_overload"] = self.dials["per_overtime"] = HARD
        self.dials["heat"] = 0

    def fill(self, order: np.ndarray, walking: bool = False) -> None:
        """Serve the unserved streets in this order, within all rules. A walk only extends trips."""
        served = self.model.tasks["street"][self.draft.stops["trip"][: len(self.model.tasks)] >= 0]
        order = order[~np.isin(order, served)]
        self.harden()
        self.work.pending[: len(order)], self.dials["pending"] = order, len(order)
        self.draft.totals["unserved"] -= len(order)
        self.dials["walking"] = walking
        self._run(0)
        self.dials["walking"] = False

    def regroup(self, sites: frozenset[int], vehicle: int = -1) -> None:
        """Move all trips to these sites, and do without a vehicle. The best plan starts afresh from there."""
        self._set_prices()
        if vehicle >= 0:
            self.dials["most_vehicles"] = self.current.totals["fleet"][0] - 1
        self.best.totals["cost"] = np.inf
        self._run(0, sites, vehicle)

    def burst(self, heat: float, steps: int = BURST, feasible: float = 0.3) -> None:
        """The prices then move, so that about the share `feasible` of the steps ends within each limit."""
        self._set_prices()
        self.dials["heat"] = heat * self.model.rules["unit"][0]
        self.dials["rounds"] = self.dials["light"] = self.dials["punctual"] = 0
        self._run(steps)
        self.steps += steps
        for name, count in (("per_overload", "light"), ("per_overtime", "punctual")):
            factor = 1.1 if self.dials[count] < feasible * steps else 0.95
            self.prices[name] = min(max(self.prices[name] * factor, self._fair[name] / 20), HARD / 1e10)

    def score(self) -> tuple[int, float]:
        return states.score(self.model, self.best)

    def _set_prices(self) -> None:
        # Any price of an excess would be worth paying to serve one more street.
        short = self.best.totals["unserved"][0] > 0
        for name, price in self.prices.items():
            self.dials[name] = HARD if short else price

    def _run(self, steps: int, sites: frozenset[int] = frozenset(), vehicle: int = -1) -> None:
        plans = self.draft, self.current, self.best
        anneal(self.model, plans, self.work, steps, np.array(sorted(sites), np.int64), vehicle)
