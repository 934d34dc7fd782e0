"""Our search: build a plan, try other depots and fleets on short runs, then anneal the best at length."""

from collections import Counter
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from planner.planners.streets.solve.model import Model
from planner.planners.streets.solve.search import state as states
from planner.planners.streets.solve.search.annealer import Chain
from planner.planners.streets.solve.search.location import Sites, Siting
from planner.planners.streets.solve.search.parallel import Team
from planner.planners.streets.solve.search.state import State

HOT, WARM, COLD = 1.2, 0.4, 0.06  # in the model's `unit`
_TRIAL_STEPS = 20  # for each street
_CYCLE_STEPS = 25  # times the streets squared: past that, starting again does more good than going on
_MOST_FOR_TRIALS = 1500  # with more streets, a trial long enough to tell anything takes too long


class Trial(NamedTuple):
    plan: State
    sites: Sites
    vehicle: int = -1  # one to do without


def search(team: Team, able: NDArray[np.bool_], cover: list[int]) -> State:
    model = team.model
    siting = Siting(model, able) if len(model.sites) > 1 else None
    fees = _waived(model, siting.best(frozenset(cover)) if siting else frozenset({0}))

    def construct(chain: Chain, first: int) -> None:
        chain.adopt(chain.best, fees)
        order = _walk(model, first)
        chain.fill(order, walking=True)
        chain.fill(order)

    plan = team.each(construct, team.random.integers(len(model.tasks), size=len(team.chains)).tolist())[
        0
    ].best
    fixed = model.sites["vehicle"].max() * (model.rules["timed"][0] or bool(siting))
    fixed += model.sites["build"].max() * bool(siting)
    if fixed > model.rules["unit"][0] and len(model.streets) <= _MOST_FOR_TRIALS:
        plan = _race(team, _try_out(team, plan, siting, 0.4), 0.6)
    return _anneal(team, plan)


def _waived(model: Model, sites: Sites) -> np.ndarray:
    """Fees under which these sites stay open while the trips adapt to them."""
    fees = model.sites["build"].copy()
    fees[list(sites)] = 0
    return fees


def _walk(model: Model, task: int) -> NDArray[np.int64]:
    """The streets in the order of a drive that always goes on to the nearest new one."""
    streets, starts, ends = model.tasks["street"], model.passes["start"], model.passes["end"]
    left, order, node = np.ones(len(model.streets), bool), [], ends[task, 0]
    while True:
        left[streets[task]] = False
        order.append(streets[task])
        if len(order) == len(left):
            return np.array(order)
        others = model.near[task][left[streets[model.near[task]]]]
        if not len(others):
            others = np.flatnonzero(left[streets])
        row, direction = divmod(int(model.metres[0, node][starts[others]].argmin()), 2)
        task, node = others[row], ends[others[row], direction]


def _try_out(team: Team, plan: State, siting: Siting | None, until: float) -> list[State]:
    """Short runs with a depot moved, opened or closed, or a vehicle less. The best plan of each layout."""
    model, steps = team.model, max(400, _TRIAL_STEPS * len(team.model.streets))
    found = {_layout(plan): (states.score(model, plan), plan)}
    tried: Counter[Sites] = Counter()
    kinds = count()

    def attempt(chain: Chain, trial: Trial) -> None:
        chain.adopt(trial.plan, _waived(model, trial.sites))
        if trial.vehicle >= 0 or trial.sites != states.sites(trial.plan):
            chain.regroup(trial.sites, trial.vehicle)
        team.cool(chain, WARM, COLD, steps=steps)

    while team.spent() < until:
        ranked = sorted(found.values(), key=lambda each: each[0])[:16]
        found = {_layout(each): (score, each) for score, each in ranked}
        plan = ranked[min(len(ranked), team.random.geometric(0.7)) - 1][1]
        held = states.sites(plan)
        moved, opened, closed = siting.neighbours(held, 30) if siting and held else ([], [], [])
        trials = []
        for _ in team.chains:
            choices = ([], moved, opened, [], closed, moved)[next(kinds) % 6]
            turns = [
                ((1 + rank) * 4.0 ** min(tried[sites], 99), rank) for rank, (_, sites) in enumerate(choices)
            ]
            sites = choices[min(turns)[1]][1] if choices else held
            tried[sites] += 1
            trials.append(Trial(plan, sites, -1 if choices else _idlest(team, plan)))
        for chain in team.each(attempt, trials):
            if team.proved(chain):
                return [chain.best]
            if _layout(chain.best) not in found or chain.score() < found[_layout(chain.best)][0]:
                found[_layout(chain.best)] = chain.score(), chain.best
    return [each for _, each in sorted(found.values(), key=lambda each: each[0])]


def _layout(plan: State) -> tuple[Sites, int]:
    return states.sites(plan), int(plan.totals["fleet"][0])


def _idlest(team: Team, plan: State) -> int:
    """A vehicle whose work the others might take on, or -1."""
    used = np.flatnonzero(plan.vehicles["trips"])
    seconds = plan.vehicles["seconds"][used]
    if len(used) < 2 or seconds.sum() > 1.15 * (len(used) - 1) * team.model.rules["shift"][0]:
        return -1
    return (
        -1
        if team.random.random() < 0.3
        else int(used[np.argmin(seconds * team.random.uniform(1, 1.5, len(used)))])
    )


def _race(team: Team, plans: list[State], until: float) -> State:
    """A longer run for each of the best few, as short ones rank them only roughly."""
    heats = [plans[at : at + len(team.chains)] for at in range(0, min(len(plans), 4), len(team.chains))]
    began, winners = team.spent(), []
    for number, entrants in enumerate(heats, 1):
        ends = began + (until - began) * number / len(heats)
        winners.append(team.each(lambda chain, plan: _run(team, chain, plan, ends), entrants)[0].best)  # noqa: B023
    return min(winners, key=lambda plan: states.score(team.model, plan))


def _run(team: Team, chain: Chain, plan: State, until: float) -> None:
    chain.adopt(plan)
    team.cool(chain, WARM, COLD, until)


def _anneal(team: Team, plan: State) -> State:
    """The workers cool apart, and then all polish the best plan. A large plan has less time to settle."""
    streets = len(team.model.streets)
    hot = HOT * min(1.0, max(0.25, (300 / streets) ** 0.4))

    def cool(chain: Chain, plan: State) -> None:
        chain.adopt(plan)
        while team.spent(chain) < 0.92 and not team.proved(chain):
            team.cool(chain, hot, 1.3 * COLD, 0.92, max(1000, _CYCLE_STEPS * streets**2))

    def polish(chain: Chain, plan: State) -> None:
        chain.adopt(plan)
        team.cool(chain, 1.3 * COLD, COLD / 3)

    for stage in (cool, polish):
        plan = team.each(stage, [plan] * len(team.chains))[0].best
    return plan
