"""Local search over the set of hubs. Each move reprices only the orders that have an option at its hubs."""

import numpy as np
from numpy.typing import ArrayLike

from planner.core.run import Stop
from planner.planners.parcels.problem import Ints
from planner.planners.parcels.solve.gathering.evaluator import City, Ledger

_ROUNDS = 6
_CONTENDERS = 40  # the closed hubs that are tried in place of open ones
_WEAKEST = 12  # the open hubs that may have to make way
_KICKS = 40


class Search:
    """An iteration is one try at opening a hub, or a few at once."""

    def __init__(self, ledger: Ledger, most: int, seed: int, stop: Stop, clock: Stop) -> None:
        self.ledger, self.most, self.random = ledger, most, np.random.default_rng(seed)
        self._stop, self._tries, self._noise = stop, 0, 1e-11 * ledger.total
        self._clock = clock  # with no iterations the greedy choice is still made
        # What the total is lower by with each hub than without, when that was last measured.
        self.gain = np.full(len(ledger.opened), -np.inf)
        for hub in np.flatnonzero(ledger.hubs.built):
            ledger.toggle(hub)

    def descend(self) -> None:
        for _ in range(_ROUNDS):
            before = self.ledger.total
            self._review()
            self._add(self._ranked())
            self._review()
            contenders = self.contenders()
            for hub in contenders:
                self.attempt([hub])
            for _ in range(_KICKS if len(contenders) > 1 else 0):
                self.attempt(np.unique(self.random.choice(contenders, self.random.integers(2, 5))))
            if self.stopped() or self.ledger.total > before - max(self._noise, 1e-7 * before):
                break
        self._review()

    def stopped(self) -> bool:
        return self._stop(self._tries)

    def attempt(self, hubs: ArrayLike) -> bool:
        """Open these, close whichever then matter least, and keep the change if it pays."""
        ledger, new = self.ledger, np.setdiff1d(hubs, np.flatnonzero(self.ledger.opened))
        if self.stopped() or not len(new):
            return False
        self._tries += 1
        before, saved = ledger.total, ledger.choice()
        for hub in new:
            self._open(hub)
        while self._close_weakest():
            pass
        if ledger.total < before - self._noise:
            ledger.reprice_all()  # stale prices flatter a choice
            if ledger.total < before - self._noise:
                return True
        ledger.restore(saved)
        return False

    def measure(self, hub: City) -> float:
        self.gain[hub] = self.ledger.toggle(hub)
        self.ledger.toggle(hub)
        return float(self.gain[hub])

    def closable(self) -> Ints:
        """Weakest first."""
        hubs = np.flatnonzero(self.ledger.opened & ~self.ledger.hubs.built)
        return hubs[np.argsort(self.gain[hubs], kind="stable")]

    def _open(self, hub: City) -> None:
        before = self.ledger.total
        self.ledger.toggle(hub)
        self.ledger.tune(hub)
        self.gain[hub] = before - self.ledger.total

    def _ranked(self) -> Ints:
        """The closed candidates, best first."""
        hubs = np.flatnonzero(self.ledger.hubs.candidate & ~self.ledger.opened)
        for hub in hubs:
            if self._clock():
                break
            self._open(hub)
            self.ledger.toggle(hub)
        return hubs[np.argsort(-self.gain[hubs], kind="stable")]

    def contenders(self) -> Ints:
        hubs = np.flatnonzero(self.ledger.hubs.candidate & ~self.ledger.opened)
        return hubs[np.argsort(-self.gain[hubs], kind="stable")][:_CONTENDERS]

    def _add(self, ranked: Ints) -> None:
        for hub in ranked[self.gain[ranked] > self._noise]:
            if self.ledger.opened.sum() >= self.most:
                break
            self._open(hub)
            if self.gain[hub] <= self._noise:
                self.ledger.toggle(hub)

    def _review(self) -> None:
        """Fit each open hub's lanes and prices to the others', and close those that no longer pay."""
        for hub in np.flatnonzero(self.ledger.opened):
            if not self._clock():
                self.ledger.tune(hub)
        count = None
        while count != (count := self.ledger.opened.sum()):
            for hub in self.closable():
                if self.measure(hub) <= self._noise:
                    self.ledger.toggle(hub)

    def _close_weakest(self) -> bool:
        hubs = self.closable()[:_WEAKEST]
        gains = [self.measure(hub) for hub in hubs]
        if not gains or (min(gains) > self._noise and self.ledger.opened.sum() <= self.most):
            return False
        self.ledger.toggle(hubs[np.argmin(gains)])
        return True
