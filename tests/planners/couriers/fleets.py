"""Tiny days with a fleet's rules, drawn from a seed. Every time in them is a whole minute."""

import random
from itertools import product

import pandas as pd

from planner import memory
from planner.planners.couriers.problem.numbering import RELOAD
from planner.planners.couriers.solve import replan, results, travel
from planner.planners.couriers.solve.data import Outcome
from tests.planners.couriers.days import KIND, at, table

RULES = (
    *("depot", "collections", "windows", "hours", "setup", "sizes", "collect", "skills", "priority", "prize"),
    *("ride", "courier", "ends_at", "costs", "max_hours", "max_km", "max_stops", "reloads", "speed", "count"),
    *("breaks", "fewest", "balance"),
)
NETWORKS = ("lines", "links", "traffic")
PLACES = "abcd"


def span(first, last):
    return f"{at(first)[-5:]}-{at(last)[-5:]}"


def some_rules(seed):
    luck = random.Random(seed)
    return luck.sample(RULES, luck.randint(2, 9))


def day(seed, network, rules, deliveries=3):
    """The tables, and the options."""
    luck = random.Random(f"{seed} {network} {sorted(rules)}")

    def column(rule, name, *values):
        return {name: luck.choice(values)} if rule in rules else {}

    def windows():
        first, second = luck.randrange(15), luck.randrange(25, 45)
        return f"{span(first, first + luck.randrange(8))}; {span(second, second + luck.randrange(12))}"

    def place(name):
        position = {"x": 2_000 * luck.randrange(6), "y": 0} if network == "lines" else {}
        return {
            "place": name,
            **position,
            **column("hours", "windows", None, windows()),
            **column("setup", "setup_minutes", 0, 2, 5),
        }

    def delivery(number):
        shapes = (
            ["both"]
            + ["to"] * 3 * bool({"depot", "reloads"} & set(rules))
            + ["from"] * 2 * ("collections" in rules)
        )
        shape, ready = luck.choice(shapes), luck.randrange(20)
        drops = shape != "from"
        return {
            "delivery": f"d{number}",
            "from": luck.choice(PLACES) if shape != "to" else None,
            "to": luck.choice(PLACES) if drops else None,
            "ready": at(ready),
            "pickup_by": luck.choice([None, at(ready + 15)]) if shape != "to" else None,
            "earliest": luck.choice([None, at(ready + 10)]) if drops else None,
            "latest": luck.choice([at(ready + luck.randrange(12, 40)), at(60)]) if drops else None,
            "size": luck.choice([1, 2]),
            "pickup_minutes": luck.choice([0, 2]) * (shape != "to"),
            "dropoff_minutes": luck.choice([0, 1, 3]) * drops,
            **(column("windows", "windows", None, windows(), windows()) if drops else {}),
            **(column("windows", "pickup_windows", None, None, windows()) if shape != "to" else {}),
            **column("sizes", "size_kg", 10, 30, 50),
            **(column("collect", "collect", 0, 1, 3) if drops else {}),
            **column("skills", "skills", None, "cold", "cold; lift"),
            **column("priority", "priority", 1, 2, 3),
            **column("prize", "prize", None, 3, 9, 25),
            **column("ride", "max_ride_minutes", None, 6, 12),
            **column("courier", "courier", None, "van", "bike"),
        }

    def courier(name):
        return {
            "courier": name,
            "at": luck.choice(PLACES),
            "starts": at(luck.randrange(10)),
            "ends": at(luck.randrange(35, 65)),
            "capacity": luck.choice([2, 3] if "reloads" in rules else [2, 3, 5]),
            **(column("ends_at", "ends_at", *PLACES) or {"returns": luck.choice(["yes", "no"])}),
            **column("sizes", "capacity_kg", 40, 60),
            **column("skills", "skills", None, "cold", "lift; cold"),
            **column("costs", "fixed_cost", 0, 5),
            **column("costs", "cost_per_km", 0, 0.5, 1),
            **column("costs", "cost_per_hour", 0, 30),
            **column("max_hours", "max_hours", 0.25, 0.5),
            **column("max_km", "max_km", 10, 18),
            **column("max_stops", "max_stops", 1, 2, 4),
            **column("reloads", "reloads", 1, 2),
            **column("reloads", "reload_minutes", 0, 3),
            **column("speed", "speed_factor", 0.5, 1, 2),
            **(column("count", "count", 2) if name == "van" else {}),
        }

    tables = {
        "places": pd.DataFrame(map(place, PLACES)),
        "deliveries": pd.DataFrame(map(delivery, range(deliveries))),
        "couriers": pd.DataFrame(
            map(courier, ["van", "bike"][: 2 if {"courier", "balance"} & set(rules) else luck.choice([1, 2])])
        ),
        **({} if network == "lines" else _ways(luck, network)),
    }
    if "breaks" in rules:
        opens = [luck.randrange(8, 25), luck.randrange(34, 40)][: luck.choice([1, 1, 2])]
        rows = ((at(each), at(each + luck.choice([0, 3, 6])), luck.choice([3, 7])) for each in opens)
        tables["breaks"] = table("earliest latest minutes", *rows)
    return tables, {"fewest_couriers": "fewest" in rules, "balance": "balance" in rules}


def _ways(luck, network):
    """Links break the triangle inequality, and the quickest way need not be the shortest."""
    ring = list(zip(PLACES, PLACES[1:] + PLACES[:1], strict=True))
    pairs = [
        pair
        for pair in product(PLACES, PLACES)
        if pair in ring or (pair[0] != pair[1] and luck.random() < 0.7)
    ]
    ways = [(*pair, luck.choice([2, 2, 4, 6, 14]), luck.randint(1, 8)) for pair in pairs]
    if network == "links":
        return {"travel_times": table("from to minutes km", *ways)}
    jams = (
        (a + b, at(each)[-5:], luck.choice([2, 4, 16]))
        for a, b in pairs
        for each in luck.sample(range(0, 50, 2), 2)
    )
    return {
        "roads": table(
            "road from to minutes length_m oneway",
            *((a + b, a, b, minutes, 1_000 * km, "yes") for a, b, minutes, km in ways),
        ),
        "traffic": table("road starts minutes", *jams),
    }


def driven(built, **tours):
    """The checked plan of these tours, each given as `+a -a reload -b`: pick up, drop off, reload."""
    data, past = replan.remainder(built, travel.build(built.network))
    rows = {name: row for row, name in enumerate(built.deliveries["delivery"])}
    stops = [
        [
            RELOAD if word == "reload" else 2 * rows[word[1:]] + (word[0] == "-")
            for word in tours.get(name, "").split()
        ]
        for name in built.couriers["courier"]
    ]
    return memory.checked(KIND, built, results.result(built, data, past, Outcome(stops)))


def van_day():
    """On a street, at a minute for each km. `VAN_TOUR` keeps every rule, most with nothing to spare.

    The van leaves at 09:00, parks, and drops a off at 09:12 and b at 09:13. It rests from 09:20 to 09:25 on
    its way back, reloads from 09:29 to 09:33, drops c off at 09:53, collects e, and is home at 10:05.
    """
    return {
        "places": table(
            "place x y setup_minutes windows",
            ("depot", 0, 0, 0, None),
            ("shop", 10_000, 0, 2, span(0, 13)),
            ("farm", 20_000, 0, 0, None),
            ("home", 30_000, 0, 0, None),
        ),
        "deliveries": table(
            "delivery from to ready windows size_kg collect_kg skills courier "
            "max_ride_minutes dropoff_minutes pickup_minutes",
            ("a", None, "shop", None, span(0, 12), 60, 10, "cold", None, 12, 1, 0),
            ("b", None, "shop", None, None, 40, 0, None, "van", None, 1, 0),
            ("c", None, "farm", at(33), f"{span(0, 5)}; {span(50, 55)}", 90, 0, None, None, None, 1, 0),
            ("e", "farm", None, None, None, 70, 0, None, None, 10, 0, 1),
        ),
        "couriers": table(
            "courier at ends_at starts ends capacity_kg skills reloads reload_minutes "
            "max_km max_stops fixed_cost cost_per_km cost_per_hour",
            ("van", "depot", "home", at(0), at(65), 100, "cold", 1, 4, 50, 4, 20, 0.5, 12),
        ),
        "breaks": table("earliest latest minutes", (at(20), at(20), 5)),
    }


VAN_TOUR = "-a -b reload -c +e"
