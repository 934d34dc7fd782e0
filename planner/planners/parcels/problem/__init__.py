"""What is to be planned, as columns of numbers. A city, service or order is its row in the network."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from planner.core.errors import InputError
from planner.core.network import Network
from planner.core.result import Earlier
from planner.core.times import DAY, to_seconds
from planner.loaders.cells.values import fold
from planner.planners.parcels.options import HubOptions, Options, Rules
from planner.planners.parcels.problem import schedule
from planner.planners.parcels.problem.clocks import Clocks
from planner.planners.parcels.problem.schedule import Schedule

Ints = NDArray[np.integer]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

STANDARD_BANS = (("Plane", "Inflammable Products"), ("Plane", "Liquid"), ("Ship", "Food"))
STOPPED = "stopped"  # the cause of skipping an order that the solver never came to
TOO_LATE, NO_ROOM = "too late", "no room"
SLACK = 1 + 1e-10  # weights that add up to a capacity on paper fit it
NEVER = 1 << 50  # when an order with no deadline is due


class Services(NamedTuple):
    tail: Ints
    head: Ints
    departs: Ints
    seconds: Ints
    price: Floats
    mode: Ints


class Orders(NamedTuple):
    source: Ints
    target: Ints
    placed: Ints  # an instant, like `due`: see `clocks`
    due: Ints
    weight: Floats
    urgent: Flags
    category: Ints


class Hubs(NamedTuple):
    """By city."""

    candidate: Flags
    built: Flags
    build_cost: Floats
    capacity: Floats
    refuses: Flags  # by category, then city
    discount: float


@dataclass(frozen=True)
class Problem:
    network: Network
    options: Rules
    services: Services
    orders: Orders
    modes: list[str]  # folded, like the categories
    categories: list[str]  # "" is that of an order with none
    banned: Flags  # by category, then mode
    big: Flags | None  # by city, where there are substations
    clocks: Clocks
    schedule: Schedule | None  # if any rule of a real timetable holds
    hubs: Hubs | None = None
    lanes: Ints | None = None  # the services that an earlier plan's hubs gather onto

    @property
    def cities(self) -> int:
        return len(self.network["cities"])

    @property
    def transfer(self) -> int:
        """In seconds, at a city that has no time of its own."""
        return int(schedule.whole_seconds(self.options.transfer_minutes))

    @property
    def rates(self) -> Floats:
        return np.where(self.orders.urgent, float(self.options.urgent_rate), self.options.rate[0])

    @property
    def worth(self) -> Floats:
        """By order, what turns a search's score, which counts seconds, into a real one.

        With no schedule, costs are in proportion to weight, and the search's are for one kg.
        """
        return (1.0 if self.schedule else self.orders.weight) / DAY**self.rates

    def ceilings(self, scores: Floats) -> Floats:
        """The orders' scores in a search's units."""
        return np.divide(scores, self.worth, out=np.zeros(len(scores)), where=self.worth > 0)

    def at_rate(self, rate: float) -> "Problem":
        return replace(self, options=replace(self.options, rate=(rate,), urgent_rate=rate))

    def as_preferred(self) -> "Problem":
        """In which a score is what is minimised: the cheapest itinerary has the least at rate 0."""
        return self.at_rate(0) if self.options.prefer == "cheapest" else self

    def only(self, order: int) -> "Problem":
        """For routing one order, which becomes row 0 of `orders`."""
        return replace(self, orders=Orders._make(column[[order]] for column in self.orders))

    def rows(self, table: str, ids: pd.Series) -> Ints:
        """-1 for an id that the table lacks."""
        return rows_of(ids, self.network[table].iloc[:, 0])

    def ids(self, table: str, rows: Ints) -> pd.Series:
        return pd.Series(self.network[table].iloc[:, 0].array.take(rows), copy=False)

    def names(self) -> NDArray[np.object_]:
        """What to call each city."""
        cities = self.network["cities"]
        return cities["name"].fillna(cities["city"]).to_numpy(object)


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


def rows_of(ids: pd.Series, keys: pd.Series) -> Ints:
    wanted, known = (pa.array(each, pa.large_string()) for each in (ids, keys))
    return np.asarray(pc.index_in(wanted, known).fill_null(-1))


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
