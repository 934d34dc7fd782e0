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

Ints = NDArray[np.integer]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

STANDARD_BANS = (("Plane", "Inflammable Products"), ("Plane", "Liquid"), ("Ship", "Food"))
STOPPED = "stopped"  # the cause of skipping an order that the solver never came to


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
    placed: Ints  # seconds since the network's day began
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
    hubs: Hubs | None = None
    lanes: Ints | None = None  # the services that an earlier plan's hubs gather onto

    @property
    def cities(self) -> int:
        return len(self.network["cities"])

    @property
    def transfer(self) -> int:
        """In whole seconds, as every departure is."""
        return int(np.ceil(round(self.options.transfer_minutes * 60, 6)))

    @property
    def rates(self) -> Floats:
        return np.where(self.orders.urgent, float(self.options.urgent_rate), self.options.rate[0])

    @property
    def worth(self) -> Floats:
        """By order, what turns a search's score, which is per kg and counts seconds, into a real one."""
        return self.orders.weight / DAY**self.rates

    def ceilings(self, scores: Floats) -> Floats:
        """The orders' scores in a search's units."""
        return np.divide(scores, self.worth, out=np.zeros(len(scores)), where=self.orders.weight > 0)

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
    services = Services(
        rows_of(timetable["from"], cities["city"]),
        rows_of(timetable["to"], cities["city"]),
        timetable["departs"].to_numpy(),
        timetable["seconds"].to_numpy(),
        timetable["cost_per_kg"].to_numpy(),
        mode,
    )
    orders = Orders(
        rows_of(wanted["from"], cities["city"]),
        rows_of(wanted["to"], cities["city"]),
        to_seconds(wanted["placed"], network.day),
        wanted["weight_kg"].to_numpy(),
        wanted["urgent"].to_numpy(),
        category,
    )
    banned = np.zeros((len(categories), len(modes)), bool)
    for by, what in bans(network, options):
        banned[np.ix_(_among(categories, [what]), _among(modes, [by]))] = True
    big = _big(cities, services, modes) if options.substations or options.stage_legs else None
    return Problem(network, options, services, orders, modes, categories, banned, big)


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
