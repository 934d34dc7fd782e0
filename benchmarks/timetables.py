"""Parcels on real timetables, with no database: calendars, full departures, and GTFS feeds."""

import argparse
import time
import warnings
from dataclasses import replace
from datetime import date
from statistics import median

import numpy as np
import pandas as pd

from benchmarks import timetables_peers
from benchmarks.measure import DATA, peak_mb, table
from benchmarks.parcels import double11
from planner import memory, registry
from planner.core.network import Network
from planner.core.result import Result
from planner.core.run import Run
from planner.loaders.spec import Hints
from planner.planners.parcels import export, solve
from planner.planners.parcels.problem import Problem

KIND = registry.kind("parcels")
WEEKS = ([1, 2, 3, 4, 5, 6, 7], [1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5], [1, 3, 5], [2, 4, 6])
MONDAY = date(2019, 11, 11)


def planned(
    network: Network, run: Run | None = None, **options: object
) -> tuple[Problem, Result, dict[str, object]]:
    problem, run = memory.problem(KIND, network, KIND.options(**options)), run or Run()
    solve.warm_for(problem, run)
    began = time.perf_counter()
    result = KIND.solver.solve(problem, run)
    solved = time.perf_counter()
    result = memory.checked(KIND, problem, result)
    figures = {"served": result.planned, "score": result.objective, "s": solved - began}
    return problem, result, figures | {"check s": time.perf_counter() - solved}


def changed(network: Network, **tables: pd.DataFrame) -> Network:
    return replace(network, tables={**network.tables, **tables})


def on_monday() -> Network:
    network = double11()
    placed = network["orders"]["placed"] + (pd.Timestamp(MONDAY) - pd.Timestamp(network.day))
    return replace(changed(network, orders=network["orders"].assign(placed=placed)), day=MONDAY)


def with_calendars(network: Network, hours: tuple[int, int] = (24, 120)) -> Network:
    """Each service keeps one of five weeks, and each order is due so many hours after it is placed."""
    random, services, orders = np.random.default_rng(0), network["services"], network["orders"]
    days = pd.Series([WEEKS[each] for each in random.integers(len(WEEKS), size=len(services))])
    due = orders["placed"] + pd.to_timedelta(random.integers(hours[0], hours[1] + 1, len(orders)), "h")
    return changed(network, services=services.assign(days=days), orders=orders.assign(due=due))


def calendars() -> None:
    plain = on_monday()
    cases = {"plain": plain, "due in 1 to 5 days": with_calendars(plain)}
    cases["due in 12 to 36 hours"] = with_calendars(plain, (12, 36))
    KIND.solver.warm()
    runs = [{name: planned(network)[2] for name, network in cases.items()} for _ in range(3)]
    times = {
        name: {key: median(run[name][key] for run in runs) for key in ("s", "check s")} for name in cases
    }
    table([{"case": name, **runs[0][name], **times[name]} for name in cases])


def crowded(case: str) -> None:
    """A tenth of the departures that the plan with no capacities uses are too small for it."""
    network = on_monday() if case != "due" else with_calendars(on_monday())
    problem, result, free = planned(network)
    loads, services = export.departures(problem, result), network["services"]
    capacity = pd.Series(loads["kg"].quantile(0.9), services.index)
    if case != "alike":
        fullest = services["service"].map(loads.groupby("service")["kg"].max())
        random = np.random.default_rng(0)
        capacity = (fullest * random.uniform(0.4, 0.9, len(services))).where(
            random.random(len(services)) < 0.15
        )
    network = changed(network, services=services.assign(capacity_kg=capacity))
    over = loads["kg"] > loads["service"].map(capacity.set_axis(services["service"]))
    _, result, figures = planned(network)
    gap = {"bound": result.bound, "gap %": 100 * (result.objective / result.bound - 1)}
    table([{"case": "no capacities", **free}, {"case": case, **figures, **gap, "peak MB": peak_mb()}])
    print(f"{over.mean():.1%} of {len(loads):,} departures were overloaded.")


def regional(seed: int, capacity_kg: int) -> Network:
    """900 orders of two days, between 10 cities with 60 services."""
    random = np.random.default_rng(seed)
    where, tail = random.uniform(0, 600, (10, 2)), np.arange(60) % 10
    head = (tail + np.where(np.arange(60) < 10, 1, random.integers(1, 10, 60))) % 10
    km, speed = np.hypot(*(where[tail] - where[head]).T) + 50, random.choice([50, 70, 110], 60)
    services = {
        "from": tail,
        "to": head,
        "mode": "Truck",
        "departs": [f"{each}:00" for each in random.integers(24, size=60)],
        "minutes": (60 * km / speed).round(),
        "cost_per_kg": (km * speed / 20_000 * random.uniform(0.8, 1.2, 60)).round(2),
        "days": random.choice(["daily", "daily", "Mon-Fri", "Mo,We,Fr"], 60),
        "capacity_kg": (capacity_kg * random.uniform(0.5, 1.5, 60)).round(),
    }
    source = random.integers(10, size=900)
    placed = pd.Timestamp(MONDAY) + pd.to_timedelta(random.integers(48 * 60, size=900), "min")
    orders = {
        "from": source,
        "to": (source + random.integers(1, 10, 900)) % 10,
        "placed": placed,
        "due": placed + pd.to_timedelta(random.integers(36, 85, 900), "h"),
        "weight_kg": (1 + random.lognormal(2.5, 0.9, 900)).round(1),
    }
    return memory.network([{"services": pd.DataFrame(services), "orders": pd.DataFrame(orders)}])


def small(seeds: int, peer_seconds: float) -> None:
    rows = []
    for capacity_kg in (100, 200, 400):
        for seed in range(seeds):
            problem, result, figures = planned(
                regional(seed, capacity_kg), Run(time_limit=30), transfer_minutes=30
            )
            peer = timetables_peers.cp_sat(problem, peer_seconds) if peer_seconds else {}
            ours = {name: figures[name] for name in ("served", "score", "s")} | {"bound": result.bound}
            rows.append(
                {"mean kg": capacity_kg, "seed": seed, **ours} | {f"CP-SAT {k}": v for k, v in peer.items()}
            )
    table(rows)


def feeds(count: int) -> None:
    """The scan is the tests' own: plain Python, from the feed's files."""
    from tests.planners.parcels import connection_scan

    rows = []
    for name, day in connection_scan.DAYS.items():
        path, began = DATA / "gtfs" / f"{name}.zip", time.perf_counter()
        feed = connection_scan.Feed(path, day)
        orders, read = feed.orders(count, seed=0), time.perf_counter()
        expected = [
            feed.earliest(*order) for order in orders[["from", "to", "placed"]].itertuples(index=False)
        ]
        scanned = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            network = memory.network([path, {"orders": orders}], Hints(day=day))
        loaded = time.perf_counter()
        problem, result, figures = planned(network, prefer="fastest")
        same = sum(a == b for a, b in zip(expected, connection_scan.arrivals(problem, result), strict=True))
        rows.append(
            {"feed": name, "services": len(network["services"]), "read s": loaded - scanned}
            | {
                "served": result.planned,
                "equal": same,
                "solve s": figures["s"],
                "check s": figures["check s"],
            }
            | {"scan: read s": read - began, "scan s": scanned - read}
        )
    table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["calendars", "alike", "each", "due", "small", "gtfs"])
    parser.add_argument("--seeds", type=int, default=1, help="for small")
    parser.add_argument("--peer-seconds", type=float, default=30, help="for small")
    parser.add_argument("--orders", type=int, default=1000, help="for gtfs")
    given = parser.parse_args()
    if given.what == "calendars":
        calendars()
    elif given.what == "small":
        small(given.seeds, given.peer_seconds)
    elif given.what == "gtfs":
        feeds(given.orders)
    else:
        crowded(given.what)


if __name__ == "__main__":
    main()
