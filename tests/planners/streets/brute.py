"""The optimum of a `random_case` by enumeration, from its tables alone."""

import math
from functools import cache
from itertools import permutations, product

import networkx as nx


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [(items[0],), *rest]
        for at, part in enumerate(rest):
            yield [*rest[:at], (items[0], *part), *rest[at + 1 :]]


def ways(road, kg, good):
    """Each way to serve a street is a tuple of passes: directions, metres, seconds, kg and good."""
    there, back = (road["from"], road["to"]), (road["to"], road["from"])
    either = (there,) if road["oneway"] else (there, back)
    metres, stop = road["length_m"], road["service_seconds"]
    once = ((either, metres, metres / 10 + stop, kg, good),)
    zigzag = ((either, metres, 1.5 * (metres / 10 + stop), kg, good),)
    sides = tuple(((way,), metres, metres / 10 + stop / 2, kg / 2, good) for way in (there, back))
    choice = [zigzag] if road["oneway"] else [zigzag, sides]
    return {"once": [once], "zigzag": [zigzag], "sides": [sides], "choose": choice}[road["service"]]


def optimum(tables, options):
    """The fewest streets left out, and the least cost of such a plan."""
    roads = {row["road"]: row for row in tables["roads"].to_dict("records")}
    graph = nx.MultiDiGraph()
    for road in roads.values():
        graph.add_edge(road["from"], road["to"], weight=road["length_m"])
        if not road["oneway"]:
            graph.add_edge(road["to"], road["from"], weight=road["length_m"])
    apart, depots = nx.floyd_warshall(graph), tables["depots"].to_dict("records")
    stock = {(row.depot, row.good): row for row in tables["stock"].itertuples()} if "stock" in tables else {}
    shift = (options["shift_hours"] or math.inf) * 3600

    @cache
    def routes(passes, site):
        """The (cost, seconds) of each trip that no other beats in both."""
        found, total, home = [], sum(each[3] for each in passes), depots[site]["junction"]
        for order in permutations(passes) if total <= (options["capacity_kg"] or math.inf) else ():
            for directions in product(*(each[0] for each in order)):
                here, load, cost, seconds = home, 0 if options["collect"] else total, options["trip_cost"], 0
                for (start, end), (_, metres, takes, kg, _) in zip(directions, order, strict=True):
                    cost += (apart[here][start] + metres) / 1000 * (1 + options["cost_per_kg_km"] * load)
                    seconds += apart[here][start] / 10 + takes
                    here, load = end, load + (kg if options["collect"] else -kg)
                cost += apart[here][home] / 1000 * (1 + options["cost_per_kg_km"] * load)
                found.append((cost, seconds + apart[here][home] / 10))
        front = []
        for cost, seconds in sorted(each for each in found if each[0] < math.inf and each[1] <= shift):
            if not front or seconds < front[-1][1]:
                front.append((cost, seconds))
        return front

    @cache
    def from_depot(passes, site):
        depot, best, goods = depots[site], math.inf if passes else 0, 0
        for good in {each[4] for each in passes} if stock else ():
            kg, held = sum(each[3] for each in passes if each[4] == good), stock[depot["depot"], good]
            goods += kg * held.cost_per_kg if kg <= held.kg else math.inf
        for trips in partitions(passes) if passes else ():
            for chosen in product(*(routes(trip, site) for trip in trips)):
                loads = partitions([seconds for _, seconds in chosen])
                fleet = min(len(each) for each in loads if max(map(sum, each)) <= shift)
                if fleet <= (depot["max_vehicles"] or math.inf):
                    running = options["repeats"] * (goods + sum(cost for cost, _ in chosen))
                    best = min(best, depot["build_cost"] + fleet * depot["vehicle_cost"] + running)
        return best

    best, sites = (math.inf, math.inf), range(len(depots))
    choices = [[*ways(roads[row.road], row.kg, row.good), ()] for row in tables["demands"].itertuples()]
    for chosen in product(*choices):
        passes, left_out = [each for way in chosen for each in way], chosen.count(())
        for homes in product(sites, repeat=len(passes)) if left_out <= best[0] else ():
            shares = [tuple(p for p, home in zip(passes, homes, strict=True) if home == at) for at in sites]
            cost = sum(from_depot(share, site) for site, share in enumerate(shares))
            if cost < math.inf:
                best = min(best, (left_out, cost))
    return best
