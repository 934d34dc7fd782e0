"""Local search over the set of hubs. Each move reprices only the orders that have an option at its hubs."""

import numpy as np
from numpy.typing import ArrayLike

from planner.core.run import Stop
from planner.planners.parcels.problem import Ints
from planner.planners.parcels.solve.gathering.evaluator import City, IncrementalEvaluator

_ROUNDS = 6
_CONTENDERS = 40  # the closed hubs that are tried in place of open ones
_WEAKEST = 12  # the open hubs that may have to make way
_PERTURBATIONS = 40  # in a round, each of which opens a few hubs at once
_PERTURBED_HUBS = (2, 5)  # from, and to below
_NOISE = 1e-11  # the share of the total that rounding may account for
_LEAST_GAIN = 1e-7  # the share of it that a round must gain to earn another


class Search:
    """An iteration is one try at opening a hub, or a few at once."""

    def __init__(
        self, evaluator: IncrementalEvaluator, most: int, seed: int, stop: Stop, clock: Stop
    ) -> None:
        self.evaluator, self.most, self.random = evaluator, most, np.random.default_rng(seed)
        self._stop, self._tries, self._noise = stop, 0, _NOISE * evaluator.total
        self._clock = clock  # with no iterations the greedy choice is still made
        # What the total is lower by with each hub than without, when that was last measured.
        self.gain = np.full(len(evaluator.opened), -np.inf)
        for hub in np.flatnonzero(evaluator.hubs.built):
            evaluator.toggle(hub)

    def descend(self) -> None:
        for _ in range(_ROUNDS):
            before = self.evaluator.total
            self._review()
            self._add(self._ranked())
            self._review()
            contenders = self.contenders()
            for hub in contenders:
                self.attempt([hub])
            for _ in range(_PERTURBATIONS if len(contenders) > 1 else 0):
                self.attempt(
                    np.unique(self.random.choice(contenders, self.random.integers(*_PERTURBED_HUBS)))
                )
            if self.stopped() or self.evaluator.total > before - max(self._noise, _LEAST_GAIN * before):
                break
        self._review()

    def stopped(self) -> bool:
        return self._stop(self._tries)

    def attempt(self, hubs: ArrayLike) -> bool:
        """Open these, close whichever then matter least, and keep the change if it pays."""
        evaluator, new = self.evaluator, np.setdiff1d(hubs, np.flatnonzero(self.evaluator.opened))
        if self.stopped() or not len(new):
            return False
        self._tries += 1
        before, saved = evaluator.total, evaluator.choice()
        for hub in new:
            self._open(hub)
        while self._close_weakest():
            pass
        if evaluator.total < before - self._noise:
            evaluator.reprice_all()  # stale prices flatter a choice
            if evaluator.total < before - self._noise:
                return True
        evaluator.restore(saved)
        return False

    def measure(self, hub: City) -> float:
        self.gain[hub] = self.evaluator.toggle(hub)
        self.evaluator.toggle(hub)
        return float(self.gain[hub])

    def closable(self) -> Ints:
        """Weakest first."""
        hubs = np.flatnonzero(self.evaluator.opened & ~self.evaluator.hubs.built)
        return hubs[np.argsort(self.gain[hubs], kind="stable")]

    def _open(self, hub: City) -> None:
        before = self.evaluator.total
        self.evaluator.toggle(hub)
        self.evaluator.tune(hub)
        self.gain[hub] = before - self.evaluator.total

    def _ranked(self) -> Ints:
        """The closed candidates, best first."""
        hubs = np.flatnonzero(self.evaluator.hubs.candidate & ~self.evaluator.opened)
        for hub in hubs:
            if self._clock():
                break
            self._open(hub)
            self.evaluator.toggle(hub)
        return hubs[np.argsort(-self.gain[hubs], kind="stable")]

    def contenders(self) -> Ints:
        hubs = np.flatnonzero(self.evaluator.hubs.candidate & ~self.evaluator.opened)
        return hubs[np.argsort(-self.gain[hubs], kind="stable")][:_CONTENDERS]

    def _add(self, ranked: Ints) -> None:
        for hub in ranked[self.gain[ranked] > self._noise]:
            if self.evaluator.opened.sum() >= self.most:
                break
            self._open(hub)
            if self.gain[hub] <= self._noise:
                self.evaluator.toggle(hub)

    def _review(self) -> None:
        """Fit each open hub's lanes and prices to the others', and close those that no longer pay."""
        for hub in np.flatnonzero(self.evaluator.opened):
            if not self._clock():
                self.evaluator.tune(hub)
        count = None
        while count != (count := self.evaluator.opened.sum()):
            for hub in self.closable():
                if self.measure(hub) <= self._noise:
                    self.evaluator.toggle(hub)

    def _close_weakest(self) -> bool:
        hubs = self.closable()[:_WEAKEST]
        gains = [self.measure(hub) for hub in hubs]
        if not gains or (min(gains) > self._noise and self.evaluator.opened.sum() <= self.most):
            return False
        self.evaluator.toggle(hubs[np.argmin(gains)])
        return True
