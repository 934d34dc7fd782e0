"""How the moves behave while the search pursues each of its aims."""

from typing import NamedTuple

import numpy as np

from planner.kit import cooling
from planner.planners.couriers.solve.search.model import Model, in_use
from planner.planners.couriers.solve.search.records import PARAMS, Records, Solution
from planner.planners.couriers.solve.search.windows import NEVER

_COURIER_COST = 1e6  # of one more courier, where the fewest are wanted, in deliveries' worth
_SMALL_BLINK = 0.15  # on a small day, any order of stops should come up
_SQUEEZING = 0.7  # the share of a phase after which short routes are left in peace
_GUIDE = 0.02  # the share of the search's value that steers it where costs tie


class Phase(NamedTuple):
    """Temperatures and prizes are multiples of `Weights.scale`."""

    start: float  # temperature
    end: float
    prize: float  # what leaving a delivery out costs at first
    growth: float = 0.0  # what that gains each time that it finds no room
    memory: float = 1.0  # the share of what it has grown that lasts into the next round
    tours: int = 3  # a move ruins up to this many routes,
    string: int = 5  # each by up to this many stops,
    unassigned: int = 8  # and tries up to this many absent deliveries,
    followers: int = 4  # and as many for each gap that it opens
    hold: float = 0.0  # the cost of each second that a delivery is kept on board, if it fills the courier
    focus: float = 0.0  # the share of moves that start at an absent delivery
    blink: float = 0.01  # the share of better positions that are overlooked
    skip: int = 30  # a move passes over up to this many in a hundred of the neighbours
    nearby: int = 0  # a delivery is offered to the routes of this many neighbours first; 0 for all routes
    split: float = 0.25  # the share of strings that spare their middle
    squeeze: float = 0.0  # how much of `Weights.per_root` counts at first
    large: float = 0.0  # the share of moves that take longer strings, and more of the absent
    exchange: float = 0.0  # the shares of moves that swap two routes' tails,
    trips: float = 0.2  # that swap two routes' later trips, where couriers reload,
    vehicle: float = 0.0  # that swap two routes' couriers,
    reverse: float = 0.0  # that reverse a stretch,
    opening: float = 0.0  # and that give a delivery to an idle courier


class Phases(NamedTuple):
    serve: Phase
    shrink: Phase
    shorten: Phase
    polish: Phase


PAIRS = Phases(
    Phase(0.7, 0.06, prize=3.0, unassigned=5, hold=1.0),
    Phase(0.1, 0.1, prize=2.0, growth=0.01, tours=4, string=10, focus=0.5, exchange=0.05, vehicle=0.02),
    Phase(
        0.4,
        0.05,
        prize=2.0,
        growth=0.02,
        memory=0.7,
        tours=4,
        string=10,
        focus=0.2,
        skip=90,
        exchange=0.05,
        vehicle=0.02,
        opening=0.005,
    ),
    Phase(0.03, 0.003, prize=1000.0, exchange=0.05, vehicle=0.02),
)
_SINGLE = Phase(
    1.6,
    0.08,
    prize=10.0,
    tours=3,
    string=8,
    followers=0,
    nearby=24,
    large=0.05,
    exchange=0.15,
    vehicle=0.05,
    reverse=0.05,
    opening=0.04,
)
SINGLES = Phases(
    _SINGLE._replace(growth=0.01, memory=0.9, focus=0.3, unassigned=4, followers=2),
    _SINGLE._replace(start=0.3, end=0.3, growth=0.05, focus=0.5),
    _SINGLE._replace(growth=0.05, memory=0.7, focus=0.2, unassigned=4, squeeze=4.0),
    _SINGLE._replace(start=0.02, end=0.003, prize=1e6),
)


class Weights(NamedTuple):
    """What a route's value is made of, and the size of a typical difference in it."""

    scale: float = 1.0
    cost_weight: float = 1.0
    per_drive: float = 0.0
    per_second: float = 0.0
    excess_weight: float = 0.0
    target: int = 0  # a day that is longer than this has an excess
    cap: int = NEVER  # and none may be longer than this
    timed: bool = False  # whether the length of each day is worked out
    # A fixed cost is saved only with a route's last stop. Paying by the root of its stops leads there.
    per_root: float = 0.0


def weights(model: Model, solution: Solution | None, ties: bool = False) -> Weights:
    """For the least cost. With `ties`, the length of the days decides between equal costs."""
    routes, flags = model.routes, model.flags
    ties |= bool(flags["small"])
    rates = _rates(model)
    timed = (
        flags["rides"]
        or flags["balance"]
        or routes["per_second"].any()
        or (routes["max_seconds"] < NEVER).any()
    )
    driving, per_root = model.typical_drive, 0.0
    if solution is not None and (stops := solution.routes["count"].sum()):
        driving = max(1.0, solution.routes["driving"].sum() / stops * 2) if flags["pairs"] else driving
        rates, used = rates[in_use(solution)], solution.routes[in_use(solution)]
        if not model.requests["optional"].any():  # else it would outweigh their prizes
            per_root = float(used["fixed"].mean() / np.sqrt(stops / len(used)))
    if rate := float(rates.mean()):
        free = not (routes["per_drive"] + routes["per_metre"]).all()
        value = Weights(rate * driving, 1.0, _GUIDE * rate * free, 1e-4 * rate * ties)
        return value._replace(timed=bool(timed or ties), per_root=per_root)
    # Driving is free, so all that is left to seek is the shortest days.
    prices = np.append(routes["fixed"], model.requests["prize"])
    rate = _GUIDE * prices[prices > 0].min(initial=1.0) / driving
    return Weights(rate * driving, 1.0, _GUIDE * rate, rate, timed=True)


def _rates(model: Model) -> np.ndarray:
    """What a second of driving costs each courier."""
    routes = model.routes
    return (
        routes["per_drive"]
        + routes["per_second"]
        + routes["per_metre"] * routes["speed"] * model.typical_speed
    )


def params(model: Model, phase: Phase, value: Weights, done: float = 0.0) -> Records:
    found, flags = np.zeros(1, PARAMS), model.flags
    for name, each in (phase._asdict() | value._asdict()).items():
        if name in (PARAMS.names or ()):
            found[name] = each
    found["temperature"] = value.scale * cooling.temperature(phase.start, phase.end, done)
    found["growth"], found["tolerance"] = phase.growth * value.scale, 1e-7 * value.scale
    found["squeeze"] *= value.per_root * max(0.0, 1 - done / _SQUEEZING)
    found["hold"] = phase.hold * (value.cost_weight * _rates(model).mean() + value.per_drive)
    found["size"] = max(1e-12, 0.1 * np.abs(model.stops["size"]).max())
    found["vehicle"] *= flags["mixed"]
    found["reverse"] *= not flags["pairs"] and (not flags["windowed"] or flags["small"])
    if flags["small"]:
        found["blink"], found["opening"], found["nearby"] = _SMALL_BLINK, _SMALL_BLINK, 0
        found["temperature"], found["squeeze"] = 3 * found["temperature"], 0
    return found


def first_params(model: Model, phase: Phase, value: Weights, hold: float) -> Records:
    """For filling routes, where nothing may be overlooked."""
    found = params(model, phase._replace(hold=hold), value)
    found["blink"], found["courier_cost"] = 0, _COURIER_COST * value.scale * model.flags["fewest"]
    return found
