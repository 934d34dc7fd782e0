"""A parcels problem with candidates for hubs."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from planner.core.errors import InputError
from planner.core.network import Network
from planner.core.result import Earlier, Result
from planner.planners.parcels.options import HubOptions
from planner.planners.parcels.problem import Problem, sites, under


def build(network: Network, options: HubOptions, earlier: Mapping[str, Earlier]) -> Problem:
    problem = under(network, options)
    hubs = sites(problem, options)
    if options.max_hubs is not None and hubs.built.sum() > options.max_hubs:
        raise InputError(
            f"--max-hubs {options.max_hubs} is fewer than the {hubs.built.sum()} hubs that are already open."
        )
    return replace(problem, hubs=hubs)


def options_of(problem: Problem) -> HubOptions:
    assert isinstance(problem.options, HubOptions)
    return problem.options


def most_hubs(problem: Problem) -> int:
    most = options_of(problem).max_hubs
    return problem.cities if most is None else min(most, problem.cities)


def as_chosen(problem: Problem, result: Result) -> Problem:
    """The problem of routing over a plan's own lanes."""
    lanes = problem.rows("services", result["lanes"]["service"])
    return replace(problem, lanes=np.unique(lanes[lanes >= 0]))
