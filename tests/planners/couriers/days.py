"""Small days to plan, and their optimum by trying everything."""

import random
from functools import cache
from itertools import product

import networkx as nx
import pandas as pd

from planner import memory, registry
from planner.core.result import Earlier
from planner.core.run import Run
from planner.planners.couriers.options import Options
from planner.planners.couriers.solve import travel

KIND = registry.kind("couriers")
DAY = "2026-03-02"


def table(header, *rows):
    return pd.DataFrame(rows, columns=header.split())


def street(*metres):
    """Places named by how far along they are. At 60 km/h, each 1,000 is a minute."""
    return pd.DataFrame({"place": [str(each) for each in metres], "x": metres, "y": 0})


def problem(tables, earlier=None, **options):
    return memory.problem(KIND, memory.network([tables]), Options(**{"speed_kmh": 60} | options), earlier)


def plan(tables, earlier=None, iterations=2_000, **options):
    """The problem and its checked result."""
    built = problem(tables, earlier, **options)
    return built, solve(built, iterations)


def solve(built, iterations=2_000, **run):
    return memory.solve(KIND, built, Run(**{"iterations": iterations, "workers": 1} | run))


def kept(built, result):
    return {"keep": Earlier("before", "couriers", built.day, built.options, result, pd.Series())}


def clocks(result):
    """Each stop's courier and time, by delivery and action."""
    return {
        (row.delivery, row.action): (row.courier, f"{row.starts:%H:%M}")
        for row in result["stops"].itertuples()
    }


def at(minutes):
    return f"{DAY} {9 + minutes // 60:02}:{minutes % 60:02}"


def random_day(seed, network, deliveries=4, couriers=2, fixed=False):
    """Links break the triangle inequality; on roads, entering later can arrive sooner."""
    luck, places = random.Random(seed), list("abcde")
    tables = {}
    if network == "lines":
        tables["places"] = table(
            "place x y", *((each, luck.randrange(9000), luck.randrange(9000)) for each in places)
        )
    else:
        pairs = [(a, b) for a, b in product(places, places) if a != b and luck.random() < 0.6]
        pairs = list(dict.fromkeys(pairs + list(zip(places, places[1:] + places[:1], strict=True))))
        times = [(*pair, luck.choice([0, 1, 2, 3, 5, 20])) for pair in pairs]
        if network == "links":
            tables["travel_times"] = table("from to minutes", *times)
        else:
            tables["roads"] = table(
                "road from to minutes oneway", *((a + b, a, b, each, "yes") for a, b, each in times)
            )
            changes = [
                (a + b, at(each)[-5:], luck.choice([1, 4, 25]))
                for a, b in pairs
                for each in luck.sample(range(50), 2)
            ]
            tables["traffic"] = table("road starts minutes", *changes)
    rows = []
    for _ in range(deliveries):
        ready = luck.randrange(40)
        latest = ready + luck.randrange(4, 30)
        earliest = latest if fixed else luck.choice([ready, latest - 3])
        ends = (luck.choice(places), luck.choice(places))
        size = 1 if fixed else luck.choice([0.5, 1, 2])
        times = (at(ready), luck.choice([None, at(ready + 8)]), at(earliest), at(latest))
        rows.append((*ends, *times, size, luck.choice([0, 2]), luck.choice([0, 1])))
    tables["deliveries"] = table(
        "from to ready pickup_by earliest latest size pickup_minutes dropoff_minutes", *rows
    )
    shifts = [
        (luck.choice([None, *places]), at(luck.randrange(15)), at(70), 1, "no")
        if fixed
        else (
            luck.choice(places),
            at(luck.randrange(15)),
            at(luck.randrange(35, 80)),
            luck.choice([1, 2, 3]),
            luck.choice(["yes", "no"]),
        )
        for _ in range(couriers)
    ]
    tables["couriers"] = table("at starts ends capacity returns", *shifts)
    return tables


def score(built, result):
    """Lower is better."""
    return (
        -result.planned,
        result.totals["couriers"] * built.options.fewest_couriers,
        result.totals["driving_seconds"],
    )


def tours_by_brute_force(built):
    """For each courier, the least driving for each set of deliveries that it can make."""
    stops, shifts, seconds = built.stops, built.shifts, cache(travel.build(built.network).seconds)

    def extend(courier, found, place, time, driving, done, aboard):
        if done and not aboard:
            way = seconds(place, int(shifts.home[courier]), time)
            if shifts.home[courier] < 0 or time + way <= shifts.ends[courier]:
                found[done] = min(found.get(done, driving + way), driving + way)
        for delivery in set(range(len(built.deliveries))) - done:
            stop = 2 * delivery + (delivery in aboard)
            way = seconds(place, int(stops.place[stop]), time)
            starts, after = max(time + way, int(stops.opens[stop])), aboard ^ {delivery}
            load = sum(stops.size[2 * each] for each in after)
            if starts <= min(stops.closes[stop], shifts.ends[courier]) and load <= shifts.capacity[courier]:
                leaves, finished = starts + int(stops.service[stop]), done | (aboard & {delivery})
                extend(courier, found, int(stops.place[stop]), leaves, driving + way, finished, after)
        return found

    none = frozenset()
    return [
        extend(courier, {none: 0}, int(shifts.at[courier]), int(shifts.starts[courier]), 0, none, none)
        for courier in range(len(built.couriers))
    ]


def optimum(built):
    scores = []
    for choice in product(*(found.items() for found in tours_by_brute_force(built))):
        sets = [served for served, _ in choice]
        if sum(map(len, sets)) == len(frozenset().union(*sets)):
            used = sum(map(bool, sets)) * built.options.fewest_couriers
            scores.append((-sum(map(len, sets)), used, sum(driving for _, driving in choice)))
    return min(scores)


def least_fleet(built):
    """The rides, less Hopcroft and Karp's matching on the shareability network written out."""
    stops, seconds = built.stops, travel.build(built.network).seconds
    rides = range(len(built.deliveries))
    graph = nx.Graph()
    graph.add_nodes_from(rides)
    for first, second in product(rides, rides):
        pickup, done = 2 * second, 2 * first + 1
        arrives = stops.closes[done] + stops.service[done] + seconds(stops.place[done], stops.place[pickup])
        if (
            arrives + stops.service[pickup] + seconds(stops.place[pickup], stops.place[pickup + 1])
            <= stops.closes[pickup + 1]
        ):
            graph.add_edge(first, ("next", second))
    return len(rides) - len(nx.bipartite.hopcroft_karp_matching(graph, rides)) // 2
