"""Simulated annealing's two rules: how the temperature falls, and which worse solutions are accepted."""

import math
from typing import Any

from planner.kit.kernel import inlined


def temperature(start: float, end: float, done: Any) -> Any:
    """Falls geometrically as `done`, a number or an array of them, goes from 0 to 1."""
    return start * (end / start) ** done


@inlined
def allowance(temperature: float, draw: float) -> float:
    """How much worse a candidate may be. With `draw` uniform on (0, 1], this is Metropolis's rule."""
    return -temperature * math.log(draw)
