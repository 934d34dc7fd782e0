"""From a network and its options to the problem."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.core.errors import InputError
from planner.core.frames import rows_of
from planner.core.network import Network
from planner.core.result import Earlier
from planner.core.times import to_seconds
from planner.loaders.cells.values import fold
from planner.planners.parcels.options import HubOptions, Options, Rules
from planner.planners.parcels.problem import schedule
from planner.planners.parcels.problem.clocks import Clocks
from planner.planners.parcels.problem.data import (
    NEVER,
    NO_ROOM,
    SLACK,
    STOPPED,
    TOO_LATE,
    Flags,
    Floats,
    Hubs,
    Ints,
    Orders,
    Problem,
    Services,
)

__all__ = [
    "NEVER",
    "NO_ROOM",
    "SLACK",
    "STOPPED",
    "TOO_LATE",
    "Flags",
    "Floats",
    "Hubs",
    "Ints",
    "Orders",
    "Problem",
    "Services",
    "build",
    "sites",
    "under",
]


STANDARD_BANS = (("Plane", "Inflammable Products"), ("Plane", "Liquid"), ("Ship", "Food"))


def build(network: Network, options: Options, earlier: Mapping[str, Earlier]) -> Problem:
    problem = under(network, options)
    if options.hubs is None:
        return problem
    plan = earlier.get("hubs")
    if plan is None or plan.kind != "hubs":
        raise InputError(f"--hubs takes a plan that `plan hubs` made, and {options.hubs} is not one.")
    hubs = sites(problem, plan.options)
    opened = np.isin(np.arange(problem.cities), problem.rows("cities", plan.result["opened"]["city"]))
    lanes = plan.result["lanes"]
    service, services = problem.rows("services", lanes["service"]), problem.services
    same = (service >= 0) & (services.tail[service] == problem.rows("cities", lanes["hub"]))
    same &= (services.head[service] == problem.rows("cities", lanes["to"])) & opened[services.tail[service]]
    if not same.all():
        raise InputError(
            f"Plan {plan.name} gathers onto service {lanes['service'][~same].iloc[0]}, which {network.name} "
            "does not run on that lane. Plan the hubs again."
        )
    return replace(problem, hubs=hubs._replace(candidate=opened), lanes=np.sort(service))


def under(network: Network, options: Rules) -> Problem:
    """The network under these rules, with no hubs."""
    if len(options.stage_legs) not in (0, 3):
        raise InputError("--stage-legs takes three numbers: collection, trunk and delivery legs, as 1,4,2.")
    cities, timetable, wanted = network["cities"], network["services"], network["orders"]
    if timetable["service"].duplicated().any():
        twice = timetable["service"][timetable["service"].duplicated()].iloc[0]
        raise InputError(f"Two services have the id {twice}. Give each its own.")
    mode, modes = _folded(timetable["mode"])
    goods = network["commodities"]
    inherited = goods["category"].array.take(
        rows_of(wanted["commodity"], goods["commodity"]), allow_fill=True
    )
    category, categories = _folded(wanted["category"].fillna(pd.Series(inherited)).fillna(""))
    clocks = schedule.clocks_of(network)
    tail, head = (rows_of(timetable[end], cities["city"]) for end in ("from", "to"))
    source, target = (rows_of(wanted[end], cities["city"]) for end in ("from", "to"))
    services = Services(
        tail,
        head,
        timetable["departs"].to_numpy(),
        schedule.durations(network, clocks, tail, head),
        timetable["cost_per_kg"].to_numpy(),
        mode,
    )
    orders = Orders(
        source,
        target,
        _instants(wanted, "placed", clocks, source),
        _instants(wanted, "due", clocks, target),
        wanted["weight_kg"].to_numpy(),
        wanted["urgent"].to_numpy(),
        category,
    )
    banned = np.zeros((len(categories), len(modes)), bool)
    for by, what in bans(network, options):
        banned[np.ix_(_among(categories, [what]), _among(modes, [by]))] = True
    big = _big(cities, services, modes) if options.substations or options.stage_legs else None
    rules = None
    if schedule.is_needed(network) or options.prefer == "fastest":
        _refuse_unknown_exceptions(network)
        rules = schedule.build(network, clocks, (tail, head), services.seconds, options.transfer_minutes)
    return Problem(network, options, services, orders, modes, categories, banned, big, clocks, rules)


def _instants(orders: pd.DataFrame, column: str, clocks: Clocks, city: Ints) -> Ints:
    seconds = to_seconds(orders[column], clocks.day, NEVER)
    if clocks.zoned:
        given, fold = seconds < NEVER, orders[f"{column}_fold"].to_numpy(bool, na_value=False)
        seconds[given] = clocks.instants(seconds[given], clocks.zone[city[given]], fold[given])
    return seconds


def _refuse_unknown_exceptions(network: Network) -> None:
    for name in ("service", "trip", "calendar_id"):
        named = network["exceptions"][name].dropna()
        if len(unknown := named[rows_of(named, network["services"][name]) < 0]):
            raise InputError(f"An exception names the {name} {unknown.iloc[0]}, and there is no such.")


def bans(network: Network, options: Rules) -> list[tuple[str, str]]:
    """Each (mode, category) that holds."""
    found = list(zip(network["bans"]["mode"], network["bans"]["category"], strict=True))
    for text in options.ban:
        mode, _, category = (part.strip() for part in text.partition(":"))
        if not mode or not category:
            raise InputError(f"--ban must be MODE:CATEGORY, as Plane:Liquid, not {text!r}.")
        found.append((mode, category))
    return found + list(STANDARD_BANS if options.standard_bans else ())


def sites(problem: Problem, options: HubOptions) -> Hubs:
    table, count = problem.network["hubs"], problem.cities
    city = problem.rows("cities", table["city"])
    candidate = np.ones(count, bool) if problem.big is None else problem.big
    if len(table):
        candidate = np.isin(np.arange(count), city)
    built = np.isin(np.arange(count), city[table["open"].to_numpy()])

    def by_city(column: str, default: float) -> Floats:
        values = np.full(count, default, float)
        values[city] = table[column].fillna(default)
        return values

    refuses = np.zeros((len(problem.categories), count), bool)
    for at, refused in zip(city, table["refuses"], strict=True):
        refuses[_among(problem.categories, refused or ()), at] = True
    capacity = by_city("capacity_kg", np.inf if options.capacity_kg is None else options.capacity_kg)
    cost = np.where(built, 0.0, by_city("build_cost", options.build_cost))
    return Hubs(candidate, built, cost, capacity, refuses, options.discount)


def _folded(texts: pd.Series) -> tuple[Ints, list[str]]:
    codes, spellings = pd.factorize(texts)
    names, merged = np.unique(np.array([fold(each) for each in spellings], object), return_inverse=True)
    return merged.astype(np.int32)[codes], list(names)


def _among(folded: list[str], wanted: Iterable[str]) -> Flags:
    chosen = {fold(each) for each in wanted} - {""}
    return np.array([each in chosen for each in folded], bool)


def _big(cities: pd.DataFrame, services: Services, modes: list[str]) -> Flags:
    if cities["big"].notna().any():
        return cities["big"].to_numpy(bool, na_value=False)
    flown = _among(modes, ["plane"])[services.mode]
    return np.isin(np.arange(len(cities)), np.concatenate([services.tail[flown], services.head[flown]]))
